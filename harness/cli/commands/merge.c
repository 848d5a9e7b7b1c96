#include "analysis/findings.h"
#include "analysis/jumps.h"
#include "analysis/reopen.h"
#include "base/files.h"
#include "cli/commands/commands.h"
#include "cli/run.h"

#include "host/threads.h"
#include "results/folder.h"
#include "results/setup.h"

typedef struct {
    const char *path;
    result_document *document;
} shard_run;

static shard_record place_of(const shard_run *shard) {
    const shard_record *place = shard->document->run.shard;
    return place ? *place : (shard_record){0};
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
        if (place_of(shard).index == 0 || place_of(shard).count > MOST_SHARDS ||
            place_of(shard).index > place_of(shard).count)
            quit(EXIT_BAD_INPUT, "'%s' was not run with --shard; 'hstar compare' takes whole runs",
                 path);
    }
    if (count == 0)
        quit(EXIT_BAD_INPUT, "there is no shard to merge");
    return count;
}

static void refuse_if_unlike(const shard_run *first, const shard_run *other) {
    const char *text = setup_differences_text(first->document, other->document, SETUP_CPU,
                                              first->path, other->path);
    if (text)
        quit(EXIT_BAD_INPUT,
             "timings from different CPU models are never pooled: %s. Merge each model's shards "
             "apart, or rerun some",
             text);
    text = setup_differences_text(first->document, other->document, SETUP_RUN, first->path,
                                  other->path);
    if (text)
        quit(EXIT_BAD_INPUT, "these are not shards of one run: %s", text);
    if (place_of(first).count != place_of(other).count)
        quit(EXIT_BAD_INPUT, "'%s' is one of %zu shards, and '%s' one of %zu", first->path,
             place_of(first).count, other->path, place_of(other).count);
}

/* Each shard at its number, from 1. */
static shard_run *put_in_order(const shard_run *shards, size_t count) {
    shard_run *ordered = pool_allocate(place_of(shards).count + 1, sizeof *ordered);
    for (const shard_run *shard = shards; shard < shards + count; shard++) {
        refuse_if_unlike(shards, shard);
        shard_run *place = &ordered[place_of(shard).index];
        if (place->document)
            quit(EXIT_BAD_INPUT, "'%s' and '%s' are both shard %zu", place->path, shard->path,
                 place_of(shard).index);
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

static void join_machines(machine_record *machine, const machine_record *other) {
    FOR_EACH (ceilings, other->ceilings)
        if (!machine_ceilings(machine, ceilings->threads))
            LIST_ADD(machine->ceilings, ceilings);
}

/* Returns whether every shard is there, and complete. */
static bool join_runs(result_document *merged, const shard_run *first, const shard_run *ordered) {
    const size_t count = place_of(first).count;
    merged->machine = first->document->machine;
    merged->problem = first->document->problem;
    run_record *run = &merged->run;
    *run = first->document->run;
    /* A shard of the first release does not say which time it compares. */
    run->time = time_names[document_time(first->document)];
    run->shard = NULL;
    run->arguments = run->rerun;
    run->shards = count;
    LIST_START(run->missing_shards);
    for (size_t index = 1; index <= count; index++) {
        const result_document *document = ordered[index].document;
        if (document)
            join_machines(&merged->machine, &document->machine);
        if (document && document->run.complete == SAID_YES)
            continue;
        LIST_ADD(run->missing_shards, (double)index);
        warn("shard %zu/%zu is %s", index, count,
             document ? "unfinished; run it again with --resume" : "missing");
    }
    join_results(merged, ordered, count);
    return run->missing_shards.count == 0;
}

int run_merge(const options *given) {
    if (!given->folder)
        quit(EXIT_BAD_INPUT, "merge needs -o DIR; see 'hstar merge --help'");
    refuse_output_among_inputs(given);
    shard_run *shards = pool_allocate(given->operands.count, sizeof *shards);
    const size_t count = read_shards(&given->operands, shards);
    shard_run *ordered = put_in_order(shards, count);
    threads_init(PIN_NONE);
    result_document *merged = document_start(given, "merge");
    const bool whole = join_runs(merged, shards, ordered);
    if (document_is_from(merged, "bench"))
        fits_add(merged);
    findings_add(merged);
    jumps_add(merged);
    const int code = run_finish(merged, given);
    return code == EXIT_DONE && !whole ? EXIT_FAILED : code;
}
