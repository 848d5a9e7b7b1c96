#include "analysis/error_crossovers.h"

#include "results/series.h"

/* The logarithms of the two leads must add up to this. */
static const double least_swing = 0.1;

/* Returns the logarithm of a result's lead over another's kernel on its own mesh, or NaN unless
 * that is sure. */
static double sure_lead(const series_set *set, const case_result *own, const case_result *rival) {
    const series *curve = series_of(set, series_find_label(set, rival->id.label), 0);
    const estimate ahead = result_measure(own, BY_TIME);
    const estimate behind = result_measure(series_at(curve, own->id.n), BY_TIME);
    return behind.low > ahead.high ? log(behind.value / ahead.value) : NAN;
}

static double between(double first, double second, double share) {
    return pow(first, 1 - share) * pow(second, share);
}

error_crossover_list error_crossovers(case_list results) {
    error_crossover_list crossovers;
    LIST_START(crossovers);
    const series_set set = series_collect(results);
    for (size_t index = 1; index < set.sizes.count; index++) {
        const case_result *coarse = quickest_result(results, set.sizes.at[index - 1]);
        const case_result *fine = quickest_result(results, set.sizes.at[index]);
        if (!result_exists(coarse) || !result_exists(fine) || text_is(coarse->kernel, fine->kernel))
            continue;
        const double lead = sure_lead(&set, coarse, fine);
        const double swing = lead + sure_lead(&set, fine, coarse);
        const double share = lead / swing;
        if (!(swing > least_swing && isfinite(share)))
            continue;
        error_crossover *entry = record_new(&error_crossover_type);
        entry->coarse = coarse->id.label;
        entry->fine = fine->id.label;
        entry->error = between(coarse->mesh_error, fine->mesh_error, share);
        entry->seconds = between(result_measure(coarse, BY_TIME).value,
                                 result_measure(fine, BY_TIME).value, share);
        LIST_ADD(crossovers, entry);
    }
    return crossovers;
}
