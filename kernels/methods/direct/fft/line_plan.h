/*
 * The transform of a line into the modes of its axis, as pieces that each need one complex DFT.
 * Two real lines are its real and imaginary parts. The way back is the transpose of the way there,
 * and the modes stay in whatever order the pieces leave them.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_LINE_PLAN_H
#define HSTAR_METHODS_DIRECT_FFT_LINE_PLAN_H

#include "discretize/box_form.h"
#include "methods/direct/fft/dft_plan.h"

typedef enum {
    PIECE_FOLD,      /* parts a line with like ends on nodes into its even and its odd half */
    PIECE_HARTLEY,   /* periodic */
    PIECE_CELLS,     /* like ends on cells: DCT-II, after Makhoul (1980) */
    PIECE_UNLIKE,    /* an insulated node and then a fixed one: DCT-III */
    PIECE_EXTENSION, /* like ends on nodes, which a DFT of twice the length mirrors */
    PIECE_QUARTERS   /* an insulated cell and then a fixed one: DCT-IV */
} piece_kind;

typedef struct {
    size_t first, count;
    ptrdiff_t direction;
    piece_kind kind;
    bool is_sine; /* its like ends are fixed */
    dft_plan dft;
    rotation *twiddles; /* by half steps of the angle π / (2 count) */
} line_piece;

typedef struct {
    size_t piece_count, room;
    line_piece *pieces;
    /* By place on the line. They are 1 and 0 beyond its end. */
    double *eigenvalue, *inverse_norm;
} line_plan;

/* Arrays belong to the arena. False if memory ran out. */
bool hstar_line_plan(line_plan *plan, void *arena, const box_axis *along, dft_planner *planner);

transform_cost hstar_line_cost;

#endif
