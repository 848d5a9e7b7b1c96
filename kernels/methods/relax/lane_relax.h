/* Zebra sweeps on a lane grid, several in a wavefront. */
#ifndef HSTAR_RELAX_LANE_RELAX_H
#define HSTAR_RELAX_LANE_RELAX_H

#include "layouts/lane_grid.h"
#include "methods/relax/line_sor.h"
#include "parallel/wavefront.h"

/* The rows below and above the blocks of one half. */
typedef struct {
    const vec *other, *across; /* the other colour, in this band and in the one that it meets */
    const vec *rhs, *terms;
    vec below[3], above[3]; /* in the columns before, at and after the current one */
} lane_stencil;

ALWAYS_INLINE void lane_advance(lane_stencil *at, size_t column, size_t colour, size_t lines) {
    const size_t lower = column * lines;
    const size_t upper = lower + lines - 1;
    for (size_t side = 0; side < 2; side++) {
        at->below[side] = at->below[side + 1];
        at->above[side] = at->above[side + 1];
    }
    at->below[2] = colour == 0 ? vec_before(at->across[upper], at->other[upper]) : at->other[upper];
    at->above[2] = colour == 0 ? at->other[lower] : vec_after(at->other[lower], at->across[lower]);
}

/* Ready for lane_advance to column 2, which makes column 1 the current one. */
ALWAYS_INLINE lane_stencil lane_stencil_at(const lane_grid *grid, size_t band, size_t colour,
                                           size_t lines) {
    const size_t half = 2 * band + colour;
    const vec *u = lane_half(grid, grid->u, half);
    const ptrdiff_t step = (colour == 0 ? 1 : -1) * (ptrdiff_t)(grid->stride * lines);
    lane_stencil at = {u + step,
                       u - step,
                       lane_half(grid, grid->rhs, half),
                       grid->coefficients + half * grid->stride * grid->terms,
                       {{0}},
                       {{0}}};
    lane_advance(&at, 1, colour, lines);
    return at;
}

/* The same for single lines, and for any first column. */
ALWAYS_INLINE lane_stencil lane_stencil_from(const lane_grid *grid, size_t band, size_t colour,
                                             size_t column) {
    lane_stencil at = lane_stencil_at(grid, band, colour, 1);
    lane_advance(&at, column - 1, colour, 1);
    lane_advance(&at, column, colour, 1);
    return at;
}

/* The right side of a single line. */
ALWAYS_INLINE vec lane_rhs(const lane_stencil *at, size_t i, size_t terms) {
    const vec *term = at->terms + i * terms;
    const vec straight = at->rhs[i] + term[BELOW] * at->below[1] + term[ABOVE] * at->above[1];
    if (terms == FIVE_POINT_TERMS)
        return straight;
    return straight + term[BELOW_WEST] * at->below[0] + term[BELOW_EAST] * at->below[2] +
           term[ABOVE_WEST] * at->above[0] + term[ABOVE_EAST] * at->above[2];
}

ALWAYS_INLINE void lane_relax_lines(const lane_grid *grid, size_t band, size_t colour, size_t terms,
                                    double omega, vec *restrict scratch) {
    lane_stencil at = lane_stencil_at(grid, band, colour, 1);
    vec *u = lane_half(grid, grid->u, 2 * band + colour);
    const size_t nx = grid->nx;
    vec carry = vec_zero();
    vec west = vec_zero();
    for (size_t i = 1; i < nx; i++) {
        const vec *term = at.terms + i * terms;
        lane_advance(&at, i + 1, colour, 1);
        carry = scratch[2 * i] =
            vec_fma(term[PIVOT] * west, carry, term[PIVOT] * lane_rhs(&at, i, terms));
        west = term[EAST];
        scratch[2 * i + 1] = term[PIVOT] * west;
    }
    carry = vec_zero();
    for (size_t i = nx - 1; i > 0; i--) {
        carry = vec_fma(scratch[2 * i + 1], carry, scratch[2 * i]);
        u[i] += omega * (carry - u[i]);
    }
}

