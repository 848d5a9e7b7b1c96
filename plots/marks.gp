# Marks each h* of one panel, lists them with their pairs in its upper left corner, and sets its y range.
# The script sets `panel` to "time" or "normalized", and panel_width and panel_height in inches.
of_panel(variable) = value(panel . "_" . variable)
marks = of_panel("marks")
star(m) = of_panel("star" . m)
coarse(m) = of_panel("coarse" . m)
fine(m) = of_panel("fine" . m)
first_block = of_panel("first") - 1
last_block = of_panel("last") - 1

# In a narrow panel, the kernel that is overtaken heads a group of lines.
fraction(m) = sprintf(star(m) < 100 ? "1/%.1f" : "1/%.0f", star(m))
sentence(m) = "h* = " . fraction(m) . ": " . name(fine(m)) . " overtakes " . name(coarse(m))
panel_letters = int(panel_width/letter) - 2
is_grouped = (sum [m=1:marks] (strlen(sentence(m)) > panel_letters)) > 0
starts_group(m) = is_grouped && (m == 1 ? 1 : coarse(m) != coarse(m - 1))
group_text(m) = wrapped(panel_letters <= 30 ? "h* against " . name(coarse(m)) : \
    "Overtaking " . name(coarse(m)) . (panel eq "time" ? " in time:" : " in work:"), panel_letters + 4)
mark_text(m) = !is_grouped ? sentence(m) : \
    wrapped((panel_letters > 30 ? "h* = " : "") . fraction(m) . " " . name(fine(m)), panel_letters + 4)
group_rows(m) = starts_group(m) ? lines_in(group_text(m)) : 0

# The list takes at most a share of the panel, and counts the marks that it has no room for.
most_rows = int(0.7*panel_height/row)
list_rows = 0
list_letters = 0
unset for [m=1:64] object m
unset for [m=1:64] arrow m
unset for [m=200:500] label m
row_y(rows) = 1 - (rows + 0.5)*row/panel_height
do for [m=1:marks] {
    if (list_rows + group_rows(m) + lines_in(mark_text(m)) + (m < marks) > most_rows) {
        set label 200 sprintf("%d more h* not listed", marks - m + 1) at graph 0.5*letter/panel_width, graph row_y(list_rows) front
        list_rows = list_rows + 1
        list_letters = larger(list_letters, 21)
        break
    }
    if (starts_group(m)) {
        set label 300 + m group_text(m) at graph 0.5*letter/panel_width, graph row_y(list_rows) front
        list_rows = list_rows + group_rows(m)
        list_letters = larger(list_letters, strlen(group_text(m)))
    }
    set label 200 + m mark_text(m) at graph 2.2*letter/panel_width, graph row_y(list_rows) front
    set label 400 + m "" at graph 1.1*letter/panel_width, graph row_y(list_rows) front \
        point pointtype marker(fine(m)) pointsize 0.6 linecolor rgb colour(fine(m))
    list_rows = list_rows + lines_in(mark_text(m))
    list_letters = larger(list_letters, strlen(mark_text(m)) + 3)
}
below_list = list_rows > 0 ? row_y(list_rows - 0.2) : 1

# Each h* is a line in the colour of the kernel that overtakes, with its 95% interval shaded.
do for [m=1:marks] {
    set object m rectangle from of_panel("low" . m), graph 0 to of_panel("high" . m), graph below_list \
        behind fillcolor rgb "#E8E8E8" fillstyle solid noborder
    set arrow m from star(m), graph 0 to star(m), graph below_list nohead back linewidth 0.8 linecolor rgb colour(fine(m))
}

# The y axis reaches high enough for the curves to pass beneath the list.
list_end = least_x/1.15*(1.15**2*most_x/least_x)**((list_letters + 2)*letter/panel_width)
highest = 0
lowest = 1e300
highest_under_list = 0
measured(line, point) = point > 0 && point < 1e300 ? point : line
unset logscale
stats [*:*][*:*] data index first_block:last_block using \
    (point = measured($2, valid(4) ? $4 : 0), highest = larger(highest, larger($2, point)), lowest = smaller(lowest, smaller($2, point)), \
     highest_under_list = $1 <= list_end ? larger(highest_under_list, larger($2, point)) : highest_under_list, $1) nooutput
lowest = lowest/1.5
last_tic = highest
highest = 1.5*highest
if (highest_under_list > 0) { highest = larger(highest, lowest*(1.3*highest_under_list/lowest)**(1/below_list)) }
set yrange [lowest:highest]
set logscale y
eval tics_within("y", lowest, last_tic, panel_height/(1.2*row)*decades(lowest, last_tic)/decades(lowest, highest))
eval mesh_axis
eval mesh_tics(panel_width)
