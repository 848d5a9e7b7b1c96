/* The outcome of a race on one mesh with one thread count. */
#ifndef HSTAR_RESULTS_RECORDS_RACE_H
#define HSTAR_RESULTS_RECORDS_RACE_H

#include "results/case_id.h"

typedef struct {
    const record_origin *origin;
    const char *label;
    size_t threads_used, iterations;
    double call_seconds, first_call_seconds, pays_from_solves, over_winner;
    bool level_with_winner, noisy, level_by_noise;
} race_entrant;

typedef LIST_OF(race_entrant *) entrant_list;

typedef struct {
    const record_origin *origin;
    size_t n, threads;
    named_values varied;
    const char *winner, *first_call_winner;
    entrant_list ranking;
    const char *command, *library_kernel, *library_line, *program, *program_file;
} race_record;

typedef LIST_OF(race_record *) race_list;

extern const record_type race_entrant_type, race_type;

#endif
