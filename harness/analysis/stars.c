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

const char *coarse_winner(const result_document *document, size_t threads) {
    const range_list ranges = verdict_ranges(document, BY_TIME, threads);
    if (ranges.count > 0)
        return ranges.at[0]->label;
    /* No kernel is surely ahead anywhere, so the least time on the coarsest mesh decides. */
    case_list timed = {0};
    size_t coarsest = SIZE_MAX;
    FOR_EACH (result, document->results)
        if (result->id.threads == threads && isfinite(result_measure(result, BY_TIME).value)) {
            LIST_ADD(timed, result);
            coarsest = min_size(coarsest, result->id.n);
        }
    return quickest_result(timed, coarsest)->id.label;
}

static bool are_these_two(const char *first, const char *second, const char *one,
                          const char *other) {
    return (text_is(first, one) && text_is(second, other)) ||
           (text_is(first, other) && text_is(second, one));
}

/* Returns the pair of two labels, or NULL. */
static const pair_record *pair_of_labels(const result_document *document, measure by,
                                         size_t threads, const char *one, const char *other) {
    FOR_EACH (pair, document->pairs)
        if (scope_is(pair->scope, measure_names[by], threads) &&
            are_these_two(pair->first, pair->second, one, other))
            return pair;
    return NULL;
}

/* Returns the pair that stands for the same two entries, which may be this one. */
static const pair_record *standing_pair(const result_document *document, const pair_record *own) {
    FOR_EACH (pair, document->pairs)
        if (scope_is(pair->scope, own->scope.by, own->scope.threads) && !pair->is_redundant &&
            are_these_two(pair->first_entry, pair->second_entry, own->first_entry,
                          own->second_entry))
            return pair;
    return own;
}

/* `label` is that of the challenger within the pair. */
static challenge challenge_in(const pair_record *pair, const char *label) {
    challenge found = {.pair = pair, .n_lost = NAN};
    const crossing_list stars = pair_stars(pair);
    FOR_EACH (star, stars) {
        const bool takes_lead = text_is(star->fine, label);
        if (takes_lead)
            found.star = star;
        /* The end of a level start loses no lead. */
        found.n_lost = takes_lead || pair->trend_crossings.count == 0 ? NAN : star->n_star.value;
    }
    found.is_gaining = text_is(pair->gaining, label);
    found.is_losing = *pair->gaining && !found.is_gaining;
    if (pair->n_last == 0)
        found.outcome = NOT_COMPARED;
    else if (found.star)
        found.outcome = OVERTAKES;
    else if (isfinite(found.n_lost))
        found.outcome = FALLS_BEHIND;
    else if (!*pair->leader)
        found.outcome = STAYS_LEVEL;
    else
        found.outcome = text_is(pair->leader, label) ? STAYS_AHEAD : STAYS_BEHIND;
    return found;
}

challenge challenge_of(const result_document *document, measure by, size_t threads,
                       const char *label) {
    const pair_record *own =
        pair_of_labels(document, by, threads, label, coarse_winner(document, threads));
    if (!own)
        return (challenge){NOT_COMPARED, .n_lost = NAN};
    if (text_is(own->first_entry, own->second_entry))
        return (challenge){SAME_COUNTS, .n_lost = NAN};
    const pair_record *pair = standing_pair(document, own);
    const bool is_first = text_is(pair->first_entry, pair_entry(own, label));
    return challenge_in(pair, is_first ? pair->first : pair->second);
}

overtaking overtaking_of(const result_document *document, size_t threads, const char *label) {
    const challenge own = challenge_of(document, BY_TIME, threads, label);
    if (own.star)
        return (overtaking){own.star->n_star.value, false};
    if (own.is_gaining && own.pair->extrapolated_h_star > 0)
        return (overtaking){1 / own.pair->extrapolated_h_star, true};
    return (overtaking){INFINITY, false};
}

text_list challengers(const result_document *document, size_t threads) {
    key_set seen = {0};
    key_set_add(&seen, coarse_winner(document, threads));
    text_list labels = {0};
    number_list sizes = {0};
    FOR_EACH (result, document->results) {
        if (!key_set_is_new(&seen, result->id.label))
            continue;
        const double size = overtaking_of(document, threads, result->id.label).n;
        LIST_ADD(labels, result->id.label);
        LIST_ADD(sizes, size);
        size_t place = labels.count - 1;
        for (; place > 0 && sizes.at[place - 1] > size; place--) {
            labels.at[place] = labels.at[place - 1];
            sizes.at[place] = sizes.at[place - 1];
        }
        labels.at[place] = result->id.label;
        sizes.at[place] = size;
    }
    return labels;
}

crossing_list overtaking_stars(const result_document *document, measure by, size_t threads) {
    const text_list labels = challengers(document, threads);
    key_set entries = {0};
    crossing_list stars = {0};
    FOR_EACH (label, labels) {
        crossing_record *star = challenge_of(document, by, threads, label).star;
        if (star && key_set_is_new(&entries, star->fine))
            LIST_ADD(stars, star);
    }
    return stars;
}
