/* A kernel for hstar: red-black SOR on 4 u - (the four neighbours) = rhs. Make it yours. */
#include "hstar/plugin2.h"

#include <math.h>

static void iterate(const hstar_plugin_task *task, double *u, size_t count) {
    const hstar_plugin_operator *op = task->op;
    const size_t width = op->stride[HSTAR_Y]; /* node (i, j) is u[j * width + i] */
    const double omega = 2 / (1 + sin(3.14159265358979 / (double)op->intervals[HSTAR_X]));

    for (size_t pass = 0; pass < 2 * count; pass++) { /* red, black, red, ... */
#pragma omp parallel for if (op->unknowns > 10000)
        for (size_t j = 1; j < op->intervals[HSTAR_Y]; j++)
            for (size_t i = 1 + (j + pass + 1) % 2; i < op->intervals[HSTAR_X]; i += 2) {
                const size_t at = j * width + i;
                const double sum = u[at - 1] + u[at + 1] + u[at - width] + u[at + width];
                if (op->unknown[at]) /* all other nodes must stay 0 */
                    u[at] += omega * ((task->rhs[at] + sum) / 4 - u[at]);
            }
    }
}

static const hstar_plugin_kernel2 kernel = {
    .size = sizeof(hstar_plugin_kernel2),
    .name = "simple",
    .iterate = iterate,
    .traits = HSTAR_MASKED, /* it heeds `unknown`, so it takes regions such as lshape */
    .flops = 7,             /* for an unknown and iteration; gives normalized iterations */
};

HSTAR_PLUGIN2(&kernel)
