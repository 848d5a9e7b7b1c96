/* The ends of the spectrum of M⁻¹A, for symmetric and positive definite A and M. */
#ifndef HSTAR_SPECTRUM_LANCZOS_H
#define HSTAR_SPECTRUM_LANCZOS_H

#include "parallel/team.h"

#include <stddef.h>

typedef struct {
    void (*apply)(const void *context, const double *from, double *to);
    const void *context;
} linear_map;

typedef struct {
    size_t size;
    linear_map multiply;
    linear_map precondition; /* M⁻¹, which may overwrite q; without a function, z must be r */
    double *r, *z, *p, *q;   /* r holds the start, and p zeros */

    size_t most_steps;
    double least_drop; /* it ends once r·z has fallen by this factor */
    double settled;    /* or once the lowest value moves by less than this fraction; 0 for never */
    int threads;
    const hstar_interrupt *interrupt; /* optional */
} lanczos_problem;

typedef struct {
    double low, high;
} eigenvalue_range;

/* Both ends are approached from inside. NaN if memory ran out. */
eigenvalue_range hstar_lanczos(const lanczos_problem *problem);

#endif
