# A paper's graph, computed afresh. Columns: x, measured, published.
if (!exists("figure")) { figure = "graph" }
load figure . ".labels.gp"
headline = heading . (published ? " (circles: published)" : "") . (paper eq "" ? "" : "; after " . paper)
load "style.gp"
if (star > 0) {
    set arrow from star, graph 0 to star, graph 1 nohead dashtype 2 linecolor rgb "#333333"
    # The label stands on the side that has more room.
    side = star**2 > least_x*most_x ? "right offset -0.7, 1.7" : "left offset 0.7, 1.7"
    star_text = sprintf("h* = 1/%.1f: ADI\novertakes Chebyshev", star)
    eval "set label star_text at star, graph 0 front " . side
}
set xlabel x_name
set ylabel y_name
set format "%g"
if (strstrt(logarithmic, "x")) {
    set logscale x
    set xrange [least_x/1.15:most_x*1.15]
    eval nice_tics("x", least_x, most_x)
}
if (strstrt(logarithmic, "y")) {
    set logscale y
    set yrange [least_y/1.4:most_y*1.4]
    eval nice_tics("y", least_y, most_y)
}
plot for [k=1:curves] data index k-1 using 1:2 with linespoints linestyle k title name(k) at screen key_x(k), key_y(k), \
     for [k=1:published*curves] data index k-1 using 1:3 with points linestyle k pointtype 6 pointsize 1.2 notitle
