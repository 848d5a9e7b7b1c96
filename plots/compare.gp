# Several runs over each other: a colour for each kernel, and a kind of line for each run.
# Columns: n, time, its 95% interval, speed-up over the first run, its 95% interval.
if (!exists("figure")) { figure = "compare" }
height = 6
load "style.gp"
set label 100 "First run: " . caption
run(k) = value("run" . k)
mark(r) = int(word("7 6 4 8 12 10", (r - 1) % 6 + 1))
do for [k=1:curves] { set style line k dashtype run(k) pointtype mark(run(k)) pointsize run(k) > 1 ? 0.8 : 0.45 }
set logscale y
eval mesh_axis
set lmargin at screen 0.12
set rmargin at screen 0.97

set multiplot
set title "Machine time on " . problem . ", and speed-up over the first run" . \
    (selection eq "" ? "" : "\n" . selection)
set bmargin at screen 0.43
set format x ""
unset xlabel
set ylabel time_label
set format y "%.0s %cs"
set yrange [least_y/1.4:most_y*1.4]
eval nice_tics("y", least_y, most_y)
set key top left opaque
plot for [k=1:curves] data index k-1 using 1:2 with linespoints linestyle k notitle, \
     for [k=1:curves] NaN with lines linestyle k linewidth 3 title run(k) == 1 ? name(k) : "", \
     for [r=1:runs] NaN with linespoints linecolor rgb "#555555" linewidth 1.5 dashtype r pointtype mark(r) \
         pointsize r > 1 ? 0.8 : 0.45 title value("source" . r)

unset title
unset key
unset label 100
eval mesh_axis
set tmargin at screen 0.40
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
