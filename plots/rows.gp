# The frame of a chart of horizontal bars, one for each curve. It leaves room for a value after each.
# The script sets longest_bar, bars_label and bar_place(k).
name_letters = 0
do for [k=1:curves] { name_letters = larger(name_letters, strlen(name(k))) }
name_room = smaller(0.6*width, (name_letters + 2)*letter)
bars_width = width - name_room - 3*letter
set lmargin at screen name_room/width
set rmargin at screen (name_room + bars_width)/width
bars_end = longest_bar/larger(0.4, 1 - 8*letter/bars_width)
set xrange [0:bars_end]
set xtics round_step(bars_end, larger(2, smaller(8, bars_width/(8*letter))))
set format x "%g"
set yrange [curves + 0.6:0.4]
set ytics () scale 0
set for [k=1:curves] ytics add (name(k) bar_place(k))
set grid noytics
set style fill solid noborder
# A label of the axis may be wider than the bars, and so it stands in the middle of the page.
set label 102 bars_label at screen 0.5, screen (caption_room + 0.8*row)/height center
shown(v) = sprintf(v < 1000 ? "%.3g" : "%.0f", v)
