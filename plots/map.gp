# The map of winners. The first blocks are strips: first n, lower edge, last n, upper edge.
# A block may follow with the two ends of each piece of the h* curves, and then one with each measured h*.
if (!exists("figure")) { figure = "map" }
load figure . ".labels.gp"
headline = "The fastest kernel on " . problem . (sheet eq "" ? "" : ", " . sheet)
load "style.gp"
least_x = first_n
most_x = last_n
eval mesh_axis
set xrange [first_n:last_n]
eval varied_axis("y")
unset grid
set tics front
set border 15 front
shown = int(winners)
last = int(regions)
in_legend(k) = sprintf(" title name(%d) at screen key_x(%d), key_y(%d)", k, k, k)
strips = "plot for [k=1:last] data index k-1 using 1:2:1:3:2:4 with boxxyerror " . \
         "fillstyle pattern (k > shown ? 3 : hatching(k)) noborder linecolor rgb (k > shown ? '#E4E4E4' : colour(k)) " . \
         "title name(k) at screen key_x(k), key_y(k)"
borders = ", data index last using 1:2:($3 - $1):($4 - $2) with vectors nohead linecolor rgb 'black' linewidth 1.5"
stars = ", data index last + 1 using 1:2 with points pointtype 7 pointsize 0.5 linecolor rgb 'black'"
eval strips . (curves > last ? borders . in_legend(last + 1) : "") . (curves > last + 1 ? stars . in_legend(last + 2) : "")
