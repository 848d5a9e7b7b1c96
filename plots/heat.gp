# One kernel's time over two varied values. Columns: the rank of each, and the time.
if (!exists("figure")) { figure = "heat" }
load "style.gp"
set title sprintf("%s on %s, n = %.0f", name(1), problem, n)
stats data using 3 nooutput
eval varied_axis("x")
eval varied_axis("y")
unset grid
unset key
set cbrange [STATS_min/1.01:STATS_max*1.01]
if (STATS_max > 10*STATS_min) { set logscale cb; eval nice_tics("cb", STATS_min, STATS_max) }
set format cb "%.3g s"
set cblabel time_label
set palette defined (0 "#FDE725", 1 "#5EC962", 2 "#21918C", 3 "#3B528B", 4 "#440154")
set style fill solid noborder
plot data using 1:2:(0.5):(0.5):3 with boxxyerror linecolor palette
