/* A complex DFT with a line in each lane, in place. Depth first, so that its blocks fall into L1.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_DFT_H
#define HSTAR_METHODS_DIRECT_FFT_DFT_H

#include "methods/direct/fft/batch.h"

ALWAYS_INLINE batch twiddled(batch value, const rotation *twiddles, size_t output) {
    return twiddles ? rotated(value, twiddles[output - 1]) : value;
}

ALWAYS_INLINE void even_butterfly(batch *x, size_t part, const rotation *twiddles, size_t radix) {
    if (radix == 2) {
        const batch first = x[0], second = x[part];
        x[0] = plus(first, second);
        x[part] = twiddled(minus(first, second), twiddles, 1);
        return;
    }
    const batch even_sum = plus(x[0], x[2 * part]), even_rest = minus(x[0], x[2 * part]);
    const batch odd_sum = plus(x[part], x[3 * part]),
                odd_rest = times_i(minus(x[part], x[3 * part]));
    x[0] = plus(even_sum, odd_sum);
    x[part] = twiddled(minus(even_rest, odd_rest), twiddles, 1);
    x[2 * part] = twiddled(minus(even_sum, odd_sum), twiddles, 2);
    x[3 * part] = twiddled(plus(even_rest, odd_rest), twiddles, 3);
}

/* Outputs k and radix - k share their products. `sums` and `rests` have room for half the radix. */
ALWAYS_INLINE void odd_butterfly(batch *x, size_t part, const rotation *twiddles, size_t radix,
                                 const rotation *roots, batch *sums, batch *rests,
                                 size_t together) {
    const size_t half = radix / 2;
    const batch first = x[0];
    batch total = first;
    for (size_t input = 0; input < half; input++) {
        total =
            plus(total, sums[input] = plus(x[(input + 1) * part], x[(radix - 1 - input) * part]));
        rests[input] = times_i(minus(x[(input + 1) * part], x[(radix - 1 - input) * part]));
    }
    x[0] = total;
    for (size_t done = 0; done < half; done += together) {
        const rotation *root =
            roots + done / OUTPUTS_AT_ONCE * half * OUTPUTS_AT_ONCE + done % OUTPUTS_AT_ONCE;
        batch even[OUTPUTS_AT_ONCE], odd[OUTPUTS_AT_ONCE];
        UNROLLED
        for (size_t turn = 0; turn < together; turn++) {
            even[turn] = plus(first, times(root[turn].cosine, sums[0]));
            odd[turn] = times(root[turn].sine, rests[0]);
        }
        for (size_t input = 1; input < half; input++) {
            UNROLLED
            for (size_t turn = 0; turn < together; turn++) {
                even[turn] = plus(even[turn],
                                  times(root[input * OUTPUTS_AT_ONCE + turn].cosine, sums[input]));
                odd[turn] =
                    plus(odd[turn], times(root[input * OUTPUTS_AT_ONCE + turn].sine, rests[input]));
            }
        }
        UNROLLED
        for (size_t turn = 0; turn < together; turn++) {
            const size_t output = done + turn + 1;
            if (output > half)
                break;
            x[output * part] = twiddled(minus(even[turn], odd[turn]), twiddles, output);
            x[(radix - output) * part] =
                twiddled(plus(even[turn], odd[turn]), twiddles, radix - output);
        }
    }
}

/* `fixed` is the radix, or 0 for one that is known only now. */
ALWAYS_INLINE void run_butterflies(const dft_stage *stage, batch *x, size_t blocks, fetcher *shared,
                                   size_t fixed) {
    const size_t radix = fixed ? fixed : stage->radix, part = stage->part,
                 together = fixed ? fixed / 2 : FFT_OUTPUTS_TOGETHER;
    batch few[2][2], many[2][LARGEST_RADIX / 2];
    batch *sums = fixed ? few[0] : many[0], *rests = fixed ? few[1] : many[1];
    fetcher ahead = *shared;
    for (batch *end = x + blocks * radix * part; x < end; x += radix * part) {
        fetch_more(&ahead);
        if (fixed % 2 == 0 && fixed > 0)
            even_butterfly(x, part, NULL, fixed);
        else
            odd_butterfly(x, part, NULL, radix, stage->roots, sums, rests, together);
        for (size_t first = 1; first < part; first++) {
            const rotation *twiddles = &stage->twiddles[first * (radix - 1)];
            fetch_more(&ahead);
            if (!twiddles)
                __builtin_unreachable();
            if (fixed % 2 == 0 && fixed > 0)
                even_butterfly(x + first, part, twiddles, fixed);
            else
                odd_butterfly(x + first, part, twiddles, radix, stage->roots, sums, rests,
                              together);
        }
    }
    *shared = ahead;
}

static void run_stage(const dft_stage *stage, batch *x, size_t blocks, fetcher *ahead) {
    if (stage->radix == 4)
        run_butterflies(stage, x, blocks, ahead, 4);
    else if (stage->radix == 2)
        run_butterflies(stage, x, blocks, ahead, 2);
    else if (stage->radix == 3)
        run_butterflies(stage, x, blocks, ahead, 3);
    else if (stage->radix == 5)
        run_butterflies(stage, x, blocks, ahead, 5);
    else
        run_butterflies(stage, x, blocks, ahead, 0);
}

static void run_stages(const dft_stage *stage, const dft_stage *end, batch *x, fetcher *ahead) {
    const bool fits = stage == end || stage->radix * stage->part * sizeof *x <= FFT_BLOCK_BYTES;
    for (size_t blocks = 1; fits && stage < end; blocks *= stage++->radix)
        run_stage(stage, x, blocks, ahead);
    if (fits)
        return;
    run_stage(stage, x, 1, ahead);
    for (size_t block = 0; block < stage->radix; block++)
        run_stages(stage + 1, end, x + block * stage->part, ahead);
}

/* The second transform goes forwards too, and so leaves the convolution reversed. */
static void run_dft(const dft_plan *plan, batch *x, fetcher *ahead) {
    const dft_plan *inner = plan->convolution;
    if (!inner) {
        run_stages(plan->stages, plan->stages + plan->stage_count, x, ahead);
        return;
    }
    batch *second = x + inner->length;
    for (size_t at = 0; at < inner->length; at++)
        x[at] = at < plan->length ? rotated(x[at], plan->chirp[at]) : (batch){0};
    run_dft(inner, x, ahead);
    for (size_t at = 0; at < inner->length; at++)
        second[at] = rotated(x[inner->place[at]], plan->response[at]);
    run_dft(inner, second, ahead);
    for (size_t at = 0; at < plan->length; at++)
        x[at] = rotated(second[inner->place[at == 0 ? 0 : inner->length - at]], plan->chirp[at]);
}

#endif
