# How fast each kernel iterates. Columns: n, unknowns per second, its 95% interval.
if (!exists("figure")) { figure = "throughput" }
load "style.gp"
set title "Throughput on " . problem
eval mesh_axis
if (least_x == most_x) { set xtics (least_x) }
set logscale y
set ylabel "million unknowns per second, each iteration"
set format y "%g"
set yrange [least_y/1.4e6:most_y*1.4e-6]
eval nice_tics("y", least_y/1e6, most_y/1e6)
set key outside right top
plot for [k=1:curves] data index k-1 using 1:($2/1e6):($3/1e6):($4/1e6) with yerrorlines linestyle k title name(k)
