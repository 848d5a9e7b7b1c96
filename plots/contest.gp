# Kernels against 1/h: the measure above, and its ratio to the best kernel's below.
# Columns: n, value, low and high end of its 95% interval, the best value at that n.
set logscale y
eval mesh_axis
set lmargin at screen 0.12
set rmargin at screen 0.97

# Each h*, with its bracket shaded.
do for [k=1:marks] {
    set object k rectangle from value("low" . k), graph 0 to value("high" . k), graph 1 \
        behind fillcolor rgb "#E0E0E0" fillstyle solid noborder
    set arrow k from value("star" . k), graph 0 to value("star" . k), graph 1 nohead dashtype 2 linecolor rgb "#333333"
}

set multiplot
set bmargin at screen 0.43
set format x ""
unset xlabel
set key top left opaque
set yrange [least_y/1.4:most_y*1.4]
eval nice_tics("y", least_y, most_y)
plot for [k=1:curves] data index k-1 using 1:2:3:4 with yerrorlines linestyle k title name(k)

unset title
unset key
eval mesh_axis
# A label stands right of its line, and is left out if the next line would cross it.
next_line = 10*most_x
do for [k=marks:1:-1] {
    star = value("star" . k)
    if (star * (most_x/least_x)**0.035 < next_line) {
        set label k sprintf(star < 100 ? "h* = 1/%.1f" : "h* = 1/%.0f", star) at star, graph 0.97 \
            right rotate by 90 offset 1.5, 0 front
    }
    next_line = star
}
set tmargin at screen 0.40
set bmargin at screen 0.8/height
set ylabel "relative to the best"
set format y "%g"
set yrange [0.9:2<*<60]
set ytics (1, 2, 3, 5, 10, 20, 50)
plot for [k=1:curves] data index k-1 using 1:($2/$5):($3/$5):($4/$5) with yerrorlines linestyle k
unset multiplot
