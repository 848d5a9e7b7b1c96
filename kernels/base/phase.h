/* Tells a profiler which part of an iteration a thread is in. Without one, a mark is a load and a
 * branch. */
#ifndef HSTAR_BASE_PHASE_H
#define HSTAR_BASE_PHASE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *volatile name; /* it lasts as long as the kernel's code */
    volatile size_t level;
    volatile bool waits;
    size_t levels_above;
    void (*begins)(const char *name); /* optional */
} hstar_watch;

/* Only a profiler sets it, and only for the length of a run. */
extern _Thread_local hstar_watch *hstar_watcher __attribute__((tls_model("initial-exec")));

/* For a pass over a level. It lasts until the next mark. */
static inline void phase_begin(const char *name, size_t level) {
    hstar_watch *watch = hstar_watcher;
    if (!watch)
        return;
    watch->name = name;
    watch->level = watch->levels_above + level;
    if (watch->begins)
        watch->begins(name);
}

/* For a row's stage within a fused pass, which is too short to read counters for. */
static inline void phase_stage(const char *name) {
    if (hstar_watcher)
        hstar_watcher->name = name;
}

/* The levels that follow are counted from this one. */
static inline void phase_count_from(size_t level) {
    if (hstar_watcher)
        hstar_watcher->levels_above = level;
}

static inline void phase_wait(bool waits) {
    if (hstar_watcher)
        hstar_watcher->waits = waits;
}

static inline const char *phase_of_axis(size_t axis) {
    return axis == 0 ? "x" : axis == 1 ? "y" : "z";
}

#endif
