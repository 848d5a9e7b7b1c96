# The solution, or its error. Columns: a pixel's column, its row from the south, and its value or NaN.
# The data is no matrix, because gnuplot rounds a matrix to single precision and warns of any NaN in it.
if (!exists("figure")) { figure = "solution" }
height = 5.6
load figure . ".labels.gp"
headline = sprintf("%s on %s, n = %.0f%s", figure eq "error" ? "Computed less exact solution" : "Solution", problem, n, remark)
listed = 0
load "style.gp"
set xrange [left - pixel_width/2:left + (columns - 0.5)*pixel_width]
set yrange [bottom - pixel_height/2:bottom + (rows - 0.5)*pixel_height]
set xlabel "x"
set ylabel "y"
aspect = rows*pixel_height/(columns*pixel_width)
set size ratio aspect < 0.25 ? 0.25 : aspect > 4 ? 4 : aspect
set border 15
unset grid
unset key
set format "%g"
if (is_small) { set xtics round_step(columns*pixel_width, 3); set ytics round_step(rows*pixel_height, 5) }
largest = abs(least_y) > abs(most_y) ? abs(least_y) : abs(most_y)
largest = largest > 0 ? largest : 1
set format cb range < 1e-4*largest ? "%.12g" : "%g"
if (figure eq "error") {
    set palette defined (0 "#0072B2", 1 "#F4F4F4", 2 "#D55E00")
    set cbrange [-largest:largest]
} else {
    set palette defined (0 "#440154", 1 "#3B528B", 2 "#21918C", 3 "#5EC962", 4 "#FDE725")
    set cbrange [least_y:range > 1e-11*largest ? least_y + range : least_y + largest]
}
plot data using (left + $1*pixel_width):(bottom + $2*pixel_height):3 with image
