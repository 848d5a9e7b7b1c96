#include "solver/library/caller.h"

#include "machine/table.h"

#include <omp.h>
#include <stdlib.h>
#include <unistd.h>

/* Written once, as the library is loaded. */
static pid_t loading_process;

__attribute__((constructor)) static void note_process(void) {
    loading_process = getpid();
}

static size_t usable_threads(size_t wanted, size_t nodes) {
    /* No grain is so small that fewer nodes would be shared. */
    if (nodes < 2 * (size_t)GRAIN_GRAPH || wanted == 1)
        return 1;
    /* A nested region gets one thread. In a forked child, libgomp would wait for threads that are
     * gone. */
    if (omp_get_active_level() >= omp_get_max_active_levels() || getpid() != loading_process)
        return 1;
    return wanted > 0 ? wanted : (size_t)omp_get_max_threads();
}

/* Regions take their size from OpenMP's default. New threads start before this one changes, since
 * they inherit its modes. */
caller_state hstar_caller_enter(size_t wanted, size_t nodes) {
    caller_state state = {omp_get_max_threads(), .threads = usable_threads(wanted, nodes)};
    fenv_t *workers = state.workers =
        state.threads > 1 ? malloc(state.threads * sizeof *workers) : NULL;
    state.threads = workers ? state.threads : 1;
    omp_set_num_threads((int)state.threads);
    state.is_dynamic = omp_get_dynamic();
    omp_set_dynamic(0);
    if (workers) {
#pragma omp parallel
        if (omp_get_thread_num() > 0)
            feholdexcept(&workers[omp_get_thread_num()]);
    }
    feholdexcept(&state.own);
    return state;
}

void hstar_caller_leave(caller_state state) {
    if (state.workers) {
#pragma omp parallel
        if (omp_get_thread_num() > 0)
            fesetenv(&state.workers[omp_get_thread_num()]);
    }
    free(state.workers);
    omp_set_num_threads(state.default_threads);
    omp_set_dynamic(state.is_dynamic);
    fesetenv(&state.own);
}
