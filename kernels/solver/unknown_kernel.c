#include "solver/unknown_kernel.h"

#include "kernel/settings.h"

#include <stdio.h>
#include <string.h>

static const usual_words words_for_kernels[] = {
    {"adi/simd", "thomas tdma tridiagonal tridiag simd vectorized vectorised"},
    {"adi/blocked", "blocked cacheblocked tiled"},
    {"adi", "peacemanrachford peaceman pr adipr alternatingdirection alternatingdirections"},
    {"adi-dr", "douglasrachford douglas dr"},
    {"iadi", "interlacing interlaced interlacingadi"},
    {"rbsor", "redblack redblacksor rb checkerboard oddeven"},
    {"rbsor:omega=1", "redblackgaussseidel rbgs"},
    {"sor:omega=1", "gaussseidel seidel gs liebmann"},
    {"sor", "overrelaxation successiveoverrelaxation pointsor"},
    {"line-sor", "slor lsor zebra linerelaxation"},
    {"cheb2", "chebyshev cyclicchebyshev"},
    {"multigrid", "mg gmg fmg vcycle wcycle geometricmultigrid"},
    {"amg", "algebraicmultigrid aggregation agmg"},
    {"cg", "pcg conjugategradient conjugategradients krylov"},
    {"gcr", "gmres fgmres bicgstab"},
    {"descent", "steepestdescent"},
    {"fft", "fourier dst dct spectral fastpoisson"},
    {"pscr", "cyclicreduction buneman fishpack"},
    {"cholesky", "direct lu suitesparse"},
    {"stream", "triad bandwidth"},
    {AUTO_NAME, "best fastest default"},
    {0}};

static const usual_words words_for_variants[] = {
    {"simd", "vectorized vectorised vector vec avx avx2 avx512 sse sse2 neon sve intrinsics thomas "
             "fast optimized optimised"},
    {"blocked", "tiled tile tiling blocking cacheblocked cacheblocking cache wavefront"},
    {"naive", "scalar serial plain basic reference ref baseline textbook"},
    {"lapack", "mkl blas openblas"},
    {0}};

/* Returns whether the directory has that method, and that variant unless it is NULL. */
static bool has_kernel(kernel_directory among, const char *method_name, const char *variant_name) {
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++)
        if (strcmp(method->name, method_name) == 0 &&
            (!variant_name || strcmp(variant, variant_name) == 0))
            return true;
    return false;
}

typedef struct {
    char text[96];
} method_name;

static method_name method_of(const char *kernel) {
    method_name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(kernel, "/:"), kernel);
    return name;
}

/* A variant that is typed alone, such as "lapack", leads to the first kernel that has it. */
static void consider_variants_alone(suggestion *best, kernel_directory among) {
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++)
        if (strcmp(best->typed, variant) == 0) {
            snprintf(best->nearest, sizeof best->nearest, "%s/%s", method->name, variant);
            best->is_near = true;
            return;
        }
}

static suggestion method_meant(const char *typed, kernel_directory among) {
    suggestion best = {.typed = typed};
    hstar_suggestion_consider(&best, AUTO_NAME);
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++)
        hstar_suggestion_consider(&best, method->name);
    if (best.distance == 0)
        return best;
    consider_variants_alone(&best, among);
    suggestion usual = best;
    hstar_suggestion_consider_usual(&usual, words_for_kernels);
    const bool exists = strcmp(usual.nearest, AUTO_NAME) == 0 ||
                        has_kernel(among, method_of(usual.nearest).text, NULL);
    return exists ? usual : best;
}

static suggestion variant_meant(const char *typed, const char *of_method, kernel_directory among) {
    suggestion best = {.typed = typed};
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++)
        if (strcmp(method->name, of_method) == 0)
            hstar_suggestion_consider(&best, variant);
    if (best.distance == 0)
        return best;
    suggestion usual = best;
    hstar_suggestion_consider_usual(&usual, words_for_variants);
    return has_kernel(among, of_method, usual.nearest) ? usual : best;
}

suggestion hstar_kernel_meant(const char *name, kernel_directory among) {
    const char *slash = strchr(name, '/');
    if (!slash)
        return method_meant(name, among);
    const method_name typed_method = method_of(name);
    suggestion best = method_meant(typed_method.text, among);
    best.typed = name;
    if (!best.is_near)
        return best;
    const method_name method = method_of(best.nearest);
    const suggestion variant = variant_meant(slash + 1, method.text, among);
    if (variant.is_near)
        snprintf(best.nearest, sizeof best.nearest, "%.47s/%.47s", method.text, variant.nearest);
    else if (has_kernel(among, typed_method.text, NULL))
        best.is_near = false;
    return best;
}

/* Returns the variants of the name's method, or the methods if it has none. */
static failure known_names(const char *name, kernel_directory among) {
    const method_name typed = method_of(name);
    const bool is_method = has_kernel(among, typed.text, NULL);
    failure list = {""};
    const hstar_method *method = NULL;
    const hstar_method *previous = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++) {
        const size_t used = strlen(list.text);
        if (is_method ? strcmp(method->name, typed.text) == 0 : method != previous)
            snprintf(list.text + used, sizeof list.text - used, "%s%s", used > 0 ? ", " : "",
                     is_method ? variant : method->name);
        previous = method;
    }
    return list;
}

void hstar_refuse_kernel_name(const char *name, kernel_directory among, const hstar_kernel *outer,
                              failure *why) {
    const method_name method = method_of(name);
    const bool is_method = has_kernel(among, method.text, NULL);
    const suggestion best = hstar_kernel_meant(name, among);
    if (is_method && strcmp(name + strlen(method.text), "/*") == 0) {
        hstar_fail(why, "'%s' stands for several kernels, and one is needed here; %s has %s", name,
                   method.text, known_names(name, among).text);
    } else if (outer) {
        /* A preconditioner's parameters are written in another way, and auto is none. */
        const bool fits =
            best.is_near && !strchr(best.nearest, ':') && strcmp(best.nearest, AUTO_NAME) != 0;
        suggestion own = fits ? best : (suggestion){.typed = name};
        const hstar_parameter *precond = outer->method->parameters;
        for (size_t index = 0; !fits && precond->choices[index]; index++)
            hstar_suggestion_consider(&own, precond->choices[index]);
        hstar_fail(why, "precond=%.60s: precond must be one of %s, or a method%s%s", name,
                   hstar_parameter_range(precond).text, own.is_near ? "; " : "",
                   hstar_suggestion_or(&own, "").text);
    } else if (best.is_near) {
        hstar_fail(why, "unknown kernel '%.200s'; did you mean '%s'?%s", name, best.nearest,
                   among.hint);
    } else if (is_method) {
        hstar_fail(why, "unknown kernel '%.200s'; the variants of %s are %s", name, method.text,
                   known_names(name, among).text);
    } else if (*among.hint) {
        hstar_fail(why, "unknown kernel '%.200s';%s", name, among.hint);
    } else {
        hstar_fail(why, "unknown kernel '%.200s'; the methods are %s", name,
                   known_names(name, among).text);
    }
}
