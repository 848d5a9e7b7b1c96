# The trials of `hstar tune` for one parameter. Columns: its value, and the time over that of the defaults.
if (!exists("figure")) { figure = "tuning" }
load figure . ".labels.gp"
headline = "Tuning on " . problem
load "style.gp"
set ylabel upright("time over that of the defaults")
set yrange [0:most_y*1.1]
eval pad_single_x
if (x_log > 0) { set xrange [least_x/1.2:most_x*1.2]; eval nice_tics("x", least_x, most_x) }
eval varied_axis("x")
set arrow from graph 0, first 1 to graph 1, first 1 nohead back dashtype 3 linecolor rgb "#555555"
plot for [k=1:curves] data index k-1 using 1:2 with points linestyle k title name(k) at screen key_x(k), key_y(k)
