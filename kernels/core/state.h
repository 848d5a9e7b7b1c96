/* A kernel's state, with the arrays that it owns: all are freed together. */
#ifndef HSTAR_STATE_H
#define HSTAR_STATE_H

#include <stdbool.h>
#include <stddef.h>

/* A zeroed object, or NULL. */
void *hstar_state_new(size_t size);

/*
 * A zeroed array on a cache line of its own. Large arrays lie on huge pages that nobody has
 * touched yet. A failure gives NULL and is remembered, so one test can follow many calls.
 */
void *hstar_state_alloc(void *state, size_t count, size_t size);
bool hstar_state_failed(const void *state);

void hstar_state_free(void *state);

/* Frees the state and returns NULL, for a set-up that gives up. */
void *hstar_state_abandon(void *state);

#endif
