/* Every variant, instruction set and thread count gives the iterates of the naive variant. */
#include "support.h"

#include "hstar/kernel.h"
#include "hstar/problem.h"
#include "measure/statistics.h"

/* Three calls, of which one is longer than any wavefront is deep. */
static const size_t calls[] = {1, 2, 18};
static const size_t thread_counts[] = {1, 2, 3, 7};

static double uniform(uint64_t *seed) {
    return 0x1p-32 * (double)random_next(seed);
}

typedef struct {
    hstar_system system;
    double *start;
    const char *name;
} random_case;

typedef bool region(size_t i, size_t j, const void *context, uint64_t *seed);

static random_case case_new(const char *name, size_t nx, size_t ny, region *inside,
                            const void *context) {
    const size_t nodes = (nx + 1) * (ny + 1);
    unsigned char *unknown = allocate(nodes, 1);
    double *rhs = allocate(nodes, sizeof *rhs);
    random_case made = {{.nx = nx, .ny = ny, .unknown = unknown, .rhs = rhs},
                        allocate(nodes, sizeof(double)),
                        name};
    uint64_t seed = nx * 1000 + ny;
    for (size_t j = 1; j < ny; j++)
        for (size_t i = 1, at = j * (nx + 1) + 1; i < nx; i++, at++)
            if (inside(i, j, context, &seed) ||
                made.system.unknowns + (nx - 1 - i) + (ny - 1 - j) == 0) {
                unknown[at] = 1;
                made.system.unknowns++;
                rhs[at] = uniform(&seed) - 0.5;
                made.start[at] = uniform(&seed);
            }
    return made;
}

/* Rough coefficients, with some sides left as Neumann ones. */
static random_case with_coefficients(random_case made) {
    hstar_system *system = &made.system;
    const size_t nodes = hstar_system_nodes(system);
    double *cell_size = allocate(5 * nodes, sizeof *cell_size);
    uint64_t seed = nodes;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t step = axis == 0 ? 1 : system->nx + 1;
        double *coupling = cell_size + (1 + axis) * nodes;
        double *diagonal = cell_size + (3 + axis) * nodes;
        for (size_t at = 0; at + step < nodes; at++) {
            const double face = 0.5 + uniform(&seed);
            const bool inner = system->unknown[at] && system->unknown[at + step];
            cell_size[at] = system->unknown[at] * (0.8 + 0.4 * uniform(&seed));
            coupling[at] = inner * face;
            diagonal[at] += system->unknown[at] * face;
            diagonal[at + step] += inner * face;
        }
        system->coupling[axis] = coupling;
        system->diagonal[axis] = diagonal;
    }
    system->cell_size = cell_size;
    return made;
}

/* The state first runs on NaN, so anything that survives a load would show. */
static double *iterates(const hstar_kernel *kernel, const random_case *on, hstar_values values,
                        size_t threads) {
    const size_t nodes = hstar_system_nodes(&on->system);
    double *u = allocate(nodes, sizeof *u);
    for (size_t at = 0; at < nodes; at++)
        u[at] = on->system.unknown[at] ? NAN : 0;
    hstar_setup_report report;
    void *state = kernel->setup(&(hstar_config){&on->system, values, threads, true, {0}}, &report);
    assert_non_null(state);
    assert_in_range(report.threads, 1, threads);
    kernel->load(state, u);
    kernel->iterate(state, 1);
    kernel->load(state, on->start);
    for (size_t call = 0; call < COUNT_OF(calls); call++)
        kernel->iterate(state, calls[call]);
    memset(u, 0xff, nodes * sizeof *u);
    kernel->store(state, u);
    for (size_t at = 0; kernel->peek && at < nodes; at++)
        if (on->system.unknown[at])
            assert_near(kernel->peek(state, at % (on->system.nx + 1), at / (on->system.nx + 1)),
                        u[at], 0);
    kernel->free(state);
    return u;
}

