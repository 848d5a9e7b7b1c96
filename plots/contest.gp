# Kernels against 1/h: the measure above, and its ratio to the best kernel's line below.
# Columns: n, the line, the best line, and at a measured size its value, a 95% interval, and the
# value of the kernel with the best line; then 1 if the search for parameters was cut short there.
# Beside trends, the scatter of the points stands for their intervals.
# A low page has room for the upper panel alone.
has_ratios = plot_height > 22*row
ratio_height = has_ratios ? 0.36*plot_height : 0
gap = has_ratios ? 1.2*row : 0
axis_room = 12*letter
panel_width = width - axis_room - 3*letter
panel_height = plot_height - ratio_height - gap
load "marks.gp"
set lmargin at screen axis_room/width
set rmargin at screen (axis_room + panel_width)/width

set multiplot
set bmargin at screen (bottom_room + ratio_height + gap)/height
set ylabel upright(measure_label)
if (has_ratios) { set format x ""; set xlabel "" }
dots = trends ? 0.45 : 0.55
plot for [k=1:!trends*curves] data index k-1 using 1:4:5:6 with yerrorbars linestyle k dashtype 1 pointtype 0 notitle, \
     for [k=1:curves] data index k-1 using 1:2 with lines linestyle k notitle, \
     for [k=1:curves] data index k-1 using 1:4 with points linestyle k pointsize dots notitle, \
     for [k=1:curves] NaN with linespoints linestyle k title name(k) at screen key_x(k), key_y(k), \
     for [k=1:undertuned] data using 1:($8 > 0 ? $4 : NaN) with points pointtype 6 pointsize 1 linewidth 0.5 linecolor rgb "#555555" \
         title note(1) at screen key_x(curves + 1), key_y(curves + 1)

# The axis of ratios is stretched near 1, so that it shows both a few percent and a factor of 100.
stretched(ratio) = real(asinh(log(ratio)/0.1))
if (has_ratios) {
    unset key
    unset label
    unset logscale
    least_ratio = 0.97
    most_ratio = 1.25
    stats [*:*][*:*] data using (ratio = measured($2/$3, valid(4) && valid(7) ? $4/$7 : 0), \
        least_ratio = smaller(least_ratio, ratio), most_ratio = larger(most_ratio, larger(ratio, $2/$3)), $1) nooutput
    ratio_bottom = stretched(least_ratio) - 0.15
    ratio_top = stretched(most_ratio) + 0.15
    set yrange [ratio_bottom:ratio_top]
    tic_gap = 0.8*row*(ratio_top - ratio_bottom)/ratio_height
    set ytics ("1" 0)
    do for [side in "'1.05 1.1 1.25 1.5 2 3 5 10 30 100 1000 10000' '0.95 0.9 0.8 0.5 0.2'"] {
        last_tic = 0
        do for [tic in side] {
            if (abs(stretched(real(tic)) - last_tic) >= tic_gap) {
                last_tic = stretched(real(tic))
                set ytics add (tic last_tic)
            }
        }
    }
    do for [m=1:marks] {
        set object m rectangle from of_panel("low" . m), graph 0 to of_panel("high" . m), graph 1
        set arrow m from star(m), graph 0 to star(m), graph 1
    }
    eval mesh_axis
    eval mesh_tics(panel_width)
    set tmargin at screen (bottom_room + ratio_height)/height
    set bmargin at screen bottom_room/height
    set ylabel "relative to the best"
    plot for [k=1:!trends*curves] data index k-1 using 1:(stretched($4/$7)):(stretched($5/$7)):(stretched($6/$7)) \
             with yerrorbars linestyle k dashtype 1 pointtype 0, \
         for [k=1:curves] data index k-1 using 1:(stretched($2/$3)) with lines linestyle k, \
         for [k=1:curves] data index k-1 using 1:(stretched($4/$7)) with points linestyle k pointsize dots
}
unset multiplot
