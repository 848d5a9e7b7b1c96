/* The work-precision diagram. */
#include "output/plot/figure.h"

#include <math.h>

void draw_accuracy(gallery *owner) {
    const accuracy_record *accuracy = owner->document->accuracy;
    if (!accuracy)
        return;
    figure *plot = figure_new(owner, "accuracy", 0);
    bool knows_errors = true;
    FOR_EACH (mesh, accuracy->meshes)
        knows_errors &= mesh->mesh_error >= 0;
    figure_text(plot, "error_label",
                !knows_errors ? "change to the next mesh, over the range of u"
                : text_is(accuracy->source, "exact") ? "largest error over the range of u"
                                                     : "estimated error over the range of u");
    figure_number(plot, "wanted", accuracy->advice ? accuracy->advice->error : NAN);
    for (size_t label = 0; label < series_count(&owner->set); label++) {
        figure_kernel_curve(plot, series_name(&owner->set, label), series_name(&owner->set, label));
        FOR_EACH (mesh, accuracy->meshes) {
            const case_result *result = series_at(series_of(&owner->set, label, 0), mesh->n);
            FIGURE_POINT(plot, result_measure(result, BY_TIME).value,
                         (knows_errors ? mesh->mesh_error : mesh->change) +
                             fmax(1e-16, result->relative_error),
                         (double)result->id.n);
        }
    }
    figure_number(plot, "kernels", (double)plot->curves);
    figure_curve(plot, "crossover", 0);
    FOR_EACH (crossover, accuracy->crossovers)
        FIGURE_POINT(plot, crossover->seconds, crossover->error);
    figure_finish(plot);
}
