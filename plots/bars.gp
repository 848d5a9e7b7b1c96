# The kernels at one size. Columns: place, value, its 95% interval, and in a race a first call's time.
if (!exists("figure")) { figure = "time" }
load figure . ".labels.gp"
is_race = kind eq "race"
height = 1.7 + (is_race ? 0.36 : 0.3)*curves
headline = sprintf("%s on %s, n = %.0f", \
    is_race ? "Whole calls" : kind eq "time" ? "Machine time" : "Normalized iterations", problem, n)
listed = 0
notes = is_race ? "'later call' 'first call'" : ""
# On a page of a chosen size, the two values of a race share a line if they must.
row_count = curves
load "style.gp"
stats data using (!is_race ? larger($2, valid(4) ? $4 : 0) : larger($2, valid(5) ? $5 : 0)) name "BAR" nooutput
unit = kind eq "normalized" ? 1 : BAR_max < 1e-3 ? 1e-6 : BAR_max < 1 ? 1e-3 : 1
unit_name = kind eq "normalized" ? "" : unit < 1e-4 ? ", µs" : unit < 1 ? ", ms" : ", s"
bars_label = (is_race ? "time for a call" : kind eq "time" ? time_label : "work, in sweeps of point SOR") . unit_name
shares_line = is_race && plot_height < 1.8*row*curves
longest_bar = (shares_line ? 1.15 : 1)*BAR_max/unit
bar_place(k) = value("place" . k)
load "rows.gp"
if (is_race) {
    plot for [k=1:curves] data index k-1 using ($2/unit):1:(0):($2/unit):($1 - 0.42):1 with boxxyerror \
             linecolor rgb colour(k) notitle, \
         for [k=1:curves] data index k-1 using ($5/unit):1:(0):($5/unit):1:($1 + 0.42) with boxxyerror \
             linecolor rgb colour(k) fillstyle empty border notitle, \
         NaN with boxes linecolor rgb "#555555" title note(1) at screen key_x(1), key_y(1), \
         NaN with boxes linecolor rgb "#555555" fillstyle empty border title note(2) at screen key_x(2), key_y(2), \
         for [once=1:!shares_line] data using ($2/unit):($1 - 0.24):(shown($2/unit)) with labels left offset 0.5, 0 notitle, \
         for [once=1:!shares_line] data using ($5/unit):($1 + 0.24):(shown($5/unit)) with labels left offset 0.5, 0 notitle, \
         for [once=1:shares_line] data using (larger($2, $5)/unit):1:(shown($2/unit) . "; " . shown($5/unit)) \
             with labels left offset 0.5, 0 notitle
} else {
    plot for [k=1:curves] data index k-1 using ($2/unit):1:(0):($2/unit):($1 - 0.35):($1 + 0.35) with boxxyerror \
             linecolor rgb colour(k) notitle, \
         data using ($2/unit):1:($3/unit):($4/unit) with xerrorbars pointtype 0 linecolor rgb "#222222" notitle, \
         data using ($4/unit):1:(shown($2/unit)) with labels left offset 0.7, 0 notitle
}
