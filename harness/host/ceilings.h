/* The machine's measured limits: memory bandwidth by working set, and arithmetic. */
#ifndef HSTAR_CEILINGS_H
#define HSTAR_CEILINGS_H

#include "base/json.h"
#include "base/size_list.h"
#include "machine/isa.h"

/*
 * Sets the machine record's "ceilings", with an entry for each thread count. There is a bandwidth
 * for each level of the memory, and `whole_curve` adds the working sets between them. Each figure
 * is the best of several runs.
 */
void ceilings_measure(json_t *machine, hstar_isa isa, const size_list *threads, bool whole_curve);

typedef enum { CEILING_FLOPS, CEILING_CHAIN, CEILING_ISSUE } core_ceiling;

/* Flops or instructions in a nanosecond. */
double ceilings_core(core_ceiling which, hstar_isa isa, size_t threads);

/* The GB/s of the stream pass on a working set of that size. */
double ceilings_stream(hstar_isa isa, size_t threads, double bytes);

/* The entry of a machine record for that many threads, or NULL. */
const json_t *ceilings_for(const json_t *machine, size_t threads);

/* In GB/s, of the level called "L1", "L2", "L3" or "memory"; NaN if it was not measured. */
double ceilings_bandwidth(const json_t *ceilings, const char *level);

#endif
