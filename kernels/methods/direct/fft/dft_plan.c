#include "methods/direct/fft/dft_plan.h"

#include "base/arena.h"
#include "base/common.h"

#include <math.h>

rotation hstar_rotation(size_t numerator, size_t denominator) {
    const size_t quarters = (4 * numerator + denominator) / (2 * denominator);
    const double rest = M_PI / 2 * ((double)(2 * numerator) - (double)(quarters * denominator)) /
                        (double)denominator;
    const double cosine = cos(rest), sine = sin(rest);
    const rotation turned[4] = {{cosine, sine}, {-sine, cosine}, {-cosine, -sine}, {sine, -cosine}};
    return turned[quarters % 4];
}

/* The odd ones go first, since the last stage needs no twiddles and fours gain most from that. */
static size_t next_radix(size_t length) {
    size_t odd = length;
    while (odd % 2 == 0)
        odd /= 2;
    for (size_t radix = 3; radix * radix <= odd; radix += 2)
        if (odd % radix == 0)
            return radix;
    return odd > 1 ? odd : length & 0xAAAAAAAAAAAAAAAAU ? 2 : 4;
}

static size_t largest_radix(size_t length) {
    size_t largest = 1;
    for (; length > 1; length /= next_radix(length))
        largest = max_size(largest, next_radix(length));
    return largest;
}

/* The cheapest with small factors that holds a convolution. */
static size_t convolution_length(size_t length) {
    size_t best = 0;
    for (size_t fives = 1; fives <= 25; fives *= 5)
        for (size_t odd = fives; odd <= 27 * fives; odd *= 3) {
            size_t tried = odd;
            while (tried < 2 * length - 1)
                tried *= 2;
            if (best == 0 ||
                (double)tried * hstar_dft_cost(tried) < (double)best * hstar_dft_cost(best))
                best = tried;
        }
    return best;
}

double hstar_dft_cost(size_t length) {
    if (largest_radix(length) > LARGEST_RADIX) {
        const size_t longer = convolution_length(length);
        return (2 * hstar_dft_cost(longer) + 2) * (double)longer / (double)length;
    }
    double cost = 0;
    for (; length > 1; length /= next_radix(length))
        cost += next_radix(length) <= 4 ? 1 : 0.5 + 0.2 * (double)next_radix(length);
    return cost;
}

static bool plan_stage(dft_stage *stage, void *arena, size_t length) {
    const size_t radix = next_radix(length), half = radix / 2,
                 groups = divide_up(half, OUTPUTS_AT_ONCE);
    *stage =
        (dft_stage){radix, length / radix, hstar_arena_alloc(arena, length, sizeof(rotation)),
                    hstar_arena_alloc(arena, groups * half * OUTPUTS_AT_ONCE, sizeof(rotation))};
    if (hstar_arena_failed(arena))
        return false;
    for (size_t at = 0; at < stage->part * (radix - 1); at++)
        stage->twiddles[at] =
            hstar_rotation(2 * (at / (radix - 1)) * (at % (radix - 1) + 1), length);
    for (size_t at = 0; at < groups * half * OUTPUTS_AT_ONCE; at++) {
        const size_t input = at / OUTPUTS_AT_ONCE % half + 1,
                     output =
                         at / OUTPUTS_AT_ONCE / half * OUTPUTS_AT_ONCE + at % OUTPUTS_AT_ONCE + 1;
        stage->roots[at] = hstar_rotation(2 * input * output, radix);
    }
    return true;
}

static rotation product(rotation one, rotation other) {
    return (rotation){one.cosine * other.cosine - one.sine * other.sine,
                      one.cosine * other.sine + one.sine * other.cosine};
}

/* For the tables alone. Output k goes to `to[k]`, from inputs that are `step` apart. */
static void transform_table(const rotation *from, size_t step, rotation *to, size_t length,
                            const rotation *roots) {
    enum { MOST = 5 };
    if (length == 1) {
        *to = *from;
        return;
    }
    const size_t radix = next_radix(length), part = length / radix;
    for (size_t input = 0; input < radix; input++)
        transform_table(from + input * step, step * radix, to + input * part, part, roots);
    for (size_t first = 0; first < part; first++) {
        rotation sums[MOST] = {{0}};
        for (size_t pair = 0; pair < radix * radix; pair++) {
            const size_t input = pair % radix, output = pair / radix;
            const rotation term = product(to[first + input * part],
                                          roots[input * (first + output * part) % length * step]);
            sums[output] =
                (rotation){sums[output].cosine + term.cosine, sums[output].sine + term.sine};
        }
        for (size_t output = 0; output < radix; output++)
            to[first + output * part] = sums[output];
    }
}

static bool plan_convolution(dft_plan *plan, void *arena) {
    const size_t length = plan->length, longer = convolution_length(length);
    plan->room = 2 * longer;
    plan->convolution = hstar_arena_alloc(arena, 1, sizeof *plan);
    plan->chirp = hstar_arena_alloc(arena, length, sizeof(rotation));
    plan->response = hstar_arena_alloc(arena, longer, sizeof(rotation));
    rotation *pulse = hstar_arena_alloc(arena, 2 * longer, sizeof(rotation)),
             *roots = pulse + longer;
    if (!pulse || !hstar_dft_plan(plan->convolution, arena, longer))
        return false;
    for (size_t at = 0; at < length; at++) {
        plan->chirp[at] = hstar_rotation(at * at % (2 * length), length);
        pulse[at] = pulse[(longer - at) % longer] = (rotation){
            plan->chirp[at].cosine / (double)longer, -plan->chirp[at].sine / (double)longer};
        plan->place[at] = (uint32_t)at;
    }
    for (size_t at = 0; at < longer; at++)
        roots[at] = hstar_rotation(2 * at, longer);
    transform_table(pulse, 1, plan->response, longer, roots);
    return true;
}

bool hstar_dft_plan(dft_plan *plan, void *arena, size_t length) {
    *plan = (dft_plan){length, length, .place = hstar_arena_alloc(arena, length, sizeof(uint32_t))};
    if (!plan->place)
        return false;
    if (largest_radix(length) > LARGEST_RADIX)
        return plan_convolution(plan, arena);
    for (size_t left = length; left > 1; left /= next_radix(left))
        if (!plan_stage(&plan->stages[plan->stage_count++], arena, left))
            return false;
    for (size_t output = 0; output < length; output++)
        for (size_t stage = 0, digits = output; stage < plan->stage_count;
             digits /= plan->stages[stage++].radix)
            plan->place[output] +=
                (uint32_t)(digits % plan->stages[stage].radix * plan->stages[stage].part);
    return true;
}
