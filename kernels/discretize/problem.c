/* The five regions of Birkhoff, Varga and Young (1962), and a Poisson problem for timing. */
#include "discretize/problem.h"

#include "base/arena.h"
#include "discretize/coefficients.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* Regions are tested in integers, so that no node depends on how 0.3 rounds. */
static bool in_hole(size_t i, size_t j, size_t n) {
    return 10 * i >= 3 * n && 10 * i <= 7 * n && 10 * j >= 3 * n && 10 * j <= 7 * n;
}

static bool in_corner(size_t i, size_t j, size_t n) {
    return (5 * i <= n || 5 * i >= 4 * n) && (5 * j <= n || 5 * j >= 4 * n);
}

static bool in_quadrant(size_t i, size_t j, size_t n) {
    return 2 * i >= n && 2 * j >= n;
}

static bool past_diagonal(size_t i, size_t j, size_t n) {
    return i + j >= n;
}

/* In [-1, 1). A hash of the node gives the same noise on any machine and thread count. */
static double noise(size_t i, size_t j) {
    uint64_t bits = ((uint64_t)j << 32 | (uint64_t)i) * 0x9E3779B97F4A7C15U;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U; /* the constants of SplitMix64 */
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return (double)((bits ^ bits >> 31) >> 11) * 0x1p-52 - 1;
}

static double parabola(size_t i, size_t n) {
    const double x = (double)i / (double)n;
    return 4 * x * (1 - x);
}

static double noisy_bump(size_t i, size_t j, size_t l, size_t n) {
    return parabola(i, n) * parabola(j, n) * (l > 0 ? parabola(l, n) : 1) +
           0.1 * noise(i, l * (n + 1) + j);
}

static const hstar_builtin builtins[] = {
    {"square", "Laplace's equation on the unit square (region I)", NULL, NULL, 1, 1e-6, false},
    {"hole", "the square less a central 0.4 x 0.4 hole (region II)", in_hole, NULL, 1, 1e-6, false},
    {"cross", "the square less 0.2 x 0.2 at each corner (region III)", in_corner, NULL, 1, 1e-6,
     false},
    {"lshape", "the square less one quadrant (region IV)", in_quadrant, NULL, 1, 1e-6, false},
    {"triangle", "the half of the square below x + y = 1 (region V)", past_diagonal, NULL, 1, 1e-6,
     false},
    {"poisson", "the square with a source of every frequency", NULL, noisy_bump, 0, 1e-8, false},
    {"poisson3d", "the same in the unit cube", NULL, noisy_bump, 0, 1e-8, true},
};

const hstar_builtin *hstar_builtin_at(size_t index) {
    return index < sizeof builtins / sizeof *builtins ? &builtins[index] : NULL;
}

const hstar_builtin *hstar_builtin_find(const char *name) {
    const hstar_builtin *builtin = NULL;
    for (size_t index = 0; (builtin = hstar_builtin_at(index)); index++)
        if (strcmp(builtin->name, name) == 0)
            break;
    return builtin;
}

double hstar_builtin_arrays(const hstar_builtin *builtin) {
    return (builtin->solution ? 2 : 1) + 1.0 / sizeof(double);
}

/* On a mesh with steps of 1, the source is the right side. */
static const hstar_equation *equation_of(const hstar_builtin *builtin, size_t n, hstar_team team,
                                         void *arena) {
    hstar_equation *equation = hstar_arena_alloc(arena, 1, sizeof *equation);
    unsigned char *inside = builtin->excludes ? hstar_arena_alloc(arena, n + 1, n + 1) : NULL;
    if (hstar_arena_failed(arena))
        return NULL;
    PARALLEL_FOR(team_for_pass(team, n * n), j, 0, inside ? n + 1 : 0, 1,
                 for (size_t i = 0; i <= n; i++) inside[j * (n + 1) + i] =
                     !builtin->excludes(i, j, n));
    *equation =
        (hstar_equation){{{n, .step = 1}, {n, .step = 1}, {builtin->is_3d ? n : 0, .step = 1}},
                         inside,
                         .laplace_coupling = 1};
    return equation;
}

static void manufacture(const hstar_builtin *builtin, const hstar_assembly *assembly,
                        double *restrict exact, double *restrict rhs) {
    const hstar_grid *grid = &assembly->op.grid;
    const size_t width = grid->nx + 1;
    const size_t plane = grid->axes == 3 ? grid->stride[HSTAR_Z] : 0;
    PARALLEL_ROWS(&assembly->blocks, INNER_ROWS, row, {
        FOR_EACH_RUN (run, &assembly->runs, row)
            for (size_t i = run->first; i < run->end; i++)
                exact[row * width + i] = builtin->solution(i, row % width, row / width, grid->nx);
    });
    PARALLEL_ROWS(&assembly->blocks, INNER_ROWS, row, {
        FOR_EACH_RUN (run, &assembly->runs, row)
            for (size_t at = row * width + run->first; at < row * width + run->end; at++)
                rhs[at] = 4 * exact[at] - exact[at - 1] - exact[at + 1] - exact[at - width] -
                          exact[at + width] +
                          (2 * exact[at] - exact[at - plane] - exact[at + plane]);
    });
}

hstar_problem *hstar_problem_new(const hstar_builtin *builtin, size_t n, hstar_team team) {
    if (n < HSTAR_MIN_INTERVALS || n >= INT32_MAX ||
        n + 1 > SIZE_MAX / (n + 1) / (builtin->is_3d ? n + 1 : 1))
        return NULL;
    hstar_problem *problem = hstar_arena_new(sizeof *problem);
    if (!problem)
        return NULL;
    const size_t nodes = (n + 1) * (n + 1) * (builtin->is_3d ? n + 1 : 1);
    double *rhs = hstar_arena_alloc(problem, nodes, sizeof *rhs);
    double *exact = builtin->solution ? hstar_arena_alloc(problem, nodes, sizeof *exact) : rhs;
    const hstar_equation *equation = equation_of(builtin, n, team, problem);
    hstar_assembly *assembly = equation ? hstar_assemble(equation, team) : NULL;
    if (!assembly)
        return hstar_arena_abandon(problem);
    *problem = (hstar_problem){.op = assembly->op,
                               .rhs = rhs,
                               .equation = equation,
                               .assembly = assembly,
                               .source = rhs,
                               .exact = exact,
                               .exact_is_discrete = true,
                               .start = builtin->start,
                               .tolerance = builtin->tolerance};
    if (builtin->solution)
        manufacture(builtin, assembly, exact, rhs);
    return problem;
}

void hstar_problem_free(hstar_problem *problem) {
    if (problem)
        hstar_arena_free(problem->assembly);
    hstar_arena_free(problem);
}

void hstar_problem_fill_start(const hstar_problem *problem, double *u) {
    const size_t nodes = problem->op.grid.nodes;
    const unsigned char *restrict unknown = problem->op.grid.unknown;
    const double start = problem->start;
    for (size_t at = 0; at < nodes; at++)
        u[at] = problem->initial ? problem->initial[at] : start * unknown[at];
}
