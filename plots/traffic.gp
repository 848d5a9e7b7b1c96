# Bytes for each unknown and iteration; a miss counts as 64. Columns: n, bytes.
# kindK numbers the counter of a curve from 0, and modelledK is 1 if the curve comes from a model.
if (!exists("figure")) { figure = "traffic" }
load "style.gp"
set title "Traffic on " . problem
eval mesh_axis
if (least_x == most_x) { set xtics (least_x) }
set format y "%g"
set ylabel "bytes for each unknown and iteration"
# A logarithmic axis over a short range would have a single tic.
if (most_y < 5*least_y) {
    set yrange [0:most_y*1.2]
} else {
    set logscale y
    set yrange [least_y/1.5:most_y*1.5]
    eval nice_tics("y", least_y, most_y)
}
set key outside right top
kind(k) = value("kind" . k)
modelled(k) = value("modelled" . k)
# Each counter has a marker. They repeat if there are more counters than markers.
counter_markers = "1 7 4 9 6 13 5 8 10 12 11 14"
counter_marker(k) = int(word(counter_markers, kind(k) % words(counter_markers) + 1))
plot for [k=1:curves] data index k-1 with linespoints linestyle k dashtype modelled(k) ? 2 : 1 \
     pointtype counter_marker(k) title name(k)
