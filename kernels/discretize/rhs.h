/* Between the user's arrays and the grid's, a row at a time, so that callers can fuse the passes.
 */
#ifndef HSTAR_DISCRETIZE_RHS_H
#define HSTAR_DISCRETIZE_RHS_H

#include "discretize/assembly.h"

/* What a right side is formed from. The arrays are by node of the mesh. */
typedef struct {
    const double *source; /* NULL for 0 */
    const double *values; /* only the fixed ones are read */
    double mean;          /* to take off the source */
    double rest_of_mean;  /* what rounding left of it, which may be large beside a small ripple */
    bool vanishes;        /* the source is all mean, so that only its rounding would be left */
    const double *part_means; /* the same for each floating part, by its number; or NULL */
} hstar_forcing;

/*
 * A singular operator has a solution only if the source puts in what the sides let out: this sets
 * the mean that makes it so. Returns that mean, or 0 if it is only rounding. Floating parts
 * each get their own, which `room` keeps, and the largest is returned.
 */
double hstar_forcing_balance(hstar_forcing *forcing, const hstar_assembly *assembly, size_t threads,
                             double *room);

static inline size_t forcing_room(const hstar_assembly *assembly, size_t threads) {
    const hstar_grid *grid = &assembly->op.grid;
    return 2 * max_size(grid->rows, assembly->floating.count + 1) + threads * (grid->nx + 1);
}

/* Whether a sum is more than the rounding of its terms, given the sum of their sizes. */
static inline bool is_beyond_rounding(double net, double gross) {
    return fabs(net) > 1e-10 * gross;
}

/* Adds what the fixed values and the prescribed fluxes bring to a row of the grid. */
static inline void rhs_add_boundary(const hstar_assembly *assembly, const double *values,
                                    size_t row, double *rhs) {
    for (size_t index = assembly->first_term[row]; index < assembly->first_term[row + 1]; index++) {
        const hstar_boundary_term *term = &assembly->terms[index];
        rhs[term->column] +=
            term->weight * (term->fixed == PRESCRIBED_FLUX ? 1 : values[term->fixed]);
    }
}

/* These two write a whole row of the grid, with 0 off the region. */
void hstar_rhs_row(const hstar_assembly *assembly, const hstar_forcing *forcing, size_t row,
                   double *restrict rhs);
void hstar_gather_row(const hstar_assembly *assembly, const double *restrict mesh_array, size_t row,
                      double *restrict to);

/* Writes only the unknowns. */
void hstar_scatter_row(const hstar_assembly *assembly, const double *restrict from, size_t row,
                       double *restrict mesh_array);

/* Gives the nodes that repeat others on a periodic side their values. */
void hstar_repeat_periodic(const hstar_grid *grid, double *mesh_array);

#endif
