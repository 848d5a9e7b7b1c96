/* Kernels whose limit is known beforehand. They solve nothing. */
#include "hstar/plugin2.h"

#include <omp.h>

/* Enough rounds to outweigh the start and the serial sum at each node. */
enum { CHAINS = 24, ROUNDS = 256 };

static void multiply_and_add(const hstar_plugin_task *task, double *u, size_t count) {
    for (size_t at = 0; at < task->op->nodes * count; at++) {
        double chains[CHAINS], *own = &u[at % task->op->nodes], sum = 0;
        for (size_t chain = 0; chain < CHAINS; chain++)
            chains[chain] = *own + (double)chain;
        for (size_t round = 0; round < ROUNDS && task->op->unknown[own - u]; round++)
            for (size_t chain = 0; chain < CHAINS; chain++)
                chains[chain] = chains[chain] * 0.99 + *own;
        for (size_t chain = 0; chain < CHAINS; chain++)
            sum += chains[chain];
        *own = task->op->unknown[own - u] ? sum / 2000 : 0;
    }
}

/* The first phase has three times the work of the second. */
static void leave_it_to_one(const hstar_plugin_task *task, double *u, size_t count) {
    for (size_t turn = 0; turn < 2 * count; turn++) {
        task->phase(turn % 2 == 0 ? "long part" : "short", turn % 2);
#pragma omp parallel
        if (omp_get_thread_num() == 0)
            multiply_and_add(task, u, turn % 2 == 0 ? 3 : 1);
    }
}

static const hstar_plugin_kernel2 kernels[] = {
    {sizeof *kernels, "sums", multiply_and_add, .flops = 2 * CHAINS * ROUNDS, .bytes = 16,
     .flags = HSTAR_NO_SOLVER},
    {sizeof *kernels, "lonely", leave_it_to_one, .flags = HSTAR_NO_SOLVER}};

HSTAR_PLUGIN2(&kernels[0], &kernels[1])
