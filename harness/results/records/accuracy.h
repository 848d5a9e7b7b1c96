/* What `accuracy` has found: the error of each mesh, and the quickest way to a given one. */
#ifndef HSTAR_RESULTS_RECORDS_ACCURACY_H
#define HSTAR_RESULTS_RECORDS_ACCURACY_H

#include "results/records/solution.h"

typedef struct {
    const record_origin *origin;
    size_t n, finer_n;
    double exact_error, change, mesh_error;
    number_list worst_at, intervals, variation;
    flux_report flux;
} mesh_record;

typedef LIST_OF(mesh_record *) mesh_list;

typedef struct {
    const record_origin *origin;
    const char *side;
    double value, uncertainty, order;
} flux_estimate;

typedef LIST_OF(flux_estimate *) flux_estimate_list;

/* The flux through a connected piece of the cut edge. */
typedef struct {
    const record_origin *origin;
    number_list centre;
    double value, uncertainty, order;
    bool matched;
} piece_estimate;

typedef LIST_OF(piece_estimate *) piece_estimate_list;

/* What the problem file tells about convergence, before any solutions are compared. */
typedef struct {
    const record_origin *origin;
    bool off_mesh, has_points, only_staircase;
    size_t size_step;
    double highest_order;
    number_list unresolved_at, lengths, periodic, varies;
} smoothness_record;

/* The error at which one kernel overtakes another. */
typedef struct {
    const record_origin *origin;
    const char *coarse, *fine;
    double error, seconds;
} error_crossover;

typedef LIST_OF(error_crossover *) error_crossover_list;

typedef struct {
    const record_origin *origin;
    size_t n;
    const char *kernel, *command;
    double tolerance, error;
    bool extrapolated;
} accuracy_advice;

typedef struct {
    const record_origin *origin;
    mesh_list meshes, checks;
    smoothness_record *smoothness;
    const char *source, *reason, *doubt;
    double order, assumed_order, error_bound;
    answer settled, scatters, suggests_fitted;
    number_list worst_at;
    flux_estimate_list fluxes;
    piece_estimate_list cut_fluxes;
    error_crossover_list crossovers;
    accuracy_advice *advice;
} accuracy_record;

extern const record_type mesh_type, flux_estimate_type, piece_estimate_type, smoothness_type,
    error_crossover_type, accuracy_advice_type, accuracy_type;

#endif
