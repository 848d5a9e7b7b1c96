# What all figures share. In a result folder, draw one with:
#     gnuplot -e "format='pdf'" time.gp
# It reads FIGURE.dat, a block for each curve, and the variables in FIGURE.labels.gp.
if (!exists("format")) { format = "svg" }
if (!exists("height")) { height = 4.4 }
width = 7.2    # inches
load figure . ".labels.gp"
data = figure . ".dat"

# Without "enhanced", an underscore or a brace in a name is just text.
set encoding utf8
if (format eq "png") {
    set terminal pngcairo noenhanced size width*150, height*150 font "sans,10" fontscale 1.45 \
        linewidth 1.5 pointscale 1.5
}
if (format eq "pdf") { set terminal pdfcairo noenhanced size width, height font "sans,13" }
if (format eq "svg") {
    set terminal svg noenhanced size width*100, height*100 dynamic standalone font "sans-serif,12" background "white"
}
set output figure . "." . format

# Okabe and Ito's colours, which colour-blind readers can tell apart; markers differ too.
colours = "#0072B2 #D55E00 #009E73 #CC79A7 #E69F00 #56B4E9 #000000"
markers = "7 5 9 13 11 15 6 4 8 12"
name(k) = value("name" . k)
style(k) = value("style" . k)
colour(k) = word(colours, (style(k) - 1) % words(colours) + 1)
marker(k) = int(word(markers, (style(k) - 1) % words(markers) + 1))
dashes(k) = (style(k) - 1) / words(colours) + 1
do for [k=1:curves] {
    set style line k linecolor rgb colour(k) linewidth 1.5 pointtype marker(k) pointsize 0.55 dashtype dashes(k)
}

set border 3 linecolor rgb "#555555"
set tics nomirror out scale 0.6, 0.3 textcolor rgb "black"
set grid linetype 1 linecolor rgb "#E6E6E6"
set key Left reverse samplen 2
set errorbars 0.4
set bmargin at screen 0.8/height
set label 100 caption at screen 0.5, screen 0.13/height center textcolor rgb "#555555"

# A logarithmic axis shorter than a few decades needs tics between the powers of ten.
nice_tics(axis, least, most) = most/least > 300 ? "set " . axis . "tics autofreq" : \
    sprintf("set %stics (); set for [e=floor(log10(%g)):ceil(log10(%g))] for [m in '1 2 5'] %stics add (m*10.0**e)", \
            axis, least, most, axis)
mesh_axis = "set logscale x 2; set format x '%.0f'; set xrange [least_x/1.15:most_x*1.15]; " . \
    "set xlabel 'n = 1/h, intervals across the region'"

# For the figures against threads. Compact threads fill a domain at each mark; spread ones have one each at the first.
thread_axis = "set logscale x 2; set format x '%g'; set xrange [least_x/1.1:most_x*1.1]; " . \
    "set xlabel domains == 0 ? 'threads' : spread > 0 ? 'threads, spread; at the mark each memory domain has one' : " . \
    "'threads, compact; a memory domain is full at each mark'; " . \
    "do for [d=1:(spread > 0 && domains > 0 ? 1 : int(domains))] { mark = spread > 0 ? domains : d*1.0*cores/domains; " . \
    "if (mark >= least_x && mark <= most_x) { set arrow d from mark, graph 0 to mark, graph 1 nohead back dashtype 3 linecolor rgb '#555555' } }"

# gnuplot cannot scale an axis whose values all agree in the seven digits that the data has.
pad_single_x = "if (most_x - least_x <= 1e-6*abs(most_x)) { pad = most_x == 0 ? 1 : abs(most_x)/2; " . \
    "set xrange [least_x - pad:most_x + pad] }"

# For an axis of --vary. Values that stand by rank get at most a dozen of their names as tics.
varied_axis(a) = sprintf("set %slabel %s_name; if (%s_log > 0) { set logscale %s; set format %s '%%g' }; ", a, a, a, a, a) . \
    sprintf("if (%s_tics > 0) { set %srange [0.5:%s_tics + 0.5]; set %stics (); ", a, a, a, a) . \
    sprintf("set for [t=1:int(%s_tics):int(%s_tics/13) + 1] %stics add (value('%s_tic' . t) t) }", a, a, a, a)
