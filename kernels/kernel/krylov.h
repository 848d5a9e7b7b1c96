/*
 * The conjugate-gradient loop of every kernel. It decides the lengths of the steps, and when the
 * residual is computed afresh. A kernel gives it the passes over the vectors, fused as it likes.
 */
#ifndef HSTAR_KERNEL_KRYLOV_H
#define HSTAR_KERNEL_KRYLOV_H

#include "kernel/kernel.h"
#include "kernel/krylov_step.h"

/* What the loop keeps from one step to the next. A new solve starts from KRYLOV_START. */
typedef struct {
    size_t done;
    bool is_stale;       /* r must be computed from u before the next step */
    double z_r;          /* of the last step */
    double fresh_energy; /* the largest |z·r| since r was computed from u */
    double extra_change; /* by which `refresh` has moved u */
    step_lengths lengths;
    hstar_progress last;
} krylov_state;

#define KRYLOV_START ((krylov_state){.is_stale = true})

/* Every worker of the team calls each pass, with its own copy of the state. */
typedef struct {
    void *vectors;
    krylov_state *state;
    const hstar_worker *worker;
} krylov_run;

typedef struct {
    /* Sets r = rhs - A u. Returns whether the last direction is still of use. */
    bool (*refresh)(krylov_run run);
    /* Sets z = M⁻¹ r. Without `turn` it also forms A z, and returns all three products. */
    step_products (*precondition)(krylov_run run);
    /*
     * Optional, if M is symmetric and fixed: sets p = z - beta p, and returns p·A p. The steps are
     * then those of Hestenes and Stiefel (1952), which need no A z.
     */
    double (*turn)(krylov_run run, double beta);
    /* Adds alpha p to u, and takes alpha A p from r. Without `turn` it forms those two first. */
    step_summary (*step)(krylov_run run, step_lengths lengths);

    /* The updated r drifts from that of u, and is refreshed once z·r has fallen by this factor. */
    double refresh_after;
    bool is_steepest; /* with `turn`: beta is 0 */
    /*
     * M is a sweep in two colours, which leaves no residual on the second. A first step of length 1
     * keeps it so. The later steps are then CG on the first colour, for which the sweep is
     * symmetric.
     */
    bool has_two_colours;
} krylov_passes;

/* z·r goes as the square of r, so this leaves r about nine digits that rounding has not touched. */
#define REFRESH_IN_DOUBLE 1e-13

/* With a team of `threads`. Passes that fork for themselves take 1. */
void hstar_krylov_run(const krylov_passes *passes, void *vectors, krylov_state *state, size_t count,
                      size_t threads);

#endif
