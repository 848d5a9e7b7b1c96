#include "measure/memory_need.h"

#include "base/arena.h"
#include "catalog/catalog.h"
#include "measure/checking/discrete_solution.h"
#include "methods/registry.h"
#include "methods/relax/sor.h"
#include "stop/error_bound.h"
#include "tuning/tuning.h"

#include <string.h>

/*
 * Sizes are counted in mesh-sized arrays of doubles. The cases of a mesh all stay set up, so what
 * each keeps adds up. Only one thing at a time needs more, so the largest such need is added once.
 */
typedef struct {
    double kept, passing;
} array_count;

enum { ARRAYS_OF_A_YARDSTICK = 6 };

/* Returns the most that a kernel of `auto` holds. It may end with any of its fallbacks. */
static double arrays_of_auto(const kernel_choice *choice, unsigned traits) {
    const hstar_values open = hstar_values_open();
    const char *fallback = traits & HSTAR_MIXED ? "multigrid" : "amg";
    const hstar_kernel *kernel =
        hstar_kernel_for(hstar_kernel_find(fallback, "simd", choice->isa), traits, &open);
    if (traits & HSTAR_MIXED)
        kernel = catalog_pair(hstar_kernel_find("cg", "simd", choice->isa), kernel);
    return kernel_arrays(kernel, traits);
}

/* Returns what a whole call holds beyond its kernel: copies of the caller's arrays, and the solver
 * that estimates the error. */
static double arrays_of_call(const sweep *run, const hstar_kernel *kernel, unsigned traits) {
    const bool tests_error =
        run->given->iterations == 0 && run->given->stop != STOP_RESIDUAL && !kernel->is_peer;
    const bool estimates_error = tests_error && !kernel->progress && traits != 0;
    const bool bounds_error = tests_error && traits & HSTAR_NONSYMMETRIC;
    return passes_arrays(kernel) + (estimates_error ? hstar_estimator_arrays(traits) : 0) +
           (bounds_error ? BOUND_ARRAYS : 0);
}

static array_count arrays_of_case(const sweep *run, const kernel_choice *choice, unsigned traits) {
    const hstar_kernel *kernel =
        choice->label ? choice->kernel : choice_for_traits(*choice, traits).kernel;
    double own = kernel_arrays(kernel, traits);
    if (choice->is_auto && traits != 0)
        own = fmax(own, arrays_of_auto(choice, traits));
    const double assembly = source_assembly_arrays(&run->source);
    const double call = arrays_of_call(run, kernel, traits);
    const bool keeps_call = run->given->time != TIME_ITERATIONS;

    /* Choosing and the naive variant's run each take the place of the case's own kernel. */
    const hstar_kernel *naive = catalog_reference(kernel->method, traits, &choice->given);
    const double choosing = hstar_choosing_arrays(kernel->method, traits);
    const double in_its_place = fmax(choosing, naive ? kernel_arrays(naive, traits) : 0);
    const double copied_data = kernel->is_foreign ? 2 : 0;
    return (array_count){.kept = own + assembly + copied_data + (keeps_call ? call : 0),
                         .passing = fmax(in_its_place - own, keeps_call ? 0 : call)};
}

static double bytes_with(const sweep *run, size_t n, array_count all) {
    const unsigned traits = source_features(&run->source);
    if (run->given->cost == COST_MEASURED) {
        all.kept += (double)(ARRAYS_OF_A_YARDSTICK * run->threads.count);
        all.passing = fmax(all.passing, hstar_choosing_arrays(&hstar_rbsor_method, traits));
    }
    /* The discrete solution of a problem file is found before any case is set up, and then kept. */
    const double finding_solution = run->source.file ? discrete_solution_arrays(traits) : 0;
    const double iterate_and_solution = run->source.file ? 2 : 1;
    const double arrays = source_arrays(&run->source) + iterate_and_solution +
                          fmax(finding_solution, all.kept + all.passing);
    return run->memory_overhead +
           arrays * hstar_arena_footprint(source_array_bytes(&run->source, n));
}

double memory_need(const sweep *run, size_t n, const bool *cases) {
    const unsigned traits = source_features(&run->source);
    const size_t teams = run->threads.count;
    array_count all = {0};
    for (size_t index = 0; index < run->choice_count * teams; index++) {
        if (!cases[index])
            continue;
        const array_count own = arrays_of_case(run, &run->choices[index / teams], traits);
        all.kept += own.kept;
        all.passing = fmax(all.passing, own.passing);
    }
    return bytes_with(run, n, all);
}

double memory_need_alone(const sweep *run, size_t n, const kernel_choice *choice) {
    return bytes_with(run, n, arrays_of_case(run, choice, source_features(&run->source)));
}

/* Thread counts go apart before kernels do, since kernels are what is compared. */
bool memory_next_turn(const sweep *run, size_t n, bool *waiting, bool *turn) {
    const size_t teams = run->threads.count;
    memset(turn, 0, run->choice_count * teams * sizeof *turn);
    bool any = false;
    for (size_t team = 0; team < teams; team++)
        for (size_t index = team; index < run->choice_count * teams; index += teams) {
            if (!waiting[index])
                continue;
            turn[index] = true;
            if (any && memory_need(run, n, turn) > run->memory) {
                turn[index] = false;
                return true;
            }
            waiting[index] = false;
            any = true;
        }
    return any;
}
