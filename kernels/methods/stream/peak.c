#include "methods/stream/peak.h"

#include "base/common.h"
#include "methods/stream/stream.h"

double hstar_peak_flops_run(hstar_isa isa, size_t rounds) {
#if defined(HSTAR_X86_BUILDS)
    if (isa == HSTAR_AVX512)
        return hstar_multiply_adds_avx512(rounds);
    if (isa == HSTAR_AVX2)
        return hstar_multiply_adds_avx2(rounds);
#endif
    (void)isa;
    return hstar_multiply_adds_generic(rounds);
}

double hstar_chain_flops_run(size_t rounds) {
    volatile double opaque = 0.5;
    const double factor = opaque;
    double value = factor;
    for (size_t round = 0; round < rounds; round++)
        value = value * factor + factor;
    opaque = value;
    return 2 * (double)rounds;
}

double hstar_instructions_run(size_t rounds) {
    enum { CHAINS = 8, REPEATS = 8 };
    size_t a = 1, b = 2, c = 3, d = 4, e = 5, f = 6, g = 7, h = 8;
    for (size_t round = 0; round < rounds; round++) {
        UNROLLED
        for (size_t repeat = 0; repeat < REPEATS; repeat++) {
            a += round, b += round, c += round, d += round, e += round, f += round, g += round,
                h += round;
            /* The compiler must keep each sum in a register of its own. */
            __asm__ volatile(""
                             : "+r"(a), "+r"(b), "+r"(c), "+r"(d), "+r"(e), "+r"(f), "+r"(g),
                               "+r"(h));
        }
    }
    return CHAINS * REPEATS * (double)rounds;
}
