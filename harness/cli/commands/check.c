#include "base/progress.h"
#include "catalog/catalog.h"
#include "catalog/choice.h"
#include "catalog/plugin_adapter.h"
#include "catalog/supervisor.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "conformance/conformance.h"
#include "host/threads.h"

/* Not NaN, since other libraries may rightly multiply what is left in a work array by 0. */
static const double stale_value = 1e30;

/* The progress starts from this guess. */
static const double seconds_per_test = 0.1;

/* Those named; or else the plug-ins' kernels; or else the built-in ones. */
static kernel_choice *kernels_to_check(const options *given, size_t *count) {
    kernel_choice *choices = NULL;
    for (*count = 0; *count < given->kernels.count; ++*count) {
        choices = resize(choices, *count + 1, sizeof *choices);
        choices[*count] = choice_parse(given->kernels.at[*count]);
        if (choices[*count].is_auto)
            quit(EXIT_BAD_INPUT,
                 "auto only picks a kernel; name those to check, such as multigrid and amg");
    }
    const catalog_entry *entry = NULL;
    for (size_t index = 0; given->kernels.count == 0 && (entry = catalog_at(index)); index++)
        if (given->plugins.count > 0 ? entry->plugin != NULL : !entry->peer) {
            choices = resize(choices, *count + 1, sizeof *choices);
            choices[(*count)++] =
                (kernel_choice){entry->kernel, .given = hstar_values_open(), .isa = catalog_isa()};
        }
    choices_settle(choices, *count, 0);
    return choices;
}

static void announce(void *label, const char *situation) {
    supervisor_describe("%s", situation);
    progress("%s %s", (const char *)label, situation);
}

static hstar_verdict run_test(const kernel_choice *choice, size_t test, double budget) {
    supervisor_begin_part(test, budget, 0);
    hstar_verdict verdict = {0};
    if ((verdict.failed = kernel_is_barred(choice->kernel, &verdict.why)))
        return verdict;
    const hstar_kernel *naive = catalog_reference(choice->kernel->method, 0, &choice->given);
    return hstar_conformance_run(
        test, &(hstar_candidates){&choice->kernel, 1, naive ? naive : choice->kernel, choice->given,
                                  stale_value, announce, choice->label});
}

int run_check(const options *given) {
    size_t count = 0;
    kernel_choice *choices = kernels_to_check(given, &count);
    threads_init(PIN_NONE);
    result_document *document = document_start(given, "check");
    LIST_START(document->conformance);
    size_t test_count = 0;
    while (hstar_conformance_name(test_count))
        test_count++;
    bool failed = false;
    for (size_t index = 0; index < count; index++) {
        for (size_t test = 0; test < test_count && !interrupted(); test++) {
            const size_t tests_after = (count - index) * test_count - test - 1;
            progress_step(seconds_per_test, seconds_per_test * (double)tests_after);
            const hstar_verdict verdict = run_test(&choices[index], test, given->budget);
            test_outcome *outcome = record_new(&test_outcome_type);
            outcome->kernel = pool_copy(choices[index].label);
            outcome->test = hstar_conformance_name(test);
            outcome->runs = verdict.runs;
            outcome->verdict = verdict.runs > 0 ? "passed" : "skipped";
            if (verdict.failed) {
                outcome->verdict = "failed";
                outcome->reason = pool_copy(verdict.why.text);
                failed = true;
            }
            LIST_ADD(document->conformance, outcome);
        }
        free(choices[index].label);
    }
    free(choices);
    const int code = run_finish(document, given);
    return code == EXIT_DONE && failed ? EXIT_FAILED : code;
}
