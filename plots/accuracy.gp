# Total error against the time of a whole call. Columns: time, error, n. A last block may hold the crossovers.
if (!exists("figure")) { figure = "accuracy" }
load figure . ".labels.gp"
headline = "Work and precision on " . problem
notes = wanted > 0 ? "target" : ""
load "style.gp"
set xlabel time_label
set ylabel upright(error_label)
set format x "%.0s %cs"
set format y "%.0e"
set xrange [least_x/(is_small ? 12 : 4):most_x*2]
eval nice_tics("x", least_x/4, most_x*2)
bottom = (wanted > 0 ? smaller(least_y, wanted) : least_y)/2.5
top = (wanted > 0 ? larger(most_y, wanted) : most_y)*2
set yrange [bottom:top]
eval nice_tics("y", bottom, top)
set format y "%.1e"
if (decades(bottom, top) >= 0.7) { set format y "%.0e" }
set rmargin 4
shown = int(kernels)

# Each mesh is named beside its quickest kernel, unless that would print over the last name.
last_error = 1e300
mesh = 0
while (1) {
    stats [*:*][*:*] data index 0:shown-1 using (valid(3) && $3 > mesh ? $3 : 1e9) name "NEXT" nooutput
    if (NEXT_min >= 1e9) { break }
    mesh = NEXT_min
    quickest = 1e300
    stats [*:*][*:*] data index 0:shown-1 using ($3 == mesh && $1 < quickest ? (quickest = $1, error = $2, 1) : 1) name "MESH" nooutput
    if (abs(log10(error) - log10(last_error)) > decades(bottom, top)*row/plot_height) {
        set label sprintf("n = %.0f", mesh) at quickest, error right offset -0.8, -0.4 textcolor rgb "#555555"
        last_error = error
    }
}
set logscale xy
crossovers = ", data index shown using 1:2 with points pointtype 6 pointsize 1.6 linecolor rgb 'black' " . \
    "title name(curves) at screen key_x(curves), key_y(curves)"
target = ", wanted with lines dashtype 3 linecolor rgb '#555555' title note(1) at screen key_x(curves + 1), key_y(curves + 1)"
eval "plot for [k=1:shown] data index k-1 using 1:2 with linespoints linestyle k title name(k) at screen key_x(k), key_y(k)" . \
    (curves > shown ? crossovers : "") . (wanted > 0 ? target : "")
