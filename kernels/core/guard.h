/* Arrays of doubles between two margins of marked NaNs, which show a stray read or write. */
#ifndef HSTAR_GUARD_H
#define HSTAR_GUARD_H

#include "core/failure.h"
#include "core/system.h"

typedef struct {
    double *at; /* zeroed; NULL if memory ran out */
    size_t count, margin;
} guarded_array;

/* Room for `meshes` arrays of the system's size. It belongs to `state`. */
guarded_array hstar_guarded_new(void *state, const hstar_system *system, size_t meshes);

/* If it is not, says which element outside the array called `name` was written. */
bool hstar_guarded_is_intact(const guarded_array *array, const char *name, failure *why);

#endif
