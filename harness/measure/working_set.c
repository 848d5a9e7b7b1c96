#include "measure/working_set.h"

#include "host/machine.h"

#include <math.h>

/* Every kernel touches at least the solution and the right-hand side. */
static const double least_bytes_per_unknown = 2 * sizeof(double);

/*
 * A kernel's memory is an upper bound of what it touches. So is its modelled traffic, unless it is
 * blocked to do several iterations on the data that it has fetched.
 */
double working_set_bytes(const bench_case *one) {
    const double held = floor(one->choice->kernel->arrays) * sizeof(double);
    const double moved = one->solver.plan.bytes;
    const double touched = moved > 0 ? fmin(held, fmax(least_bytes_per_unknown, moved)) : held;
    return touched * (double)one->config.op->grid.unknowns;
}

size_t working_set_level(const bench_case *one) {
    return caches_level_holding(caches_of_team(one->solver.plan.threads), working_set_bytes(one));
}
