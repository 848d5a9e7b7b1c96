/* A run of some kernels over some meshes. */
#ifndef HSTAR_SWEEP_H
#define HSTAR_SWEEP_H

#include "base/options.h"
#include "measure/case.h"
#include "problems/source.h"
#include "results/document.h"

typedef struct sweep sweep;
typedef struct sweep_plan sweep_plan;

/* Sees each finished case while it is still set up, and may add to its result. Returns false if an
 * interrupt cut that short. */
typedef bool case_visitor(sweep *run, bench_case *one, workbench *bench, case_result *result);

/* One choice of the varied values. */
typedef struct {
    named_values varied;
    text_list sets; /* the run's constants, with those that are varied */
    size_t problem; /* Points with the same constants have the same number, counted from 0. */
} sweep_point;

struct sweep {
    const options *given;
    problem_source source;
    bool is_3d;             /* The source cannot tell while it has constants that are refused. */
    kernel_choice *choices; /* all kernels for the first point, then for the next, and so on */
    size_t choice_count, kernel_count;
    sweep_point *points; /* one even without `--vary` */
    size_t point_count;
    const size_list *sizes;
    size_list threads;
    size_list *team_sizes;  /* of a shard, or of weak scaling, for each thread count; or NULL */
    double memory;          /* in bytes, as was available at the start */
    double memory_overhead; /* the part of that which is not left for meshes */
    result_document *document;
    void (*keep)(result_document *document,
                 case_result *result); /* is given each finished result */

    /* For the command to set. */
    bool tunes, keeps_history;
    size_t least_samples;
    bool outlasts_noise; /* as in a sampling_rule */
    size_t passes;       /* among which the time for samples is shared */
    bool repeats; /* the document has these cases, with their parameters and earlier samples */
    /* If not 0, a count ends once it has taken this many times the quickest, and `least_budget`. */
    double patience, least_budget;
    double sample_budget; /* for each case; 0 for --budget */
    case_visitor *visit;
    void *visit_context;

    uint64_t random;
    sweep_plan *plan; /* of the time that is left, for the progress */
    bool warned_of_sharing, warned_of_mixing, warned_of_turns, warned_of_refusal;
};

/* Tells the supervisor of the mesh, and returns a workbench on it for the caller to free. */
workbench sweep_begin_mesh(sweep *run, size_t n);

/* Returns the rule for a choice that has no tolerance of its own. */
count_rule sweep_count_rule(const sweep *run, const workbench *bench);

/* Measures cases side by side on one mesh. `needed` is by choice, and then by thread count. */
void sweep_measure_mesh(sweep *run, size_t n, const bool *needed);

#endif
