# The solution, or its error, with a box for each node. Columns: left, bottom, right, top, value.
if (!exists("figure")) { figure = "solution" }
height = 5.6
load "style.gp"
stats data using 3:4 name "EDGE" nooutput
stats data using 5 name "VALUE" nooutput
set title sprintf("%s on %s, n = %.0f", figure eq "error" ? "Computed less exact solution" : "Solution", problem, n)
set xrange [least_x:EDGE_max_x]
set yrange [least_y:EDGE_max_y]
set xlabel "x"
set ylabel "y"
aspect = (EDGE_max_y - least_y)/(EDGE_max_x - least_x)
set size ratio aspect < 0.25 ? 0.25 : aspect > 4 ? 4 : aspect
set border 15
unset grid
unset key
set format cb "%g"
largest = abs(VALUE_min) > abs(VALUE_max) ? abs(VALUE_min) : abs(VALUE_max)
largest = largest > 0 ? largest : 1
if (figure eq "error") {
    set palette defined (0 "#0072B2", 1 "#F4F4F4", 2 "#D55E00")
    set cbrange [-largest:largest]
} else {
    set palette defined (0 "#440154", 1 "#3B528B", 2 "#21918C", 3 "#5EC962", 4 "#FDE725")
    set cbrange [VALUE_min:VALUE_max > VALUE_min ? VALUE_max : VALUE_min + largest]
}
set style fill solid border
plot data using 1:2:1:3:2:4:5 with boxxyerror linewidth 0.5 linecolor palette z
