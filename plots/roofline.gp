# Kernels under the measured ceilings. A larger marker is a larger mesh.
# Columns: modelled flops per byte, modelled Gflop/s, n, and the first two from counters, if any.
# The roofs are bandwidthK and level_nameK, for K up to levels. The last one is the memory's.
if (!exists("figure")) { figure = "roofline" }
height = 4.6
load figure . ".labels.gp"
headline = sprintf("Roofline on %s, n = %.0f%s", problem, smallest, \
                  largest > smallest ? sprintf(" to %.0f (larger markers)", largest) : "")
notes = counted ? "'crosses: measured (counters)'" : ""
load "style.gp"
set format "%g"
bandwidth_memory = value("bandwidth" . levels)
left = (least_x < 0.1 ? least_x : 0.1)/2
right = 2.5*(most_x > peak/bandwidth_memory ? most_x : peak/bandwidth_memory)
bottom = (least_y < left*bandwidth_memory ? least_y : left*bandwidth_memory)/1.5
if (counted) {
    stats data using 4:5 nooutput
    left = STATS_min_x/2 < left ? STATS_min_x/2 : left
    right = 2*STATS_max_x > right ? 2*STATS_max_x : right
    bottom = STATS_min_y/1.5 < bottom ? STATS_min_y/1.5 : bottom
}
set logscale xy
set xrange [left:right]
set yrange [bottom:2*peak]
eval tics_within("x", left, right, (width - 27*letter)/(5*letter))
eval nice_tics("y", bottom, 2*peak)
set xlabel "flops per byte of memory traffic (modelled)"
set ylabel is_small ? "Gflop/s (modelled)" : upright("Gflop/s (modelled flops over measured time)")
set samples 600

bandwidth(level) = value("bandwidth" . level)
level_name(level) = value("level_name" . level)
roof(level, x) = bandwidth(level)*x > peak ? peak : bandwidth(level)*x
# The roofs are named in the right margin, in the order in which they lie, so that close ones stay legible.
set rmargin at screen 1 - 17*letter/width
margin_row = 0
in_margin = "at graph 1, graph 1 - (margin_row + 0.5)*row/plot_height left offset 0.6, 0 textcolor rgb '#444444'; " . \
    "margin_row = margin_row + 1"
eval "set label sprintf('peak %.0f Gflop/s', peak) " . in_margin
do for [level=1:levels] {
    if (bandwidth(level) > 0) { eval "set label sprintf('%s %.0f GB/s', level_name(level), bandwidth(level)) " . in_margin }
}
if (chain > bottom) {
    set arrow from left, chain to right, chain nohead back dashtype 2 linecolor rgb "#999999"
    eval "set label 'dashed: one' " . in_margin
    eval "set label 'dependent chain' " . in_margin
    eval "set label sprintf('%.2g Gflop/s', chain) " . in_margin
}
size(n) = largest > smallest ? 0.45 + 0.75*log(n/smallest)/log(largest/smallest) : 1
plot for [level=1:levels] roof(level, x) with lines linecolor rgb "#999999" linewidth level == levels ? 2 : 1 notitle, \
     for [k=1:curves] data index k-1 using 1:2:(size($3)) with points linestyle k pointsize variable title name(k) at screen key_x(k), key_y(k), \
     for [k=1:counted*curves] data index k-1 using 4:5:(1.3*size($3)) with points linestyle k pointtype 2 \
         pointsize variable notitle, \
     for [once=1:counted] NaN with points pointtype 2 linecolor rgb "#555555" title note(1) at screen key_x(listed + 1), key_y(listed + 1)
