#include "base/arena.h"
#include "discretize/stencil.h"
#include "kernel/plain_kernel.h"
#include "methods/stream/stream.h"

static double flops(const hstar_operator *op, const hstar_values *values) {
    (void)op, (void)values;
    return 2;
}

const hstar_method hstar_stream_method = {
    .name = "stream",
    .summary = "no solver, but the memory limit: u = c u + rhs; needs --iterations",
    .solves_nothing = true,
    .flops = flops,
};

static void iterate(void *state, size_t count) {
    const plain_grid *grid = state;
    for (size_t pass = 0; pass < count; pass++) {
        PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, {
            double *restrict u = grid->u + j * grid->stride;
            const double *restrict rhs = grid->rhs + j * grid->stride;
            FOR_EACH_RUN (run, &grid->rows, j)
                for (size_t i = run->first; i < run->end; i++)
                    u[i] = STREAM_FACTOR * u[i] + rhs[i];
        });
    }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    return hstar_plain_finish(hstar_plain_new(config, sizeof(plain_grid), forking_threads(config)),
                              24, report);
}

const hstar_kernel hstar_stream_naive = {
    .method = &hstar_stream_method,
    .variant = "naive",
    .summary = "row after row",
    .features = ANY_2D_SYSTEM,
    .arrays = 2,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
