# Normalized iterations and machine time side by side, on one axis of n, with each h*.
# The blocks of the times come first. The columns are those of contest.gp.
if (!exists("figure")) { figure = "crossover" }
load figure . ".labels.gp"
headline = "Crossover on " . problem
listed = time_last
notes = undertuned ? "'search for parameters cut short'" : ""
height = 4
load "style.gp"
axis_room = (is_small ? 7.5 : 12)*letter
panel_width = (width - 2*axis_room - 2.6*letter)/2
panel_height = plot_height - row
set tmargin at screen (bottom_room + panel_height)/height
dots = is_small ? 0.35 : 0.45
set multiplot

panel = "normalized"
load "marks.gp"
set lmargin at screen axis_room/width
set rmargin at screen (axis_room + panel_width)/width
set label 102 "normalized iterations" . (is_small ? "" : " (cost: " . cost . ")") at graph 0.5, graph 1 + 0.7*row/panel_height center
set label 103 "n = 1/h, intervals across the region" at screen 0.5, screen (caption_room + 0.8*row)/height center
unset xlabel
set ylabel is_small ? "" : upright("work, in sweeps of point SOR")
set format y "%g"
plot for [k=normalized_first:normalized_last] data index k-1 using 1:2 with lines linestyle k notitle, \
     for [k=normalized_first:normalized_last] data index k-1 using 1:4 with points linestyle k pointsize dots notitle

unset label
panel = "time"
load "marks.gp"
set lmargin at screen (2*axis_room + panel_width)/width
set rmargin at screen (2*axis_room + 2*panel_width)/width
set label 102 is_small ? time_label : "machine time" at graph 0.5, graph 1 + 0.7*row/panel_height center
unset xlabel
set ylabel is_small ? "" : upright(time_label)
set format y "%.0s %cs"
plot for [k=1:listed] data index k-1 using 1:2 with lines linestyle k notitle, \
     for [k=1:listed] data index k-1 using 1:4 with points linestyle k pointsize dots notitle, \
     for [k=1:listed] NaN with linespoints linestyle k title name(k) at screen key_x(k), key_y(k), \
     for [k=1:undertuned] data index 0:listed-1 using 1:($8 > 0 ? $4 : NaN) with points pointtype 6 pointsize 1 linewidth 0.5 \
         linecolor rgb "#555555" title note(1) at screen key_x(listed + 1), key_y(listed + 1)
unset multiplot
