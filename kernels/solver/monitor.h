/* The caller's function that may end a call between iterations. */
#ifndef HSTAR_SOLVER_MONITOR_H
#define HSTAR_SOLVER_MONITOR_H

#include "kernel/passes.h"

typedef struct {
    /* The owner sets these. Without a function, the rest is not used. */
    int (*function)(void *context);
    void *context;
    double interval; /* the least time between two calls of the function, in seconds */

    double last_asked;            /* on OpenMP's clock; at first, when the call began */
    double seconds_per_iteration; /* of the present plan; 0 until it has been timed */
    bool has_stopped;             /* the present call */
} call_monitor;

void hstar_call_monitor_begin(call_monitor *monitor);

/* Calls the function if that is due. Returns whether the call is to end. */
bool hstar_call_monitor_stops(call_monitor *monitor);

/* Returns an interrupt that asks the function, for the time before the iterations. */
hstar_interrupt hstar_call_monitor_interrupt(call_monitor *monitor);

/*
 * Runs `count` iterations unless the function ends the call first, and adds those that it runs to
 * `done` as it goes. A long batch is split, into pieces of a fraction of a second.
 */
void hstar_call_monitor_iterate(call_monitor *monitor, hstar_passes *passes, size_t count,
                                size_t *done);

#endif
