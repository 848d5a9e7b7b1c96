# What all figures share. In a result folder, draw one with:
#     gnuplot -e "format='pdf'" time.gp
# It reads FIGURE.dat, a block for each curve, and the variables in FIGURE.labels.gp.
#
# Before it loads this, a script may set:
#     height      in inches, without the legend; a size that the user chose overrides it
#     headline    the title. The legend then stands beneath it, where it can cover no data, and
#                 the script puts entry k there with "at screen key_x(k), key_y(k)".
#     row_count   how many rows of bars the plot must have room for
#     listed      how many of the curves the legend names, if not all
#     notes       further entries of the legend, each in quotes; noteK overrides the one at place K
if (!exists("format")) { format = "svg" }
if (!exists("height")) { height = 4.4 }
load figure . ".labels.gp"
data = figure . ".dat"
set encoding utf8
if (!exists("listed")) { listed = curves }
if (!exists("notes")) { notes = "" }
has_headline = exists("headline")
if (!has_headline) { headline = "" }
if (!exists("row_count")) { row_count = 0 }
if (chosen_title ne "") { headline = chosen_title }

larger(a, b) = a > b ? a : b
smaller(a, b) = a < b ? a : b
name(k) = value("name" . k)
note(k) = exists("note" . k) ? value("note" . k) : word(notes, k)
entry(k) = k <= listed ? name(k) : note(k - listed)

# A text that is too long is broken after a clause, or else after a word, or else anywhere.
last_of(text, mark, place, first) = place < first ? 0 : \
    text[place - strlen(mark) + 1:place] eq mark ? place : last_of(text, mark, place - 1, first)
break_at(text, mark, letters) = last_of(text, mark, letters + 1, larger(letters/2, letters - 60))
clause_end(text, letters) = larger(break_at(text, "; ", letters), break_at(text, ", ", letters))
line_end(text, letters) = clause_end(text, letters) > 0 ? clause_end(text, letters) : \
    break_at(text, " ", letters) > 0 ? break_at(text, " ", letters) : letters
wrapped(text, letters) = strlen(text) <= letters ? text : \
    text[1:line_end(text, letters)] . "\n" . wrapped(text[line_end(text, letters) + 1:*], letters)
lines_in(text) = strstrt(text, "\n") == 0 ? 1 : 1 + lines_in(text[strstrt(text, "\n") + 1:*])

# All lengths are in inches. On a page of a chosen size, the text shrinks until the plot has room.
is_sized = chosen_width > 0
width = is_sized ? chosen_width/2.54 : 7.2
if (is_sized) { height = chosen_height/2.54 }
is_small = width < 5 || (is_sized && height < 3)
usual_points = 8.64
readable_points = 7.2
least_plot_lines = 6
sample_letters = 6
entries = has_headline ? listed + words(notes) : 0
longest = 0
do for [k=1:listed] { longest = larger(longest, strlen(name(k))) }
# Capitals are broader than the average letter.
breadth(c) = strstrt("MW@%", c) ? 1.75 : strstrt("ABCDEFGHKNOPQRSTUVXYZ", c) ? 1.3 : 0.95
title_breadth = larger(1, (sum [c=1:strlen(headline)] breadth(headline[c:c]))/larger(1, strlen(headline)))
text_points = is_small ? readable_points : usual_points
# gnuplot asks for an entry's place even in a loop of no turns, so there is one spare place.
spare = entries + 1
array entry_start[spare]
array entry_row[spare]
entry_start[spare] = 0
entry_row[spare] = 0
while (1) {
    letter = 0.57*text_points/72
    row = 1.22*text_points/72
    page_letters = int(width/letter) - 2
    # The entries stand in columns, and a long note takes several.
    column_letters = longest + sample_letters
    used = 0
    legend_rows = entries > 0
    legend_letters = 0
    do for [k=1:entries] {
        needed = strlen(entry(k)) + sample_letters
        if (used > 0 && used + needed > page_letters + 1) { used = 0; legend_rows = legend_rows + 1 }
        entry_start[k] = used
        entry_row[k] = legend_rows
        legend_letters = larger(legend_letters, used + needed)
        used = used + column_letters*((needed - 1)/column_letters + 1)
    }
    title_text = wrapped(headline, int(page_letters/title_breadth))
    caption_text = wrapped(caption, page_letters)
    title_room = row*(lines_in(title_text) + 0.4)
    top_room = title_room + row*(legend_rows + 0.5)
    caption_room = row*(lines_in(caption_text) + 0.2)
    bottom_room = caption_room + row*(is_small ? 2.7 : 3.3)
    fits = height - top_room - bottom_room >= larger(least_plot_lines, 0.9*row_count)*row && legend_letters <= page_letters + 3
    if (!is_sized || fits || text_points < 3) { break }
    text_points = 0.95*text_points
}
if (text_points < 6.8) {
    print sprintf("the text had to shrink to %.1f points; choose fewer kernels or a larger size", text_points)
}
if (!is_sized) { height = height + row*legend_rows }
plot_height = height - top_room - bottom_room
key_x(k) = (larger(0, width - letter*legend_letters)/2 + letter*(entry_start[smaller(k, spare)] + sample_letters - 1.6))/width
key_y(k) = 1 - (title_room + row*(entry_row[smaller(k, spare)] - 0.5))/height
# This breaks the label of a vertical axis, so that it is no longer than the plot is high.
upright(text) = wrapped(text, int(plot_height/letter) + 4)

