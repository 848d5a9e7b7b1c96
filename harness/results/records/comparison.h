/* One run against a baseline: its cases, its crossovers and its set-up. */
#ifndef HSTAR_RESULTS_RECORDS_COMPARISON_H
#define HSTAR_RESULTS_RECORDS_COMPARISON_H

#include "results/records/pair.h"
#include "results/records/run.h"

/* What is sure about the change of one case, or of all the cases of a kernel. */
typedef struct {
    const char *verdict;
    double detectable;
    answer inconclusive;
} judgement;

/* What one run measured for a case. */
typedef struct {
    const record_origin *origin;
    const char *status;
    size_t iterations, samples;
    estimate seconds;
} compared_side;

typedef struct {
    const record_origin *origin;
    case_id id;
    compared_side first, second;
    estimate speedup;
    double p_value, machine_speedup;
    judgement judged;
} compared_case;

typedef LIST_OF(compared_case *) compared_case_list;

typedef struct {
    const record_origin *origin;
    const char *label;
    size_t cells;
    double speedup;
    judgement judged;
} compared_kernel;

typedef LIST_OF(compared_kernel *) compared_kernel_list;

/* How a pair of kernels ended in one run. */
typedef struct {
    const record_origin *origin;
    const char *leader;
    double h_star;
    estimate n_star;
    size_t n_low, n_high;
} pair_outcome;

typedef struct {
    const record_origin *origin;
    finding_scope scope;
    text_list pair;
    pair_outcome first, second;
    const char *moved;
} crossover_move;

typedef LIST_OF(crossover_move *) crossover_move_list;

typedef struct {
    const record_origin *origin;
    const char *baseline, *other, *problem, *note;
    answer complete;
    difference_list differences;
    compared_case_list cells;
    text_list vanished;
    size_t only_in_baseline, only_in_other;
    compared_kernel_list kernels;
    bool inconclusive;
    double drift, threshold;
    size_t regressions;
    crossover_move_list crossovers;
} comparison_record;

typedef LIST_OF(comparison_record *) comparison_list;

extern const record_type compared_case_type, compared_kernel_type, crossover_move_type,
    comparison_type;

/* The cells of one kernel, at one point and on one thread count, by ascending n. */
typedef struct {
    const char *name;
    size_t threads;
    compared_case_list cells;
} compared_curve;

typedef LIST_OF(compared_curve) compared_curves;

/* Returns the curves in order of first appearance. Those of one name follow each other. */
compared_curves comparison_curves(compared_case_list cells);

#endif