ALWAYS_INLINE void lane_relax_pairs(const lane_grid *grid, size_t band, size_t colour, double omega,
                                    vec *restrict scratch) {
    lane_stencil at = lane_stencil_at(grid, band, colour, 2);
    vec *u = lane_half(grid, grid->u, 2 * band + colour);
    const size_t nx = grid->nx;
    vec carry[2] = {0};
    for (size_t i = 1; i < nx; i++) {
        const vec *term = at.terms + i * PAIR_TERMS;
        lane_advance(&at, i + 1, colour, 2);
        const vec lower =
            at.rhs[2 * i] + term[BELOW] * at.below[1] + term[EAST - PAIR_TERMS] * carry[0];
        const vec upper = at.rhs[2 * i + 1] + term[ABOVE] * at.above[1] +
                          term[UPPER_EAST - PAIR_TERMS] * carry[1];
        carry[0] = scratch[2 * i] = term[PIVOT] * lower + term[CROSS] * upper;
        carry[1] = scratch[2 * i + 1] = term[CROSS] * lower + term[UPPER_PIVOT] * upper;
    }
    carry[0] = carry[1] = vec_zero();
    for (size_t i = nx - 1; i > 0; i--) {
        const vec *term = at.terms + i * PAIR_TERMS;
        const vec lower = term[EAST] * carry[0];
        const vec upper = term[UPPER_EAST] * carry[1];
        carry[0] = scratch[2 * i] + term[PIVOT] * lower + term[CROSS] * upper;
        carry[1] = scratch[2 * i + 1] + term[CROSS] * lower + term[UPPER_PIVOT] * upper;
        u[2 * i] += omega * (carry[0] - u[2 * i]);
        u[2 * i + 1] += omega * (carry[1] - u[2 * i + 1]);
    }
}

ALWAYS_INLINE void lane_relax_colour(const lane_grid *grid, size_t band, size_t colour,
                                     double omega, vec *scratch) {
    if (grid->terms == PAIR_TERMS)
        lane_relax_pairs(grid, band, colour, omega, scratch);
    else if (grid->terms == NINE_POINT_TERMS)
        lane_relax_lines(grid, band, colour, NINE_POINT_TERMS, omega, scratch);
    else
        lane_relax_lines(grid, band, colour, FIVE_POINT_TERMS, omega, scratch);
}

/* `scratch` has room for two vectors a column. */
static inline void lane_relax(const lane_grid *grid, size_t band, size_t colour, double omega,
                              vec *scratch) {
    if (colour == 0)
        lane_relax_colour(grid, band, 0, omega, scratch);
    else
        lane_relax_colour(grid, band, 1, omega, scratch);
}

/* Two vectors a column for each strip of the finest grid. */
static inline vec *lane_scratch(const lane_grid *grid, void *arena) {
    return hstar_arena_alloc(arena, 2 * grid->stride * grid->strips.count, sizeof(vec));
}

static inline vec *lane_own_scratch(const lane_grid *grid, vec *scratch,
                                    const hstar_worker *worker) {
    return scratch + 2 * grid->stride * worker->id;
}

typedef struct {
    const lane_grid *grid;
    vec *scratch;
    size_t first_colour;
    double omega[LINE_STAGES];
} lane_pass;

static inline void lane_relax_bands(const void *context, size_t band, span stages) {
    const lane_pass *pass = context;
    for (size_t stage = stages.first; stage < stages.end; stage++, band--)
        lane_relax(pass->grid, band, (pass->first_colour + stage) % 2, pass->omega[stage],
                   pass->scratch);
}

/* With `solves_first`, the first colour is solved for, and only the second takes the factor. */
static inline void lane_sweeps(const lane_grid *grid, vec *scratch, size_t colour_sweeps,
                               line_schedule schedule, bool solves_first,
                               const hstar_worker *worker) {
    const size_t most = wavefront_stages(&grid->strips, LINE_STAGES);
    lane_pass pass = {grid, lane_own_scratch(grid, scratch, worker), 0, {0}};
    for (size_t done = 0; done < colour_sweeps; done += most) {
        const size_t stages = min_size(most, colour_sweeps - done);
        pass.first_colour = done % 2;
        for (size_t stage = 0; stage < stages; stage++)
            pass.omega[stage] =
                solves_first && (done + stage) % 2 == 0 ? 1 : schedule_advance(&schedule);
        wavefront_run(worker, &grid->strips, stages, lane_relax_bands, &pass);
    }
}

#endif
