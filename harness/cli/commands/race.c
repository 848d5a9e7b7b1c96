/* Every kernel that takes the problem, ranked by the time of a whole call. */
#include "analysis/ranking.h"
#include "base/files.h"
#include "catalog/catalog.h"
#include "cli/commands/commands.h"
#include "cli/saving.h"
#include "cli/sweep_run.h"
#include "measure/memory_need.h"
#include "measure/searching/screening.h"
#include "output/library_program.h"
#include "problems/saving/save.h"
#include "results/checkpoint.h"
#include "results/folder.h"
#include "results/points.h"
#include "results/series.h"

#include <math.h>
#include <string.h>

/* A slow kernel gets fewer samples, since its place is not in doubt. */
static const double seconds_for_samples = 0.4;

static const char arrays_name[] = "arrays.bin";
static const char program_name[] = "winner.c";

/* The answer of the quickest kernel so far. */
typedef struct {
    double seconds;
    double *u;
} best_answer;

/* A quick start cuts the others short. amg goes first, since nothing would cut it short. */
static size_t starting_round(const catalog_entry *entry) {
    const char *name = text_is(entry->variant, "simd") ? entry->method->name : "";
    return text_is(name, "amg") ? 0 : text_is(name, "multigrid") ? 1 : 2;
}

static text_list entrants(const options *given) {
    if (given->kernels.count > 0)
        return given->kernels;
    text_list names = {0};
    const catalog_entry *entry = NULL;
    for (size_t round = 0; round < 3; round++)
        for (size_t index = 0; (entry = catalog_at(index)); index++) {
            if (starting_round(entry) == round && !entry->method->solves_nothing &&
                catalog_is_installed(entry))
                LIST_ADD(names, pool_text("%s/%s", entry->method->name, entry->variant));
        }
    LIST_ADD(names, "cg:precond=multigrid");
    return names;
}

static bool keep_answer(sweep *run, bench_case *one, workbench *bench, case_result *result) {
    best_answer *best = run->visit_context;

    const double seconds = result_measure(result, BY_TIME).value;
    if (!(seconds < best->seconds))
        return true;
    const size_t nodes = bench->problem->op.grid.nodes;
    case_store_result(one, bench);
    workbench_remove_constant(bench);
    *best = (best_answer){
        seconds, memcpy(resize(best->u, nodes, sizeof(double)), bench->u, nodes * sizeof(double))};
    return true;
}

static bool repeats_another(const sweep *run, size_t index) {
    for (size_t other = index - index % run->kernel_count; other < index; other++)
        if (run->choices[other].kernel == run->choices[index].kernel)
            return true;
    return false;
}

/*
 * A kernel that the user did not name is left out if it cannot run, or repeats another's code.
 * Where the problem is refused, each of the others gets a result that says so.
 */
static bool enters(sweep *run, size_t index, size_t n) {
    const kernel_choice *choice = &run->choices[index];
    const mesh_problem *mesh = source_try_mesh(&run->source, n);
    if (!mesh)
        return !repeats_another(run, index);
    const bool fits = memory_need_alone(run, n, choice) <= run->memory;
    if (!fits)
        warn("%s is left out at n = %zu, since it would not fit in memory", choice->label, n);
    return fits && !repeats_another(run, index) &&
           hstar_kernel_takes_operator(choice->kernel, &mesh->problem.op, &choice->given,
                                       &(failure){0});
}

static void race_at(sweep *run, size_t n, size_t point, bool are_named) {
    source_set(&run->source, &run->points[point].sets);
    bool *wanted = allocate(run->choice_count, sizeof *wanted);
    for (size_t index = 0; index < run->choice_count; index++)
        wanted[index] = are_named || (index / run->kernel_count == point && enters(run, index, n));
    if (!are_named && source_try_mesh(&run->source, n))
        screen_kernels(run, n, wanted);
    sweep_measure(run, n, wanted);
    free(wanted);
}

static bool save_answer(const sweep *run, const best_answer *best) {
    failure why = {"no kernel gave an answer to save"};
    const bool saved = best->u && save_solution(run->given->save, run->source.mesh, best->u, &why);
    if (!saved)
        warn("%s", why.text);
    return saved;
}

/* A point's number in this set is its place in the run. */
static key_set point_keys(const sweep *run) {
    key_set keys = {0};
    for (size_t point = 0; point < run->point_count; point++)
        key_set_add(&keys, point_key(run->points[point].varied));
    return keys;
}

