/* Point SOR, in natural and in red-black order. */
#ifndef HSTAR_RELAX_SOR_H
#define HSTAR_RELAX_SOR_H

#include "base/arena.h"
#include "kernel/plain_kernel.h"

enum { SOR_OMEGA, SOR_PARAMETERS, RBSOR_DEPTH = SOR_PARAMETERS, RBSOR_PARAMETERS };

/* The colour sweeps in a wavefront: those that were asked for, or else the usual ones. */
static inline size_t rbsor_stages(const hstar_config *config, size_t usual) {
    const double depth = config->values.at[RBSOR_DEPTH];
    return depth >= 1 ? 2 * (size_t)depth : usual;
}

/* Four additions and the weighted mean: the unit of normalized iterations. */
enum { SOR_FLOPS = 7 };

extern const hstar_method hstar_sor_method, hstar_rbsor_method;

typedef struct {
    plain_grid grid;
    double omega;
} plain_sor;

static inline void *plain_sor_new(const hstar_config *config, size_t size, size_t threads) {
    plain_sor *sor = hstar_plain_new(config, size, threads);
    if (sor)
        sor->omega = config->values.at[SOR_OMEGA];
    return sor;
}

/* Relaxes every `step`-th unknown of row j; a step of 2 keeps to one colour. */
ALWAYS_INLINE void sor_relax_row(const plain_sor *sor, size_t j, size_t step, size_t colour) {
    const plain_grid *grid = &sor->grid;
    const double omega = sor->omega;
    double *restrict u = grid->u + j * grid->stride;
    const double *restrict below = u - grid->stride;
    const double *restrict above = u + grid->stride;
    const double *restrict rhs = grid->rhs + j * grid->stride;
    FOR_EACH_RUN (run, &grid->rows, j) {
        const size_t end = run->end;
        for (size_t i = run->first + (run->first + j + colour) % step; i < end; i += step)
            u[i] = (1 - omega) * u[i] +
                   omega / 4 * (rhs[i] + below[i] + above[i] + u[i + 1] + u[i - 1]);
    }
}

#endif
