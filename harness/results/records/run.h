/* What was run: the command, its settings, and its problem file. */
#ifndef HSTAR_RESULTS_RECORDS_RUN_H
#define HSTAR_RESULTS_RECORDS_RUN_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    size_t index, count;
} shard_record;

typedef struct {
    const record_origin *origin;
    const char *command;
    text_list arguments, rerun;
    named_values environment;
    const char *started, *cost, *time;
    bool include_setup, resumed;
    answer complete, all_rows;
    named_values settings;
    shard_record *shard;
    size_t shards;
    number_list missing_shards;
} run_record;

typedef struct {
    const record_origin *origin;
    const char *name, *text, *hash;
} problem_record;

/* One way in which two runs were set up differently. */
typedef struct {
    const record_origin *origin;
    const char *key, *first, *second;
} setup_difference;

typedef LIST_OF(setup_difference *) difference_list;

extern const record_type shard_type, run_type, problem_type, setup_difference_type;

#endif
