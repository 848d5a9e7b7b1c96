/* The papers' graphs, from `reproduce`. */
#include "output/plot/figure.h"

#include <math.h>
#include <string.h>

static double element(const json_t *point, size_t index) {
    return json_is_number(json_array_get(point, index))
               ? json_number_value(json_array_get(point, index))
               : NAN;
}

void draw_graphs(gallery *owner) {
    FOR_EACH_JSON (graph, owner->document->graphs) {
        const char *name = get_text(graph, "name");
        /* The name becomes part of a path and of a script. */
        if (!*name || *name == '-' || name[strspn(name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
            continue;
        figure *plot = figure_new(owner, "graph", 0);
        plot->name = short_of("%.36s", name);
        figure_text(plot, "heading", get_text(graph, "title"));
        figure_text(plot, "paper", get_text(graph, "paper"));
        figure_number(plot, "star", get_number(graph, "n_star"));
        figure_text(plot, "x_name", get_text(graph, "x"));
        figure_text(plot, "y_name", get_text(graph, "y"));
        figure_text(plot, "logarithmic", get_text(graph, "logarithmic"));
        const char *curve = NULL;
        json_t *points = NULL;
        bool published = false;
        json_object_foreach (json_object_get(graph, "curves"), curve, points) {
            figure_curve(plot, curve, plot->curves);
            FOR_EACH_JSON (point, points) {
                FIGURE_POINT(plot, element(point, 0), element(point, 1), element(point, 2));
                published |= isfinite(element(point, 2));
            }
        }
        fprintf(plot->labels, "published = %d\n", published);
        figure_finish(plot);
    }
}
