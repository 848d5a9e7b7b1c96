# The speed-up over the growth in threads. Columns: threads, efficiency, its 95% interval.
if (!exists("figure")) { figure = "efficiency" }
load figure . ".labels.gp"
headline = (weak > 0 ? "Weak scaling of an iteration on " : "Strong scaling on ") . problem
notes = "ideal"
load "style.gp"
eval thread_axis
set ylabel is_small ? "efficiency, %" : "parallel efficiency, %"
set yrange [0:110*larger(most_y, 1)]
set ytics round_step(110*larger(most_y, 1), smaller(8, tics_room("y")))
plot 100 with lines dashtype 2 linecolor rgb "#888888" title note(1) at screen key_x(listed + 1), key_y(listed + 1), \
     for [k=1:curves] data index k-1 using 1:(100*$2):(100*$3):(100*$4) with yerrorlines linestyle k title name(k) at screen key_x(k), key_y(k)
