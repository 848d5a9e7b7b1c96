/* Seeded damage to a valid input. */
#ifndef HSTAR_TESTS_FUZZ_H
#define HSTAR_TESTS_FUZZ_H

#include "base/files.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

/* HSTAR_FUZZ_FACTOR multiplies the number of mutants, for a longer search than the tests make. */
static inline size_t fuzz_rounds(size_t usual) {
    const char *text = getenv("HSTAR_FUZZ_FACTOR");
    size_t factor = 0;
    return text && parse_count(text, &factor) && factor > 0 ? factor * usual : usual;
}

static inline file_content copy_of_bytes(const char *bytes, size_t size) {
    return (file_content){memcpy(allocate(size + 1, 1), bytes, size), size};
}

/* A copy with a few bytes changed and none moved, so that a binary file's offsets still hold. */
static inline file_content mutate_in_place(const char *valid, size_t size, uint64_t *seed) {
    static const unsigned char telling[] = {0, 1, 2, 3, 4, 5, 6, 8, 16, 32, 64, 127, 128, 255};
    enum { MOST_EDITS = 4 };
    const file_content copy = copy_of_bytes(valid, size);
    for (size_t edits = 1 + random_next(seed) % MOST_EDITS; edits > 0; edits--) {
        const size_t at = random_next(seed) % size;
        const uint64_t choice = random_next(seed);
        const bool is_any_byte = random_next(seed) % 4 == 0;
        copy.bytes[at] = (char)(is_any_byte ? choice : telling[choice % sizeof telling]);
    }
    return copy;
}

/* A copy with a few bytes changed, stretches dropped or repeated, or the end cut off. */
static inline file_content mutate(const char *valid, size_t size, uint64_t *seed) {
    static const char telling[] = ",;\n\r -0919e.()'\":=[]#\xff";
    enum { MOST_EDITS = 4, LONGEST_STRETCH = 40 };
    file_content copy = {allocate(size + MOST_EDITS * LONGEST_STRETCH + 1, 1), size};
    memcpy(copy.bytes, valid, size);
    for (size_t edits = 1 + random_next(seed) % MOST_EDITS; edits > 0 && copy.size > 0; edits--) {
        const size_t at = random_next(seed) % copy.size;
        const size_t stretch = random_next(seed) % LONGEST_STRETCH % (copy.size - at);
        const uint64_t kind = random_next(seed) % 16;
        if (kind < 6) {
            copy.bytes[at] = telling[random_next(seed) % sizeof telling];
        } else if (kind < 9) {
            copy.bytes[at] = (char)random_next(seed);
        } else if (kind < 12) {
            memmove(copy.bytes + at, copy.bytes + at + stretch, copy.size - at - stretch);
            copy.size -= stretch;
        } else if (kind < 15) {
            memmove(copy.bytes + at + stretch, copy.bytes + at, copy.size - at);
            copy.size += stretch;
        } else {
            copy.size = at;
        }
    }
    copy.bytes[copy.size] = '\0';
    copy.bytes = resize(copy.bytes, copy.size + 1, 1); /* so that the sanitizer sees its true end */
    return copy;
}

#endif