# Without "enhanced", an underscore or a brace in a name is just text.
zoom = text_points/usual_points
if (format eq "png") {
    dots_per_inch = is_small ? 300 : 150
    set terminal pngcairo noenhanced size width*dots_per_inch, height*dots_per_inch font "sans,10" \
        fontscale zoom*dots_per_inch/111.0 linewidth zoom*dots_per_inch/100.0 pointscale zoom*dots_per_inch/100.0
}
if (format eq "pdf") {
    set terminal pdfcairo noenhanced size width, height font "sans,13" fontscale 0.5*zoom linewidth zoom pointscale zoom
}
if (format eq "svg") {
    set terminal svg noenhanced size width*100, height*100 dynamic standalone \
        font sprintf("sans-serif,%.1f", 12*zoom) linewidth zoom background "white"
}
set output figure . "." . format

# A kernel brings its own colour, dashes and marker. Other curves take theirs from these lists, by their style.
# The colours are Okabe and Ito's, which colour-blind readers can tell apart.
colours = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000"
markers = "7 5 9 13 11 15 6 4 8 12"
style(k) = value("style" . k)
in_turn(list, k) = word(list, (k - 1) % words(list) + 1)
is_kernel(k) = exists("colour" . k)
colour(k) = is_kernel(k) ? value("colour" . k) : in_turn(colours, style(k))
marker(k) = is_kernel(k) ? value("marker" . k) : int(in_turn(markers, style(k)))
dashes(k) = is_kernel(k) ? value("dashes" . k) : style(k) > words(colours) ? "-" : ""
dash_type(k) = dashes(k) eq "" ? "solid" : dashes(k) eq "." ? "(3, 7)" : dashes(k) eq "-" ? "(14, 8)" : "(18, 6, 3, 6)"
do for [k=1:curves] {
    set style line k linecolor rgb colour(k) linewidth 1.5 pointtype marker(k) pointsize 0.55
    eval sprintf("set style line %d dashtype %s", k, dash_type(k))
}
# Areas differ by their hatching, since two variants of a method have one colour.
hatching(k) = int(in_turn("3 4 1 5 2 6 7", k))

set micro
set border 3 linecolor rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "black"
set grid linetype 1 linecolor rgb "#E6E6E6"
set key Left reverse samplen 2
set errorbars 0.4
# gnuplot 6 would clear a ring round each point with an error bar, which makes a solid line look dashed.
set pointintervalbox 0
set bmargin at screen bottom_room/height
set label 100 caption_text at screen 0.5, screen (caption_room - 0.5*row)/height center textcolor rgb "#555555"
if (has_headline) {
    set label 101 title_text at screen 0.5, screen 1 - 0.7*row/height center
    set tmargin at screen 1 - top_room/height
}
if (is_small) {
    set xtics offset 0, 0.3
    set ytics offset 0.5, 0
    set xlabel offset 0, 0.8
}
# The SVG terminal takes a letter to be a quarter larger than the others do, and so sets labels farther out.
if (format eq "svg") {
    set xtics offset 0, (is_small ? 0.5 : 0.3)
    set xlabel offset 0, (is_small ? 1.4 : 0.9)
    set ytics offset 0.5, 0
    set ylabel offset 1.1, 0
}

