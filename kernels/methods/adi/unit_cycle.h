/*
 * The half steps of ADI for constant coefficients in 2-D, scaled so that they differ from Laplace's
 * as little as they can.
 *
 * Each equation is divided by its mass and by the coupling along y. With T for a tridiagonal matrix
 * whose couplings are -1, and M for the masses along a line, a half step then solves
 *
 *     along x:  (T + sigma_x M) (anisotropy * half) = M r,    sigma_x = (rho_x + reaction) /
 * anisotropy along y:  (T + sigma_y M) u                   = M r,    sigma_y =  rho_y + reaction
 *
 * Only the first and the last equation of a line depend on the sides. So all lines that start alike
 * have the same pivots (Birkhoff, Varga and Young 1962, part II).
 */
#ifndef HSTAR_ADI_UNIT_CYCLE_H
#define HSTAR_ADI_UNIT_CYCLE_H

#include "methods/adi/adi.h"

/* T and M along one axis, by index in the grid. Both go on beyond its ends with 2 and 1. */
typedef struct {
    size_t intervals;
    double *links; /* the diagonal of T */
    double *mass;
    bool has_masses; /* Some mass is not 1. */
} line_matrix;

static inline double line_diagonal(const line_matrix *line, double sigma, size_t index) {
    return line->links[index] + sigma * line->mass[index];
}

typedef struct {
    size_t m;
    double *rho[2], *sigma[2]; /* of the half step along each axis, in the order of use */
    line_matrix lines[2];
    double reaction;   /* the share of each axis */
    double anisotropy; /* the coupling along x over that along y */
    double coupling;   /* along y, by which the right side is to be divided */
} unit_cycle;

/* The indices beyond a line's last node that its matrix also covers, for the tiles that reach them.
 */
enum { LINE_PADDING = 32 };

/* The operator must have a constant form. Arrays belong to the arena. False if memory ran out. */
bool hstar_unit_cycle(unit_cycle *cycle, void *arena, const hstar_config *config);

#endif
