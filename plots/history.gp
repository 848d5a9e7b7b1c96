# How solves converged. Columns: iteration or time, value.
if (!exists("figure")) { figure = "history" }
load figure . ".labels.gp"
headline = heading
notes = tolerance > 0 ? "tolerance" : ""
load "style.gp"
# A long curve has a marker only now and then. A short one has them all, or a single step would not show.
marker_intervals = ""
do for [k=1:curves] {
    stats data index k-1 using 2 name "CURVE" nooutput
    interval = overlaid ? (CURVE_records > 12 ? 4 : 1) : (most_x > 60 ? 10 : 1)
    marker_intervals = marker_intervals . sprintf("%d ", interval)
}
set logscale y
set format y "%.0e"
set xlabel by_time ? (is_small ? "time, at each kernel's mean pace" : "time, at the mean pace of each kernel's iterations") : "iteration"
if (overlaid) { set ylabel "relative residual" }
set xrange [0:most_x > 0 ? most_x : 1]
# On a short axis, gnuplot would put tics between the iterations.
if (!by_time && most_x < 10) { set xtics 1 }
# Kernels may differ by orders of magnitude, and then the start at 0 is left out.
if (overlaid && most_x > 0) {
    unset logscale y
    stats [*:*] data using ($1 > 0 ? $1 : NaN) name "STEP" nooutput
    set logscale xy
    set xrange [STEP_min/1.2:most_x*1.2]
    eval nice_tics("x", STEP_min, most_x)
}
set format x by_time ? "%.0s %cs" : "%g"
set yrange [(tolerance < least_y ? tolerance : least_y)/3:most_y*3]
eval tics_within("y", (tolerance > 0 ? smaller(tolerance, least_y) : least_y)/3, 2*most_y, tics_room("y"))
set rmargin 4
plot for [k=1:curves] data index k-1 with linespoints linestyle k \
         pointinterval int(word(marker_intervals, k)) title name(k) at screen key_x(k), key_y(k), \
     for [once=1:words(notes)] tolerance with lines dashtype 2 linecolor rgb "#888888" \
         title note(1) at screen key_x(listed + 1), key_y(listed + 1)
