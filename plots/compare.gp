# Several runs over each other. The first is broad and pale; of more than two, each later one has its number.
# Columns: n, time, its 95% interval, speed-up over the first run, its 95% interval.
if (!exists("figure")) { figure = "compare" }
load figure . ".labels.gp"
run(k) = value("run" . k)
is_numbered(r) = r > 1 && runs > 2
headline = "Machine time on " . problem . ", and speed-up over the first run" . (selection eq "" ? "" : "; " . selection)
notes = ""
do for [r=1:runs] {
    notes = notes . "run "
    eval sprintf("note%d = (is_numbered(r) ? '%d: ' : '') . source%d", r, r, r)
}
height = 6
load "style.gp"
if (strlen(caption) + 11 <= page_letters) { set label 100 "First run: " . caption }
pale(k) = "#A0" . colour(k)[2:7]
do for [k=1:listed] { set style line k linecolor rgb pale(k) linewidth 3 pointsize 0.9 }
set logscale y
eval mesh_axis
set lmargin at screen 12*letter/width
set rmargin at screen 1 - 3*letter/width
lower_height = 0.4*plot_height
upper_height = plot_height - lower_height - row

set multiplot
set bmargin at screen (bottom_room + lower_height + row)/height
set format x ""
set xlabel ""
set ylabel is_small ? "time" : time_label
set format y "%.0s %cs"
set yrange [least_y/1.4:most_y*1.4]
eval tics_within("y", least_y, most_y, upper_height/(1.2*row))
plot for [k=1:curves] data index k-1 using 1:2 with linespoints linestyle k notitle, \
     for [k=1:listed] NaN with linespoints linestyle k linecolor rgb colour(k) linewidth 1.5 pointsize 0.55 \
         title name(k) at screen key_x(k), key_y(k), \
     for [r=1:runs] NaN with lines linecolor rgb (r == 1 ? "#BBBBBB" : "#333333") linewidth (r == 1 ? 3 : 1.5) \
         title note(r) at screen key_x(listed + r), key_y(listed + r)

unset label
unset key
eval mesh_axis
set tmargin at screen (bottom_room + lower_height)/height
set bmargin at screen bottom_room/height
set ylabel "speed-up"
set format y "%g"
set yrange [least_speedup/1.06:most_speedup*1.06]
if (most_speedup/least_speedup < 5) {
    unset logscale y
    set ytics autofreq
    set ytics round_step(most_speedup*1.06 - least_speedup/1.06, larger(2.5, lower_height/(1.5*row)))
} else {
    eval tics_within("y", least_speedup, most_speedup, lower_height/(1.2*row))
}
plot 1 with lines linecolor rgb "#555555", \
     for [k=1:curves] data index k-1 using 1:5:6:7 with yerrorlines linestyle k, \
     for [k=listed+1:(runs > 2)*curves] data index k-1 using 1:5:(sprintf("%d", run(k))) with labels offset 1, 0.4
unset multiplot
