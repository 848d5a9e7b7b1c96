#include "analysis/comparison.h"
#include "analysis/reopen.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "host/threads.h"
#include "results/folder.h"
#include "results/series.h"

#include <math.h>

static bool passes_gate(const json_t *comparison, bool must_see) {
    const char *name = get_text(comparison, "other");
    const bool is_blind = json_is_true(json_object_get(comparison, "inconclusive"));
    FOR_EACH_JSON (label, json_object_get(comparison, "vanished"))
        warn("%s has vanished from '%s'", json_string_value(label), name);
    if (is_blind && !must_see)
        warn("the gate is inconclusive: '%s' may be much slower than it allows; take more samples "
             "or sizes, or add --fail-if-inconclusive",
             name);
    if (get_count(comparison, "regressions") > 0)
        inform("the gate fails: '%s' is slower, or has lost results", name);
    else if (json_is_false(json_object_get(comparison, "complete")))
        inform("the gate fails: the run in '%s' is unfinished", name);
    else if (json_array_size(json_object_get(comparison, "kernels")) == 0)
        inform("the gate fails: no case of '%s' has a time in both runs", name);
    else if (is_blind && must_see)
        inform("the gate fails: the comparison with '%s' is inconclusive", name);
    else
        return true;
    return false;
}

int run_compare(const options *given) {
    const text_list *paths = &given->operands;
    if (paths->count < 2)
        quit(EXIT_BAD_INPUT,
             "compare needs two result folders or more; see 'hstar compare --help'");
    if (given->fail_if_inconclusive && isnan(given->fail_if_slower))
        quit(EXIT_BAD_INPUT, "--fail-if-inconclusive needs --fail-if-slower");
    refuse_output_among_inputs(given);
    const gate_rule rule = {given->fail_if_slower, given->drift,
                            FALSE_ALARMS / (double)(paths->count - 1)};
    const named_run baseline = {paths->at[0], document_read_or_quit(paths->at[0])};
    json_t *comparisons = json_array();
    for (size_t index = 1; index < paths->count; index++) {
        const named_run other = {paths->at[index], document_read_or_quit(paths->at[index])};
        failure why;
        json_t *comparison = comparison_new(baseline, other, rule, &why);
        if (!comparison)
            quit(EXIT_BAD_INPUT, "%s", why.text);
        json_array_append_new(comparisons, comparison);
    }
    threads_init(PIN_NONE);
    result_document *document = document_start(given, "compare");
    document->machine = baseline.document->machine;
    document->run.time = time_names[document_time(baseline.document)];
    document->comparisons = json_incref(comparisons);
    const int code = run_finish(document, given);
    bool passes = true;
    FOR_EACH_JSON (comparison, comparisons)
        passes &=
            isnan(given->fail_if_slower) || passes_gate(comparison, given->fail_if_inconclusive);
    json_decref(comparisons);
    return code == EXIT_DONE && !passes ? EXIT_FAILED : code;
}
