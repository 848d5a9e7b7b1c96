# Total error against the time of a whole call. Columns: time, error, n. A last block may hold the crossovers.
if (!exists("figure")) { figure = "accuracy" }
load "style.gp"
set title "Work and precision on " . problem
set logscale xy
set xlabel time_label
set ylabel error_label
set format x "%.0s %cs"
set format y "%.0e"
set xrange [least_x/4:most_x*2]
set yrange [least_y/2:most_y*2]
eval nice_tics("y", least_y/2, most_y*2)
set key outside right top
if (wanted > 0) { set arrow from graph 0, first wanted to graph 1, first wanted nohead back dashtype 3 linecolor rgb "#555555" }
shown = int(kernels)
marks = ", data index shown using 1:2 with points pointtype 6 pointsize 1.6 linecolor rgb 'black' title name(curves)"
eval "plot for [k=1:shown] data index k-1 using 1:2 with linespoints linestyle k title name(k), " . \
    "data index 0 using 1:2:(sprintf('n = %.0f', $3)) with labels right offset -1, -0.3 textcolor rgb '#555555' notitle" . \
    (curves > shown ? marks : "")
