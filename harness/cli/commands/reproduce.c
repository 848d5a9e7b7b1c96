#include "analysis/experiments/lab.h"
#include "base/progress.h"
#include "base/suggest.h"
#include "cli/commands/commands.h"
#include "cli/run.h"
#include "host/threads.h"
#include "results/document.h"

static const struct {
    const char *name, *paper;
    void (*run)(lab *work);
    double seconds; /* The progress starts from this guess. */
} experiments[] = {{"adi-1962", "Birkhoff, Varga and Young, 1962", reproduce_adi_1962, 0.6},
                   {"heat-1955", "Peaceman and Rachford, 1955", reproduce_heat_1955, 0.1},
                   {"iadi-1966", "Tateyama, Uemoto and Hayashi, 1966", reproduce_iadi_1966, 0.1},
                   {"gary-1967", "Gary, 1967", reproduce_gary_1967, 0.6},
                   {"fedorenko", "Fedorenko, 1973", reproduce_fedorenko, 1.6}};

static const usual_words words_for_experiments[] = {
    {"adi-1962", "1962 birkhoff varga young"},
    {"heat-1955", "1955 peaceman rachford peacemanrachford"},
    {"iadi-1966", "1966 tateyama"},
    {"gary-1967", "1967"},
    {"fedorenko", "1973 multigrid"},
    {0}};

int run_reproduce(const options *given) {
    const char *wanted = given->operands.count > 0 ? given->operands.at[0] : NULL;
    suggestion best = {.typed = wanted};
    for (size_t index = 0; wanted && index < COUNT_OF(experiments); index++)
        hstar_suggestion_consider(&best, experiments[index].name);
    if (best.distance > 0) {
        hstar_suggestion_consider_usual(&best, words_for_experiments);
        quit(EXIT_BAD_INPUT, "unknown experiment '%s'; %s", wanted,
             hstar_suggestion_or(&best, "see 'hstar reproduce --help'").text);
    }
    threads_init(PIN_NONE);
    lab work = {.document = document_start(given, "reproduce"), .figures = lab_table("figures")};
    LIST_START(work.document->checks);
    LIST_START(work.document->graphs);
    work.document->run.all_rows = answer_of(given->all_rows);
    for (size_t index = 0; index < COUNT_OF(experiments) && !interrupted(); index++) {
        work.experiment = experiments[index].name;
        if (wanted && !text_is(best.nearest, work.experiment))
            continue;
        values_set(&work.document->papers, work.experiment,
                   value_of_text(experiments[index].paper));
        double seconds_after = 0;
        for (size_t later = index + 1; !wanted && later < COUNT_OF(experiments); later++)
            seconds_after += experiments[later].seconds;
        progress_step(experiments[index].seconds, seconds_after);
        experiments[index].run(&work);
    }
    bool differs = false;
    FOR_EACH (check, work.document->checks)
        differs |= text_is(check->verdict, "differs");

    const int code = run_finish(work.document, given);
    return code == EXIT_DONE && differs ? EXIT_FAILED : code;
}
