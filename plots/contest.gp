# Kernels against 1/h: the measure above, and its ratio to the best kernel's line below.
# Columns: n, the line, the best line, and at a measured size its value, a 95% interval, and the
# value of the kernel with the best line; then 1 if the search for parameters was cut short there.
# Beside trends, the scatter of the points stands for their intervals.
set logscale y
eval mesh_axis
set lmargin at screen 0.12
set rmargin at screen 0.97

# Each h*, with its 95% interval shaded.
do for [k=1:marks] {
    set object k rectangle from value("low" . k), graph 0 to value("high" . k), graph 1 \
        behind fillcolor rgb "#E4E4E4" fillstyle solid noborder
    set arrow k from value("star" . k), graph 0 to value("star" . k), graph 1 nohead dashtype 2 linecolor rgb "#333333"
}

set multiplot
set bmargin at screen 0.43
set format x ""
unset xlabel
set key top left opaque
set yrange [least_y/1.5:most_y*1.5]
eval nice_tics("y", least_y, most_y)
# Labels of h* take turns in height, so that neighbours do not cross.
do for [k=1:marks] {
    star = value("star" . k)
    set label k sprintf(star < 100 ? "h* = 1/%.1f" : "h* = 1/%.0f", star) \
        at value("high" . k), graph 0.05 + 0.07*((marks - k) % 3) left offset 0.4, 0 front
}
dots = trends ? 0.45 : 0.55
plot for [k=1:!trends*curves] data index k-1 using 1:4:5:6 with yerrorbars linestyle k dashtype 1 pointtype 0 notitle, \
     for [k=1:curves] data index k-1 using 1:2 with lines linestyle k notitle, \
     for [k=1:curves] data index k-1 using 1:4 with points linestyle k pointsize dots notitle, \
     for [k=1:curves] NaN with linespoints linestyle k title name(k), \
     for [k=1:undertuned] data using 1:($8 > 0 ? $4 : NaN) with points pointtype 6 pointsize 1.2 linecolor rgb "#555555" \
         title "search for parameters cut short"

unset title
unset key
unset label
eval mesh_axis
set tmargin at screen 0.40
set bmargin at screen 0.8/height
set ylabel "relative to the best"
set format y "%g"
set yrange [trends ? 0.65 : 0.9:2<*<(trends ? 10 : 60)]
set ytics (1, 1.5, 2, 3, 5, 10, 20, 50)
plot for [k=1:!trends*curves] data index k-1 using 1:($4/$7):($5/$7):($6/$7) with yerrorbars linestyle k dashtype 1 pointtype 0, \
     for [k=1:curves] data index k-1 using 1:($2/$3) with lines linestyle k, \
     for [k=1:curves] data index k-1 using 1:($4/$7) with points linestyle k pointsize dots
unset multiplot