static void compare(const hstar_kernel *kernel, const random_case *on, hstar_values values,
                    size_t threads, const double *expected) {
    const hstar_system *system = &on->system;
    double *u = iterates(kernel, on, values, threads);
    double scale = 1;
    for (size_t at = 0; at < hstar_system_nodes(system); at++)
        scale = fmax(scale, fabs(expected[at]));
    for (size_t at = 0; at < hstar_system_nodes(system); at++)
        if (!(fabs(u[at] - expected[at]) <= (system->unknown[at] ? 1e-11 * scale : 0)))
            fail_with("%s/%s (%s) on %s, %zu x %zu, %zu threads: %.17g for %.17g at (%zu, %zu)",
                      kernel->method->name, kernel->variant, kernel->isa ? kernel->isa : "plain",
                      on->name, system->nx, system->ny, threads, u[at], expected[at],
                      at % (system->nx + 1), at / (system->nx + 1));
    free(u);
}

/* Plain C knows no vector width, and forks so often that every size on every team would be slow. */
static size_t team_step(const hstar_kernel *kernel, const random_case *on) {
    return kernel->isa || on->system.nx % 8 == 1 || on->system.nx > 36 ? 1
                                                                       : COUNT_OF(thread_counts);
}

static void compare_variants(const hstar_kernel *naive, const random_case *on, hstar_values values,
                             const size_t *threads, size_t thread_count) {
    const unsigned features = hstar_system_features(&on->system);
    if (features & ~hstar_kernel_for(naive, features, &values)->features)
        return;
    if (naive->method->choose)
        assert_true(naive->method->choose(&on->system, 1e-3, &values));
    double *expected = iterates(hstar_kernel_for(naive, features, &values), on, values, 1);
    for (hstar_isa isa = HSTAR_GENERIC; isa < HSTAR_ISAS && hstar_isa_runs_here(isa); isa++) {
        const hstar_kernel *kernel = NULL;
        for (size_t index = 0; (kernel = hstar_kernel_at(index, isa)); index++)
            for (size_t team = 0; team < thread_count; team += team_step(kernel, on))
                if (kernel->method == naive->method && (kernel->isa || isa == HSTAR_GENERIC) &&
                    !(features & ~hstar_kernel_for(kernel, features, &values)->features))
                    compare(hstar_kernel_for(kernel, features, &values), on, values, threads[team],
                            expected);
    }
    free(expected);
}

static void case_free(random_case *made) {
    free((void *)made->system.unknown);
    free((void *)made->system.rhs);
    free((void *)made->system.cell_size);
    free(made->start);
}

/* The rest meet several threads in the cube, and in the tests of the program. */
static bool has_other_variants(const hstar_kernel *naive) {
    return hstar_kernel_find(naive->method->name, "simd", HSTAR_GENERIC);
}

static void compare_all(random_case on, const size_t *threads, size_t thread_count) {
    const hstar_kernel *naive = NULL;
    for (size_t index = 0; (naive = hstar_kernel_at(index, HSTAR_GENERIC)); index++)
        if (text_is(naive->variant, "naive") && has_other_variants(naive))
            compare_variants(naive, &on, hstar_values_open(), threads, thread_count);
    case_free(&on);
}

typedef struct {
    const hstar_builtin *builtin;
    size_t n;
} builtin_region;

static bool in_builtin(size_t i, size_t j, const void *context, uint64_t *seed) {
    (void)seed;
    const builtin_region *shape = context;
    return !shape->builtin->excludes || !shape->builtin->excludes(i, j, shape->n);
}

static bool by_chance(size_t i, size_t j, const void *context, uint64_t *seed) {
    (void)i, (void)j;
    return uniform(seed) < *(const double *)context;
}

static bool in_short_runs(size_t i, size_t j, const void *context, uint64_t *seed) {
    (void)seed;
    const size_t period = *(const size_t *)context + 1;
    return i % period != 0 && j % period != 0;
}

TEST(on_the_builtin_regions_round_the_vector_widths) {
    static const size_t sizes[] = {4, 5, 7, 8, 9, 10, 15, 16, 17, 18, 31, 32, 33, 34, 67};
    for (size_t index = 0; index < 5; index++)
        for (size_t size = 0; size < COUNT_OF(sizes); size++) {
            const builtin_region shape = {hstar_builtin_at(index), sizes[size]};
            compare_all(case_new(shape.builtin->name, shape.n, shape.n, in_builtin, &shape),
                        thread_counts, COUNT_OF(thread_counts));
        }
}

TEST(on_runs_of_one_two_and_three_unknowns) {
    for (size_t length = 1; length <= 3; length++)
        compare_all(case_new("short runs", 37, 41, in_short_runs, &length), thread_counts,
                    COUNT_OF(thread_counts));
}

