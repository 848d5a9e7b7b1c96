#include "analysis/ranking.h"

#include "analysis/duel.h"
#include "catalog/catalog.h"
#include "catalog/choice.h"
#include "results/document.h"

#include <math.h>
#include <string.h>

/* Two kernels whose times differ by more than this are level only because of noise. */
static const double clear_ratio = 1.05;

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
    text_append_shell_word(&line, label_as_kernel_word(kernel));
    text_append(&line, " -p ");
    text_append_shell_word(&line, given->problem);
    text_append(&line, " -n %zu -t %zu", n, threads);
    if (given->tolerance > 0)
        text_append(&line, " --tol %.*g", STORED_DIGITS, given->tolerance);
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

/* A constant of the problem file may share its name with a kernel's parameter, and then wins. */
static bool is_constant(const char *name, const options *given) {
    const char *start = pool_text("%s=", name);
    FOR_EACH (setting, given->sets)
        if (text_starts(setting, start))
            return true;
    return false;
}

/* Returns the word for -k that runs a case's kernel, whose label lacks the varied parameters. */
static const char *kernel_word(case_id id, const options *given) {
    char *word = text_of("%s", label_as_kernel_word(id.label));
    const kernel_choice choice = choice_parse(word);
    FOR_EACH (axis, id.varied)
        if (!is_constant(axis.name, given) && choice_parameter(&choice, axis.name))
            text_append(&word, "%c%s=%s", strchr(word, ':') ? ',' : ':', axis.name,
                        value_text(axis.value, STORED_DIGITS));
    return pool_take(word);
}

/* Returns the instruction set that `--vary isa` has chosen for a race, or "". */
static const char *varied_isa(const race_record *race, const options *given) {
    return is_constant("isa", given) ? "" : values_get_text(race->varied, "isa");
}

static const char *winners_command(const race_record *race, const case_result *winner,
                                   const options *given) {
    options own = *given;
    if (is_in_library(winner))
        own.plugins = (text_list){0};
    const char *command =
        solve_command(kernel_word(winner->id, given), race->n, race->threads, &own);
    const char *isa = varied_isa(race, given);
    return *isa ? pool_text("HSTAR_ISA=%s %s", isa, command) : command;
}

/* The library has no setting for the instruction set, so its line warns of one that differs. */
static const char *library_line(const race_record *race, const case_result *result,
                                const options *given) {
    char *line =
        text_of("hstar_solver_set_kernel(solver, \"%s\");", kernel_word(result->id, given));
    const char *isa = varied_isa(race, given);
    const char *best = hstar_isa_name(hstar_isa_best());
    if (*isa && !text_is(isa, best))
        text_append(&line, " /* The library runs it with %s, not %s. */", best, isa);
    return pool_take(line);
}

static void add_advice(race_record *race, series ranked, const options *given) {
    race->command = winners_command(race, ranked.at[0], given);
    FOR_EACH (result, ranked)
        if (is_in_library(result)) {
            race->library_kernel = result->id.label;
            race->library_line = library_line(race, result, given);
            return;
        }
}

/* Records how an entrant ran, and how far its time can be trusted. */
static void add_conditions(race_entrant *entrant, const case_result *result,
                           const case_result *winner) {
    const double ratio =
        result_measure(result, BY_TIME).value / result_measure(winner, BY_TIME).value;
    entrant->threads_used = result_threads_ran(result);
    entrant->noisy = result->noisy;
    entrant->level_by_noise = entrant->level_with_winner && ratio > clear_ratio;
    entrant->over_winner = finite_or_nan(ratio);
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
        entrant->iterations = result->iterations;
        entrant->call_seconds = result->time[TIME_CALL].seconds.value;
        entrant->first_call_seconds = result->time[TIME_FIRST_CALL].seconds.value;
        entrant->pays_from_solves = solves_to_pay(result, first_winner);
        entrant->level_with_winner = result != winner && leader == NO_LEADER;
        add_conditions(entrant, result, winner);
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

static mesh_leaders leaders_of(series ranked) {
    const case_result *second = ranked.count > 1 ? ranked.at[1] : no_result();
    const estimate best = result_measure(ranked.at[0], BY_TIME);
    const estimate next = result_measure(second, BY_TIME);
    return (mesh_leaders){ranked.at[0], second, next.value / best.value,
                          ranked.count > 1 && sure_leader(best, next) == NO_LEADER};
}

mesh_leaders finest_leaders(case_list results) {
    const series_set set = series_collect(results);
    for (size_t size = set.sizes.count; size-- > 0;)
        for (size_t team = set.threads.count; team-- > 0;) {
            const series ranked = rank(&set, set.sizes.at[size], team);
            if (ranked.count > 0)
                return leaders_of(ranked);
        }
    return (mesh_leaders){no_result(), no_result(), NAN, false};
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

void races_complete(result_document *document) {
    if (document->races.count == 0)
        return;
    const case_index results = case_index_of(document->results);
    FOR_EACH (race, document->races) {
        case_id id = {race->winner, race->varied, race->n, race->threads};
        const case_result *winner = case_index_find(&results, id);
        FOR_EACH (entrant, race->ranking) {
            id.label = entrant->label;
            const case_result *result = case_index_find(&results, id);
            if (isnan(entrant->over_winner) && result_exists(result))
                add_conditions(entrant, result, winner);
        }
    }
}
