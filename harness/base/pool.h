/*
 * The pool is the memory of records: results, findings, and their texts and lists. Records share
 * their parts freely, so none owns another, and all of them last until the pool is released.
 * Only the main thread uses it.
 */
#ifndef HSTAR_BASE_POOL_H
#define HSTAR_BASE_POOL_H

#include "base/base.h"

/* Returns zeroed memory for `count` items. Quits if there is none. */
__attribute__((returns_nonnull)) void *pool_allocate(size_t count, size_t size);

/* Returns formatted text. If it is not UTF-8, each byte outside ASCII becomes '?'. */
PRINTF_LIKE(1) __attribute__((returns_nonnull)) const char *pool_text(const char *format, ...);

/* Returns a copy of the text, in the same way. NULL gives "". */
__attribute__((returns_nonnull)) const char *pool_copy(const char *text);

/* Returns the same for text from `text_of` or `text_append`, which it frees. */
__attribute__((returns_nonnull)) const char *pool_take(char *text);

/* Has the pool call `release` on an object that a library allocated, when the pool is released. */
void pool_adopt(void *object, void (*release)(void *object));

/* Frees one allocation early. Nothing may refer to it any more. NULL is allowed. */
void pool_free(void *memory);

void pool_release(void);

#endif
