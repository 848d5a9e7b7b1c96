/* Google Benchmark's JSON, with one row for each sample. The keys are those of its own reporter. */
#include "output/print.h"
#include "results/series.h"
#include "results/store.h"

typedef struct {
    const record_origin *origin;
    const char *type;
    size_t level, size, num_sharing;
} gbench_cache;

typedef struct {
    const record_origin *origin;
    const char *date, *executable;
    size_t num_cpus;
    LIST_OF(gbench_cache *) caches;
    machine_record machine;
    const char *hstar_note;
} gbench_context;

typedef struct {
    const record_origin *origin;
    const char *name, *run_type, *time_unit;
    size_t family_index, per_family_instance_index, repetitions, repetition_index;
    size_t threads, iterations, solver_iterations;
    double real_time;
} gbench_row;

/* Its readers take no null, so every key has a blank for no value. */
#define GBENCH_KEY(name, member) KEY_AS(name, member, ""), .absence = AS_BLANK

#define RECORD gbench_cache
static const record_field gbench_cache_fields[] = {
    {GBENCH_KEY("type", type)},
    {GBENCH_KEY("level", level)},
    {GBENCH_KEY("size", size)},
    {GBENCH_KEY("num_sharing", num_sharing)},
};
static const record_type gbench_cache_type = {TABLE(gbench_cache_fields)};
#undef RECORD

#define RECORD gbench_context
static const record_field context_fields[] = {
    {GBENCH_KEY("date", date)},
    {GBENCH_KEY("executable", executable)},
    {GBENCH_KEY("num_cpus", num_cpus)},
    {RECORDS(caches, gbench_cache_type, "")},
    {GBENCH_KEY("hstar_cpu", machine.cpu)},
    {GBENCH_KEY("hstar_isa", machine.isa)},
    {GBENCH_KEY("hstar_compiler", machine.compiler)},
    {GBENCH_KEY("hstar_flags", machine.flags)},
    {GBENCH_KEY("hstar_version", machine.version)},
    {GBENCH_KEY("hstar_revision", machine.revision)},
    {GBENCH_KEY("hstar_note", hstar_note)},
};
static const record_type context_type = {TABLE(context_fields)};
#undef RECORD

#define RECORD gbench_row
static const record_field row_fields[] = {
    {GBENCH_KEY("name", name)},
    {GBENCH_KEY("family_index", family_index)},
    {GBENCH_KEY("per_family_instance_index", per_family_instance_index)},
    {GBENCH_KEY("run_name", name)},
    {GBENCH_KEY("run_type", run_type)},
    {GBENCH_KEY("repetitions", repetitions)},
    {GBENCH_KEY("threads", threads)},
    {GBENCH_KEY("iterations", iterations)},
    {GBENCH_KEY("time_unit", time_unit)},
    {GBENCH_KEY("solver_iterations", solver_iterations)},
    {GBENCH_KEY("repetition_index", repetition_index)},
    {GBENCH_KEY("real_time", real_time)},
    {GBENCH_KEY("cpu_time", real_time)},
};
static const record_type row_type = {TABLE(row_fields)};
#undef RECORD

static void print_record(const record_type *type, const void *record, FILE *to) {
    char *line = store_line(type, record, LINE_FOR_READERS);
    fputs(line, to);
    free(line);
}

static gbench_context context_of(const result_document *document) {
    gbench_context context = {.date = document->run.started,
                              .executable = "hstar",
                              .num_cpus = document->machine.cpus,
                              .machine = document->machine,
                              .hstar_note =
                                  "cpu_time repeats real_time: hstar measures only elapsed time"};
    LIST_START(context.caches);
    FOR_EACH (cache, document->machine.caches) {
        gbench_cache *entry = record_new(&gbench_cache_type);
        entry->type = cache->level == 1 ? "Data" : "Unified";
        entry->level = cache->level;
        entry->size = cache->bytes;
        entry->num_sharing = cache->shared_by_cpus;
        LIST_ADD(context.caches, entry);
    }
    return context;
}

/*
 * Varied values take the form of Google Benchmark's named arguments. They are sorted, so that its
 * tools match two runs whose axes were given in different orders.
 */
static const char *name_of(const case_result *result) {
    const case_id id = result->id;
    char *name = text_of("%s/%s/%zu", id.label, result->problem, id.n);
    const named_values varied = point_sorted(id.varied);
    FOR_EACH (axis, varied)
        text_append(&name, "/%s:%s", axis.name, varied_value_text(axis.value));
    text_append(&name, "/threads:%zu", id.threads);
    return pool_take(name);
}

static gbench_row row_for(const case_result *result, size_t family) {
    const case_id id = result->id;
    return (gbench_row){.name = name_of(result),
                        .run_type = "iteration",
                        .time_unit = "ns",
                        .family_index = family,
                        .repetitions = result_compared(result)->samples.count,
                        .threads = id.threads,
                        .iterations = max_size(1, result->solves_per_sample),
                        .solver_iterations = result->iterations};
}

void print_gbench(const result_document *document, FILE *to) {
    const gbench_context context = context_of(document);
    fputs("{\"context\": ", to);
    print_record(&context_type, &context, to);
    fputs(",\n\"benchmarks\": [", to);
    const char *separator = "\n";
    FOR_EACH (result, document->results) {
        gbench_row row = row_for(result, result_index);
        const number_list samples = result_samples(result);
        FOR_EACH (seconds, samples) {
            row.repetition_index = seconds_index;
            row.real_time = 1e9 * seconds;
            fputs(separator, to);
            print_record(&row_type, &row, to);
            separator = ",\n";
        }
    }
    fputs("\n]}\n", to);
}
