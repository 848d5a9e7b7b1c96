# How steady the times were. Columns: n, and the reach of the time's 95% interval in percent.
if (!exists("figure")) { figure = "noise" }
load figure . ".labels.gp"
headline = "Spread of the times on " . problem
notes = "noisy"
load "style.gp"
eval mesh_axis
# A spread below the foot of the axis is drawn there.
foot = 0.01
top = 2*larger(most_y, noisy_percent)
set logscale y
set format y "%g"
set yrange [larger(foot, smaller(least_y, 1))/1.5:top]
set ylabel is_small ? "spread, %" : "reach of the 95% interval, % of the time"
plot noisy_percent with lines dashtype 2 linecolor rgb "#888888" title note(1) at screen key_x(listed + 1), key_y(listed + 1), \
     for [k=1:curves] data index k-1 using 1:(larger($2, foot)) with points linestyle k title name(k) at screen key_x(k), key_y(k)
