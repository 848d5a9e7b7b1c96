#include "base/pool.h"

#include <jansson.h>
#include <stdalign.h>
#include <string.h>

/* Each allocation follows one of these, which chains it to the others. */
typedef struct block {
    alignas(max_align_t) struct block *older;
    struct block *newer;
    void *adopted;
    void (*release)(void *object);
} block;

static block *newest;

void *pool_allocate(size_t count, size_t size) {
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX - sizeof(block))
        quit(EXIT_FAILED, "out of memory");
    block *fresh = allocate(1, sizeof *fresh + bytes);
    fresh->older = newest;
    if (newest)
        newest->newer = fresh;
    newest = fresh;
    return fresh + 1;
}

/* A text is fit for a record if a result file can hold it, so the library that writes those judges.
 */
static bool is_utf8(const char *text) {
    json_t *string = json_string(text);
    json_decref(string);
    return string != NULL;
}

const char *pool_copy(const char *text) {
    if (!text || !*text)
        return "";
    const size_t size = strlen(text) + 1;
    char *copy = memcpy(pool_allocate(size, 1), text, size);
    if (is_utf8(copy))
        return copy;
    for (char *at = copy; *at; at++)
        if ((unsigned char)*at > 0x7f)
            *at = '?';
    return copy;
}

const char *pool_take(char *text) {
    const char *copy = pool_copy(text);
    free(text);
    return copy;
}

const char *pool_text(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    char *text = text_of_list(format, arguments);
    va_end(arguments);
    return pool_take(text);
}

void pool_adopt(void *object, void (*release)(void *object)) {
    block *holder = (block *)pool_allocate(0, 0) - 1;
    holder->adopted = object;
    holder->release = release;
}

void pool_free(void *memory) {
    if (!memory)
        return;
    block *own = (block *)memory - 1;
    if (own->older)
        own->older->newer = own->newer;
    if (own == newest)
        newest = own->older;
    else
        own->newer->older = own->older;
    if (own->release)
        own->release(own->adopted);
    free(own);
}

void pool_release(void) {
    while (newest)
        pool_free(newest + 1);
}
