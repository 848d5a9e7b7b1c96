#include "problems/sampling/quadrature.h"

#include <math.h>
#include <string.h>

enum { DEEPEST = 40, MOST_SAMPLES = 2000, MOST_ROOT_STEPS = 60 };

void jumping_add(jumping_fields *fields, const field *one) {
    if ((one->by_cells || expression_level(one->formula, 0)) && fields->count < MOST_JUMPING_FIELDS)
        fields->of[fields->count++] = one;
}

static void add_jump(jump_list *list, jump found) {
    if (list->count == MOST_JUMPS)
        return;
    size_t place = list->count++;
    for (; place > 0 && list->of[place - 1].at > found.at; place--)
        list->of[place] = list->of[place - 1];
    list->of[place] = found;
}

typedef struct {
    expression *level;
    position point;
    size_t axis, samples;
    jump_list *list;
} zero_search;

typedef struct {
    double at, value;
} level_sample;

static level_sample sample_at(zero_search *search, double at) {
    search->samples++;
    return (level_sample){
        at, expression_at(search->level, position_with(search->point, search->axis, at).at)};
}

/* False position in its Illinois form, between two samples of opposite sign. */
static double zero_between(zero_search *search, level_sample kept, level_sample last) {
    const double close = 1e-13 * fabs(last.at - kept.at);
    for (size_t step = 0; step < MOST_ROOT_STEPS && last.value != 0; step++) {
        const double move = (kept.at - last.at) * last.value / (last.value - kept.value);
        if (!(fabs(move) > close))
            break;
        const level_sample next = sample_at(search, last.at + move);
        kept =
            (next.value < 0) != (last.value < 0) ? last : (level_sample){kept.at, kept.value / 2};
        last = next;
    }
    return last.at;
}

/*
 * How far a third sample lies off the chord tells how far the level may bend, and so whether it can
 * reach 0 unseen, as |x - c| - w does. That sample is off centre, so as not to fall in step with a
 * wave.
 */
static void find_zeros(zero_search *search, level_sample from, level_sample to, size_t depth) {
    const double share = 0.47;
    const level_sample between = sample_at(search, from.at + share * (to.at - from.at));
    const double bend = fabs(between.value - (from.value + share * (to.value - from.value)));
    const bool crosses = (from.value < 0) != (to.value < 0);
    const bool is_plain = crosses ? bend <= 0.05 * fabs(to.value - from.value)
                                  : !(4 * bend > fmin(fabs(from.value), fabs(to.value)));
    if (!is_plain && depth < DEEPEST && search->samples < MOST_SAMPLES) {
        find_zeros(search, from, between, depth + 1);
        find_zeros(search, between, to, depth + 1);
    } else if (crosses && isfinite(from.value - to.value)) {
        add_jump(search->list, (jump){zero_between(search, from, to), search->level});
    }
}

void jumps_on_line(const jumping_fields *fields, position point, size_t axis, const double ends[2],
                   jump_list *list) {
    for (size_t index = 0; index < fields->count; index++) {
        const field *of = fields->of[index];
        zero_search search = {NULL, point, axis, 0, list};
        for (size_t level = 0; (search.level = expression_level(of->formula, level)); level++) {
            search.samples = 0;
            find_zeros(&search, sample_at(&search, ends[0]), sample_at(&search, ends[1]), 0);
        }
        const span cells =
            of->by_cells ? field_cells_along(of, fields->domain, axis, ends) : (span){0, 0};
        for (size_t cell = cells.first + 1; cell < cells.end; cell++)
            add_jump(list, (jump){field_cell_edge(of, fields->domain, axis, cell), NULL});
    }
}

size_t jumps_cut(const jump_list *list, const double ends[2], jump cuts[MOST_JUMPS + 2]) {
    const double close = SAME_PLACE * (ends[1] - ends[0]);
    size_t count = 0;
    cuts[0] = (jump){ends[0], NULL};
    for (const jump *one = list->of; one < list->of + list->count; one++)
        if (one->at > cuts[count].at + close && one->at < ends[1] - close)
            cuts[++count] = *one;
    cuts[++count] = (jump){ends[1], NULL};
    return count;
}

