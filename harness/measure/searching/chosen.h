/* The values of a kernel's parameters on one mesh, and how they were found. */
#ifndef HSTAR_MEASURE_SEARCHING_CHOSEN_H
#define HSTAR_MEASURE_SEARCHING_CHOSEN_H

#include "kernel/kernel.h"

enum { MOST_FINALISTS = 5 };

/* Values that a search found. */
typedef struct {
    hstar_values values;
    size_t iterations;
    double cost;    /* of one, in flops */
    double seconds; /* of the trial's iterations */
} finalist;

typedef struct {
    hstar_values values;
    hstar_values defaults; /* the given values, and theory's for the rest */
    hstar_goal goal;
    double theory_seconds; /* part of the set-up */
    double wasted_seconds; /* likewise: auto's choice, and the kernels that it gave up */
    double predicted;      /* iterations, or NaN */
    size_t trials;         /* 0 if nothing was searched */
    bool cut_short;
    double search_seconds;
    /* The least work for each cost of an iteration, the very least first. Any may be the quickest.
     */
    finalist finalists[MOST_FINALISTS];
    size_t finalist_count, quickest;
} chosen_values;

#endif
