/* Seeded random systems, on which kernels are tried. */
#ifndef HSTAR_CASES_H
#define HSTAR_CASES_H

#include "discretize/problem.h"

typedef struct {
    hstar_operator op;
    const char *name;
    const double *rhs, *start, *solution;
} hstar_case;

/* Which inner nodes are unknowns. Every member that is set takes some away. */
typedef struct {
    const char *name;
    size_t nx, ny, nz;
    const hstar_builtin *builtin;
    double holes;       /* the chance that a node is left out */
    size_t run_length;  /* every line of nodes after this many is left out */
    unsigned periodic;  /* a bit for each axis; with rough */
    unsigned constants; /* not 0: constant coefficients, with the sides that this number draws */
    bool rough;         /* random coefficients, with some sides left as Neumann ones */
    bool mixed;         /* and couplings along the diagonals */
    bool separable;     /* with rough: random along each axis, and alike across it */
    bool convects;      /* with rough */
} hstar_case_shape;

/* An arena, or NULL if memory ran out. */
hstar_case *hstar_case_new(hstar_case_shape shape);

/* Changes if any of the case's arrays does. */
unsigned long long hstar_case_checksum(const hstar_case *on);

#endif
