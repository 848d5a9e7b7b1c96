#include "results/document.h"

#include <string.h>

#define RECORD result_document
static const record_field document_fields[] = {
    {KEY(format, "1")},
    {PART(machine, machine_type, "The machine and the build")},
    {PART(run, run_type, "The command and its settings")},
    {RECORDS(results, case_type, "An entry for each case")},
    {RECORDS(crossovers, lead_change_type, "Every change of lead between measured sizes")},
    {OPTIONAL_PART(problem, problem_type, "The problem file, if there is one")},
    {RECORDS(dropped, dropped_type, "The kernels that crossover or race stopped running")},
    {RECORDS(pairs, pair_type, "Every two kernels, compared by each measure")},
    {RECORDS(verdicts, verdict_type, "Which kernel to use at which sizes")},
    {RECORDS(fits, count_fit_type, "How each kernel's count grows with n")},
    {RECORDS(reasons, speed_reason_type, "From profile: why one kernel is faster than another")},
    {RECORDS(variant_reasons, speed_reason_type,
             "From profile: why each variant of a method is faster than the next slower one")},
    {RECORDS(jumps, jump_type, "Steps in time between neighbouring cases")},
    {RECORDS(races, race_type, "From race: an entry for each size and thread count")},
    {RECORDS(tuned, tuning_type, "From tune: an entry for each size")},
    {OPTIONAL_PART(gate, gate_type, "From bench with --baseline")},
    {OPTIONAL_PART(accuracy, accuracy_type, "From accuracy")},
    {RECORDS(comparisons, comparison_type,
             "From compare: an entry for each folder after the first")},
    {RECORDS(checks, figure_check_type, "From reproduce: each published figure")},
    {RECORDS(graphs, graph_type, "From reproduce: the papers' graphs")},
    {KEY(papers, "From reproduce: the source of each experiment, by its name"),
     .absence = LEFT_OUT},
    {RECORDS(conformance, test_outcome_type, "From check: each test of each kernel")},
};
const record_type document_type = {TABLE(document_fields)};
#undef RECORD

result_document *document_new(void) {
    result_document *document = record_new(&document_type);
    document->format = RESULT_FORMAT;
    LIST_START(document->results);
    return document;
}

bool document_is_readable(const result_document *document, const char *path, failure *why) {
    if (document->format > RESULT_FORMAT)
        return hstar_fail(why, "'%s' has format %zu, and this hstar reads up to format %d", path,
                          document->format, RESULT_FORMAT);
    if (document->format == 0 || !LIST_IS_PRESENT(document->results))
        return hstar_fail(why, "'%s' is not a result file of hstar", path);
    FOR_EACH (result, document->results)
        if (!*result->kernel || !*result->status)
            return hstar_fail(why, "'%s' is damaged: result %zu has no kernel or status", path,
                              result_index + 1);
    return true;
}

/* Each pass of a gate repeats all the earlier samples, so their old lists must not pile up. */
static void overwrite(case_result *old, const case_result *result) {
    for (time_kind kind = TIME_ITERATIONS; kind < TIME_KINDS; kind++)
        if (old->time[kind].samples.at != result->time[kind].samples.at)
            pool_free(old->time[kind].samples.at);
    *old = *result;
}

/* Returns the place after the last result whose size is at most n. */
static size_t place_for_size(case_list results, size_t n) {
    size_t low = 0;
    for (size_t high = results.count; low < high;) {
        const size_t middle = (low + high) / 2;
        if (results.at[middle]->id.n > n)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

void document_put_result(result_document *document, case_result *result) {
    /* Another shard, or the earlier part of a resumed run, may have its axes in another order. */
    result->id.varied =
        point_ordered_like(result->id.varied, document_first_result(document)->id.varied);
    const size_t known = key_set_find(&document->index.keys, case_key(result->id));
    if (known != SIZE_MAX) {
        overwrite(document->index.results.at[known], result);
        return;
    }
    case_index_add(&document->index, result);
    case_list *results = &document->results;
    const size_t place = place_for_size(*results, result->id.n);
    LIST_ADD(*results, result);
    memmove(results->at + place + 1, results->at + place,
            (results->count - 1 - place) * sizeof(case_result *));
    results->at[place] = result;
}

size_t document_fixed_count(const result_document *document) {
    FOR_EACH (result, document->results)
        if (result_is_fixed(result))
            return result->iterations;
    /* A comparison has no results of its own. */
    FOR_EACH (comparison, document->comparisons)
        FOR_EACH (cell, comparison->cells)
            if (text_is(cell->first.status, "fixed"))
                return cell->first.iterations;
    return 0;
}

const char *document_compilers(const result_document *document) {
    const char *own = document->machine.compiler;
    text_list parts = {0};
    key_set seen = {0};
    if (*own)
        LIST_ADD(parts, own);
    FOR_EACH (result, document->results) {
        if (!*result->compiler || text_is(result->compiler, own))
            continue;
        const char *kernel = *result->preconditioner ? result->preconditioner : result->kernel;
        const char *part = pool_text("%s: %s", kernel, result->compiler);
        if (key_set_is_new(&seen, part))
            LIST_ADD(parts, part);
    }
    return texts_joined(parts, "; ");
}
