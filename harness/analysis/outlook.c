/*
 * Two things tell where a pair is heading. If one kernel's work grows as a clearly lower power of
 * n, it must win in the end, since the time for a unit of work levels off. Counts have no noise, so
 * this evidence comes first. Otherwise the gap itself may be seen to close.
 */
#include "analysis/outlook.h"

/* The growth of work is fitted over this factor in n below the last size, and needs the second. */
static const double fitted_span = 8;
static const double least_fitted_span = 1.9;
/* Powers closer than this may differ by a staircase, or by a logarithm on small meshes. */
static const double least_difference_of_powers = 0.3;
/* A gap that shrinks by less than this with each doubling may be only a step of a staircase. */
static const double closing_per_doubling = 1.35;
/* A crossing is placed up to these factors beyond the last size, by the work and by the gap. */
static const double reach_of_work = 64;
static const double reach_of_gap = 8;
/* An extrapolation may be too far by this factor. */
static const double extrapolation_margin = 2;
/* A lead of this ratio at the last size is enough for the trend to be sure of a crossing before it.
 */
static const double clear_lead = 1.4;

static const outlook no_outlook = {NO_LEADER, .n = NAN};

static const duel_point *last_of(const duel *pair) {
    return &pair->points[pair->count - 1];
}

/* Returns the logarithm of a side's figure over the other's at the last size. */
static double deficit_of(const duel *pair, size_t side) {
    return side == 0 ? duel_log_ratio(last_of(pair)) : -duel_log_ratio(last_of(pair));
}

/* A kernel without a cost for an iteration has only its count. */
static double work_of(const case_result *result) {
    const double normalized = result_measure(result, BY_NORMALIZED).value;
    return isnan(normalized) ? (double)result->iterations : normalized;
}

/* Returns the power of n that the first side's work over the second's grows as, or NaN. */
static double power_of_work(const duel *pair) {
    const double last_n = (double)last_of(pair)->n;
    double first_n = last_n;
    power_fit fit = {0};
    for (const duel_point *point = pair->points; point <= last_of(pair); point++) {
        const double ratio = work_of(point->results[0]) / work_of(point->results[1]);
        if (fitted_span * (double)point->n >= last_n && isnormal(ratio)) {
            power_fit_add(&fit, (double)point->n, ratio);
            first_n = fmin(first_n, (double)point->n);
        }
    }
    return last_n >= least_fitted_span * first_n ? power_fit_exponent(fit) : NAN;
}

static outlook outlook_by_work(const duel *pair) {
    const double power = power_of_work(pair);
    if (!(fabs(power) >= least_difference_of_powers))
        return no_outlook;
    const size_t gaining = power < 0 ? 0 : 1;
    const double factor = exp(fmax(0, deficit_of(pair, gaining)) / fabs(power));
    return (outlook){gaining, factor * (double)last_of(pair)->n, factor < reach_of_work,
                     .is_certain = true};
}

/* This follows the gap over the last doubling. */
static outlook outlook_by_gap(const duel *pair) {
    const duel_point *last = last_of(pair);
    const size_t leader = sure_leader(last->side[0], last->side[1]);
    if (leader == NO_LEADER)
        return no_outlook;
    const duel_point *earlier = last - 1;
    while (earlier > pair->points && least_fitted_span * (double)earlier->n > (double)last->n)
        earlier--;
    const double closed =
        copysign(1, duel_log_ratio(last)) * (duel_log_ratio(earlier) - duel_log_ratio(last));
    const double doublings = log2((double)last->n / (double)earlier->n);
    const double n = duel_zero_of_line(earlier, last);
    const bool closes = isfinite(closed) && closed > doublings * log(closing_per_doubling);
    return closes ? (outlook){1 - leader, n, .is_placed = n < reach_of_gap * (double)last->n}
                  : no_outlook;
}

outlook outlook_of(const duel *pair) {
    /* A kernel that fails on the last mesh is not heading anywhere. */
    if (pair->count < 2 || !isfinite(duel_log_ratio(last_of(pair))))
        return no_outlook;
    const outlook by_work = outlook_by_work(pair);
    return by_work.gaining != NO_LEADER ? by_work : outlook_by_gap(pair);
}

bool may_cross_by(const duel *pair, size_t last_size) {
    const outlook ahead = outlook_of(pair);
    return ahead.gaining != NO_LEADER && deficit_of(pair, ahead.gaining) > -log(clear_lead) &&
           ahead.n < extrapolation_margin * (double)last_size;
}
