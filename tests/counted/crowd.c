/* crowd PROGRAM [ARGUMENT]...: runs it beside so many events that the counters must take turns. */
#include <linux/perf_event.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

int main(int argc, char **argv) {
    enum { EVENTS = 9 };
    struct perf_event_attr event = {.type = PERF_TYPE_HARDWARE,
                                    .size = sizeof event,
                                    .config = PERF_COUNT_HW_INSTRUCTIONS,
                                    .inherit = 1,
                                    .exclude_kernel = 1};
    for (size_t count = 0; count < EVENTS; count++)
        if (syscall(SYS_perf_event_open, &event, 0, -1, -1, 0) < 0)
            return EXIT_FAILURE;
    if (argc > 1)
        execvp(argv[1], argv + 1);
    return EXIT_FAILURE;
}
