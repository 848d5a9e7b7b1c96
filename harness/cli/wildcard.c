#include "cli/wildcard.h"

#include "base/key_set.h"
#include "catalog/catalog.h"
#include "catalog/choice.h"
#include "measure/counters/markers.h"
#include "problems/source.h"

#include <string.h>

/* A coarse mesh shows what kind of problem it is, before the run's memory has been checked. */
enum { LARGEST_TRIAL_SIZE = 64, MOST_TRIAL_ARRAY_BYTES = 1 << 25 };

static const char star[] = "/*";

typedef struct {
    const char *method;     /* NULL if the text has no star */
    const char *parameters; /* with their colon; or empty */
} wildcard;

static wildcard wildcard_of(const char *text) {
    const int length = (int)strcspn(text, "/:");
    if (!text_starts(text + length, star))
        return (wildcard){0};
    const char *parameters = text + length + strlen(star);
    if (*parameters && *parameters != ':')
        return (wildcard){0};
    return (wildcard){pool_text("%.*s", length, text), parameters};
}

static bool stands_for(wildcard pattern, const catalog_entry *entry) {
    return text_is(pattern.method, entry->method->name) && catalog_is_installed(entry);
}

bool wildcard_includes_peer(const char *text) {
    const wildcard pattern = wildcard_of(text);
    const catalog_entry *entry = NULL;
    for (size_t index = 0; pattern.method && (entry = catalog_at(index)); index++)
        if (entry->peer && stands_for(pattern, entry))
            return true;
    return false;
}

/* What is known of the problem. Without a valid mesh, that is only what its file says. */
typedef struct {
    unsigned traits;
    mesh_problem *mesh; /* or NULL */
} trial_problem;

static mesh_problem *trial_mesh(const problem_source *source, size_t n) {
    if (source_array_bytes(source, n) > MOST_TRIAL_ARRAY_BYTES)
        return NULL;
    if (source->file)
        return discretize(source->file, n, ONE_THREAD, &(failure){0});
    hstar_problem *problem = builtin_problem(source->name, n);
    mesh_problem *mesh = allocate(1, sizeof *mesh);
    *mesh = (mesh_problem){.problem = *problem, .builtin = problem};
    return mesh;
}

static trial_problem trial_of(const options *given, const problem_source *source) {
    const size_t first = given->sizes.count > 0 ? given->sizes.at[0] : LARGEST_TRIAL_SIZE;
    mesh_problem *mesh = trial_mesh(source, min_size(first, LARGEST_TRIAL_SIZE));
    return (trial_problem){
        mesh ? hstar_operator_traits(&mesh->problem.op) : source_features(source), mesh};
}

/* Returns the code that would run, or NULL if the kernel refuses the parameters or the problem. */
static const hstar_kernel *code_for(const char *text, trial_problem trial, failure *why) {
    kernel_request request;
    if (!choice_request_parse(text, &request, why))
        return NULL;
    const kernel_choice choice = choice_for_traits(choice_parse(text), trial.traits);
    failure refusal;
    const bool is_taken =
        trial.mesh ? hstar_kernel_takes_operator(choice.kernel, &trial.mesh->problem.op,
                                                 &choice.given, &refusal)
                   : hstar_kernel_takes(choice.kernel, trial.traits, &choice.given, &refusal);
    if (is_taken)
        return choice.kernel;
    hstar_fail(why, "%.100s: %.400s", text, refusal.text);
    return NULL;
}

static bool is_among(text_list texts, const char *text) {
    FOR_EACH (other, texts)
        if (text_is(other, text))
            return true;
    return false;
}

/* Variants that would run the same code on this problem count as one. */
static text_list variants_of(const char *text, trial_problem trial) {
    const wildcard pattern = wildcard_of(text);
    text_list variants = {0};
    key_set codes = {0};
    failure why = {""};
    const catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++) {
        if (!stands_for(pattern, entry))
            continue;
        const char *name = pool_text("%s/%s%s", pattern.method, entry->variant, pattern.parameters);
        const hstar_kernel *code = code_for(name, trial, &why);
        if (code && key_set_is_new(&codes, code->variant))
            LIST_ADD(variants, name);
    }
    if (variants.count > 0)
        return variants;
    /* No variant was tried, so the method is unknown or not installed. Parsing it quits with the
     * message for that. */
    if (!why.text[0])
        choice_parse(catalog_find(pattern.method, NULL) ? pattern.method : text);
    quit(EXIT_BAD_INPUT, "no variant of '%s' takes this problem and these parameters; %s", text,
         why.text);
}

void wildcards_expand(options *given) {
    bool has_wildcard = false;
    FOR_EACH (text, given->kernels)
        has_wildcard = has_wildcard || wildcard_of(text).method;
    if (!has_wildcard)
        return;
    problem_source source = {0};
    trial_problem trial = {0};
    if (given->problem) {
        markers_active(); /* LIKWID must start before the first parallel region. */
        source = source_open(given->problem, &given->sets);
        trial = trial_of(given, &source);
    }
    text_list kernels = {0};
    FOR_EACH (text, given->kernels) {
        if (!wildcard_of(text).method) {
            LIST_ADD(kernels, text);
            continue;
        }
        const text_list variants = variants_of(text, trial);
        FOR_EACH (variant, variants)
            if (!is_among(given->kernels, variant) && !is_among(kernels, variant))
                LIST_ADD(kernels, variant);
    }
    given->kernels = kernels;
    mesh_problem_free(trial.mesh);
    source_close(&source);
}
