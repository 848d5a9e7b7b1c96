#include "analysis/comparison.h"
#include "analysis/reopen.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "host/threads.h"
#include "results/folder.h"
#include "results/series.h"

#include <math.h>

static bool passes_gate(const comparison_record *comparison, bool must_see) {
    const char *name = comparison->other;
    const bool is_blind = comparison->inconclusive;
    FOR_EACH (label, comparison->vanished)
        warn("%s has vanished from '%s'", label, name);
    if (is_blind && !must_see)
        warn("the gate is inconclusive: '%s' may be much slower than it allows; take more samples "
             "or sizes, or add --fail-if-inconclusive",
             name);
    if (comparison->regressions > 0)
        inform("the gate fails: '%s' is slower, or has lost results", name);
    else if (comparison->complete == SAID_NO)
        inform("the gate fails: the run in '%s' is unfinished", name);
    else if (comparison->kernels.count == 0)
        inform("the gate fails: no case of '%s' has a time in both runs", name);
    else if (is_blind && must_see)
        inform("the gate fails: the comparison with '%s' is inconclusive", name);
    else
        return true;
    return false;
}

static named_run open_run(const char *path) {
    const named_run run = {path, document_read_or_quit(path)};
    findings_refresh(run.document);
    return run;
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
    const named_run baseline = open_run(paths->at[0]);
    comparison_list comparisons = {0};
    for (size_t index = 1; index < paths->count; index++) {
        const named_run other = open_run(paths->at[index]);
        failure why;
        comparison_record *comparison = comparison_new(baseline, other, rule, &why);
        if (!comparison)
            quit(EXIT_BAD_INPUT, "%s", why.text);
        LIST_ADD(comparisons, comparison);
    }
    threads_init(PIN_NONE);
    result_document *document = document_start(given, "compare");
    document->machine = baseline.document->machine;
    document->run.time = time_names[document_time(baseline.document)];
    document->comparisons = comparisons;
    const int code = run_finish(document, given);
    bool passes = true;
    FOR_EACH (comparison, comparisons)
        passes &=
            isnan(given->fail_if_slower) || passes_gate(comparison, given->fail_if_inconclusive);

    return code == EXIT_DONE && !passes ? EXIT_FAILED : code;
}
