# Each kernel on its largest mesh. Columns: threads, speed-up, its 95% interval.
if (!exists("figure")) { figure = "speedup" }
load figure . ".labels.gp"
headline = (weak > 0 ? "Weak scaling: speed-up for an unknown and iteration on " : "Speed-up on ") . problem
notes = "ideal"
load "style.gp"
eval thread_axis
set logscale y 2
set format y "%g"
set ylabel upright(is_small && least_x == 1 ? "speed-up" : sprintf("speed-up over %.0f thread%s", least_x, least_x > 1 ? "s" : ""))
top = most_y > most_x/least_x ? most_y : most_x/least_x
set yrange [least_y/1.1:top*1.1]
if (top/least_y < 4.5) { set ytics (0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3, 4) } else { eval nice_tics("y", least_y, top) }
plot x/least_x with lines dashtype 2 linecolor rgb "#888888" title note(1) at screen key_x(listed + 1), key_y(listed + 1), \
     for [k=1:curves] data index k-1 using 1:2:3:4 with yerrorlines linestyle k title name(k) at screen key_x(k), key_y(k)
