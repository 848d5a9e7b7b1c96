/* Where each condition of a problem file entered the equations of one mesh. */
#ifndef HSTAR_PROBLEMS_SAMPLING_CONDITION_USES_H
#define HSTAR_PROBLEMS_SAMPLING_CONDITION_USES_H

#include "problems/reading/problem_file.h"
#include "problems/sampling/quadrature.h"

typedef struct condition_uses condition_uses;

condition_uses *condition_uses_new(const problem_file *file);
void condition_uses_free(condition_uses *uses);

/* Notes that a condition gave a value or a flux at a place. Only one thread may call it. */
void condition_uses_add(condition_uses *uses, const condition *given, position place);

/* A value at a node where two Dirichlet sides meet does not count, since no equation reads it. */
bool condition_was_used(const condition_uses *uses, const condition *given);

/* This knows only the places on the sides, and only if some side's condition has a `where`. */
bool condition_was_used_within(const condition_uses *uses, size_t line, box within);

#endif
