/* A kernel that takes longer by the fraction in PACED_SLOWDOWN or BUILT_SLOWDOWN, to try the gates
 * on. */
#include "red_black.h"

#include <omp.h>
#include <stdlib.h>

#ifndef BUILT_SLOWDOWN
#define BUILT_SLOWDOWN 0
#endif

static double slowdown;

__attribute__((constructor)) static void read_slowdown(void) {
    const char *text = getenv("PACED_SLOWDOWN");
    slowdown = text ? strtod(text, NULL) : BUILT_SLOWDOWN;
}

static void iterate(const hstar_task *task, double *u, size_t count) {
    const double start = omp_get_wtime();
    red_black(task->system, task->values->at[0], u, count);
    const double end = start + (1 + slowdown) * (omp_get_wtime() - start);
    while (omp_get_wtime() < end) {
    }
}

static const hstar_plugin_kernel kernel = {"rbsor/paced", iterate, .features = HSTAR_MASKED};

HSTAR_PLUGIN(&kernel)
