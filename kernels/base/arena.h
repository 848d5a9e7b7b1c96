/* An arena is an object that owns arrays: all are freed together. A kernel's state is one. */
#ifndef HSTAR_BASE_ARENA_H
#define HSTAR_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

/*
 * Keeps the large blocks of freed arenas for the next ones, since fresh pages cost more than much
 * of a set-up. It starts at zero, and must outlive those arenas.
 */
typedef struct {
    struct arena_block *spare, *older;
    bool keeps;
} hstar_pool;

/* Between these two, the arenas that this thread makes draw on the pool. The second frees what has
 * lain unused. */
void hstar_pool_begin(hstar_pool *pool);
void hstar_pool_end(hstar_pool *pool);

/* Has this thread draw on another pool, or with NULL on none. Returns the one that it drew on. */
hstar_pool *hstar_pool_exchange(hstar_pool *pool);

/* A zeroed object, or NULL. */
void *hstar_arena_new(size_t size);

/*
 * A zeroed array on a cache line of its own. Unless they come from a pool, large arrays lie on huge
 * pages that nobody has touched yet. A failure gives NULL and is remembered, so one test can follow
 * many calls.
 */
void *hstar_arena_alloc(void *arena, size_t count, size_t size);
bool hstar_arena_failed(const void *arena);

/* Returns the most bytes that an array of this size takes, with the unused end of its last page. */
double hstar_arena_footprint(double bytes);

void hstar_arena_free(void *arena);

/* Frees the arena and returns NULL, for a set-up that gives up. */
void *hstar_arena_abandon(void *arena);

#endif
