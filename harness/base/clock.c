#include "base/base.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <time.h>

typedef double clock_function(void);

static const char supplying_variable[] = "HSTAR_TEST_CLOCK";
static const char supplied_symbol[] = "hstar_test_clock";

const char supplied_clock_note[] = "the times come from a test's clock, and were not measured";

double wall_seconds(void) {
    static time_t first_second; /* It is subtracted, so that a double keeps every nanosecond. */
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    if (first_second == 0)
        first_second = now.tv_sec - 1;
    return (double)(now.tv_sec - first_second) + 1e-9 * (double)now.tv_nsec;
}

static clock_function *load_clock(const char *path) {
    void *library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    const union {
        void *symbol;
        clock_function *function;
    } found = {library ? dlsym(library, supplied_symbol) : NULL};
    if (!found.function)
        quit(EXIT_BAD_INPUT, "%s names no clock: %s", supplying_variable, dlerror());
    warn("%s", supplied_clock_note);
    return found.function;
}

static clock_function *current_clock(void) {
    static clock_function *chosen;
    if (!chosen) {
        const char *path = getenv(supplying_variable);
        chosen = path && *path ? load_clock(path) : wall_seconds;
    }
    return chosen;
}

double clock_seconds(void) {
    return current_clock()();
}

bool clock_is_supplied(void) {
    return current_clock() != wall_seconds;
}
