/* The work-precision diagram. */
#include "output/plot/figure.h"

#include <math.h>

void draw_accuracy(gallery *owner) {
    const json_t *accuracy = owner->document->accuracy;
    figure *plot = figure_new(owner, "accuracy", 0);
    bool knows_errors = true;
    FOR_EACH_JSON (mesh, json_object_get(accuracy, "meshes"))
        knows_errors &= get_number(mesh, "mesh_error") >= 0;
    figure_text(plot, "error_label",
                !knows_errors ? "change to the next mesh, over the range of u"
                : text_is(get_text(accuracy, "source"), "exact")
                    ? "largest error over the range of u"
                    : "estimated error over the range of u");
    figure_number(plot, "wanted", get_number(json_object_get(accuracy, "advice"), "error"));
    for (size_t label = 0; label < series_count(&owner->set); label++) {
        figure_curve(plot, series_name(&owner->set, label), label);
        FOR_EACH_JSON (mesh, json_object_get(accuracy, "meshes")) {
            const case_result *result =
                series_at(series_of(&owner->set, label, 0), get_count(mesh, "n"));
            FIGURE_POINT(plot, result_measure(result, BY_TIME).value,
                         get_number(mesh, knows_errors ? "mesh_error" : "change") +
                             fmax(1e-16, result->relative_error),
                         (double)result->id.n);
        }
    }
    figure_number(plot, "kernels", (double)plot->curves);
    figure_curve(plot, "crossover", 0);
    FOR_EACH_JSON (crossover, json_object_get(accuracy, "crossovers"))
        FIGURE_POINT(plot, get_number(crossover, "seconds"), get_number(crossover, "error"));
    figure_finish(plot);
}
