#include "problems/source.h"

#include "base/suggest.h"
#include "host/threads.h"

#include <math.h>
#include <string.h>
#include <strings.h>

/* A process has one problem that the user named. These are its files, or NULL if it keeps none. */
static input_files *kept_files;

bool source_has_constant(const problem_source *source, const char *word) {
    const size_t length = strcspn(word, "=");
    for (size_t index = 0; source->file && index < source->file->named.count; index++)
        if (strlen(source->file->named.names[index]) == length &&
            strncasecmp(source->file->named.names[index], word, length) == 0)
            return true;
    return false;
}

static bool has_sets(const problem_source *source, const text_list *sets) {
    bool is_same = LIST_IS_PRESENT(source->sets) && sets->count == source->sets.count;
    for (size_t index = 0; is_same && index < sets->count; index++)
        is_same = text_is(sets->at[index], source->sets.at[index]);
    return is_same;
}

static bool is_valid(const problem_source *source) {
    return source->builtin || source->file;
}

static void free_file_and_mesh(problem_source *source) {
    mesh_problem_free(source->mesh);
    problem_file_free(source->file);
}

bool source_set(problem_source *source, const text_list *sets) {
    if (has_sets(source, sets))
        return is_valid(source);
    free_file_and_mesh(source);
    source->mesh = NULL;
    source->n = 0;
    LIST_START(source->sets);
    FOR_EACH (set, *sets)
        LIST_ADD(source->sets, set);
    if (!source->builtin)
        source->file = problem_file_read(source->name, kept_files, sets, &source->refusal);
    return is_valid(source);
}

static void check_set_names(const problem_source *source) {
    FOR_EACH (set, source->sets)
        if (!strchr(set, '=') || !source_has_constant(source, set))
            quit(EXIT_BAD_INPUT,
                 "--set '%.80s': expected NAME=VALUE, with a name from the [constants] of %s", set,
                 source->name);
}

static const usual_words words_for_problems[] = {
    {"square", "laplace unitsquare box rectangle model"},
    {"lshape", "l lshaped ldomain ell reentrant"},
    {"hole", "annulus frame"},
    {"poisson", "poisson2d 2d"},
    {"poisson3d", "cube 3d laplace3d"},
    {0}};

problem_source source_open(const char *name, const text_list *sets) {
    problem_source source = {.name = name, .builtin = hstar_builtin_find(name)};
    if (!source.builtin && !kept_files && (file_exists(name) || strpbrk(name, "./")))
        kept_files = input_files_new(name);
    if (source.builtin || kept_files) {
        if (!source_set(&source, sets))
            quit(EXIT_BAD_INPUT, "%s", source.refusal.text);
        check_set_names(&source);
        if (kept_files)
            input_files_seal(kept_files);
        return source;
    }
    suggestion best = {.typed = name};
    for (size_t index = 0; hstar_builtin_at(index); index++)
        hstar_suggestion_consider(&best, hstar_builtin_at(index)->name);
    hstar_suggestion_consider_usual(&best, words_for_problems);
    quit(EXIT_BAD_INPUT, "unknown problem '%s', and no such file; %s", name,
         hstar_suggestion_or(&best, "'hstar list' shows the built-in ones").text);
}

void source_read_ahead(const char *name, const text_list *sets) {
    problem_source source = source_open(name, sets);
    source_close(&source);
}

void source_drop_files(void) {
    input_files_free(kept_files);
    kept_files = NULL;
}

bool source_copy_files(const char *folder, const char *problem_name, failure *why) {
    return input_files_copy(kept_files, folder, problem_name, why);
}

void source_close(problem_source *source) {
    mesh_warnings_sum_up(&source->warnings, source->name);
    free_file_and_mesh(source);
}

problem_source source_sibling(const problem_source *source) {
    return (problem_source){.name = source->name,
                            .builtin = source->builtin,
                            .file = source->file,
                            .sets = source->sets,
                            .is_quiet = true};
}

double source_array_bytes(const problem_source *source, size_t n) {
    const size_t axes = source_features(source) & HSTAR_THREE_D ? 3 : 2;
    double bytes = sizeof(double);
    for (size_t axis = 0; axis < axes; axis++) /* kernels round rows and columns up in 2-D */
        bytes *=
            (axes == 2                         ? 32
             : source->file || axis == HSTAR_Z ? 3
                                               : 32) +
            (source->file ? fmax(0, problem_file_intervals(source->file, axis, n)) : (double)n);
    return bytes;
}

double source_assembly_arrays(const problem_source *source) {
    const problem_file *file = source->file;
    return source_features(source) & HSTAR_VARIABLE
               ? 2.125 + (double)file->axes * (2 + problem_file_convects(file)) +
                     3 * (file->b.line > 0)
               : 0.125;
}

double source_arrays(const problem_source *source) {
    if (source->builtin)
        return hstar_builtin_arrays(source->builtin);
    const problem_file *file = source->file;
    return 2.25 + source_assembly_arrays(source) +
           (double)file->axes * (1 + problem_file_convects(file)) + !field_is_constant(&file->g) +
           (file->b.line > 0) + 1 + (file->exact.line > 0) + (file->initial.line > 0);
}

unsigned source_features(const problem_source *source) {
    if (source->builtin)
        return source->builtin->is_3d ? HSTAR_THREE_D : 0;
    const problem_file *file = source->file;
    return (problem_file_plain_coupling(file) > 0 ? 0U : HSTAR_VARIABLE) |
           (file->axes == 3 ? HSTAR_THREE_D : 0U) |
           (problem_file_convects(file) ? HSTAR_NONSYMMETRIC : 0U) |
           (memchr(file->periodic, true, sizeof file->periodic) ? HSTAR_PERIODIC : 0U);
}

static hstar_problem *builtin_for(const char *name, size_t n, hstar_team team) {
    hstar_problem *problem = hstar_problem_new(hstar_builtin_find(name), n, team);
    if (!problem)
        quit(EXIT_FAILED, "out of memory for %s at n = %zu", name, n);
    return problem;
}

hstar_problem *builtin_problem(const char *name, size_t n) {
    return builtin_for(name, n, ONE_THREAD);
}

static mesh_problem *build_builtin(const hstar_builtin *builtin, size_t n, hstar_team team) {
    hstar_problem *problem = builtin_for(builtin->name, n, team);
    mesh_problem *mesh = allocate(1, sizeof *mesh);
    *mesh = (mesh_problem){.problem = *problem, .builtin = problem};
    return mesh;
}

const mesh_problem *source_try_mesh(problem_source *source, size_t n) {
    if (!is_valid(source) || source->n == n)
        return source->mesh;
    progress("%s, n = %zu: building the problem", source->name, n);
    mesh_problem_free(source->mesh);
    source->n = n;
    const hstar_team team = threads_team(max_size(1, source->threads));
    threads_prepare(team.threads, NULL);
    source->mesh = source->builtin ? build_builtin(source->builtin, n, team)
                                   : discretize(source->file, n, team, &source->refusal);
    if (!source->mesh)
        return NULL;
    if (source->file && !source->is_quiet)
        mesh_warnings_check(&source->warnings, source->mesh, source->file, source->sets);
    return source->mesh;
}

const mesh_problem *source_mesh(problem_source *source, size_t n) {
    if (!source_try_mesh(source, n))
        quit(EXIT_BAD_INPUT, "%s", source->refusal.text);
    return source->mesh;
}

const char *source_refusal(const problem_source *source, named_values varied) {
    if (varied.count == 0)
        return pool_copy(source->refusal.text);
    return pool_text("with %s: %s", values_text(varied, STORED_DIGITS), source->refusal.text);
}