TEST(on_random_masks_and_rectangles) {
    static const double densities[] = {0.02, 0.6, 0.99, 1};
    static const size_t shapes[][2] = {{4, 70}, {70, 4}, {50, 35}, {23, 130}};
    for (size_t density = 0; density < COUNT_OF(densities); density++)
        for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
            compare_all(case_new("a random mask", shapes[shape][0], shapes[shape][1], by_chance,
                                 &densities[density]),
                        thread_counts, COUNT_OF(thread_counts));
}

TEST(on_variable_coefficients) {
    static const double densities[] = {0.6, 0.97, 1};
    static const size_t shapes[][2] = {{2, 2},   {4, 70},  {70, 4},  {8, 9},
                                       {17, 16}, {33, 34}, {23, 141}};
    for (size_t density = 0; density < COUNT_OF(densities); density++)
        for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
            compare_all(
                with_coefficients(case_new("rough coefficients", shapes[shape][0], shapes[shape][1],
                                           by_chance, &densities[density])),
                thread_counts, COUNT_OF(thread_counts));
}

TEST(along_either_axis_with_one_line_or_two) {
    random_case on =
        with_coefficients(case_new("rough coefficients", 71, 38, by_chance, &(double){0.9}));
    for (size_t way = 0; way < 4; way++) {
        hstar_values values = hstar_values_open();
        hstar_values_fill(&values, (double[]){1.3, way >= 2, 0, (double)(1 + way % 2)}, 4);
        compare_variants(hstar_kernel_find("line-sor", "naive", HSTAR_GENERIC), &on, values,
                         thread_counts, 3);
    }
    case_free(&on);
}

TEST(in_a_cube) {
    static const size_t sizes[] = {4, 9, 10, 19};
    for (size_t size = 0; size < COUNT_OF(sizes); size++) {
        hstar_problem *cube = hstar_problem_new(hstar_builtin_find("poisson3d"), sizes[size]);
        const random_case on = {
            cube->system, allocate(hstar_system_nodes(&cube->system), sizeof(double)), "a cube"};
        const hstar_kernel *naive = NULL;
        for (size_t index = 0; (naive = hstar_kernel_at(index, HSTAR_GENERIC)); index++)
            if (text_is(naive->variant, "naive"))
                compare_variants(naive, &on, hstar_values_open(), thread_counts,
                                 COUNT_OF(thread_counts));
        free(on.start);
        hstar_problem_free(cube);
    }
}

TEST(with_more_threads_than_rows) {
    for (size_t n = 4; n <= 20; n += 8)
        compare_all(case_new("square", n, n, by_chance, &(double){1}), &(size_t){24}, 1);
}

/* Only here are strips thick enough for deep wavefronts, and for an influence to die away. */
TEST(on_thick_strips) {
    const builtin_region shape = {hstar_builtin_find("hole"), 290};
    compare_all(case_new("hole", shape.n, shape.n, in_builtin, &shape), (size_t[]){2, 3}, 2);
}

TEST(in_every_shape_of_multigrid_cycle) {
    static const double settings[][3] = {{0, 0, 1}, {0, 3, 0}, {1, 1, 1}, {1, 2, 3}, {2, 1, 2}};
    const builtin_region shape = {hstar_builtin_find("lshape"), 75};
    random_case on = case_new("lshape", shape.n, shape.n, in_builtin, &shape);
    for (size_t index = 0; index < 2 * COUNT_OF(settings); index++) {
        if (index == COUNT_OF(settings))
            on = with_coefficients(on);
        hstar_values values = hstar_values_open();
        hstar_values_fill(&values, settings[index % COUNT_OF(settings)], 3);
        compare_variants(hstar_kernel_find("multigrid", "naive", HSTAR_GENERIC), &on, values,
                         thread_counts, 3);
    }
    case_free(&on);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(on_the_builtin_regions_round_the_vector_widths),
        cmocka_unit_test(on_runs_of_one_two_and_three_unknowns),
        cmocka_unit_test(on_random_masks_and_rectangles),
        cmocka_unit_test(on_variable_coefficients),
        cmocka_unit_test(along_either_axis_with_one_line_or_two),
        cmocka_unit_test(in_a_cube),
        cmocka_unit_test(with_more_threads_than_rows),
        cmocka_unit_test(on_thick_strips),
        cmocka_unit_test(in_every_shape_of_multigrid_cycle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
