#include "analysis/reasons.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "cli/sweep_run.h"
#include "host/threads.h"
#include "measure/counters/likwid_csv.h"
#include "measure/counters/likwid_import.h"
#include "measure/profiling/profiler.h"

static int import_capture(const options *given) {
    if (given->kernels.count > 0 || given->problem || given->sizes.count > 0 || given->resume ||
        given->shard.count > 0)
        quit(EXIT_BAD_INPUT,
             "--import runs nothing, so it takes no -k, -p, -n, --resume or --shard");
    failure why;
    const likwid_block_list blocks = likwid_csv_read(given->import, &why);
    if (blocks.count == 0)
        quit(EXIT_BAD_INPUT, "%s", why.text);
    threads_init(PIN_NONE);
    result_document *document = document_start(given, "import");
    /* The capture was not made on this machine, or not provably. */
    record_clear(&machine_type, &document->machine);
    document->machine.cpu = blocks.at[0]->cpu;
    document->results = likwid_import(blocks);
    return run_finish(document, given);
}

int run_profile(const options *given) {
    if (given->import)
        return import_capture(given);
    if (given->groups.count > 0 && given->counters != COUNTERS_AUTO &&
        given->counters != COUNTERS_LIKWID)
        quit(EXIT_BAD_INPUT,
             "--group names a LIKWID group, so it goes only with --counters likwid");
    if (given->caches == CACHES_OF_MACHINE && given->counters != COUNTERS_SIMULATED)
        quit(EXIT_BAD_INPUT, "--caches is for the simulator, and so needs --counters simulated");
    sweep run = sweep_start(given, "profile", &given->sizes);
    profiler state = profiler_start(given, &run.document->machine);
    run.outlasts_noise = true;
    run.visit = profile_case;
    run.visit_context = &state;
    sweep_measure_all(&run);
    reasons_add(run.document);
    const int code = sweep_finish(&run);
    return code == EXIT_DONE && state.failed ? EXIT_FAILED : code;
}
