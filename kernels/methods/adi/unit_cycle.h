/*
 * The shifts and the line matrices of the simd ADI kernels for constant coefficients in 2-D. They
 * are scaled so that a half step differs as little as possible from one for Laplace's operator.
 *
 * Each equation is divided by its mass and by the coupling along y. Let T be the tridiagonal matrix
 * of a line, with -1 beside its diagonal, let M hold the masses along the line, and let r be the
 * scaled right side. The half steps along x and y then solve
 *
 *     (T + sigma_x M) (anisotropy * half) = M r,    sigma_x = (rho_x + reaction) / anisotropy,
 *     (T + sigma_y M) u                   = M r,    sigma_y =  rho_y + reaction.
 *
 * Only the first and the last equation of a line depend on the boundary conditions. So all lines
 * that start with the same equation have the same pivots (Birkhoff, Varga and Young 1962, part II).
 */
#ifndef HSTAR_ADI_UNIT_CYCLE_H
#define HSTAR_ADI_UNIT_CYCLE_H

#include "methods/adi/adi.h"

/*
 * This holds T and M along one axis, by index in the grid. Beyond the ends of the line, the
 * diagonal of T is padded with 2 and the masses with 1.
 */
typedef struct {
    size_t intervals;
    /* This is the diagonal of T. */
    double *links;
    double *mass;
    bool has_masses; /* Some mass is not 1. */
} line_matrix;

static inline double line_diagonal(const line_matrix *line, double sigma, size_t index) {
    return line->links[index] + sigma * line->mass[index];
}

typedef struct {
    size_t m;
    /* The first index is the axis of the half step, and the shifts are in their order of use. */
    double *rho[2], *sigma[2];
    line_matrix lines[2];
    /* This is half of the scaled reaction term, since H and V share it equally. */
    double reaction;
    /* This is the coupling along x divided by that along y. */
    double anisotropy;
    /* This is the coupling along y. The kernel must divide the right side by it. */
    double coupling;
} unit_cycle;

/* A line's arrays have this many extra entries, since the last tile may reach past its end. */
enum { LINE_PADDING = 32 };

/*
 * Fills in the cycle for an operator that has a constant form. The arrays belong to the arena.
 * Returns false if memory ran out.
 */
bool hstar_unit_cycle(unit_cycle *cycle, void *arena, const hstar_config *config);

#endif