/* Returns the options with one point's own constants and tolerance. */
static options options_at(const sweep *run, const key_set *points, named_values varied) {
    const size_t found = key_set_find(points, point_key(varied));
    const size_t point = found == SIZE_MAX ? 0 : found;
    options own = *run->given;
    own.sets = run->points[point].sets;
    own.tolerance = fmax(own.tolerance, run->choices[point * run->kernel_count].tolerance);
    return own;
}

static void add_races(const sweep *run) {
    const document_parts parts = document_split(run->document);
    const key_set points = point_keys(run);
    LIST_START(run->document->races);
    FOR_EACH (part, parts) {
        const options own = options_at(run, &points, part.varied);
        const race_list races = races_at(part, &own);
        FOR_EACH (race, races)
            LIST_ADD(run->document->races, race);
    }
}

static bool write_program(const char *folder, const mesh_problem *mesh, program_settings settings) {
    char *paths[] = {text_of("%s/%s", folder, arrays_name), text_of("%s/%s", folder, program_name)},
         *text = NULL;
    failure why;
    bool is_written = true;
    for (size_t index = 0; is_written && index < COUNT_OF(paths); index++) {
        new_file file;
        if (!(is_written = new_file_open(&file, paths[index], &why)))
            break;
        if (text)
            fputs(text, file.stream);
        else
            text = library_program(mesh, settings, file.stream);
        is_written = new_file_commit(&file, &why);
    }
    if (!is_written)
        warn("%s", why.text);
    free(text);
    free(paths[0]);
    free(paths[1]);
    return is_written;
}

/* For the last race, which has the finest mesh. False if it could not be written. */
static bool add_program(sweep *run) {
    if (run->document->races.count == 0 || interrupted())
        return true;
    race_record *race = LIST_LAST(run->document->races);
    if (!*race->library_kernel)
        return true;
    const key_set points = point_keys(run);
    const options own = options_at(run, &points, race->varied);
    const options *given = run->given;
    source_set(&run->source, &own.sets);
    const mesh_problem *mesh = source_mesh(&run->source, race->n);
    const program_settings settings = {race->library_line, race->threads,
                                       own.tolerance > 0 ? own.tolerance : mesh->problem.tolerance,
                                       given->stop == STOP_ERROR};
    race->program = pool_take(library_program(mesh, settings, NULL));
    race->program_file = given->folder ? program_name : "";
    return !given->folder || write_program(given->folder, mesh, settings);
}

int run_race(const options *given) {
    if (given->save && (given->sizes.count > 1 || given->varies.count > 0))
        quit(EXIT_BAD_INPUT, "--save takes one size, and no --vary");
    if (given->save)
        check_save_path(given);
    const char *const program_files[] = {program_name, arrays_name};
    if (given->folder && !given->force && !checkpoint_resumes(given))
        folder_refuse_to_replace(given->folder, program_files, COUNT_OF(program_files));
    options all = *given;
    all.kernels = entrants(given);
    all.time = given->time == TIME_FIRST_CALL ? TIME_FIRST_CALL : TIME_CALL;
    best_answer best = {.seconds = INFINITY};
    sweep run = sweep_start(&all, "race", &given->sizes);
    run.patience = given->kernels.count > 0 ? 0 : HOPELESS_FACTOR;
    run.least_budget = 2 * QUICK_SOLVE_SECONDS;
    run.sample_budget = fmax(seconds_for_samples, given->sample_time);
    run.keeps_history = given->folder && given->sizes.count == 1 && given->varies.count == 0;
    run.visit = given->save ? keep_answer : NULL;
    run.visit_context = &best;
    LIST_START(run.document->dropped);
    for (size_t index = 0; index < given->sizes.count && !interrupted(); index++)
        for (size_t point = 0; point < (given->kernels.count > 0 ? 1 : run.point_count); point++)
            race_at(&run, given->sizes.at[index], point, given->kernels.count > 0);
    add_races(&run);
    bool answered = !given->save || save_answer(&run, &best);
    answered &= add_program(&run);
    FOR_EACH (race, run.document->races)
        answered &= *race->winner != 0;
    const int code = sweep_finish(&run);
    free(best.u);
    return code == EXIT_DONE && !answered ? EXIT_FAILED : code;
}
