/* A kernel whose `block` changes only its speed, which is best at 96. It also prints, as plug-ins
 * do. */
#include "red_black.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

__attribute__((constructor)) static void greet(void) {
    puts("loaded");
}

static bool choose(const hstar_system *system, double reduction, hstar_values *values) {
    (void)system, (void)reduction;
    puts("choosing");
    values->at[0] = isnan(values->at[0]) ? 4 : values->at[0];
    return true;
}

static void iterate(const hstar_task *task, double *u, size_t count) {
    const double start = omp_get_wtime();
    red_black(task->system, 1.7, u, count);
    const double loss = 0.15 * pow(log2(task->values->at[0] / 96), 2);
    const double end = start + (1 + loss) * (omp_get_wtime() - start);
    while (omp_get_wtime() < end) {
    }
}

static const hstar_parameter block = {"block", "rows in a block", HSTAR_INTEGER, 1, 4096, NULL};
static const hstar_plugin_kernel kernel = {
    "knob",          iterate, .features = HSTAR_MASKED, .parameters = &block, .parameter_count = 1,
    .choose = choose};

HSTAR_PLUGIN(&kernel)
