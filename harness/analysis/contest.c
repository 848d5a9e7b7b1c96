#include "analysis/contest.h"

#include "analysis/trend.h"

static const double rung_step = M_LN2 / 24;
/* A ratio of times differs by this much between two runs, however many samples each takes. */
static const double least_timing_error = 0.0175;
/* Counts are exact, but the cost of an iteration is a model with three digits at best. */
static const double counting_error = 0.0025;
/* Within this, two kernels are level; and the stretch must span this factor to be worth a word. */
static const double level_ratio = 1.05;
static const double least_level_span = 1.6;

enum { MOST_PASSES = 16 };

ladder ladder_over(const size_list *sizes) {
    ladder rungs = {0};
    for (size_t index = 0; index < sizes->count; index++) {
        const double x = log(fmax(1, (double)sizes->at[index]));
        const double from = rungs.count > 0 ? rungs.x[rungs.count - 1] : x;
        if (index > 0 && index + 1 < sizes->count && x - from < rung_step / 4)
            continue;
        const size_t steps = (size_t)fmax(1, ceil((x - from) / rung_step));
        rungs.x = resize(rungs.x, rungs.count + steps, sizeof *rungs.x);
        for (size_t step = 1; step <= steps; step++)
            rungs.x[rungs.count++] =
                step == steps ? x : from + (x - from) * (double)step / (double)steps;
    }
    return rungs;
}

static double log_ratio(const duel_point *point) {
    return log(point->typical[0]) - log(point->typical[1]);
}

static double pass_ratio(const duel_point *point, size_t pass) {
    double seconds[2];
    for (size_t side = 0; side < 2; side++)
        seconds[side] = number_at(point->passes[side], pass);
    return log(seconds[0] / seconds[1]);
}

/* The passes show a ratio's noise, without the drift that widens each side's own interval. */
static double variance_of(const duel_point *point, measure by) {
    double squares = 0;
    size_t passes = 0;
    for (; by == BY_TIME && isfinite(pass_ratio(point, passes)); passes++)
        squares += pow(pass_ratio(point, passes) - log_ratio(point), 2);
    if (passes > 1)
        return squares / (double)(passes * (passes - 1));
    const estimate *side = point->side;
    return pow(hypot(log(side[0].high / side[0].low), log(side[1].high / side[1].low)) / (2 * 1.96),
               2);
}

/* How much the whole curve moved from one pass over the meshes to the next. */
static double error_between_passes(const duel *pair) {
    double squares = 0;
    double passes = 0;
    for (size_t pass = 0; pass < MOST_PASSES; pass++) {
        double sum = 0;
        double count = 0;
        for (const duel_point *point = pair->points; point < pair->points + pair->count; point++)
            if (isfinite(pass_ratio(point, pass) + log_ratio(point))) {
                sum += pass_ratio(point, pass) - log_ratio(point);
                count++;
            }
        if (count == 0)
            break;
        squares += pow(sum / count, 2);
        passes++;
    }
    return passes > 1 ? sqrt(squares / (passes * (passes - 1))) : 0;
}

estimate *ratio_trend(const duel *pair, measure by, ladder rungs) {
    trend_point *points = allocate(pair->count, sizeof *points);
    size_t count = 0;
    for (const duel_point *point = pair->points; point < pair->points + pair->count; point++)
        if (isfinite(log_ratio(point)))
            points[count++] =
                (trend_point){log((double)point->n), log_ratio(point), variance_of(point, by)};
    const trend fitted = trend_fit(
        points, count,
        by == BY_TIME ? fmax(least_timing_error, error_between_passes(pair)) : counting_error);
    free(points);
    estimate *ratios = allocate(rungs.count, sizeof *ratios);
    const duel_point *nearest = pair->points;
    const duel_point *last = pair->points + pair->count - (pair->count > 0);
    for (size_t rung = 0; rung < rungs.count; rung++) {
        const double x = rungs.x[rung];
        while (nearest < last && 2 * x > log((double)nearest[0].n * (double)nearest[1].n))
            nearest++;
        const bool is_within = pair->count > 0 && x > log((double)pair->points->n) - 1e-9 &&
                               x < log((double)last->n) + 1e-9;
        const double own = is_within ? log_ratio(nearest) : NAN;
        ratios[rung] = isfinite(own) ? trend_at(&fitted, x) : (estimate){own, own, own};
        const double away = is_within ? x - log((double)nearest->n) : 0;
        /* Nothing tells where between two sizes a kernel begins to fail. */
        if (fabs(away) > 1e-9 &&
            isinf(own) != isinf(log_ratio(away > 0 ? nearest + 1 : nearest - 1)))
            ratios[rung] = (estimate){ratios[rung].value, -INFINITY, INFINITY};
    }
    free(fitted.points);
    return ratios;
}

