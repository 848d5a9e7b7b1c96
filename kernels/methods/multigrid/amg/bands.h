/*
 * Stretches of a graph's nodes that are paired at the same time. They begin at rows that the groups
 * of one sweep would not straddle. A band that began elsewhere would lay its pairs like bricks, and
 * these make ever longer groups on the levels below.
 */
#ifndef HSTAR_AMG_BANDS_H
#define HSTAR_AMG_BANDS_H

#include "methods/multigrid/amg/graph.h"

typedef struct {
    size_t count, first[MOST_PARTS + 1];
} banding;

/* Each is a power of two of a grid's rows, or in 3-D of its planes. */
static inline size_t band_thickness(size_t layers) {
    size_t thickness = 1;
    while (divide_up(layers, thickness) > MOST_PARTS)
        thickness *= 2;
    return thickness;
}

void hstar_bands_of_grid(banding *bands, const hstar_grid *grid);

/* Joins bands until one is left, or an even number that are much wider than the graph's reach. */
void hstar_bands_widen(banding *bands, const graph *of);

/* Searches from `near`. */
static inline size_t band_of(const banding *bands, size_t node, size_t near) {
    while (node < bands->first[near])
        near--;
    while (node >= bands->first[near + 1])
        near++;
    return near;
}

#endif
