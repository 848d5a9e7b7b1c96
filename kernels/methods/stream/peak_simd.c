#include "machine/vec.h"
#include "methods/stream/stream.h"

/* Enough chains to fill two pipes of latency 4 or 5, and few enough for 16 registers. */
enum { CHAINS = 12 };

double FOR_THIS_ISA(hstar_multiply_adds)(size_t rounds) {
    volatile double opaque = 0.5; /* keeps the compiler from folding or dropping the work */
    const vec factor = vec_splat(opaque);
    vec chain[CHAINS];
    for (size_t index = 0; index < CHAINS; index++)
        chain[index] = vec_splat(opaque);
    for (size_t round = 0; round < rounds; round++) {
        UNROLLED
        for (size_t index = 0; index < CHAINS; index++)
            chain[index] = vec_fma(chain[index], factor, factor);
    }
    for (size_t index = 0; index < CHAINS; index++)
        for (size_t lane = 0; lane < LANES; lane++)
            opaque = chain[index][lane];
    return 2.0 * CHAINS * LANES * (double)rounds;
}
