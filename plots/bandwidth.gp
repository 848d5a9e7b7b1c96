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
set yrange [least_y/1.4:most_y*1.4]
eval nice_tics("y", least_y, most_y)
do for [k=1:caches] {
    size = value("cache" . k)
    set arrow k from size, graph 0 to size, graph 1 nohead dashtype 2 linecolor rgb "#555555"
    set label k value("cache_name" . k) at size, graph 0.03 left rotate by 90 offset -1.6, 0 textcolor rgb "#555555"
}
plot for [k=1:curves] data index k-1 with linespoints linestyle k title name(k) at screen key_x(k), key_y(k)
