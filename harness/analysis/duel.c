#include "analysis/duel.h"

#include <math.h>

/* Two runs of one kernel can differ by this much, however many samples each takes. */
static const double timing_margin = 1.03;
/* Counts are exact, but the cost of an iteration is a model with three digits at best. */
static const double counting_margin = 1.005;

duel duel_between(const series *first, const series *second, measure by) {
    duel pair = {allocate(first->count, sizeof(duel_point)), 0};
    for (size_t index = 0; index < first->count; index++) {
        const size_t n = first->at[index]->id.n;
        const case_result *own = first->at[index];
        const case_result *other = series_at(second, n);
        const duel_point point = {n,
                                  {result_measure(own, by), result_measure(other, by)},
                                  {result_typical(own, by), result_typical(other, by)},
                                  {result_passes(own), result_passes(other)},
                                  {own, other}};
        if (!isnan(point.side[0].value) && !isnan(point.side[1].value))
            pair.points[pair.count++] = point;
    }
    return pair;
}

static bool surely_below(estimate one, estimate other) {
    const bool exact = one.low == one.high && other.low == other.high;
    return one.high < other.low &&
           one.value * (exact ? counting_margin : timing_margin) < other.value;
}

size_t sure_leader(estimate first, estimate second) {
    if (surely_below(first, second))
        return 0;
    return surely_below(second, first) ? 1 : NO_LEADER;
}

static size_t leader_at(const duel *pair, size_t index) {
    return sure_leader(pair->points[index].side[0], pair->points[index].side[1]);
}

double duel_log_ratio(const duel_point *point) {
    return log(point->side[0].value / point->side[1].value);
}

double duel_zero_of_line(const duel_point *one, const duel_point *other) {
    const double fraction = duel_log_ratio(one) / (duel_log_ratio(one) - duel_log_ratio(other));
    const bool usable = isfinite(duel_log_ratio(one)) && isfinite(duel_log_ratio(other));
    return (double)one->n * pow((double)other->n / (double)one->n, usable ? fraction : 0.5);
}

bool duel_next_crossing(const duel *pair, size_t from, crossing *found) {
    *found = (crossing){.coarse = NO_LEADER};
    for (size_t index = from; index < pair->count; index++) {
        const size_t leader = leader_at(pair, index);
        if (leader == NO_LEADER)
            continue;
        if (found->coarse == NO_LEADER || found->coarse == leader) {
            *found = (crossing){.coarse = leader, .low = index};
            continue;
        }
        found->high = index;
        found->n_star = duel_zero_of_line(&pair->points[found->low], &pair->points[index]);
        return true;
    }
    return false;
}
