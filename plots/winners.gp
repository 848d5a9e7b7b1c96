# The fastest kernel by mesh size and thread count. Columns: first n, last n, row.
if (!exists("figure")) { figure = "winners" }
height = 3.4
load figure . ".labels.gp"
headline = "The fastest kernel on " . problem
load "style.gp"
most_x = most_y > least_x ? most_y : 2*least_x
eval mesh_axis
set xrange [least_x:most_x]
rows = words(thread_counts)
set yrange [0.5:rows + 0.5]
set ylabel upright("threads asked for")
set ytics ()
set for [row=1:rows] ytics add (word(thread_counts, row) row)
unset grid
plot for [k=1:curves] data index k-1 using 1:3:1:2:($3 - 0.47):($3 + 0.47) with boxxyerror \
     linecolor rgb colour(k) fillstyle pattern hatching(k) border title name(k) at screen key_x(k), key_y(k)
