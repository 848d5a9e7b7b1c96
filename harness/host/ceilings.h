/* The machine's measured limits: memory bandwidth by working set, and arithmetic. */
#ifndef HSTAR_CEILINGS_H
#define HSTAR_CEILINGS_H

#include "host/machine.h"
#include "machine/isa.h"

#include <stddef.h>

typedef enum { CEILING_FLOPS, CEILING_CHAIN, CEILING_ISSUE } core_ceiling;

/*
 * Measures the flops or instructions in a nanosecond. It returns the best that this process has
 * measured, so that a disturbance can lower no ceiling that was known.
 */
double ceilings_core(core_ceiling which, hstar_isa isa, size_t threads);

/* The GB/s of the stream pass on a working set of that size. */
double ceilings_stream(hstar_isa isa, size_t threads, double bytes);

/* Returns the largest working set that the stream pass takes. A larger one would be no slower. */
double ceilings_largest_set(size_t threads);

/* Returns the working set that the stream pass really takes when it is asked for this one. */
size_t ceilings_stream_bytes(double bytes);

/*
 * Returns the working set on which a level's bandwidth is measured: one that this level holds, and
 * the level before it does not. It is 0 if the team has no such level.
 */
double ceilings_working_set(team_caches caches, size_t level, size_t threads);

#endif
