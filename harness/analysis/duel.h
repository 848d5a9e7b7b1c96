/* Two kernels compared at each measured size by one measure: where does the lead change? */
#ifndef HSTAR_ANALYSIS_DUEL_H
#define HSTAR_ANALYSIS_DUEL_H

#include "results/series.h"

typedef struct {
    size_t n;
    estimate side[2];
    double typical[2]; /* see result_typical */
    number_list passes[2];
    const case_result *results[2];
} duel_point;

typedef struct {
    duel_point *points; /* by ascending n; the caller frees them */
    size_t count;
} duel;

enum { NO_LEADER = 2 };

/* The sizes at which both were measured. */
duel duel_between(const series *first, const series *second, measure by);

/* Returns the logarithm of the first side's figure over the second's. */
double duel_log_ratio(const duel_point *point);

/* Returns the size at which the line through two points, on logarithmic axes, has a ratio of 1. */
double duel_zero_of_line(const duel_point *one, const duel_point *other);

/* 0 or 1 for the side that is surely ahead, or NO_LEADER. */
size_t sure_leader(estimate first, estimate second);

typedef struct {
    size_t coarse;    /* the side that leads before it */
    size_t low, high; /* indices of the last sure point before, and of the first after */
    double n_star;
} crossing;

/* The first change of lead from point `from` on. Continue from `found->high`. */
bool duel_next_crossing(const duel *pair, size_t from, crossing *found);

#endif
