/* A run of some kernels over some meshes: what solve, bench, crossover and profile share. */
#ifndef HSTAR_SWEEP_H
#define HSTAR_SWEEP_H

#include "cli/options.h"
#include "measure/cell.h"
#include "problems/source.h"

typedef struct sweep sweep;

/* Sees each finished cell while it is still set up, and may add to its result. Returns false if an
 * interrupt cut that short. */
typedef bool cell_visitor(sweep *run, cell *one, workbench *bench, json_t *result);

struct sweep {
    const options *given;
    problem_source source;
    kernel_choice *choices;
    size_t choice_count;
    const size_list *sizes;
    size_list threads;
    size_list *shard_sizes; /* for each thread count; NULL for a whole run */
    json_t *document;

    /* For the command to set. */
    bool tunes, keeps_history;
    size_t least_samples;
    cell_visitor *visit;
    void *visit_context;

    uint64_t random;
    bool warned_of_sharing;
};

/* Checks all input for these meshes, and quits before any work if it is bad. */
sweep sweep_start(const options *given, const char *command_name, const size_list *sizes);

/*
 * Measures the wanted choices (NULL for all) side by side on one mesh, on every thread count.
 * Their results replace any earlier ones of that size. A cell that is in the journal is recalled.
 */
void sweep_measure(sweep *run, size_t n, const bool *wanted);

/* Measures every size and, if results are kept, the ceilings that a roofline needs. */
void sweep_measure_all(sweep *run);

/* Saves, prints and plots the results, and frees the sweep. Returns the exit code. */
int sweep_finish(sweep *run);

#endif
