# Kernels under the measured ceilings. A larger marker is a larger mesh.
# Columns: flops per byte from the level that holds the mesh, modelled Gflop/s, n, flops per byte of memory traffic and
# Gflop/s from counters, and the number of that level. The level is 0 if it is not known. It is -1 for a mesh in L1 or
# L2 whose bytes are not known, which goes into a strip at the right.
# The roofs are bandwidthK and level_nameK, for K up to levels. The last one is the memory's.
if (!exists("figure")) { figure = "roofline" }
height = 4.6
load figure . ".labels.gp"
headline = sprintf("Roofline on %s, n = %.0f%s", problem, smallest, \
                  largest > smallest ? sprintf(" to %.0f (larger markers)", largest) : "")
notes = counted ? "'crosses: memory traffic (counters)'" : ""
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
strip_left = right
if (has_strip) { right = right*(right/left)**0.2 }
in_strip(k) = strip_left*(right/strip_left)**(k/(curves + 1.0))
set logscale xy
set xrange [left:right]
set yrange [bottom:2*peak]
room_for_tics = (width - 27*letter)/(5*letter)
eval tics_within("x", left, right, room_for_tics)
eval nice_tics("y", bottom, 2*peak)
set xlabel is_small ? "flops per byte (modelled)" : "flops per byte from the level that holds the mesh (modelled)"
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
if (has_strip) {
    set object rectangle from strip_left, graph 0 to right, graph 1 behind fillstyle solid noborder fillcolor rgb "#f0f0f0"
    set label is_small ? "L1/2" : "in L1 or L2" at sqrt(strip_left*right), sqrt(2)*peak center textcolor rgb "#444444"
    # The strip has no scale, so the tics are set again without those in it.
    set xtics (10.0**floor(log10(left)))
    do for [power=floor(log10(left)):floor(log10(strip_left)):decade_step(left, right, room_for_tics)] {
        do for [multiple in multiples(decades(left, right), room_for_tics)] {
            if (multiple*10.0**power < strip_left) { set xtics add (multiple*10.0**power) }
        }
    }
}
is_used(level) = value("is_used" . level)
# A line goes from each marker to the roof of the level that holds its mesh.
own_roof(level, x) = level > 0 ? roof(int(level), x) : NaN
eval "set label 'dotted: up to the' " . in_margin
eval "set label \"mesh's own roof\" " . in_margin
size(n) = largest > smallest ? 0.45 + 0.75*log(n/smallest)/log(largest/smallest) : 1
plot for [level=1:levels] roof(level, x) with lines linecolor rgb is_used(level) ? "#555555" : "#bbbbbb" \
         linewidth is_used(level) ? 2 : 1 notitle, \
     for [k=1:curves] data index k-1 using ($6 > 0 ? $1 : NaN):2:(0):(own_roof($6, $1) - $2) with vectors nohead linestyle k \
         linewidth 0.6 dashtype 3 notitle, \
     for [k=1:curves] data index k-1 using ($6 < 0 ? in_strip(k) : $1):2:(size($3)) with points linestyle k pointsize variable \
         title name(k) at screen key_x(k), key_y(k), \
     for [k=1:counted*curves] data index k-1 using 4:5:(1.3*size($3)) with points linestyle k pointtype 2 \
         pointsize variable notitle, \
     for [once=1:counted] NaN with points pointtype 2 linecolor rgb "#555555" title note(1) at screen key_x(listed + 1), key_y(listed + 1)
