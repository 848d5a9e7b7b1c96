# The stream pass against the size of its two arrays. Columns: bytes, GB/s.
if (!exists("figure")) { figure = "bandwidth" }
load figure . ".labels.gp"
headline = "Bandwidth of u = c u + k, at 24 bytes an element"
load "style.gp"
set logscale x 2
set xtics ("16 KiB" 2.0**14, "128 KiB" 2.0**17, "1 MiB" 2.0**20, "8 MiB" 2.0**23, "64 MiB" 2.0**26, \
           "512 MiB" 2.0**29, "4 GiB" 2.0**32)
if (is_small) { set xtics ("16 KiB" 2.0**14, "1 MiB" 2.0**20, "64 MiB" 2.0**26, "4 GiB" 2.0**32) }
set xrange [least_x/1.3:most_x*1.3]
set xlabel "working set"
set logscale y
set ylabel "GB/s"
# The names of the caches take two lines above the curves.
below_names = 1 - 2.2*row/plot_height
set yrange [least_y/1.4:least_y/1.4*(1.6*most_y/least_y)**(1/below_names)]
eval nice_tics("y", least_y, most_y)
do for [k=1:caches] {
    size = value("cache" . k)
    set arrow k from size, graph 0 to size, graph below_names nohead dashtype 2 linecolor rgb "#555555"
    set label k wrapped(value("cache_name" . k), 10) at size, graph 1 - 0.5*row/plot_height center textcolor rgb "#555555"
}
plot for [k=1:curves] data index k-1 with linespoints linestyle k title name(k) at screen key_x(k), key_y(k)
