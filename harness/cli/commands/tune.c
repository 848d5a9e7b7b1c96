#include "base/progress.h"
#include "catalog/supervisor.h"
#include "cli/commands/commands.h"
#include "cli/sweep_run.h"
#include "measure/searching/timed_search.h"

int run_tune(const options *given) {
    if (given->kernels.count != 1 || given->threads.count > 1)
        quit(EXIT_BAD_INPUT, "tune takes one kernel and one thread count; see 'hstar tune --help'");
    if (text_is(given->kernels.at[0], AUTO_NAME))
        quit(EXIT_BAD_INPUT, "auto has no parameters to tune; name a method, such as ccmg");
    sweep run = sweep_start(given, "tune", &given->sizes);
    /* After a crash, a new worker searches every size again, so a journal would hold stale rows. */
    if (supervisor_journal_path())
        run.keep = document_put_result;
    LIST_START(run.document->tuned);
    bool has_answers = true;
    for (size_t index = 0; index < given->sizes.count && !interrupted(); index++) {
        const size_t n = given->sizes.at[index];
        if (!source_try_mesh(&run.source, n)) {
            sweep_measure(&run, n, NULL); /* This records the refusal. */
            continue;
        }
        progress_step(given->budget, given->budget * (double)(given->sizes.count - 1 - index));
        tuning_record *found = timed_search(&run, n);
        LIST_ADD(run.document->tuned, found);
        if (!*found->best)
            has_answers = false;
    }
    const int code = sweep_finish(&run);
    return code == EXIT_DONE && !has_answers ? EXIT_FAILED : code;
}
