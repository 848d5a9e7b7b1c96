/* The figures of the machine's ceilings, and of the kernels under them. */

#include "output/plot/figure.h"
#include "output/print.h"

#include <math.h>

static void draw_roofline(gallery *owner, size_t thread_index, const ceilings_record *ceilings) {
    static const char *const levels[] = {"L1", "L2", "L3", "memory"};
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "roofline", set->threads.at[thread_index]);
    bool counted = false;
    figure_number(plot, "peak", ceilings->gflops);
    figure_number(plot, "chain", ceilings->chain_gflops);
    fprintf(plot->labels, "levels = %zu\n", COUNT_OF(levels));
    for (size_t level = 0; level < COUNT_OF(levels); level++) {
        figure_text(plot, short_of("level_name%zu", level + 1).text, levels[level]);
        figure_number(plot, short_of("bandwidth%zu", level + 1).text,
                      ceilings_bandwidth(ceilings, levels[level]));
    }
    for (size_t label = 0; label < series_count(set); label++) {
        const series *curve = series_of(set, label, thread_index);
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        for (size_t index = 0; index < curve->count; index++) {
            const case_result *result = curve->at[index];
            const roofline_point *measured = result->measured;
            const double intensity =
                result->model.flops_per_unknown / result->model.bytes_per_unknown;
            counted |= measured != NULL;
            FIGURE_POINT(plot, intensity, result->model.gflops, (double)curve->at[index]->id.n,
                         measured ? measured->flops_per_byte : NAN,
                         measured ? measured->gflops : NAN);
        }
    }
    fprintf(plot->labels, "counted = %d\n", counted);
    figure_number(plot, "smallest", (double)set->sizes.at[0]);
    figure_number(plot, "largest", (double)set->sizes.at[set->sizes.count - 1]);
    figure_finish(plot);
}

void draw_rooflines(gallery *owner) {
    for (size_t index = 0; index < owner->set.threads.count; index++) {
        const ceilings_record *ceilings =
            machine_ceilings(&owner->document->machine, owner->set.threads.at[index]);
        if (ceilings && isfinite(ceilings_bandwidth(ceilings, "memory")))
            draw_roofline(owner, index, ceilings);
    }
}

void draw_bandwidth(gallery *owner) {
    if (series_count(&owner->set) > 0)
        return;
    figure *plot = figure_new(owner, "bandwidth", 0);
    const cache_list caches = owner->document->machine.caches;
    fprintf(plot->labels, "caches = %zu\n", caches.count);
    FOR_EACH (cache, caches) {
        const size_t level = cache->level;
        figure_number(plot, short_of("cache%zu", cache_index + 1).text, (double)cache->bytes);
        figure_text(plot, short_of("cache_name%zu", cache_index + 1).text,
                    short_of("one L%zu, %s", level, bytes_text((double)cache->bytes).text).text);
    }
    FOR_EACH (ceilings, owner->document->machine.ceilings) {
        figure_curve(plot, threads_text(ceilings->threads).text, ceilings_index);
        FOR_EACH (point, ceilings->bandwidth)
            FIGURE_POINT(plot, (double)point->bytes, point->gb_per_second);
    }
    figure_finish(plot);
}
