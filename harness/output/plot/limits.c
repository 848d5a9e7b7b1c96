/* The figures of the machine's ceilings, and of the kernels under them. */

#include "host/machine.h"
#include "output/plot/figure.h"
#include "output/print.h"

#include <math.h>

/* Returns the number of the roof above a case, from 1 on; or 0 if its result does not say. */
static size_t roof_of(const case_result *result) {
    for (size_t level = 1; level <= MEMORY_LEVEL; level++)
        if (text_is(result->model.level, level_name(level)))
            return level;
    return 0;
}

/*
 * Returns the bytes for an unknown from the level that holds the mesh, or NaN. A model covers only
 * what comes from beyond L2, so the bytes from L2 must have been counted or simulated.
 */
static double bytes_under_roof(const case_result *result) {
    if (text_is(result->model.level, "L1"))
        return NAN;
    if (text_is(result->model.level, "L2"))
        return result->traffic && result->traffic->l2 > 0 ? result->traffic->l2 : NAN;
    return result->model.bytes_per_unknown;
}

static void draw_roofline(gallery *owner, size_t thread_index, const ceilings_record *ceilings) {
    const series_set *set = &owner->set;
    figure *plot = figure_new(owner, "roofline", set->threads.at[thread_index]);
    bool counted = false;
    bool has_strip = false;
    bool is_used[MEMORY_LEVEL + 1] = {0};
    for (size_t label = 0; label < series_count(set); label++) {
        const series *curve = series_of(set, label, thread_index);
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        FOR_EACH (result, *curve) {
            const roofline_point *measured = result->measured;
            const double flops = result->model.flops_per_unknown;
            const double intensity = flops / bytes_under_roof(result);
            const double of_model = flops / result->model.bytes_per_unknown;
            const bool is_in_strip = isnan(intensity) && isfinite(of_model * result->model.gflops);
            counted |= measured != NULL;
            has_strip |= is_in_strip;
            is_used[roof_of(result)] |= isfinite(intensity);
            FIGURE_POINT(plot, is_in_strip ? of_model : intensity, result->model.gflops,
                         (double)result->id.n, measured ? measured->flops_per_byte : NAN,
                         measured ? measured->gflops : NAN,
                         is_in_strip ? -1 : (double)roof_of(result));
        }
    }
    figure_number(plot, "peak", ceilings->gflops);
    figure_number(plot, "chain", ceilings->chain_gflops);
    fprintf(plot->labels, "levels = %d\n", MEMORY_LEVEL);
    for (size_t level = 1; level <= MEMORY_LEVEL; level++) {
        figure_text(plot, short_of("level_name%zu", level).text, level_name(level));
        figure_number(plot, short_of("bandwidth%zu", level).text,
                      ceilings_bandwidth(ceilings, level_name(level)));
        fprintf(plot->labels, "is_used%zu = %d\n", level, is_used[level]);
    }
    fprintf(plot->labels, "counted = %d\nhas_strip = %d\n", counted, has_strip);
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
