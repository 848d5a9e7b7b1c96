#include "analysis/ranking.h"

#include "analysis/duel.h"
#include "catalog/catalog.h"
#include "results/document.h"

#include <math.h>
#include <string.h>

static int by_time(const void *a, const void *b) {
    const double one = result_measure(*(const case_result *const *)a, BY_TIME).value;
    const double other = result_measure(*(const case_result *const *)b, BY_TIME).value;
    return (one > other) - (one < other);
}

/* From how many solves on `dear` takes less in all than `cheap`; NaN if never, or always. */
static double solves_to_pay(const case_result *dear, const case_result *cheap) {
    const double debt =
        dear->time[TIME_FIRST_CALL].seconds.value - cheap->time[TIME_FIRST_CALL].seconds.value;
    const double gain = cheap->time[TIME_CALL].seconds.value - dear->time[TIME_CALL].seconds.value;
    return debt > 0 && gain > 0 ? 1 + ceil(debt / gain) : NAN;
}

static bool is_in_library(const case_result *result) {
    char *name = text_of("%s", *result->preconditioner ? result->preconditioner : result->kernel);
    char *variant = name;
    const char *method = strsep(&variant, "/");
    const catalog_entry *entry = catalog_find(method, variant);
    free(name);
    return entry && !entry->peer && !entry->plugin;
}

const char *solve_command(const char *kernel, size_t n, size_t threads, const options *given) {
    char *line = text_of("hstar solve -k ");
    text_append_shell_word(&line, kernel);
    text_append(&line, " -p ");
    text_append_shell_word(&line, given->problem);
    text_append(&line, " -n %zu -t %zu", n, threads);
    if (given->tolerance > 0)
        text_append(&line, " --tol %g", given->tolerance);
    if (given->stop != STOP_ERROR)
        text_append(&line, " --stop %s", stop_names[given->stop]);
    FOR_EACH (setting, given->sets) {
        text_append(&line, " --set ");
        text_append_shell_word(&line, setting);
    }
    FOR_EACH (plugin, given->plugins) {
        text_append(&line, " --plugin ");
        text_append_shell_word(&line, plugin);
    }
    return pool_take(line);
}

/* Returns the word for -k that runs this case's kernel. A varied parameter is no part of the label.
 */
static const char *kernel_word(const case_result *result) {
    char *word = text_of("%s", result->id.label);
    FOR_EACH (varied, result->id.varied)
        if (!*result->chosen_because &&
            value_is(values_get(result->parameters, varied.name), varied.value))
            text_append(&word, "%c%s=%s", strchr(word, ':') ? ',' : ':', varied.name,
                        value_text(varied.value, STORED_DIGITS));
    return pool_take(word);
}

static void add_advice(race_record *race, series ranked, const options *given) {
    const case_result *winner = ranked.at[0];
    options own = *given;
    if (is_in_library(winner))
        own.plugins = (text_list){0};
    race->command = solve_command(kernel_word(winner), race->n, race->threads, &own);
    FOR_EACH (result, ranked)
        if (is_in_library(result)) {
            race->library_kernel = result->id.label;
            race->library_line =
                pool_text("hstar_solver_set_kernel(solver, \"%s\");", race->library_kernel);
            return;
        }
}

static void add_ranking(race_record *race, series ranked) {
    const case_result *winner = ranked.at[0];
    const case_result *first_winner = winner;
    FOR_EACH (result, ranked)
        if (result->time[TIME_FIRST_CALL].seconds.value <
            first_winner->time[TIME_FIRST_CALL].seconds.value)
            first_winner = result;
    race->winner = winner->id.label;
    race->first_call_winner = first_winner->id.label;
    FOR_EACH (result, ranked) {
        const size_t leader =
            sure_leader(result_measure(winner, BY_TIME), result_measure(result, BY_TIME));
        race_entrant *entrant = record_new(&race_entrant_type);
        entrant->label = result->id.label;
        entrant->threads_used = result->threads_used;
        entrant->iterations = result->iterations;
        entrant->call_seconds = result->time[TIME_CALL].seconds.value;
        entrant->first_call_seconds = result->time[TIME_FIRST_CALL].seconds.value;
        entrant->pays_from_solves = solves_to_pay(result, first_winner);
        entrant->level_with_winner = result != winner && leader == NO_LEADER;
        LIST_ADD(race->ranking, entrant);
    }
}

/* Returns the results that have a time on one mesh, the quickest first. */
static series rank(const series_set *set, size_t n, size_t team) {
    series ranked = {0};
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *result = series_at(series_of(set, label, team), n);
        if (isfinite(result_measure(result, BY_TIME).value))
            LIST_ADD(ranked, result);
    }
    if (ranked.count > 1)
        qsort((void *)ranked.at, ranked.count, sizeof(const case_result *), by_time);
    return ranked;
}

race_list races_at(document_part part, const options *given) {
    /* There is no race where the problem was refused. */
    case_list entered = {0};
    FOR_EACH (result, part.document->results)
        if (!result_is_refused(result))
            LIST_ADD(entered, result);
    const series_set set = series_collect(entered);
    race_list races = {0};
    for (size_t size = 0; size < set.sizes.count; size++)
        for (size_t team = 0; team < set.threads.count; team++) {
            race_record *race = record_new(&race_type);
            race->n = set.sizes.at[size];
            race->threads = set.threads.at[team];
            race->varied = part.varied;
            const series ranked = rank(&set, race->n, team);
            if (ranked.count > 0) {
                add_ranking(race, ranked);
                add_advice(race, ranked, given);
            }
            LIST_ADD(races, race);
        }
    return races;
}