# The tics of a logarithmic axis are as close as their labels allow: at 1, 2 and 5, or some decades apart.
tics_room(axis) = axis eq "x" ? (width - 12*letter)/(8*letter) : plot_height/(1.5*row)
decades(least, most) = log10(1.0*most/least)
decade_step(least, most, room) = larger(1, ceil(decades(least, most)/room))
multiples(span, room) = span < 0.7 && 10*span < room ? "1 1.5 2 3 4 5 7" : \
    span < 1 || 3*span < smaller(room, 7.5) ? "1 2 5" : span < 2.5 && 2*span < room ? "1 3" : "1"
tics_within(axis, least, most, room) = \
    sprintf("set %stics (%g); set for [e=floor(log10(%g)):floor(log10(%g)):%d] for [m in '%s'] %stics add (m*10.0**e)", \
            axis, 10.0**floor(log10(least)), least, 1.5*most, decade_step(least, most, room), multiples(decades(least, most), room), axis)
nice_tics(axis, least, most) = tics_within(axis, least, most, tics_room(axis))
# This is the least of 1, 2 or 5 times a power of ten that cuts a span into at most so many parts.
power_below(x) = 10.0**floor(log10(x))
round_up(x) = power_below(x)*(x > 5*power_below(x) ? 10 : x > 2*power_below(x) ? 5 : x > power_below(x) ? 2 : 1)
round_step(span, parts) = round_up(1.0*span/parts)
# The tics of n, or of threads, are at powers of two, unless fewer than two of those lie on the axis.
octave(n) = log(n)/log(2)
mesh_tics(inches) = floor(octave(most_x) + 1e-9) <= ceil(octave(least_x) - 1e-9) ? "set xtics (least_x, most_x)" : \
    sprintf("set xtics (1); set for [e=ceil(octave(least_x/1.15)):floor(octave(1.15*most_x)):%d] xtics add (2.0**e)", \
            ceil(octave(1.3*most_x/least_x)*(log10(most_x) + 2)*letter/inches))
mesh_axis = "set logscale x 2; set format x '%.0f'; set xrange [least_x/1.15:most_x*1.15]; " . \
    "set xlabel 'n = 1/h, intervals across the region'; eval mesh_tics(width - 12*letter)"

# For the figures against threads. Compact threads fill a domain at each mark; spread ones have one each at the first.
thread_axis = "set logscale x 2; set format x '%g'; set xrange [least_x/1.1:most_x*1.1]; eval mesh_tics(width - 12*letter); " . \
    "set xlabel domains == 0 ? 'threads' : spread > 0 ? (is_small ? 'threads; at the mark, one in each domain' : 'threads, spread; at the mark each memory domain has one') : " . \
    "is_small ? 'threads; a domain is full at each mark' : 'threads, compact; a memory domain is full at each mark'; " . \
    "do for [d=1:(spread > 0 && domains > 0 ? 1 : int(domains))] { mark = spread > 0 ? domains : d*1.0*cores/domains; " . \
    "if (mark >= least_x && mark <= most_x) { set arrow d from mark, graph 0 to mark, graph 1 nohead back dashtype 3 linecolor rgb '#555555' } }"

# gnuplot cannot scale an axis whose values all agree in the seven digits that the data has.
pad_single_x = "if (most_x - least_x <= 1e-6*abs(most_x)) { pad = most_x == 0 ? 1 : abs(most_x)/2; " . \
    "set xrange [least_x - pad:most_x + pad] }"

# For an axis of --vary. Values that stand by rank get at most a dozen of their names as tics.
varied_axis(a) = sprintf("set %slabel %s_name; if (%s_log > 0) { set logscale %s; set format %s '%%g' }; ", a, a, a, a, a) . \
    sprintf("if (%s_tics > 0) { set %srange [0.5:%s_tics + 0.5]; set %stics (); ", a, a, a, a) . \
    sprintf("set for [t=1:int(%s_tics):int(%s_tics/(is_small ? 7 : 13)) + 1] %stics add (value('%s_tic' . t) t) }", a, a, a, a)
