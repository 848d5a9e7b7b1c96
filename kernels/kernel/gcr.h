/*
 * The generalized conjugate residuals of Eisenstat, Elman and Schultz (1983), round any
 * preconditioner. They lower the residual, here scaled by the diagonal, and so need no symmetry.
 */
#ifndef HSTAR_KERNEL_GCR_H
#define HSTAR_KERNEL_GCR_H

#include "kernel/krylov.h"

/* It begins again after this many directions, unless it is given a longer cycle. */
enum { GCR_DIRECTIONS = 10, GCR_MOST_DIRECTIONS = 40 };

typedef struct {
    /* The owner sets these. The arrays are on the grid. */
    const hstar_operator *op;
    int threads;
    double *u, *r;
    const double *weights; /* the inverse of the diagonal */
    void *context;
    void (*refresh)(void *context);                 /* sets r from u */
    void (*precondition)(void *context, double *z); /* from r */
    /* It begins again once the squared residual has fallen by this, and so touches fewer arrays. */
    double restart_after;
    bool skips_progress; /* which takes two passes, and which `restart_after` needs */

    /* The directions since it last began, minus A times each, and the squared norm of that. */
    size_t count;
    size_t cycle;    /* GCR restarts after this many directions. */
    size_t capacity; /* This many directions have their arrays. */
    double *kept[GCR_MOST_DIRECTIONS][2], norms[GCR_MOST_DIRECTIONS];
    double first_squares, *zeros;
    step_summary *rows;
} gcr_driver;

/* Arrays belong to the arena. False if memory ran out. */
bool hstar_gcr_init(gcr_driver *gcr, void *arena);

/* Sets the cycle, for a new solve or to a longer one. If memory runs out, it returns false. */
bool hstar_gcr_set_cycle(gcr_driver *gcr, void *arena, size_t directions);

void hstar_gcr_run(gcr_driver *gcr, krylov_state *state, size_t count);

#endif
