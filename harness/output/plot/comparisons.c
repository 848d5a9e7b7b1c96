/* The runs of a comparison, laid over each other. */
#include "output/plot/figure.h"

#include <math.h>

/* Run 1 is the baseline, which has no speed-up. */
static void add_curve(figure *plot, const series *curve, size_t style, size_t run) {
    const size_t before = plot->curves;
    figure_curve(plot, curve->count > 0 ? curve->at[0]->id.label : "", style);
    for (size_t index = 0; index < curve->count; index++) {
        const json_t *row = stored_json(curve->at[index]);
        const json_t *ratio = run > 1 ? row : NULL;
        const case_result side = *(case_result *)store_record(
            &case_type, json_object_get(row, run > 1 ? "second" : "first"));
        const estimate time = result_measure(&side, BY_TIME);
        FIGURE_POINT(plot, get_number(row, "n"), time.value, time.low, time.high,
                     get_number(ratio, "speedup"), get_number(ratio, "speedup_low"),
                     get_number(ratio, "speedup_high"));
    }
    if (plot->curves > before)
        fprintf(plot->labels, "run%zu = %zu\n", plot->curves, run);
}

static void draw_overlay(gallery *owner, const json_t *comparisons, size_t thread_index) {
    const size_t threads = owner->set.threads.at[thread_index];
    const json_t *first = json_array_get(comparisons, 0);
    figure *plot = figure_new(owner, "compare", threads);
    figure_text(plot, "problem", get_text(first, "problem"));
    figure_text(plot, "source1", get_text(first, "baseline"));
    fprintf(plot->labels, "runs = %zu\n", 1 + json_array_size(comparisons));
    for (size_t label = 0; label < series_count(&owner->set); label++)
        add_curve(plot, series_of(&owner->set, label, thread_index), label, 1);
    double least = 1;
    double most = 1;
    FOR_EACH_JSON (comparison, comparisons) {
        const size_t run = comparison_index + 2;
        figure_text(plot, short_of("source%zu", run).text, get_text(comparison, "other"));
        series_set set = series_collect(loose_cases(json_object_get(comparison, "cells")));
        const size_t team = size_list_find(&set.threads, threads);
        for (size_t label = 0; team != SIZE_MAX && label < series_count(&set); label++)
            add_curve(plot, series_of(&set, label, team),
                      series_find_label(&owner->set, series_name(&set, label)), run);
        FOR_EACH_JSON (row, json_object_get(comparison, "cells")) {
            least = fmin(least, get_number(row, "speedup"));
            most = fmax(most, get_number(row, "speedup"));
        }
    }
    figure_number(plot, "least_speedup", least);
    figure_number(plot, "most_speedup", most);
    figure_finish(plot);
}

void draw_comparisons(gallery *owner) {
    const json_t *comparisons = owner->document->comparisons;
    /* Every case of the baseline that some run matches. */
    case_index matched = {0};
    FOR_EACH_JSON (comparison, comparisons) {
        const case_list rows = loose_cases(json_object_get(comparison, "cells"));
        FOR_EACH (row, rows)
            if (!result_exists(case_index_find(&matched, row->id)))
                case_index_add(&matched, row);
    }
    owner->set = series_collect(matched.results);
    for (size_t index = 0; index < owner->set.threads.count; index++)
        draw_overlay(owner, comparisons, index);
}
