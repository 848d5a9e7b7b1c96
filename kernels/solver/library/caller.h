/* The state of the caller's threads, which a call borrows and gives back as it was. */
#ifndef HSTAR_SOLVER_LIBRARY_CALLER_H
#define HSTAR_SOLVER_LIBRARY_CALLER_H

#include <fenv.h>
#include <stddef.h>

typedef struct {
    int default_threads, is_dynamic;
    size_t threads;       /* that may work */
    fenv_t own, *workers; /* their floating-point modes and flags */
} caller_state;

/* Kernels divide by 0 and compare NaN where that does no harm, so no exception may trap. `wanted`
 * may be 0 for OpenMP's default. */
caller_state hstar_caller_enter(size_t wanted, size_t nodes);
void hstar_caller_leave(caller_state state);

#endif
