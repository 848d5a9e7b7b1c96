# Machine time for one solve against 1/h, with each h* by time.
if (!exists("figure")) { figure = "time" }
load figure . ".labels.gp"
headline = "Machine time on " . problem
panel = "time"
measure_label = time_label
set format y "%.0s %cs"
height = 6
notes = undertuned ? "'search for parameters cut short'" : ""
load "style.gp"
load "contest.gp"
