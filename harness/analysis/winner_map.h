/*
 * The map of winners over n and one varied value. Each value is a row, and the first lies at the
 * height 1. Between two varied numbers, each kernel's lead is interpolated.
 */
#ifndef HSTAR_ANALYSIS_WINNER_MAP_H
#define HSTAR_ANALYSIS_WINNER_MAP_H

#include "analysis/contest.h"
#include "results/points.h"

/* A thin strip of the map, between two sizes. */
typedef struct {
    double n_from, n_to, bottom, top;
} map_strip;

typedef LIST_OF(map_strip) map_region;

/* A straight piece of a curve of h*. */
typedef struct {
    double n_from, y_from, n_to, y_to;
} map_segment;

typedef struct {
    double n, y;
} map_point;

typedef struct {
    LIST_OF(map_region) winners; /* by kernel */
    map_region level;            /* where no winner is sure */
    LIST_OF(map_segment) curves;
    LIST_OF(map_point) measured; /* Each is an h* of the table of pairs. */
} winner_map;

typedef struct {
    const series_set *kernels;
    document_parts rows; /* A row without results has no document. */
    bool is_interpolated;
    ladder rungs;
    size_t threads;
} map_request;

winner_map winner_map_of(map_request request);

#endif
