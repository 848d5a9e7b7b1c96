/* Google Benchmark's JSON, with one row for each sample. */
#include "output/print.h"
#include "results/series.h"

static json_t *describe_context(const result_document *document) {
    const machine_record *machine = &document->machine;
    json_t *context = json_object();
    put_text(context, "date", document->run.started);
    put_text(context, "executable", "hstar");
    put_count(context, "num_cpus", machine->cpus);
    json_t *caches = put_array(context, "caches");
    FOR_EACH (cache, machine->caches) {
        json_t *entry = append_object(caches);
        put_text(entry, "type", cache->level == 1 ? "Data" : "Unified");
        put_count(entry, "level", cache->level);
        put_count(entry, "size", cache->bytes);
        put_count(entry, "num_sharing", cache->shared_by_cpus);
    }
    static const char *const keys[] = {"cpu", "isa", "compiler", "flags", "version", "revision"};
    for (size_t index = 0; index < COUNT_OF(keys); index++)
        put_text(context, short_of("hstar_%s", keys[index]).text,
                 get_text(store_json(&machine_type, machine), keys[index]));
    put_text(context, "hstar_note", "cpu_time repeats real_time: hstar measures only elapsed time");
    return context;
}

static json_t *row_for(const case_result *result, size_t family) {
    char *name = text_of("%s/%s/%zu/threads:%zu", result->id.label, result->problem, result->id.n,
                         result->id.threads);
    const size_t loops = result->solves_per_sample;
    json_t *row = json_object();
    put_text(row, "name", name);
    put_count(row, "family_index", family);
    put_count(row, "per_family_instance_index", 0);
    put_text(row, "run_name", name);
    put_text(row, "run_type", "iteration");
    put_count(row, "repetitions", result_compared(result)->samples.count);
    put_count(row, "threads", result->id.threads);
    put_count(row, "iterations", loops > 0 ? loops : 1);
    put_text(row, "time_unit", "ns");
    put_count(row, "solver_iterations", result->iterations);
    free(name);
    return row;
}

void print_gbench(const result_document *document, FILE *to) {
    json_t *context = describe_context(document);
    fputs("{\"context\": ", to);
    json_dumpf(context, to, 0);
    json_decref(context);
    fputs(",\n\"benchmarks\": [", to);
    const char *separator = "\n";
    FOR_EACH (result, document->results) {
        json_t *row = row_for(result, result_index);
        const number_list samples = result_samples(result);
        for (size_t index = 0; index < samples.count; index++) {
            put_count(row, "repetition_index", index);
            put_number(row, "real_time", 1e9 * samples.at[index]);
            put_number(row, "cpu_time", 1e9 * samples.at[index]);
            fputs(separator, to);
            json_dumpf(row, to, JSON_REAL_PRECISION(15));
            separator = ",\n";
        }

        json_decref(row);
    }
    fputs("\n]}\n", to);
}
