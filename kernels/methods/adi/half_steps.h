/* What the row-major ADI kernels share: a second array, and two half steps that differ in axis. */
#ifndef HSTAR_ADI_HALF_STEPS_H
#define HSTAR_ADI_HALF_STEPS_H

#include "base/arena.h"
#include "base/phase.h"
#include "kernel/plain_kernel.h"
#include "methods/adi/adi.h"

typedef struct {
    plain_grid grid;
    hstar_runs columns;
    adi_cycle cycle;
    double *half;
} adi_grid;

/* Node `position` of line `line` is at line * across + position * along. */
typedef struct {
    hstar_axis axis;
    const hstar_runs *runs;
    size_t along, across;
    size_t shift; /* its place in the cycle */
    double rho;
    const double *rhs, *old;
    double *new;
} half_step;

/* A state of `size` bytes that begins with a ready adi_grid, or NULL. */
static inline void *adi_grid_new(const hstar_config *config, size_t size, size_t threads) {
    adi_grid *adi = hstar_plain_new(config, size, threads);
    if (!adi)
        return NULL;
    adi->half = hstar_plain_array(&adi->grid);
    if (!hstar_runs_find(&adi->columns, adi, &config->op->grid, HSTAR_Y, config->team) ||
        !hstar_adi_cycle(&adi->cycle, adi, config))
        return hstar_arena_abandon(adi);
    return adi;
}

static inline void adi_alternate(adi_grid *adi, size_t count,
                                 void (*solve)(adi_grid *adi, const half_step *step)) {
    plain_grid *grid = &adi->grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++) {
        const size_t shift = grid->done % adi->cycle.m;
        const double rho = adi->cycle.rho[shift];
        const half_step steps[] = {
            {HSTAR_X, &grid->rows, 1, grid->stride, shift, rho, grid->rhs, grid->u, adi->half},
            {HSTAR_Y, &adi->columns, grid->stride, 1, shift, rho, grid->rhs, adi->half, grid->u}};
        for (size_t axis = 0; axis < COUNT_OF(steps); axis++) {
            phase_begin(phase_of_axis(axis), 0);
            solve(adi, &steps[axis]);
        }
    }
}

/* rhs - (V - rho) old for a line along x, and rhs - (H - rho) old for one along y. */
ALWAYS_INLINE double adi_rhs(const half_step *step, size_t at) {
    const double *old = step->old;
    return step->rhs[at] + (step->rho - 2) * old[at] + old[at - step->across] +
           old[at + step->across];
}

/* What interlacing adds to that on an even line, whose odd neighbours are already solved. */
ALWAYS_INLINE double iadi_correction(const half_step *step, size_t at) {
    const size_t before = at - step->across;
    const size_t after = at + step->across;
    return step->rho / 2 *
           (step->new[before] - step->old[before] + step->new[after] - step->old[after]);
}

#endif
