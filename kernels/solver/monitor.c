#include "solver/monitor.h"

#include "base/arena.h"

#include <math.h>
#include <omp.h>

/* A piece of a batch is long enough for a kernel to fuse iterations, and short for a person. */
static const double seconds_per_piece = 0.2;

/* Until a kernel has been timed, it is taken to be as slow as the slowest. */
static const double slowest_seconds_per_node = 2e-7;

/*
 * The methods with a cycle of shifts carry partial results from one iteration of a batch to the
 * next, and so round differently where it is split. So that their results can be repeated, their
 * pieces do not depend on any measured time.
 */
static const double assumed_seconds_per_node_with_shifts = 3e-9;

void hstar_call_monitor_begin(call_monitor *monitor) {
    monitor->has_stopped = false;
    if (monitor->function)
        monitor->last_asked = omp_get_wtime();
}

bool hstar_call_monitor_stops(call_monitor *monitor) {
    if (!monitor->function || monitor->has_stopped)
        return monitor->has_stopped;
    if (monitor->interval > 0 && omp_get_wtime() - monitor->last_asked < monitor->interval)
        return false;
    /* The function may run another solver, which must not draw on this one's pool. */
    hstar_pool *pool = hstar_pool_exchange(NULL);
    monitor->has_stopped = monitor->function(monitor->context) != 0;
    hstar_pool_exchange(pool);
    monitor->last_asked = omp_get_wtime();
    return monitor->has_stopped;
}

static bool interrupts(void *monitor) {
    return hstar_call_monitor_stops(monitor);
}

hstar_interrupt hstar_call_monitor_interrupt(call_monitor *monitor) {
    return (hstar_interrupt){interrupts, monitor};
}

static double seconds_per_iteration(const call_monitor *monitor, const hstar_passes *passes) {
    const double nodes = (double)passes->assembly->op.grid.nodes;
    if (passes->plan->kernel->method->period)
        return assumed_seconds_per_node_with_shifts * nodes;
    if (monitor->seconds_per_iteration > 0)
        return monitor->seconds_per_iteration;
    return slowest_seconds_per_node * nodes;
}

static size_t next_piece(const call_monitor *monitor, const hstar_passes *passes, size_t left) {
    const double fitting = fmax(1, seconds_per_piece / seconds_per_iteration(monitor, passes));
    return fitting < (double)left ? (size_t)fitting : left;
}

void hstar_call_monitor_iterate(call_monitor *monitor, hstar_passes *passes, size_t count,
                                size_t *done) {
    size_t left = count;
    while (left > 0 && !hstar_call_monitor_stops(monitor)) {
        const size_t piece = next_piece(monitor, passes, left);
        const double began = omp_get_wtime();
        hstar_passes_iterate(passes, piece);
        monitor->seconds_per_iteration = (omp_get_wtime() - began) / (double)piece;
        left -= piece;
        *done += piece;
    }
}
