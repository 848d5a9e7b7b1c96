#include "analysis/findings.h"
#include "analysis/jumps.h"
#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "host/ceilings.h"
#include "host/threads.h"
#include "results/folder.h"
#include "results/setup.h"

typedef struct {
    const char *path;
    result_document *document;
} shard_run;

static size_t shard_field(const shard_run *shard, const char *key) {
    return get_count(json_object_get(shard->document->run, "shard"), key);
}

/* A job that never finished a case leaves an empty folder, or none. */
static size_t read_shards(const text_list *paths, shard_run *shards) {
    size_t count = 0;
    for (size_t index = 0; index < paths->count; index++) {
        const char *path = paths->at[index];
        if (!file_exists(path) || (is_folder(path) && !folder_has(path, RESULTS_FILE) &&
                                   !folder_has(path, JOURNAL_FILE))) {
            warn("there are no results in '%s'", path);
            continue;
        }
        shard_run *shard = &shards[count++];
        *shard = (shard_run){path, document_read_or_quit(path)};
        if (shard_field(shard, "index") == 0 || shard_field(shard, "count") > MOST_SHARDS ||
            shard_field(shard, "index") > shard_field(shard, "count"))
            quit(EXIT_BAD_INPUT, "'%s' was not run with --shard; 'hstar compare' takes whole runs",
                 path);
    }
    if (count == 0)
        quit(EXIT_BAD_INPUT, "there is no shard to merge");
    return count;
}

static void refuse_if_unlike(const shard_run *first, const shard_run *other) {
    char *text = setup_differences_text(first->document, other->document, SETUP_CPU, first->path,
                                        other->path);
    if (text)
        quit(EXIT_BAD_INPUT,
             "timings from different CPU models are never pooled: %s. Merge each model's shards "
             "apart, or rerun some",
             text);
    text = setup_differences_text(first->document, other->document, SETUP_RUN, first->path,
                                  other->path);
    if (text)
        quit(EXIT_BAD_INPUT, "these are not shards of one run: %s", text);
    if (shard_field(first, "count") != shard_field(other, "count"))
        quit(EXIT_BAD_INPUT, "'%s' is one of %zu shards, and '%s' one of %zu", first->path,
             shard_field(first, "count"), other->path, shard_field(other, "count"));
}

/* Each shard at its number, from 1. */
static shard_run *put_in_order(const shard_run *shards, size_t count) {
    shard_run *ordered = allocate(shard_field(shards, "count") + 1, sizeof *ordered);
    for (const shard_run *shard = shards; shard < shards + count; shard++) {
        refuse_if_unlike(shards, shard);
        shard_run *place = &ordered[shard_field(shard, "index")];
        if (place->document)
            quit(EXIT_BAD_INPUT, "'%s' and '%s' are both shard %zu", place->path, shard->path,
                 shard_field(shard, "index"));
        *place = *shard;
    }
    return ordered;
}

static void join_results(result_document *merged, const shard_run *ordered, size_t count) {
    for (size_t index = 1; index <= count; index++) {
        if (!ordered[index].document)
            continue;
        FOR_EACH (result, ordered[index].document->results) {
            result->shard = index;
            document_put_result(merged, result);
        }
    }
}

static void join_machines(json_t *machine, const json_t *other) {
    FOR_EACH_JSON (ceilings, json_object_get(other, "ceilings"))
        if (!ceilings_for(machine, get_count(ceilings, "threads")))
            append_to_group(machine, "ceilings", ceilings);
}

/* Returns whether every shard is there, and complete. */
static bool join_runs(result_document *merged, const shard_run *first, const shard_run *ordered) {
    const size_t count = shard_field(first, "count");
    merged->machine = first->document->machine;
    merged->problem = first->document->problem;
    json_t *run = merged->run;
    json_object_update(run, first->document->run);
    json_object_del(run, "shard");
    json_object_set(run, "arguments", json_object_get(run, "rerun"));
    put_count(run, "shards", count);
    json_t *missing = put_array(run, "missing_shards");
    for (size_t index = 1; index <= count; index++) {
        const result_document *document = ordered[index].document;
        if (document)
            join_machines(merged->machine, document->machine);
        if (document && json_is_true(json_object_get(document->run, "complete")))
            continue;
        json_array_append_new(missing, json_integer((json_int_t)index));
        warn("shard %zu/%zu is %s", index, count,
             document ? "unfinished; run it again with --resume" : "missing");
    }
    join_results(merged, ordered, count);
    return json_array_size(missing) == 0;
}

int run_merge(const options *given) {
    if (!given->folder)
        quit(EXIT_BAD_INPUT, "merge needs -o DIR; see 'hstar merge --help'");
    refuse_output_among_inputs(given);
    shard_run *shards = allocate(given->operands.count, sizeof *shards);
    const size_t count = read_shards(&given->operands, shards);
    shard_run *ordered = put_in_order(shards, count);
    threads_init(PIN_NONE);
    result_document *merged = document_start(given, "merge");
    const bool whole = join_runs(merged, shards, ordered);
    free(shards);
    free(ordered);
    if (document_is_from(merged, "bench"))
        fits_add(merged);
    findings_add(merged);
    jumps_add(merged);
    const int code = run_finish(merged, given);
    return code == EXIT_DONE && !whole ? EXIT_FAILED : code;
}