bool jumps_lie_on(const jumping_fields *fields, box within) {
    jump_list list;
    list.count = 0;
    for (size_t axis = 0; axis < 3 && fields->count > 0; axis++) {
        const double *ends = within.ends + 2 * axis, close = 10 * SAME_PLACE * (ends[1] - ends[0]);
        if (close > 0)
            jumps_on_line(fields, box_middle(within), axis,
                          (double[]){ends[0] + close, ends[1] - close}, &list);
    }
    return list.count > 0;
}

/* The level's changes towards the faces bound its change within the box, with a margin. */
static bool may_vanish_in(expression *level, box round) {
    const position middle = box_middle(round);
    const double own = expression_at(level, middle.at);
    double reach = 0;
    for (size_t axis = 0; axis < 3; axis++)
        if (round.ends[2 * axis + 1] > round.ends[2 * axis])
            reach += fmax(
                fabs(expression_at(level, position_with(middle, axis, round.ends[2 * axis]).at) -
                     own),
                fabs(
                    expression_at(level, position_with(middle, axis, round.ends[2 * axis + 1]).at) -
                    own));
    return fabs(own) <= 1.5 * reach && reach > 0;
}

bool jumps_may_lie_in(const jumping_fields *fields, box round) {
    for (size_t index = 0; index < fields->count; index++) {
        const field *of = fields->of[index];
        expression *level = NULL;
        for (size_t at = 0; (level = expression_level(of->formula, at)); at++)
            if (may_vanish_in(level, round))
                return true;
        if (of->by_cells && !field_is_even_over(of, fields->domain, round.ends))
            return true;
    }
    return false;
}

typedef struct {
    const jumping_fields *fields;
    box within;
    unsigned followed;
    point_visitor *visit;
    void *context;
} integration;

/* A jump that leaves the box through a face that is still to be integrated over ends a piece too.
 */
static void add_jumps_on_edges(const integration *job, position point, size_t axis, unsigned rest,
                               jump_list *list) {
    for (unsigned corner = rest;; corner = (corner - 1) & rest) {
        for (size_t other = 0; other < 3; other++)
            point.at[other] = rest >> other & 1
                                  ? job->within.ends[2 * other + (corner >> other & 1)]
                                  : point.at[other];
        jumps_on_line(job->fields, point, axis, job->within.ends + 2 * axis, list);
        if (corner == 0)
            return;
    }
}

static void integrate_from(const integration *job, position point, unsigned over, double weight) {
    if (over == 0) {
        job->visit(job->context, point, weight);
        return;
    }
    const size_t axis = (size_t)__builtin_ctz(over);
    const double *ends = job->within.ends + 2 * axis;
    over &= over - 1;
    jump_list list;
    list.count = 0;
    jumps_on_line(job->fields, point, axis, ends, &list);
    if (over | job->followed)
        add_jumps_on_edges(job, point, axis, over | job->followed, &list);
    jump cuts[MOST_JUMPS + 2];
    const size_t pieces = jumps_cut(&list, ends, cuts);
    /* Gauss's two points, where what is left to sum over may have a curved edge. */
    const size_t points = over | job->followed ? 2 : 1;
    for (size_t turn = 0; turn < points * pieces; turn++) {
        const double from = cuts[turn / points].at, length = cuts[turn / points + 1].at - from;
        const double share = points == 1 ? 0.5 : 0.5 + (turn % 2 ? 0.5 : -0.5) / sqrt(3);
        integrate_from(job, position_with(point, axis, from + share * length), over,
                       weight * length / (double)points);
    }
}

void integrate_box(const jumping_fields *fields, box within, unsigned over, unsigned followed,
                   point_visitor *visit, void *context) {
    integrate_from(&(integration){fields, within, followed, visit, context}, box_middle(within),
                   over, 1);
}
