# Where the time of the iterations goes. A block is a phase. Columns: its start in percent, the bar, and its end.
if (!exists("figure")) { figure = "phases" }
load figure . ".labels.gp"
height = 1.6 + 0.4*bars
headline = sprintf("Where the time goes on %s, n = %.0f", problem, n)
row_count = bars
load "style.gp"
set xrange [0:100]
set yrange [bars + 0.6:0.4]
set y2range [bars + 0.6:0.4]
set ytics () scale 0
set y2tics () scale 0
set for [k=1:int(bars)] ytics add (value("bar" . k) k)
set for [k=1:int(bars)] y2tics add (value("time" . k) k)
set grid noytics
set format x "%g%%"
set label 102 "share of the iterations' time, from samples" at screen 0.5, screen (caption_room + 0.8*row)/height center
set xtics 0, is_small ? 50 : 25
fills = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #F0E442 #332288 #882255 #44AA99 #999933 #000000 #EAAE80 #80CEB9"
fill(k) = style(k) == 1 ? "#BBBBBB" : word(fills, (style(k) - 2) % words(fills) + 1)
set style fill solid border linecolor rgb "white"
plot for [k=1:curves] data index k-1 using 1:2:1:3:($2 - 0.38):($2 + 0.38) with boxxyerror linecolor rgb fill(k) title name(k) at screen key_x(k), key_y(k)
