#include "analysis/scaling.h"

#include "results/series.h"

bool scaling_is_weak(const result_document *document) {
    return document_setting(document, "weak").number != 0;
}

/* Returns the result of the same curve and mesh on other threads, or no_result(). */
static const case_result *on_threads(const series_set *set, size_t label, size_t team, size_t n,
                                     bool is_weak) {
    const series *curve = series_of(set, label, team);
    /* In weak scaling each thread count has one mesh, which is its own. */
    return is_weak && curve->count > 0 ? LIST_LAST(*curve) : series_at(curve, n);
}

/* In weak scaling the count changes with the mesh, so one unknown and iteration is compared. */
static double compared_seconds(const case_result *result, bool is_weak) {
    const double work = is_weak ? (double)result->unknowns * (double)result->iterations : 1;
    return finite_or_nan(result_measure(result, BY_TIME).value / work);
}

void scaling_add(result_document *document) {
    const series_set set = series_collect(document->results);
    const bool is_weak = scaling_is_weak(document);
    case_index bases = {0}; /* They are found with n = 0 in weak scaling. */
    FOR_EACH (result, document->results) {
        if (set.threads.count < 2 || result->id.threads != set.threads.at[0])
            continue;
        case_result *base = record_copy(&case_type, result);
        if (is_weak)
            base->id.n = 0;
        case_index_add(&bases, base);
    }
    FOR_EACH (result, document->results) {
        result->speedup = NAN;
        result->efficiency = NAN;
        if (set.threads.count < 2)
            continue;
        const case_id id = {result->id.label, result->id.varied, is_weak ? 0 : result->id.n,
                            set.threads.at[0]};
        const double base_seconds = compared_seconds(case_index_find(&bases, id), is_weak);
        const double growth = (double)result->id.threads / (double)id.threads;
        result->speedup = finite_or_nan(base_seconds / compared_seconds(result, is_weak));
        result->efficiency = finite_or_nan(result->speedup / growth);
    }
}

static kernel_scaling scaling_from(const series_set *set, size_t label, const case_result *base,
                                   bool is_weak) {
    kernel_scaling found = {base, base, base};
    for (size_t team = 1; team < set->threads.count; team++) {
        const case_result *result = on_threads(set, label, team, base->id.n, is_weak);
        if (isnan(result->speedup))
            continue;
        found.widest = result;
        if (result->speedup > found.best->speedup)
            found.best = result;
    }
    return found;
}

scaling_list scaling_by_kernel(const result_document *document) {
    const series_set set = series_collect(document->results);
    scaling_list kernels = {0};
    for (size_t label = 0; set.threads.count > 1 && label < series_count(&set); label++) {
        const series *bases = series_of(&set, label, 0);
        for (size_t index = bases->count; index-- > 0;) {
            const kernel_scaling own =
                scaling_from(&set, label, bases->at[index], scaling_is_weak(document));
            if (own.widest != own.base) {
                LIST_ADD(kernels, own);
                break;
            }
        }
    }
    return kernels;
}
