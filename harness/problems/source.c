#include "problems/source.h"

#include "base/base.h"
#include "base/suggest.h"

problem_source source_open(const char *name) {
    const hstar_builtin *builtin = hstar_builtin_find(name);
    if (builtin)
        return (problem_source){name, builtin};
    suggestion best = {.typed = name};
    for (size_t index = 0; (builtin = hstar_builtin_at(index)); index++)
        suggestion_consider(&best, builtin->name);
    quit(EXIT_BAD_INPUT, "unknown problem '%s'; did you mean '%s'? 'hstar list' shows them all",
         name, best.nearest);
}

double source_array_bytes(const problem_source *source, size_t n) {
    (void)source;
    const double padded = (double)n + 32; /* kernels round their rows and columns up */
    return padded * padded * sizeof(double);
}

double source_arrays(const problem_source *source) {
    return hstar_builtin_arrays(source->builtin);
}

hstar_problem *source_build(const problem_source *source, size_t n) {
    hstar_problem *problem = hstar_problem_new(source->builtin, n);
    if (!problem)
        quit(EXIT_FAILED, "out of memory for %s at n = %zu", source->name, n);
    return problem;
}
