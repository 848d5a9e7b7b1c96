/*
 * Multigrid. Constant coefficients get red-black smoothing, full weighting and bilinear
 * interpolation; variable ones get the rows of line_hierarchy.h.
 */
#ifndef HSTAR_MULTIGRID_MULTIGRID_H
#define HSTAR_MULTIGRID_MULTIGRID_H

#include "discretize/coarsen.h"
#include "kernel/kernel.h"
#include "methods/multigrid/cycle.h"

enum {
    MULTIGRID_CYCLE,
    MULTIGRID_PRE,
    MULTIGRID_POST,
    MULTIGRID_OMEGA,
    MULTIGRID_COARSENING,
    MULTIGRID_SMOOTHER,
    MULTIGRID_INNER,
    MULTIGRID_PARAMETERS
};
enum { SMOOTHER_SEIDEL, SMOOTHER_LINE };

/* Gauss-Seidel sweeps on the last level, which has few unknowns or only thin strings of them. */
static inline size_t multigrid_last_sweeps(size_t unknowns) {
    return unknowns == 1 ? 1 : 4;
}

extern const hstar_method hstar_multigrid_method;

cycle_settings hstar_multigrid_settings(const hstar_values *values);

/* For kernels' `refuses`: any of the last three parameters asks for Fedorenko's own cycle. */
const char *hstar_multigrid_refusal(const hstar_values *values);

/* Halves the mesh until no unknown would be left. Returns the levels, or 0 if memory ran out. */
size_t hstar_multigrid_meshes(coarse_mesh meshes[MULTIGRID_MOST_LEVELS], void *arena,
                              const hstar_operator *op, hstar_team team);

/* The modelled traffic of a cycle for variable coefficients, each operation being one trip. */
double hstar_multigrid_line_bytes(const hstar_operator *op, cycle_settings settings);

/* How often a cycle visits a level. */
double hstar_multigrid_visits_at(cycle_shape shape, size_t depth);

/* The unknowns of all levels, each as often as a cycle visits it, over those of the finest. */
double hstar_multigrid_visits(const hstar_operator *op, cycle_shape shape);

/* The point smoother needs an isotropic operator, and its transfers need a fixed edge. */
static inline bool multigrid_takes_form(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    return op->constant.is_helmholtz;
}

#endif
