# Time against a varied value. Columns: the value, the time, and the ends of its interval.
if (!exists("figure")) { figure = "varied" }
load figure . ".labels.gp"
headline = sprintf("Machine time on %s, n = %.0f", problem, n)
load "style.gp"
set ylabel time_label
set logscale y
set format y "%.0s %cs"
set yrange [least_y/1.3:most_y*1.3]
eval nice_tics("y", least_y/1.3, most_y*1.3)
eval pad_single_x
eval varied_axis("x")
plot for [k=1:curves] data index k-1 using 1:2:3:4 with yerrorlines linestyle k title name(k) at screen key_x(k), key_y(k)
