/*
 * Partial solution cyclic reduction (Rossi and Toivanen
 * 1999): a direct solver for separable operators. Separator rows cut the mesh into thin slabs, and
 * group those into ever larger blocks. A block is solved in its own eigenvectors along y, with one
 * Thomas solve along x for each. Only a few of its rows have a right side, and only a few are
 * wanted, so the transforms are small dense products, and no mesh size is better than another.
 */
#ifndef HSTAR_DIRECT_PSCR_H
#define HSTAR_DIRECT_PSCR_H

#include "kernel/plain_kernel.h"
#include "methods/direct/modes.h"

enum { PSCR_GROUP = 16, PSCR_MOST_OWN = 16, PSCR_BORDERS = 2, PSCR_MOST_LEVELS = 12 };

extern const hstar_method hstar_pscr_method;

typedef struct {
    span rows;
    /* The rows that this block eliminates; then its first and its last. */
    size_t kept[PSCR_MOST_OWN + PSCR_BORDERS], own;
    /* The last two kept rows are times the coupling to the row beyond. Modes come in whole groups.
     */
    block_modes modes;
    double *
        ground; /* by mode: a row sum in the first column, for the constants of a singular system */
} pscr_block;

/* Mx⁻¹ Tx, from the first inner column. It is padded to whole groups with uncoupled equations. */
typedef struct {
    size_t columns;
    double *lower, *upper, *row_sum; /* the first of `lower` is 1, and multiplies the ground */
} pscr_line;

/* Adds a block's response to some rows, for a right side on some others. */
typedef struct {
    const pscr_line *line;
    const pscr_block *block;
    span modes;
    size_t inputs; /* the first kept rows */
    span outputs;  /* of the kept rows */
    const double *from[PSCR_MOST_OWN + PSCR_BORDERS];
    double *to[PSCR_MOST_OWN + PSCR_BORDERS];
    double *room; /* for two groups of lines */
} partial_solve;

typedef struct pscr_state pscr_state;

typedef struct {
    void (*solve)(const partial_solve *job);
    /* Of row j, over the mass along x, from the first inner column. */
    void (*residual)(const pscr_state *state, size_t j, double *residual);
} pscr_variant;

/* A level with few blocks shares each one's modes among `parts` threads. */
typedef struct {
    size_t count, parts;
    pscr_block *blocks;
} pscr_level;

struct pscr_state {
    plain_grid grid;
    const pscr_variant *variant;
    axis_factor factors[2];
    double *inverse_mass; /* along x */
    pscr_line line;
    size_t levels;
    pscr_level level[PSCR_MOST_LEVELS]; /* the slabs first */
    size_t *slot;                       /* of a separator row in the next two; 0 for the sides */
    double *reduced_rhs, *correction;
    double *responses; /* PSCR_BORDERS rows for each slab, or a part's own rows */
    double *room;      /* PSCR_ROOM_ROWS for each thread */
    double error_per_residual;
    size_t count;
};

enum { PSCR_ROOM_ROWS = PSCR_MOST_OWN + 2 * PSCR_GROUP };

/* NULL if memory ran out. */
void *hstar_pscr_new(const hstar_config *config, const pscr_variant *variant,
                     hstar_setup_report *report);
void hstar_pscr_iterate(void *state, size_t count);
double hstar_pscr_error_per_residual(const void *state);

#define PSCR_FUNCTIONS                                                                             \
    .method = &hstar_pscr_method, .features = HSTAR_VARIABLE | HSTAR_SINGULAR, .arrays = 2.5,      \
    .iterate = hstar_pscr_iterate, .error_per_residual = hstar_pscr_error_per_residual,            \
    PLAIN_GRID_FUNCTIONS

#endif
