# Bytes for each unknown and iteration; a miss counts as 64. Columns: n, bytes.
if (!exists("figure")) { figure = "traffic" }
load figure . ".labels.gp"
headline = "Traffic on " . problem . (least_x == most_x ? sprintf(", n = %.0f", least_x) : "")
# At a single size, each curve is a bar.
listed = least_x == most_x ? 0 : curves
row_count = least_x == most_x ? curves : 0
if (row_count > 0) { height = 1.5 + 0.3*row_count }
load "style.gp"
if (row_count > 0) {
    bars_label = "bytes for each unknown and iteration"
    longest_bar = most_y
    bar_place(k) = k
    load "rows.gp"
    plot for [k=1:curves] data index k-1 using ($2):(k):(0):($2):(k - 0.35):(k + 0.35) with boxxyerror \
             linecolor rgb colour(k) notitle, \
         for [k=1:curves] data index k-1 using ($2):(k):(shown($2)) with labels left offset 0.7, 0 notitle
} else {
    eval mesh_axis
    set format y "%g"
    set ylabel is_small ? "bytes/unknown" : upright("bytes for each unknown and iteration")
    # A logarithmic axis over a short range would have a single tic.
    if (most_y < 5*least_y) {
        set yrange [0:most_y*1.2]
    } else {
        set logscale y
        set yrange [least_y/1.5:most_y*1.5]
        eval nice_tics("y", least_y, most_y)
    }
    plot for [k=1:curves] data index k-1 with linespoints linestyle k title name(k) at screen key_x(k), key_y(k)
}
