# Where each pair's trends cross by time. Columns: threads, n* = 1/h*, its 95% interval.
if (!exists("figure")) { figure = "stars" }
load figure . ".labels.gp"
headline = "h* against the number of threads on " . problem
load "style.gp"
eval thread_axis
set logscale y
set format y "%.0f"
set ylabel is_small ? "n* = 1/h*" : upright("n* = 1/h*, where the two take equal time")
set yrange [least_y/1.6:most_y*1.6]
eval nice_tics("y", least_y/1.6, most_y*1.6)
plot for [k=1:curves] data index k-1 using 1:2:3:4 with yerrorlines linestyle k title name(k) at screen key_x(k), key_y(k)
