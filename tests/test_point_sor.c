/* Every variant of point SOR against its definition, on seeded systems of every class. */
#include "support.h"

#include "base/arena.h"
#include "base/random.h"
#include "conformance/cases.h"
#include "kernel/plan.h"
#include "methods/registry.h"
#include "methods/relax/sor.h"

#include <stdlib.h>
#include <string.h>

enum { ITERATIONS = 5, TRIALS = 96 };
static const double omega = 1.3;

/* Returns the sum of the neighbours' values, each times its coupling. */
static double from_neighbours(const hstar_operator *op, const double *u, size_t at) {
    double sum = 0;
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, at, axis, false);
        const size_t after = grid_neighbour(&op->grid, at, axis, true);
        sum += (op->lower[axis] ? op->lower[axis][before] : 1) * u[before];
        sum += (op->upper[axis] ? op->upper[axis][at] : 1) * u[after];
    }
    for (size_t way = 0; op->corner[0] && way < 2; way++) {
        const size_t step = op->grid.nx + 2 - 2 * way;
        sum += op->corner[way][at] * u[at + step] + op->corner[way][at - step] * u[at - step];
    }
    return sum;
}

/* Relaxes each colour in turn, and its nodes in natural order. The caller frees the result. */
static double *iterate_by_definition(const hstar_case *on, size_t colours) {
    const hstar_operator *op = &on->op;
    const hstar_grid *grid = &op->grid;
    double *u = memcpy(allocate(grid->nodes, sizeof *u), on->start, grid->nodes * sizeof *u);
    for (size_t sweep = 0; sweep < colours * ITERATIONS; sweep++)
        for (size_t at = 0; at < grid->nodes; at++) {
            const size_t row = at / (grid->nx + 1);
            const size_t indices =
                at % (grid->nx + 1) + row % (grid->ny + 1) + row / (grid->ny + 1);
            if (!grid->unknown[at] || indices % colours != sweep % colours)
                continue;
            const double sum = on->rhs[at] + from_neighbours(op, u, at);
            u[at] += omega * (sum / operator_diagonal_entry(op, at) - u[at]);
        }
    return u;
}

static void expect_iterate(const hstar_case *on, const hstar_kernel *kernel, size_t threads,
                           size_t depth, const double *expected) {
    const hstar_grid *grid = &on->op.grid;
    hstar_config config = {&on->op, hstar_values_open(), .team = {threads, .ignores_grain = true}};
    config.values.at[SOR_OMEGA] = omega;
    if (kernel_usable_parameter_count(kernel) > RBSOR_DEPTH && depth > 0)
        config.values.at[RBSOR_DEPTH] = (double)depth;
    config.kernel = hstar_kernel_for(kernel, hstar_operator_traits(&on->op), &config.values);
    assert_true(hstar_kernel_takes_operator(config.kernel, &on->op, &config.values, &(failure){0}));
    hstar_plan plan;
    assert_true(hstar_plan_init(&plan, &config));
    double *u = allocate(grid->nodes, sizeof *u);
    hstar_plan_set_rhs(&plan, on->rhs);
    hstar_plan_load(&plan, on->start);
    hstar_plan_iterate(&plan, ITERATIONS);
    hstar_plan_store(&plan, u);
    hstar_plan_free(&plan);
    for (size_t at = 0; at < grid->nodes; at++)
        if (!(fabs(u[at] - expected[at]) < 1e-12))
            fail_msg("%s/%s on %zu x %zu x %zu with %zu threads gives %g at node %zu, and not %g",
                     kernel->method->name, kernel->variant, grid->nx, grid->ny, grid->nz, threads,
                     u[at], at, expected[at]);
    free(u);
}

/* The classes come in turn. Meshes are narrow in x, and long enough elsewhere for deep seams. */
static hstar_case_shape draw_shape(size_t trial, uint64_t *seed) {
    enum { LAPLACE, CONSTANT, VARIABLE, PERIODIC, PERIODIC_WITH_FLOW, MIXED, CLASSES };
    const size_t class = trial % CLASSES;
    const bool is_3d = trial / CLASSES % 2;
    hstar_case_shape shape = {.name = "a drawn system"};
    shape.nx = 3 + random_next(seed) % (is_3d ? 17 : 40);
    shape.ny = 3 + random_next(seed) % (is_3d ? 40 : 150);
    shape.nz = is_3d ? 3 + random_next(seed) % 40 : 0;
    shape.holes = random_next(seed) % 3 == 0 ? 0.1 : 0;
    shape.constants = class == CONSTANT ? (unsigned)(1 + random_next(seed) % 6) : 0;
    shape.rough = class >= VARIABLE;
    shape.convects = class == PERIODIC_WITH_FLOW;
    shape.mixed = class == MIXED;
    if (class == PERIODIC || class == PERIODIC_WITH_FLOW)
        shape.periodic = (unsigned)(1 + random_next(seed) % (is_3d ? 7 : 3));
    return shape;
}

static void natural_order_follows_the_definition(void **state) {
    (void)state;
    uint64_t seed = 11;
    for (size_t trial = 0; trial < TRIALS / 4; trial++) {
        hstar_case *on = hstar_case_new(draw_shape(trial, &seed));
        assert_non_null(on);
        double *expected = iterate_by_definition(on, 1);
        expect_iterate(on, hstar_kernel_find("sor", "naive", HSTAR_GENERIC), 1, 0, expected);
        free(expected);
        hstar_arena_free(on);
    }
}

static void red_black_order_follows_the_definition_on_any_team_and_at_any_depth(void **state) {
    (void)state;
    static const size_t teams[] = {1, 1, 2, 3, 4, 6};
    uint64_t seed = 12;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const hstar_case_shape shape = draw_shape(trial, &seed);
        if (shape.mixed)
            continue;
        const size_t threads = teams[random_next(&seed) % COUNT_OF(teams)];
        const size_t depth = random_next(&seed) % 5;
        hstar_case *on = hstar_case_new(shape);
        assert_non_null(on);
        double *expected = iterate_by_definition(on, 2);
        expect_iterate(on, hstar_kernel_find("rbsor", "naive", HSTAR_GENERIC), threads, depth,
                       expected);
        expect_iterate(on, hstar_kernel_find("rbsor", "blocked", HSTAR_GENERIC), threads, depth,
                       expected);
        for (hstar_isa isa = HSTAR_GENERIC; isa < HSTAR_ISAS && hstar_isa_runs_here(isa); isa++)
            expect_iterate(on, hstar_kernel_find("rbsor", "simd", isa), threads, depth, expected);
        free(expected);
        hstar_arena_free(on);
    }
}

/* Rows this long go through the planes in several windows. */
static void windows_keep_the_order_of_periodic_planes(void **state) {
    (void)state;
    const hstar_case_shape shape = {"long rows", 200, 26, 18, .rough = true, .periodic = 7};
    hstar_case *on = hstar_case_new(shape);
    assert_non_null(on);
    double *expected = iterate_by_definition(on, 2);
    expect_iterate(on, hstar_kernel_find("rbsor", "blocked", HSTAR_GENERIC), 1, 0, expected);
    expect_iterate(on, hstar_kernel_find("rbsor", "simd", hstar_isa_best()), 1, 0, expected);
    free(expected);
    hstar_arena_free(on);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(natural_order_follows_the_definition),
        cmocka_unit_test(red_black_order_follows_the_definition_on_any_team_and_at_any_depth),
        cmocka_unit_test(windows_keep_the_order_of_periodic_planes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
