/* What more threads have gained. */
#ifndef HSTAR_ANALYSIS_SCALING_H
#define HSTAR_ANALYSIS_SCALING_H

#include "results/document.h"

/* Sets each result's speed-up and efficiency. A run with one thread count has none. */
void scaling_add(result_document *document);

/* Returns whether the unknowns grew with the threads. */
bool scaling_is_weak(const result_document *document);

/* How one kernel scales at one point of `--vary`, on the finest mesh that has a speed-up. */
typedef struct {
    const case_result *base;   /* on the fewest threads */
    const case_result *widest; /* on the most threads */
    const case_result *best;   /* with the greatest speed-up, which may be either of those */
} kernel_scaling;

typedef LIST_OF(kernel_scaling) scaling_list;

/* Leaves out the kernels that have a speed-up for only one thread count. */
scaling_list scaling_by_kernel(const result_document *document);

#endif
