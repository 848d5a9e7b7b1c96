/* The figures of a sweep over mesh sizes. */
#include "analysis/scaling.h"
#include "analysis/stars.h"
#include "output/plot/figure.h"

#include <math.h>

static void draw_throughput(gallery *owner, size_t thread_index) {
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "throughput", set->threads.at[thread_index]);
    for (size_t label = 0; label < series_count(set); label++) {
        const series *curve = series_of(set, label, thread_index);
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        for (size_t index = 0; index < curve->count; index++) {
            const case_result *result = curve->at[index];
            const double rate = result->unknowns_per_second;
            const estimate time = result_measure(result, BY_TIME);
            /* The rate never includes the set-up, which the times may. */
            const double solve = (double)result->unknowns * (double)result->iterations / rate;
            FIGURE_POINT(plot, (double)result->id.n, rate,
                         rate * solve / (solve + time.high - time.value),
                         rate * solve / (solve + time.low - time.value));
        }
    }
    figure_finish(plot);
}

static void draw_winners(gallery *owner) {
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "winners", 0);
    char *counts = text_of("%s", "");
    for (size_t team = 0; team < set->threads.count; team++)
        text_append(&counts, "%zu ", set->threads.at[team]);
    figure_text(plot, "thread_counts", counts);
    free(counts);
    for (size_t label = 0; label < series_count(set); label++) {
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        for (size_t team = 0; team < set->threads.count; team++) {
            const range_list ranges =
                verdict_ranges(owner->document, BY_TIME, set->threads.at[team]);
            FOR_EACH (range, ranges)
                if (text_is(range->label, series_name(set, label)))

                    FIGURE_POINT(plot, range->n_from, range->n_to, (double)team + 1);
        }
    }
    figure_finish(plot);
}

void draw_sweeps(gallery *owner) {
    const series_set *set = &owner->set;
    if ((set->sizes.count < 2 && series_count(set) < 2 && set->threads.count < 2) ||
        LIST_IS_PRESENT(owner->document->races) || scaling_is_weak(owner->document))
        return;
    for (size_t index = 0; index < set->threads.count; index++) {
        (set->sizes.count > 1 ? draw_contest : draw_bars)(owner, BY_TIME, index);
        (set->sizes.count > 1 ? draw_contest : draw_bars)(owner, BY_NORMALIZED, index);
        draw_crossover(owner, index);
        draw_throughput(owner, index);
    }
    if (series_count(set) > 2 && set->sizes.count > 1)
        draw_winners(owner);
}
