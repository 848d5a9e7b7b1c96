/* How wide the interval of each time is, against n. */
#include "output/plot/figure.h"

static void draw_for_team(gallery *owner, size_t thread_index) {
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "noise", set->threads.at[thread_index]);
    figure_number(plot, "noisy_percent", 100 * NOISY_SPREAD);
    for (size_t label = 0; label < series_count(set); label++) {
        const series *curve = series_of(set, label, thread_index);
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        FOR_EACH (result, *curve)
            FIGURE_POINT(plot, (double)result->id.n,
                         100 * relative_spread(result_compared(result)->seconds));
    }
    figure_finish(plot);
}

void draw_noise(gallery *owner) {
    if (owner->request.choice.kinds.count == 0)
        return;
    for (size_t index = 0; index < owner->set.threads.count; index++)
        draw_for_team(owner, index);
}
