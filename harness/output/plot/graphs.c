/* The papers' graphs, from `reproduce`. */
#include "output/plot/figure.h"

#include <math.h>
#include <string.h>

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
            figure_curve(plot, curve->name, plot->curves);
            FOR_EACH (point, curve->points) {
                FIGURE_POINT(plot, point->x, point->measured, point->published);
                published |= isfinite(point->published);
            }
        }
        fprintf(plot->labels, "published = %d\n", published);
        figure_finish(plot);
    }
}