estimate *own_trend(const series *curve, measure by, ladder rungs) {
    duel against_one = duel_between(curve, curve, by);
    for (size_t index = 0; index < against_one.count; index++) {
        against_one.points[index].side[1] = (estimate){1, 1, 1};
        against_one.points[index].typical[1] = 1;
    }
    estimate *values = ratio_trend(&against_one, BY_NORMALIZED, rungs);
    free(against_one.points);
    return values;
}

double ladder_zero(ladder rungs, size_t rung, double before, double after) {
    const double share =
        isfinite(before - after) && before != after ? before / (before - after) : 0.5;
    return exp(rungs.x[rung] + fmax(0, fmin(1, share)) * (rungs.x[rung + 1] - rungs.x[rung]));
}

static size_t leader_at(estimate ratio) {
    return ratio.high < 0 ? 0 : ratio.low > 0 ? 1 : NO_LEADER;
}

/* Between the last sure rung of one side and the first of the other. */
static estimate locate(const estimate *ratios, ladder rungs, size_t first, size_t last) {
    const bool rises = leader_at(ratios[first]) == 0;
    extent zeros = extent_empty();
    for (size_t rung = first; rung < last; rung++)
        if ((ratios[rung].value < 0) != (ratios[rung + 1].value < 0))
            zeros = extent_with(
                zeros, ladder_zero(rungs, rung, ratios[rung].value, ratios[rung + 1].value));
    const estimate *from = &ratios[first];
    const estimate *to = &ratios[last - 1];
    const double n = sqrt(zeros.low * zeros.high);
    if (isinf(ratios[first].value) || isinf(ratios[last].value))
        return (estimate){n, round(exp(rungs.x[first])), round(exp(rungs.x[last]))};
    return (estimate){n,
                      fmin(n, ladder_zero(rungs, first, rises ? from[0].high : from[0].low,
                                          rises ? from[1].high : from[1].low)),
                      fmax(n, ladder_zero(rungs, last - 1, rises ? to[0].low : to[0].high,
                                          rises ? to[1].low : to[1].high))};
}

bool next_trend_crossing(const estimate *ratios, ladder rungs, size_t from, trend_crossing *found) {
    *found = (trend_crossing){.coarse = NO_LEADER};
    for (size_t rung = from, sure_at = from; rung < rungs.count; rung++) {
        const size_t leader = leader_at(ratios[rung]);
        if (leader == NO_LEADER)
            continue;
        if (found->coarse != NO_LEADER && found->coarse != leader) {
            *found = (trend_crossing){found->coarse, rung, locate(ratios, rungs, sure_at, rung)};
            return true;
        }
        found->coarse = leader;
        sure_at = rung;
    }
    return false;
}

extent level_stretch(const estimate *ratios, ladder rungs) {
    extent widest = {NAN, NAN};
    double widest_span = log(least_level_span);
    for (size_t rung = 0, first = 0; rung < rungs.count; rung++) {
        const estimate ratio = ratios[rung];
        if (!isfinite(ratio.value) ||
            (leader_at(ratio) != NO_LEADER && fabs(ratio.value) > log(level_ratio))) {
            first = rung + 1;
        } else if (rungs.x[rung] - rungs.x[first] > widest_span) {
            widest_span = rungs.x[rung] - rungs.x[first];
            widest = (extent){round(exp(rungs.x[first])), round(exp(rungs.x[rung]))};
        }
    }
    return widest;
}

estimate end_of_level_start(const estimate *ratios, ladder rungs) {
    size_t sure = 0, clear = 0;
    /* A lead that is slight, and lost again, does not end it. */
    for (; clear < rungs.count && (leader_at(ratios[clear]) == NO_LEADER ||
                                   fabs(ratios[clear].value) < 2 * log(level_ratio));
         clear++)
        sure = leader_at(ratios[clear]) == NO_LEADER ? clear + 1 : sure;
    if (sure == 0 || clear == rungs.count || !isfinite(ratios[0].value + ratios[sure].value) ||
        rungs.x[sure] - rungs.x[0] < log(least_level_span))
        return (estimate){NAN, NAN, NAN};
    const double sign = copysign(1, ratios[clear].value);
    size_t last = sure - 1;
    while (last > 0 && sign * ratios[last].value > 0 &&
           sign * ratios[last - 1].value < sign * ratios[last].value)
        last--;
    const double n = sign * ratios[last].value > 0
                         ? exp(rungs.x[last])
                         : ladder_zero(rungs, last, ratios[last].value, ratios[last + 1].value);
    return (estimate){n, exp(rungs.x[0]), fmax(n, exp(rungs.x[sure]))};
}

bool is_wide_for_being_level(const estimate *ratios, ladder rungs, estimate n) {
    double count = 0, reach = 0;
    for (size_t rung = 0; rung < rungs.count; rung++)
        if (rungs.x[rung] >= log(n.low) && rungs.x[rung] <= log(n.high)) {
            reach += (ratios[rung].high - ratios[rung].low) / 2;
            count++;
        }
    return n.high > 1.4 * n.low && reach < count * 2 * log(level_ratio);
}
