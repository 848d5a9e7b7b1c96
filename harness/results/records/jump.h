/* A step in the time for an unknown between two neighbouring cases. */
#ifndef HSTAR_RESULTS_RECORDS_JUMP_H
#define HSTAR_RESULTS_RECORDS_JUMP_H

#include "results/case_id.h"

typedef struct {
    const record_origin *origin;
    size_t n, threads_used;
    named_values varied;
} jump_end;

typedef struct {
    const record_origin *origin;
    const char *label, *along;
    size_t threads;
    double factor;
    jump_end from, to;
    text_list changed;
    const char *text;
    answer is_among_greatest;
} jump_record;

typedef LIST_OF(jump_record *) time_jump_list;

extern const record_type jump_type;

#endif
