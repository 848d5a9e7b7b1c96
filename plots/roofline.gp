# Kernels under the measured ceilings. A larger marker is a larger mesh.
# Columns: modelled flops per byte, modelled Gflop/s, n, and the first two from counters, if any.
# The roofs are bandwidthK and level_nameK, for K up to levels. The last one is the memory's.
if (!exists("figure")) { figure = "roofline" }
height = 4.6
load "style.gp"
set title sprintf("Roofline on %s, n = %.0f%s", problem, smallest, \
                  largest > smallest ? sprintf(" to %.0f (larger markers)", largest) : "")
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
eval nice_tics("x", left, right)
eval nice_tics("y", bottom, 2*peak)
set xlabel "flops per byte of memory traffic " . (counted ? "(modelled; crosses are counted)" : "(modelled)")
set ylabel counted ? "Gflop/s (flops likewise, over measured time)" : "Gflop/s (modelled flops over measured time)"
set key outside right top
set samples 600

bandwidth(level) = value("bandwidth" . level)
level_name(level) = value("level_name" . level)
roof(level, x) = bandwidth(level)*x > peak ? peak : bandwidth(level)*x
# The shape is fixed, so that each label can lie along its roof.
shape = 0.8
set size ratio shape
set angles degrees
slope = atan(shape*log(right/left)/log(2*peak/bottom))
do for [level=1:levels] {
    if (bandwidth(level) > 0) {
        set label level sprintf("%s %.0f GB/s", level_name(level), bandwidth(level)) \
            at 0.85*peak/bandwidth(level), 0.85*peak right rotate by slope offset 0, 0.65 textcolor rgb "#555555"
    }
}
set label levels + 1 sprintf("peak %.0f Gflop/s", peak) at right, peak right offset -0.5, 0.7 textcolor rgb "#555555"
if (chain > bottom) {
    set arrow from left, chain to right, chain nohead back dashtype 2 linecolor rgb "#999999"
    set label levels + 2 sprintf("one dependent chain %.2g Gflop/s", chain) at right, chain right offset -0.5, 0.7 textcolor rgb "#555555"
}
size(n) = largest > smallest ? 0.45 + 0.75*log(n/smallest)/log(largest/smallest) : 1
plot for [level=1:levels] roof(level, x) with lines linecolor rgb "#999999" linewidth level == levels ? 2 : 1 notitle, \
     for [k=1:curves] data index k-1 using 1:2:(size($3)) with points linestyle k pointsize variable title name(k), \
     for [k=1:counted*curves] data index k-1 using 4:5:(1.3*size($3)) with points linestyle k pointtype 2 \
         pointsize variable title name(k) . " (counters)"
