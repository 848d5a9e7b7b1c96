# How fast each kernel iterates. Columns: n, unknowns per second, its 95% interval.
if (!exists("figure")) { figure = "throughput" }
load figure . ".labels.gp"
headline = "Throughput on " . problem . (least_x == most_x ? sprintf(", n = %.0f", least_x) : "")
# At a single size, each curve is a bar.
listed = least_x == most_x ? 0 : curves
row_count = least_x == most_x ? curves : 0
if (row_count > 0) { height = 1.5 + 0.3*row_count }
load "style.gp"
if (row_count > 0) {
    bars_label = "million unknowns per second, each iteration"
    bar_end(rate, high) = larger(rate, smaller(high, 2*most_y))
    stats data using (bar_end($2, valid(4) ? $4 : 0)) name "BAR" nooutput
    longest_bar = BAR_max/1e6
    bar_place(k) = k
    load "rows.gp"
    plot for [k=1:curves] data index k-1 using ($2/1e6):(k):(0):($2/1e6):(k - 0.35):(k + 0.35) with boxxyerror \
             linecolor rgb colour(k) notitle, \
         for [k=1:curves] data index k-1 using ($2/1e6):(k):($3/1e6):($4/1e6) with xerrorbars pointtype 0 \
             linecolor rgb "#222222" notitle, \
         for [k=1:curves] data index k-1 using (bar_end($2, valid(4) ? $4 : 0)/1e6):(k):(shown($2/1e6)) with labels left offset 0.7, 0 notitle
} else {
    eval mesh_axis
    set logscale y
    set ylabel upright(is_small ? "million unknowns/s" : "million unknowns per second, each iteration")
    set format y "%g"
    set yrange [least_y/1.4e6:most_y*1.4e-6]
    eval nice_tics("y", least_y/1e6, most_y/1e6)
    plot for [k=1:curves] data index k-1 using 1:($2/1e6):($3/1e6):($4/1e6) with yerrorlines linestyle k title name(k) at screen key_x(k), key_y(k)
}
