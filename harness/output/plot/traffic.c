/* Bytes moved for each unknown, against n, from every source that has them. */
#include "output/plot/figure.h"

static void draw_for_team(gallery *owner, size_t thread_index) {
    static const struct {
        const char *source, *counter, *title;
    } kinds[] = {{"model", "memory_traffic", "memory, modelled"},
                 {"model", "l3_traffic", "L3, modelled"},
                 {"likwid", "memory_traffic", "memory"},
                 {"likwid", "l3_traffic", "L3"},
                 {"likwid", "l2_traffic", "L2"},
                 {"perf", "memory_traffic", "memory, by perf"},
                 {"perf", "l3_traffic", "L3, by perf"},
                 {"perf", "l2_traffic", "L2, by perf"},
                 {"simulated", "l3_traffic", "L3, simulated"},
                 {"simulated", "l2_traffic", "L2, simulated"},
                 {"simulated", "memory_traffic", "memory, simulated"}};
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "traffic", set->threads.at[thread_index]);
    for (size_t label = 0; label < series_count(set); label++) {
        const series *curve = series_of(set, label, thread_index);
        for (size_t kind = 0; kind < COUNT_OF(kinds); kind++) {
            const char *name = pool_text("%s: %s", series_name(set, label), kinds[kind].title);
            bool has_started = false;
            FOR_EACH (result, *curve) {
                const double value =
                    counter_value(result->counters, kinds[kind].source, kinds[kind].counter);
                if (!(value > 0))
                    continue;
                if (!has_started)
                    figure_kernel_curve(plot, name, name);
                has_started = true;
                FIGURE_POINT(plot, (double)result->id.n, value);
            }
        }
    }
    figure_finish(plot);
}

void draw_traffic(gallery *owner) {
    for (size_t index = 0; index < owner->set.threads.count; index++)
        draw_for_team(owner, index);
}
