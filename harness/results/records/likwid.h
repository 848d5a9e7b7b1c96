/* LIKWID's own tables. The tables of fields in likwid.c say what each member means. */
#ifndef HSTAR_RESULTS_RECORDS_LIKWID_H
#define HSTAR_RESULTS_RECORDS_LIKWID_H

#include "results/fields.h"

/* An event, or a metric that LIKWID derives from events. */
typedef struct {
    const record_origin *origin;
    const char *name, *counter;
    number_list values;
} likwid_row;

typedef LIST_OF(likwid_row *) likwid_row_list;

/* What one group counted in one region. Every list of numbers has one for each of `cpus`. */
typedef struct {
    const record_origin *origin;
    const char *cpu, *cpu_type, *region, *group;
    number_list cpus, seconds, calls;
    likwid_row_list events, metrics;
} likwid_block;

typedef LIST_OF(likwid_block *) likwid_block_list;

typedef struct {
    const record_origin *origin;
    const char *name;
    likwid_block_list blocks;
} likwid_region;

typedef LIST_OF(likwid_region *) likwid_region_list;

extern const record_type likwid_row_type, likwid_block_type, likwid_region_type;

/* Returns a region without blocks. */
likwid_region *likwid_region_new(const char *name);

#endif
