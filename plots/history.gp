# How one solve converged. Columns: iteration, value.
if (!exists("figure")) { figure = "history" }
load "style.gp"
set title sprintf("%s on %s, n = %.0f: %s", kernel, problem, n, status)
set logscale y
set format y "%.0e"
set xlabel "iteration"
set xrange [0:most_x > 0 ? most_x : 1]
set yrange [(tolerance < least_y ? tolerance : least_y)/3:most_y*3]
set key outside right top
plot for [k=1:curves] data index k-1 with linespoints linestyle k pointinterval most_x > 60 ? 10 : 1 title name(k), \
     tolerance with lines dashtype 2 linecolor rgb "#888888" title tolerance > 0 ? "tolerance" : ""
