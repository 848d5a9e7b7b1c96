/*
 * A symmetric graph's edges, laid out for sweeps. A slice is a few nodes of one colour with about
 * as many edges each, side by side. So no node waits for another, and the CPU predicts the loops.
 * This is the sliced ELLPACK format.
 */
#ifndef HSTAR_AMG_SLICES_H
#define HSTAR_AMG_SLICES_H

#include "methods/multigrid/amg/graph.h"

enum { SLICE = 4 };

/* One edge of each node in a slice. A node that has run out gets weights of 0 to itself. */
typedef struct {
    double weight[SLICE];
    node_index to[SLICE];
} edge_row;

typedef struct {
    node_index node[SLICE]; /* a colour's last may be repeated */
    node_index first_row;
} slice;

typedef struct {
    span *chunks;  /* the slices of each */
    slice *slices; /* one more follows each chunk's, to end the last one's rows */
    edge_row *rows;
} sliced_graph;

/* No slice has nodes of two chunks. Arrays belong to the arena. False if memory ran out. */
bool hstar_slice_graph(sliced_graph *sliced, void *arena, const graph *of, size_t chunk_size,
                       int threads);

/* Gauss-Seidel on a chunk. A backward sweep is the adjoint of a forward one. */
void hstar_slices_relax(const sliced_graph *sliced, size_t chunk, bool backwards,
                        const double *inverse, const double *rhs, double *z);

/* A z on a chunk, in differences, so that a large constant costs no digits. */
void hstar_slices_multiply(const sliced_graph *sliced, size_t chunk, const double *row_sum,
                           const double *z, double *product);

#endif
