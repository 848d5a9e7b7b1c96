/* The papers' graphs, from `reproduce`. */
#include "output/plot/figure.h"

#include <math.h>
#include <string.h>

/* A curve that the paper names for a method has that method's look. */
static void start_curve(figure *plot, const char *name) {
    static const struct {
        const char *start, *method;
    } names[] = {
        {"ADI", "adi"},         {"Peaceman-Rachford", "adi"},    {"adi ", "adi"},
        {"point SOR", "rbsor"}, {"two-line Chebyshev", "cheb2"}, {"line-sor ", "line-sor"}};
    for (size_t index = 0; index < COUNT_OF(names); index++)
        if (text_starts(name, names[index].start)) {
            figure_kernel_curve(plot, name, pool_text("%s %s", names[index].method, name));
            return;
        }
    figure_curve(plot, name, plot->curves);
}

void draw_graphs(gallery *owner) {
    FOR_EACH (graph, owner->document->graphs) {
        const char *name = graph->name;
        /* The name becomes part of a path and of a script. */
        if (!*name || *name == '-' || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
            continue;
        figure *plot = figure_new(owner, "graph", 0);
        plot->name = short_of("%.36s", name);
        figure_text(plot, "heading", graph->title);
        figure_text(plot, "paper", graph->paper);
        figure_number(plot, "star", graph->n_star);
        figure_text(plot, "x_name", graph->x);
        figure_text(plot, "y_name", graph->y);
        figure_text(plot, "logarithmic", graph->logarithmic);
        bool published = false;
        FOR_EACH (curve, graph->curves) {
            start_curve(plot, curve->name);
            FOR_EACH (point, curve->points) {
                FIGURE_POINT(plot, point->x, point->measured, point->published);
                published |= isfinite(point->published);
            }
        }
        fprintf(plot->labels, "published = %d\n", published);
        figure_finish(plot);
    }
}
