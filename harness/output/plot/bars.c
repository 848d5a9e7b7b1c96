/* The kernels at one size, the quickest on top. */
#include "analysis/entries.h"
#include "output/plot/figure.h"

#include <math.h>

static figure *bars_new(gallery *owner, const char *name, size_t n, size_t threads) {
    figure *plot = figure_new(owner, name, threads);
    plot->script = "bars";
    figure_number(plot, "n", (double)n);
    figure_text(plot, "kind", name);
    return plot;
}

void draw_bars(gallery *owner, measure by, size_t thread_index) {
    const series_set *set = &owner->set;
    figure *plot =
        bars_new(owner, measure_names[by], set->sizes.at[0], set->threads.at[thread_index]);
    estimate *values = allocate(series_count(set), sizeof *values);
    const contest_entry *entries = entries_of(set, by);
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *result =
            series_at(series_of(set, label, thread_index), set->sizes.at[0]);
        values[label] = result_measure(is_stand_in(entries, label) ? result : no_result(), by);
    }
    for (size_t label = 0; label < series_count(set); label++) {
        double place = 1;
        for (size_t other = 0; other < series_count(set); other++)
            place += values[other].value < values[label].value ||
                     (values[other].value == values[label].value && other < label);
        figure_kernel_curve(plot, entries[label].name, series_name(set, label));
        FIGURE_POINT(plot, place, values[label].value, values[label].low, values[label].high, NAN);
        if (isfinite(values[label].value))
            figure_number(plot, short_of("place%zu", plot->curves).text, place);
    }
    free(values);
    figure_finish(plot);
}

void draw_races(gallery *owner) {
    FOR_EACH (race, owner->document->races) {
        figure *plot = bars_new(owner, "race", race->n, race->threads);
        if (owner->set.sizes.count > 1)
            plot->name = short_of("%.24s-n%zu", plot->name.text, race->n);
        FOR_EACH (entry, race->ranking) {
            figure_kernel_curve(plot, entry->label, entry->label);
            FIGURE_POINT(plot, (double)entry_index + 1, entry->call_seconds, NAN, NAN,
                         entry->first_call_seconds);
            figure_number(plot, short_of("place%zu", plot->curves).text, (double)entry_index + 1);
        }
        figure_finish(plot);
    }
}
