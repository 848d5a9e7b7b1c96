/* Seeded damage to a valid input. */
#ifndef HSTAR_TESTS_FUZZ_H
#define HSTAR_TESTS_FUZZ_H

#include "base/files.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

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
