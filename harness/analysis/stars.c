#include "analysis/stars.h"

range_list verdict_ranges(const result_document *document, measure by, size_t threads) {
    FOR_EACH (verdict, document->verdicts)
        if (scope_is(verdict->scope, measure_names[by], threads))
            return verdict->ranges;
    return (range_list){0};
}

/* Returns whether it lies between two ranges of the verdict, and is of their kernels. */
static bool changes_the_lead(range_list ranges, const crossing_record *star) {
    for (size_t index = 0; index + 1 < ranges.count; index++) {
        const verdict_range *before = ranges.at[index];
        const verdict_range *after = ranges.at[index + 1];
        if (text_is(before->label, star->coarse) && text_is(after->label, star->fine) &&
            star->n_star.high >= before->n_to && star->n_star.low <= after->n_from)
            return true;
    }
    return false;
}

crossing_list leading_stars(const result_document *document, measure by, size_t threads) {
    pair_list pairs = {0};
    FOR_EACH (pair, document->pairs)
        if (scope_is(pair->scope, measure_names[by], threads) && !pair->is_redundant)
            LIST_ADD(pairs, pair);
    const range_list ranges = verdict_ranges(document, by, threads);
    crossing_list leading = {0};
    FOR_EACH (pair, pairs) {
        const crossing_list stars = pair_stars(pair);
        FOR_EACH (star, stars)
            if (pairs.count == 1 || changes_the_lead(ranges, star))
                LIST_ADD(leading, star);
    }
    return leading;
}
