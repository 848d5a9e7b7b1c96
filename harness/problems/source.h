/* A problem as the user named it, from which each mesh of a sweep is built. */
#ifndef HSTAR_SOURCE_H
#define HSTAR_SOURCE_H

#include "hstar/problem.h"

typedef struct {
    const char *name;
    const hstar_builtin *builtin;
} problem_source;

/* Quits if there is no such problem. */
problem_source source_open(const char *name);

/* Estimates in floating point, which no n overflows. */
double source_array_bytes(const problem_source *source, size_t n);
double source_arrays(const problem_source *source);

/* Quits if memory runs out. Free with hstar_problem_free. */
hstar_problem *source_build(const problem_source *source, size_t n);

#endif
