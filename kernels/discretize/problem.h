/* A system with its start, its solution and its stopping rule; and the built-in problems. */
#ifndef HSTAR_DISCRETIZE_PROBLEM_H
#define HSTAR_DISCRETIZE_PROBLEM_H

#include "discretize/assembly.h"

typedef struct hstar_problem {
    hstar_operator op;
    const double *rhs;

    /* The same problem as a caller of the library holds it, by node of the mesh. */
    const hstar_equation *equation; /* whose samplers only read arrays */
    hstar_assembly *assembly;
    const double *source;
    const double *values; /* the start and the fixed ones, NaN where none is needed; or NULL */

    const double *exact;    /* NULL if it is not known */
    bool exact_is_discrete; /* it solves the system itself, and not only the equation behind it */
    const double *initial;  /* NULL to start every unknown at `start` */
    double start;
    double tolerance; /* on max|u - exact| if that is discrete, or else on the relative residual */
} hstar_problem;

typedef struct hstar_builtin {
    const char *name;
    const char *summary;
    bool (*excludes)(size_t i, size_t j, size_t n);             /* NULL for the whole square */
    double (*solution)(size_t i, size_t j, size_t l, size_t n); /* NULL for zero; l is 0 in 2-D */
    double start;
    double tolerance;
    bool is_3d;
} hstar_builtin;

enum { HSTAR_MIN_INTERVALS = 4 };

/* NULL past the last one, or for an unknown name. */
const hstar_builtin *hstar_builtin_at(size_t index);
const hstar_builtin *hstar_builtin_find(const char *name);

/* The mesh-sized arrays of doubles that a problem occupies. */
double hstar_builtin_arrays(const hstar_builtin *builtin);

/* NULL if n is out of range or memory runs out. */
hstar_problem *hstar_problem_new(const hstar_builtin *builtin, size_t n, hstar_team team);
void hstar_problem_free(hstar_problem *problem);

void hstar_problem_fill_start(const hstar_problem *problem, double *u);

#endif
