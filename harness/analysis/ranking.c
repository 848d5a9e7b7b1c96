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

char *solve_command(const char *kernel, size_t n, size_t threads, const options *given) {
    char *line = text_of("hstar solve -k ");
    text_append_shell_word(&line, kernel);
    text_append(&line, " -p ");
    text_append_shell_word(&line, given->problem);
    text_append(&line, " -n %zu -t %zu", n, threads);
    if (given->tolerance > 0)
        text_append(&line, " --tol %g", given->tolerance);
    if (given->stop != STOP_ERROR)
        text_append(&line, " --stop %s", stop_names[given->stop]);
    for (size_t index = 0; index < given->sets.count + given->plugins.count; index++) {
        const bool is_set = index < given->sets.count;
        text_append(&line, is_set ? " --set " : " --plugin ");
        text_append_shell_word(&line, is_set ? given->sets.at[index]
                                             : given->plugins.at[index - given->sets.count]);
    }
    return line;
}

/* A varied parameter is no part of the label. */
static void put_command(json_t *race, const case_result *winner, const options *given) {
    options own = *given;
    own.plugins.count *= !is_in_library(winner);
    char *kernel = text_of("%s", winner->id.label);
    FOR_EACH (varied, winner->id.varied)
        if (!*winner->chosen_because &&
            value_is(values_get(winner->parameters, varied.name), varied.value))
            text_append(&kernel, "%c%s=%s", strchr(kernel, ':') ? ',' : ':', varied.name,
                        value_text(varied.value, STORED_DIGITS));
    char *line = solve_command(kernel, winner->id.n, winner->id.threads, &own);
    put_text(race, "command", line);
    free(line);
    free(kernel);
}

static void put_ranking(json_t *race, const case_result **ranked, size_t count,
                        const options *given) {
    const case_result *first_winner = ranked[0];
    const case_result *in_library = NULL;
    for (size_t place = 0; place < count; place++) {
        if (ranked[place]->time[TIME_FIRST_CALL].seconds.value <
            first_winner->time[TIME_FIRST_CALL].seconds.value)
            first_winner = ranked[place];
        in_library = in_library || !is_in_library(ranked[place]) ? in_library : ranked[place];
    }
    json_t *ranking = put_array(race, "ranking");
    for (size_t place = 0; place < count; place++) {
        json_t *entry = append_object(ranking);
        put_text(entry, "label", ranked[place]->id.label);
        static const char *const kept[] = {"threads_used", "iterations", "call_seconds",
                                           "first_call_seconds"};
        for (size_t key = 0; key < COUNT_OF(kept); key++)
            json_object_set(entry, kept[key],
                            json_object_get(stored_json(ranked[place]), kept[key]));
        put_number(entry, "pays_from_solves", solves_to_pay(ranked[place], first_winner));
        put_flag(entry, "level_with_winner",
                 place > 0 && sure_leader(result_measure(ranked[0], BY_TIME),
                                          result_measure(ranked[place], BY_TIME)) == NO_LEADER);
    }
    put_text(race, "winner", ranked[0]->id.label);
    put_text(race, "first_call_winner", first_winner->id.label);
    put_command(race, ranked[0], given);
    char *line = in_library
                     ? text_of("hstar_solver_set_kernel(solver, \"%s\");", in_library->id.label)
                     : NULL;
    put_text(race, "library_kernel", in_library ? in_library->id.label : NULL);
    put_text(race, "library_line", line);
    free(line);
}

void rankings_add(result_document *document, const options *given) {
    series_set set = series_collect(document->results);
    json_t *races = document->races = json_array();
    const case_result **ranked = allocate(series_count(&set), sizeof(case_result *));
    for (size_t index = 0; index < set.sizes.count * set.threads.count; index++) {
        const size_t n = set.sizes.at[index / set.threads.count];
        size_t count = 0;
        for (size_t label = 0; label < series_count(&set); label++) {
            ranked[count] = series_at(series_of(&set, label, index % set.threads.count), n);
            count += isfinite(result_measure(ranked[count], BY_TIME).value) != 0;
        }
        qsort(ranked, count, sizeof(case_result *), by_time);
        json_t *race = append_object(races);
        put_count(race, "n", n);
        put_count(race, "threads", set.threads.at[index % set.threads.count]);
        put_text(race, "winner", NULL);
        if (count > 0)
            put_ranking(race, ranked, count, given);
    }
    free(ranked);
}
