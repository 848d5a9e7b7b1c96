#include "measure/memory_need.h"

#include "catalog/catalog.h"
#include "measure/discrete_solution.h"

#include <string.h>

/* Estimates of spectra, and trials of parameters, need about as much as line multigrid. */
enum { ARRAYS_FOR_TRIALS = 22, ARRAYS_OF_A_YARDSTICK = 5 };

/* A reference, and the discrete solution's solver, come and go before the cases. */
double memory_need(const sweep *run, size_t n, const bool *cases) {
    const unsigned features = source_features(&run->source);
    const size_t teams = run->threads.count;
    double alive = run->given->cost == COST_MEASURED ? (double)(ARRAYS_OF_A_YARDSTICK * teams) : 0;
    double passing =
        run->source.file
            ? fmax(features & HSTAR_VARIABLE && !(features & HSTAR_THREE_D) ? ARRAYS_FOR_TRIALS : 0,
                   discrete_solution_arrays(features))
            : 0;
    double staging = 0; /* cases keep it only if their calls are compared */
    const bool keeps_staging = run->given->time != TIME_ITERATIONS;
    for (size_t index = 0; index < run->choice_count * teams; index++) {
        if (!cases[index])
            continue;
        const kernel_choice *choice = &run->choices[index / teams];
        const hstar_kernel *kernel =
            choice->label ? choice->kernel : choice_for_traits(*choice, features).kernel;
        const hstar_kernel *naive = catalog_reference(kernel->method, features, &choice->given);
        alive += kernel->arrays + source_assembly_arrays(&run->source) +
                 (keeps_staging ? passes_arrays(kernel) : 0);
        staging = fmax(staging, keeps_staging ? 0 : passes_arrays(kernel));
        passing = fmax(passing, naive ? naive->arrays : 0);
    }
    const double arrays =
        source_arrays(&run->source) + (run->source.file ? 2 : 1) + fmax(passing, staging + alive);
    return arrays * source_array_bytes(&run->source, n);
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
