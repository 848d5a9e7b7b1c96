# Iterations times the cost of one, against 1/h, with each h* by that measure.
if (!exists("figure")) { figure = "normalized" }
height = 6
load "style.gp"
set title "Normalized iterations on " . problem . " (cost: " . cost . ")"
set ylabel "work, in sweeps of point SOR"
set format y "%g"
load "contest.gp"
