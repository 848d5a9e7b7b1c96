/* The linear system (H + V + Σ) u = k that a kernel solves. */
#ifndef HSTAR_SYSTEM_H
#define HSTAR_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { HSTAR_X, HSTAR_Y, HSTAR_Z, HSTAR_AXES } hstar_axis;

/*
 * Every array holds all nodes, x fastest. The outermost nodes are never unknowns, and a node that
 * is not an unknown holds 0: Dirichlet values are folded into `rhs`, and a Neumann or Robin side
 * gets one more line of nodes outside it. Kernels therefore see no boundary conditions.
 */
typedef struct hstar_system {
    size_t nx, ny, nz; /* intervals; nz is 0 in two dimensions */
    size_t unknowns;
    const unsigned char *unknown; /* 1 or 0 */
    const double *rhs;

    /* All NULL for the stencil (-1, 2, -1) along each axis. */
    const double *coupling[HSTAR_AXES]; /* minus the entry that joins a node to the next one */
    const double *diagonal[HSTAR_AXES]; /* each axis with its share of Σ */
    const double *cell_size;            /* scales the ADI shifts */
    const double *corner[2]; /* couplings to the north-east and north-west, from a term in u_xy */
    bool singular;           /* constants are in the null space */
} hstar_system;

/* What a system asks of a kernel beyond Laplace's equation on a full rectangle. */
enum {
    HSTAR_MASKED = 1U << 0,
    HSTAR_VARIABLE = 1U << 1,
    HSTAR_THREE_D = 1U << 2,
    HSTAR_MIXED = 1U << 3,
    HSTAR_SINGULAR = 1U << 4
};

unsigned hstar_system_features(const hstar_system *system);

/* Names the lowest feature in a non-empty set, to finish the words "does not take ...". */
const char *hstar_feature_name(unsigned features);

size_t hstar_system_nodes(const hstar_system *system);

#endif
