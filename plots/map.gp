# The map of winners. The first blocks are strips: first n, lower edge, last n, upper edge.
# A block may follow with the two ends of each piece of the h* curves, and then one with each measured h*.
if (!exists("figure")) { figure = "map" }
load "style.gp"
set title "The fastest kernel on " . problem . (sheet eq "" ? "" : ", " . sheet)
eval mesh_axis
set xrange [first_n:last_n]
eval varied_axis("y")
unset grid
set tics front
set border 15 front
set key outside right top
shown = int(winners)
last = int(regions)
tints = "#80B8D8 #EAAE80 #80CEB9 #E5BCD3 #F2CF80 #AAD9F4 #999999"
set style fill solid noborder
strips = "plot for [k=1:last] data index k-1 using 1:2:1:3:2:4 with boxxyerror " . \
         "linecolor rgb (k > shown ? '#E4E4E4' : word(tints, (style(k) - 1) % words(tints) + 1)) title name(k)"
borders = ", data index last using 1:2:($3 - $1):($4 - $2) with vectors nohead linecolor rgb 'black' linewidth 1.5 title name(last + 1)"
stars = ", data index last + 1 using 1:2 with points pointtype 7 pointsize 0.5 linecolor rgb 'black' title name(last + 2)"
eval strips . (curves > last ? borders : "") . (curves > last + 1 ? stars : "")
