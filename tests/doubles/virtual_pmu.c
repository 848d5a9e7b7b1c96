/*
 * A preloaded stand-in for perf_event_open, whose hardware events have fixed counts.
 *
 * VIRTUAL_PMU lists the raw events that exist, as in "151=4096 1f25=512", with hexadecimal codes.
 * VIRTUAL_PMU_SHARE is the share of the time in which each has a counter. Every generic event
 * exists too, and has one count that is far too high to pass for traffic.
 */
#include <dlfcn.h>
#include <errno.h>
#include <linux/perf_event.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { GENERIC_COUNT = 1000000000, ENABLED_NS = 1 << 20, SYSTEM_CALL_ARGUMENTS = 6 };

static bool find_raw_count(uint64_t config, uint64_t *count) {
    char *rest = getenv("VIRTUAL_PMU");
    while (rest && *rest) {
        const uint64_t code = strtoull(rest, &rest, 16);
        if (*rest != '=')
            abort();
        *count = strtoull(rest + 1, &rest, 10);
        if (code == config)
            return true;
    }
    return false;
}

/* Returns a file that holds one reading. */
static long open_event(const struct perf_event_attr *event) {
    const char *share = getenv("VIRTUAL_PMU_SHARE");
    const double running_ns = ENABLED_NS * (share ? strtod(share, NULL) : 1);
    uint64_t reading[] = {GENERIC_COUNT, ENABLED_NS, (uint64_t)running_ns};
    if (event->type == PERF_TYPE_RAW && !find_raw_count(event->config, &reading[0])) {
        errno = ENOENT;
        return -1;
    }
    const int file = memfd_create("event", MFD_CLOEXEC);
    if (file >= 0 && pwrite(file, reading, sizeof reading, 0) != sizeof reading)
        abort();
    return file;
}

long syscall(long number, ...) {
    void *arguments[SYSTEM_CALL_ARGUMENTS];
    va_list list;
    va_start(list, number);
    for (size_t index = 0; index < SYSTEM_CALL_ARGUMENTS; index++)
        arguments[index] = va_arg(list, void *);
    va_end(list);
    const struct perf_event_attr *event = arguments[0];
    if (number == SYS_perf_event_open && event->type != PERF_TYPE_SOFTWARE)
        return open_event(event);
    long (*original)(long, ...) = NULL;
    void *found = dlsym(RTLD_NEXT, "syscall");
    memcpy(&original, &found, sizeof found);
    return original(number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4],
                    arguments[5]);
}
