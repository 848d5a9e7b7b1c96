/*
 * Prints, as JSON, what the model of runtime.h gives for one kernel: bounds on the speed-up, the
 * barriers in an iteration, and with `pages` the share of pages that their workers touched first.
 * Usage: many_cores KERNEL PROBLEM N THREADS [pages]. The problem is square, lshape, triangle,
 * variable, cube or poisson3d, or a .npy file with the diffusion at the nodes of a square.
 */
#include "base/arena.h"
#include "discretize/coefficients.h"

#include "../read_npy.h"
#include "methods/registry.h"
#include "pages.h"
#include "runtime.h"
#include "solver/arrays.h"
#include "solver/core.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef MODELLED_ISA
#define MODELLED_ISA HSTAR_GENERIC
#endif

/* Enough to fill a wavefront. */
enum { ITERATIONS = 8 };

/* For the second bound: a barrier of 2 µs and a wait for neighbours of 0.25 µs, at a block a ns. */
enum { BARRIER_BLOCKS = 2000, NEAR_WAIT_BLOCKS = 250 };

typedef struct {
    array_equation arrays;
    double *source, *start;
} model_problem;

typedef struct {
    double assembling, setting_up, iterating, barriers, near_waits, local_pages;
} model_counts;

static _Noreturn void give_up(const char *why) {
    fprintf(stderr, "many_cores: %s\n", why);
    exit(EXIT_FAILURE);
}

/* An arena. */
static model_problem *make_problem(const char *name, size_t n) {
    const bool is_plain = strcmp(name, "square") == 0 || strcmp(name, "poisson3d") == 0;
    const bool is_3d = strcmp(name, "cube") == 0 || strcmp(name, "poisson3d") == 0;
    const bool is_lshape = strcmp(name, "lshape") == 0;
    const bool is_masked = is_lshape || strcmp(name, "triangle") == 0;
    const hstar_mesh_axis axis = {n, .step = 1 / (double)n};
    model_problem *made = hstar_arena_new(sizeof *made);
    if (!made)
        give_up("out of memory");
    made->arrays =
        (array_equation){.mesh = {axis, axis, is_3d ? axis : (hstar_mesh_axis){0}}, .is_3d = is_3d};
    const size_t nodes = mesh_nodes(made->arrays.mesh);
    double *diffusion = hstar_arena_alloc(made, nodes, sizeof *diffusion);
    unsigned char *inside = hstar_arena_alloc(made, nodes, 1);
    made->source = diffusion;
    if (!(made->start = hstar_arena_alloc(made, nodes, sizeof(double))))
        give_up("out of memory");
    for (size_t at = 0; at < nodes; at++) {
        const size_t i = at % (n + 1);
        const size_t j = at / (n + 1) % (n + 1);
        diffusion[at] = 1 + axis.step * axis.step * (double)(i * j);
        inside[at] = is_lshape ? 2 * i < n || 2 * j < n : i + j < n;
    }
    if (strstr(name, ".npy") && !read_npy(name, diffusion, nodes))
        give_up("the file cannot be read");
    made->arrays.inside = is_masked ? inside : NULL;
    for (size_t along = 0; !is_masked && !is_plain && along < 2U + is_3d; along++)
        made->arrays.diffusion[along] = diffusion;
    return made;
}

static bool name_at(size_t index, const hstar_method **method, const char **variant) {
    const hstar_kernel *kernel = hstar_kernel_at(index, HSTAR_GENERIC);
    if (kernel) {
        *method = kernel->method;
        *variant = kernel->variant;
    }
    return kernel;
}

static const hstar_kernel *kernel_at(size_t index) {
    return hstar_kernel_at(index, MODELLED_ISA);
}

static model_counts count(const char *kernel, const model_problem *problem, size_t threads) {
    hstar_equation *equation = hstar_arrays_equation(&problem->arrays);
    if (!equation)
        give_up("out of memory");
    solver_core solver = {equation, .isa = MODELLED_ISA,
                          .goal = {.reduction = 1e-8, .team.threads = threads}};
    const model_clock start = model_now();
    if (!(solver.assembly = hstar_assemble(equation, solver.goal.team)))
        give_up("out of memory");
    const model_clock assembled = model_now();
    if (!hstar_request_parse(kernel, (kernel_directory){name_at, kernel_at, ""}, &solver.request,
                             &solver.why) ||
        hstar_core_prepare(&solver) != HSTAR_OK)
        give_up(solver.why.text);
    const model_clock set_up = model_now();
    hstar_passes_take(solver.passes,
                      &(hstar_forcing){.source = problem->source, .values = problem->start}, false);
    pages_begin_work();
    const model_clock loaded = model_now();
    hstar_plan_iterate(&solver.plan, ITERATIONS);
    const model_clock end = model_now();
    const model_counts counts = {assembled.path - start.path,
                                 set_up.path - assembled.path,
                                 end.path - loaded.path,
                                 (end.barriers - loaded.barriers) / ITERATIONS,
                                 (end.near_waits - loaded.near_waits) / ITERATIONS,
                                 pages_end_work()};
    hstar_core_forget(&solver, PHASE_ASSEMBLE);
    return counts;
}

int main(int argc, char **argv) {
    const size_t n = argc > 4 ? strtoul(argv[3], NULL, 10) : 0;
    const size_t threads = argc > 4 ? strtoul(argv[4], NULL, 10) : 0;
    if (n < 4 || threads < 1 || threads > MOST_MODELLED_THREADS)
        give_up("usage: many_cores KERNEL PROBLEM N THREADS [pages]");
    model_problem *problem = make_problem(argv[2], n);
    const model_counts one = count(argv[1], problem, 1);
    if (argc > 5)
        pages_watch();
    const model_counts many = count(argv[1], problem, threads);
    printf("{\"iterating\": %g, \"assembling\": %g, \"setting_up\": %g, \"barriers\": %g, "
           "\"near_waits\": %g",
           one.iterating / many.iterating, one.assembling / many.assembling,
           one.setting_up / many.setting_up, many.barriers, many.near_waits);
    const double waiting =
        ITERATIONS * (BARRIER_BLOCKS * many.barriers + NEAR_WAIT_BLOCKS * many.near_waits);
    printf(", \"with_waits\": %g", one.iterating / (many.iterating + waiting));
    if (isfinite(many.local_pages))
        printf(", \"local_pages\": %g", many.local_pages);
    puts("}");
    hstar_arena_free(problem);
    return EXIT_SUCCESS;
}
