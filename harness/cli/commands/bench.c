#include "analysis/findings.h"
#include "analysis/jumps.h"
#include "analysis/paired_gate.h"
#include "cli/commands/commands.h"
#include "cli/sweep_run.h"

#include <math.h>

/* By its label, or as it was typed. */
static const char *baseline_label(const sweep *run) {
    const options *given = run->given;
    for (size_t index = 0; index < run->kernel_count; index++)
        if (text_is(given->baseline, run->choices[index].label) ||
            text_is(given->baseline, given->kernels.at[index]))
            return run->choices[index].label;
    quit(EXIT_BAD_INPUT, "--baseline '%.80s' is none of the kernels, such as %s", given->baseline,
         run->choices->label);
}

static const char *gate_verdict(const result_document *document) {
    return document->gate ? document->gate->verdict : "";
}

/* Takes further passes over the meshes that are undecided, until none is or the budget ends. */
static void sample_until_decided(sweep *run, const char *baseline) {
    const double deadline = clock_seconds() + run->given->budget;
    run->repeats = true;
    for (size_t pass = 1; !interrupted(); pass++) {
        paired_gate_judge(run->document, baseline, run->given->fail_if_slower);
        if (pass >= GATE_PASSES &&
            (!text_is(gate_verdict(run->document), "undecided") || clock_seconds() > deadline))
            return;
        size_list sizes = {0};
        FOR_EACH (entry, run->document->gate->cases)
            if (pass < GATE_PASSES || text_is(entry->verdict, "undecided"))
                size_list_add(&sizes, entry->id.n);
        for (size_t index = 0; index < sizes.count; index++)
            sweep_measure(run, sizes.at[index], NULL);
        free(sizes.at);
    }
}

static void check_gate_options(const options *given) {
    if (!given->baseline && !isnan(given->fail_if_slower))
        quit(EXIT_BAD_INPUT,
             "--fail-if-slower needs --baseline, the kernel to hold the others against");
    if (given->fail_if_inconclusive && isnan(given->fail_if_slower))
        quit(EXIT_BAD_INPUT, "--fail-if-inconclusive needs --fail-if-slower");
    if (given->baseline && (given->kernels.count < 2 || given->shard.count > 0 || given->resume))
        quit(EXIT_BAD_INPUT,
             "--baseline needs two kernels or more, and neither --shard nor --resume");
}

int run_bench(const options *given) {
    check_gate_options(given);
    sweep run = sweep_start(given, "bench", &given->sizes);
    const char *baseline = given->baseline ? baseline_label(&run) : NULL;
    run.keeps_history = given->folder && given->sizes.count == 1 && given->varies.count == 0;
    run.passes = baseline ? GATE_PASSES : 1;
    sweep_measure_all(&run);
    if (baseline)
        sample_until_decided(&run, baseline);
    fits_add(run.document);
    jumps_add(run.document);
    const bool fails =
        text_is(gate_verdict(run.document), "closed") ||
        (given->fail_if_inconclusive && text_is(gate_verdict(run.document), "undecided"));
    const int code = sweep_finish(&run);
    return code == EXIT_DONE && fails ? EXIT_FAILED : code;
}
