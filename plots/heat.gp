# One kernel's time over two varied values. Columns: the rank of each, and the time.
if (!exists("figure")) { figure = "heat" }
load figure . ".labels.gp"
headline = sprintf("%s on %s, n = %.0f", name1, problem, n)
listed = 0
load "style.gp"
stats data using 3 nooutput
eval varied_axis("x")
eval varied_axis("y")
unset grid
unset key
# gnuplot leaves little room beside the colours, so the unit goes into the label.
unit = STATS_max < 1e-3 ? 1 : STATS_max < 1 ? 2 : 3
scale = 1e3**(3 - unit)
set rmargin at screen 1 - (0.06*width + 12*letter)/width
set cbrange [scale*STATS_min/1.01:scale*STATS_max*1.01]
if (STATS_max > 10*STATS_min) { set logscale cb; eval nice_tics("cb", scale*STATS_min, scale*STATS_max) }
set format cb "%g"
set cblabel upright(time_label . ", " . word("µs ms s", unit)) offset 2, 0
set palette defined (0 "#FDE725", 1 "#5EC962", 2 "#21918C", 3 "#3B528B", 4 "#440154")
set style fill solid noborder
plot data using 1:2:(0.5):(0.5):(scale*$3) with boxxyerror linecolor palette
