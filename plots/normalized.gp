# Iterations times the cost of one, against 1/h, with each h* by that measure.
if (!exists("figure")) { figure = "normalized" }
load figure . ".labels.gp"
headline = "Normalized iterations on " . problem . " (cost: " . cost . ")"
panel = "normalized"
measure_label = "work, in sweeps of point SOR"
set format y "%g"
height = 6
notes = undertuned ? "'search for parameters cut short'" : ""
load "style.gp"
load "contest.gp"
