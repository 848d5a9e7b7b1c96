#include "parallel/wavefront.h"

#include <stdlib.h>
#include <unistd.h>

enum { ROWS_BESIDE_STAGES = 4 };

size_t hstar_wavefront_depth(size_t nx) {
    /* Under a simulator, the CPU reports a cache that is neither real nor the simulated one. */
    const char *given = getenv("HSTAR_L2_BYTES");
    long cache = given ? strtol(given, NULL, 10) : 0;
#if defined(_SC_LEVEL2_CACHE_SIZE)
    cache = cache > 0 ? cache : sysconf(_SC_LEVEL2_CACHE_SIZE);
#endif
    /* A third is left for the rows that are being fetched. */
    const size_t rows =
        divide_up(cache > 0 ? (size_t)cache : (size_t)1 << 20, 3 * sizeof(double) * nx);
    const size_t stages =
        max_size(rows, WAVEFRONT_FEWEST_STAGES + ROWS_BESIDE_STAGES) - ROWS_BESIDE_STAGES;
    return min_size(stages / 4 * 4, WAVEFRONT_MOST_STAGES);
}
