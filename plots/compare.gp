# Several runs over each other: a colour for each kernel, and a kind of line for each run.
# Columns: n, time, its 95% interval, speed-up over the first run, its 95% interval.
if (!exists("figure")) { figure = "compare" }
load figure . ".labels.gp"
run(k) = value("run" . k)
# A long legend would hide curves, and so stands above the plot in two columns. Lengths are in inches.
entries = runs + (sum [k=1:curves] (run(k) == 1))
legend_rows = entries > 6 ? int(entries + 1)/2 : 0
title_height = selection eq "" ? 0.45 : 0.65
height = 6 + 0.19*legend_rows
load "style.gp"
# The kind of line is taken by the run, so Paul Tol's muted colours serve for the curves after the seventh.
colours = colours . " #332288 #882255 #999933 #44AA99 #AA4499 #117733 #999999"
colour(k) = word(colours, int(style(k) - 1) % words(colours) + 1)
set label 100 "First run: " . caption
run_markers = "7 6 4 8 12 10"
mark(r) = int(word(run_markers, (r - 1) % words(run_markers) + 1))
do for [k=1:curves] {
    set style line k linecolor rgb colour(k) dashtype run(k) pointtype mark(run(k)) pointsize run(k) > 1 ? 0.8 : 0.45
}
set logscale y
eval mesh_axis
set lmargin at screen 0.12
set rmargin at screen 0.97

set multiplot
set label 101 "Machine time on " . problem . ", and speed-up over the first run" . \
    (selection eq "" ? "" : "\n" . selection) at screen 0.545, screen 1 - 0.2/height center
set tmargin at screen 1 - (title_height + 0.19*legend_rows)/height
set bmargin at screen 2.58/height
set format x ""
unset xlabel
set ylabel time_label
set format y "%.0s %cs"
set yrange [least_y/1.4:most_y*1.4]
eval nice_tics("y", least_y, most_y)
set key top left opaque
if (legend_rows > 0) { set key at screen 0.545, screen 1 - (title_height - 0.08)/height center top noopaque maxrows legend_rows }
plot for [k=1:curves] data index k-1 using 1:2 with linespoints linestyle k notitle, \
     for [k=1:curves] NaN with lines linestyle k linewidth 3 title run(k) == 1 ? name(k) : "", \
     for [r=1:runs] NaN with linespoints linecolor rgb "#555555" linewidth 1.5 dashtype r pointtype mark(r) \
         pointsize r > 1 ? 0.8 : 0.45 title value("source" . r)

unset label 101
unset key
unset label 100
eval mesh_axis
set tmargin at screen 2.4/height
set bmargin at screen 0.8/height
set ylabel "speed-up"
set format y "%g"
set yrange [least_speedup/1.06:most_speedup*1.06]
if (most_speedup/least_speedup < 5) {
    unset logscale y
    set ytics autofreq
} else {
    eval nice_tics("y", least_speedup, most_speedup)
}
plot 1 with lines linecolor rgb "#555555", \
     for [k=1:curves] data index k-1 using 1:5:6:7 with yerrorlines linestyle k
unset multiplot
