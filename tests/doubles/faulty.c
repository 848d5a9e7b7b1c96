/* Kernels that each break one rule, and honest ones with awkward names or wide features. */
#include "red_black.h"
#include "virtual_clock.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static size_t nodes_of(const hstar_task *task) {
    return (task->system->nx + 1) * (task->system->ny + 1);
}

static void honest(const hstar_task *task, double *u, size_t count) {
    red_black(task->system, task->values->at[0], u, count);
}

static void seidel(const hstar_task *task, double *u, size_t count) {
    red_black(task->system, 1, u, count);
}

static void crashes(const hstar_task *task, double *u, size_t count) {
    if (task->system->nx == 16)
        raise(SIGSEGV);
    honest(task, u, count);
}

static void hangs(const hstar_task *task, double *u, size_t count) {
    while (task->system->nx == 16)
        pause();
    honest(task, u, count);
}

static void exits(const hstar_task *task, double *u, size_t count) {
    if (task->system->nx == 16)
        exit(0);
    honest(task, u, count);
}

static void nudges(const hstar_task *task, double *u, size_t count) {
    for (size_t step = task->done; step < task->done + count; step++) {
        honest(task, u, 1);
        if (step == 2 && task->system->nx == 17)
            u[3 * 18 + 5] += 1e-6;
    }
}

static void overruns(const hstar_task *task, double *u, size_t count) {
    honest(task, u, count);
    u[nodes_of(task) + 2] = 0;
}

static void underruns(const hstar_task *task, double *u, size_t count) {
    honest(task, u, count);
    task->scratch[-1] += 0.5;
}

static void scribbles(const hstar_task *task, double *u, size_t count) {
    honest(task, u, count);
    ((double *)task->system->rhs)[0] = 1;
}

static void ignores_the_mask(const hstar_task *task, double *u, size_t count) {
    honest(task, u, count);
    for (size_t i = 1, row = (task->system->ny - 1) * (task->system->nx + 1); i < task->system->nx;
         i++)
        u[row + i] += !task->system->unknown[row + i];
}

static void minds_the_threads(const hstar_task *task, double *u, size_t count) {
    red_black(task->system, task->threads == 3 ? 1.1 : 1, u, count);
}

static void remembers(const hstar_task *task, double *u, size_t count) {
    static size_t calls;
    red_black(task->system, 1 + 1e-14 * (double)(++calls % 7), u, count);
}

static void ignores_the_count(const hstar_task *task, double *u, size_t count) {
    (void)count;
    seidel(task, u, 1);
}

static void idles(const hstar_task *task, double *u, size_t count) {
    (void)task, (void)u, (void)count;
}

static void *fails(const hstar_task *task) {
    (void)task;
    return NULL;
}

static void *solves_in_setup(const hstar_task *task) {
    const double seconds_to_solve = 6;
    virtual_clock_spend(seconds_to_solve);
    double *solution = calloc(nodes_of(task), sizeof *solution);
    if (solution)
        red_black(task->system, 1.7, solution, 600);
    return solution;
}

static void reveals(const hstar_task *task, double *u, size_t count) {
    (void)count;
    memcpy(u, task->state, nodes_of(task) * sizeof *u);
}

static bool chooses_nothing(const hstar_system *system, double reduction, hstar_values *values) {
    (void)system, (void)reduction, (void)values;
    return true;
}

/* One half step of ADI by Thomas solves, for any coefficients. */
static void half_step(const hstar_task *task, size_t axis, double rho, const double *old,
                      double *next) {
    const hstar_system *system = task->system;
    const size_t along = axis == 0 ? 1 : system->nx + 1;
    const size_t across = system->nx + 2 - along;
    const double *own = system->coupling[axis];
    const double *other = system->coupling[1 - axis];
    double *pivot = task->scratch + nodes_of(task);
    for (size_t at = 0; at < nodes_of(task); at++) {
        pivot[at] = next[at] = 0;
        if (!system->unknown[at])
            continue;
        const double shift = rho * (task->shifts.scale ? task->shifts.scale[at] : 1);
        const double before = own ? own[at - along] : 1;
        const double right = system->rhs[at] +
                             (shift - (own ? system->diagonal[1 - axis][at] : 2)) * old[at] +
                             (own ? other[at - across] : 1) * old[at - across] +
                             (own ? other[at] : 1) * old[at + across];
        pivot[at] = 1 / ((own ? system->diagonal[axis][at] : 2) + shift -
                         before * before * pivot[at - along]);
        next[at] = (right + before * next[at - along]) * pivot[at];
    }
    for (size_t at = nodes_of(task); at-- > 0;)
        if (system->unknown[at])
            next[at] += (own ? own[at] : 1) * pivot[at] * next[at + along];
}

static void general_adi(const hstar_task *task, double *u, size_t count) {
    for (size_t step = task->done; step < task->done + count; step++) {
        half_step(task, 0, task->shifts.rho[0][step % task->shifts.count], u, task->scratch);
        half_step(task, 1, task->shifts.rho[1][step % task->shifts.count], task->scratch, u);
    }
}

static const hstar_parameter omega = {"omega", NULL, HSTAR_REAL, 0, 2, NULL};

static const hstar_plugin_kernel kernels[] = {
    {"rbsor/crashes", crashes, .features = HSTAR_MASKED},
    {"rbsor/hangs", hangs, .features = HSTAR_MASKED},
    {"rbsor/exits", exits, .features = HSTAR_MASKED},
    {"rbsor/nudges", .iterate = nudges},
    {"rbsor/overruns", .iterate = overruns},
    {"rbsor/underruns", underruns, .scratch_arrays = 1},
    {"rbsor/scribbles", .iterate = scribbles},
    {"rbsor/unmasked", ignores_the_mask, .features = HSTAR_MASKED},
    {"rbsor/seidel", .iterate = seidel},
    {"threaded", .iterate = minds_the_threads},
    {"remembers", .iterate = remembers},
    {"once", .iterate = ignores_the_count},
    {"idles", .iterate = idles},
    {"early", reveals, .setup = solves_in_setup, .free = free},
    {"unready", seidel, .setup = fails},
    {"undecided", honest, .parameters = &omega, .parameter_count = 1, .choose = chooses_nothing},
    {"adi/general", general_adi, .features = HSTAR_MASKED | HSTAR_VARIABLE, .scratch_arrays = 2},
    {"<script>alert(1)</script>", seidel, .flops = 7},
    {"=1+1", seidel, .flops = 7},
    {"it's \"a\", `touch ran` | *b* [c](d) &lt;", seidel, .flops = 7},
    {0},
};

int hstar_plugin_version(void) {
    return HSTAR_PLUGIN_VERSION;
}

const hstar_plugin_kernel *hstar_plugin_kernel_at(size_t index) {
    return kernels[index].name ? &kernels[index] : NULL;
}
