#include "conformance/conformance.h"

#include "base/arena.h"
#include "base/common.h"
#include "conformance/compare.h"
#include "kernel/settings.h"
#include "tuning/tuning.h"

#include <math.h>
#include <stdio.h>

/* Lists of thread counts end with 0. */
static const size_t usual_teams[] = {1, 2, 3, 7, 0};
static const size_t few_teams[] = {1, 2, 3, 0};

typedef bool property(const hstar_attempt *attempt, failure *why);

typedef struct {
    const hstar_candidates *of;
    hstar_values given;
    property *holds; /* NULL to compare with the reference */
    const char *varied;
    hstar_verdict verdict;
} examination;

typedef struct {
    char text[200];
} situation;

static situation announce(const examination *exam, const hstar_attempt *attempt) {
    const hstar_operator *op = &attempt->on->op;
    situation now;
    snprintf(now.text, sizeof now.text, "on %s of %zu x %zu intervals with %zu thread%s%s%s",
             attempt->on->name, op->grid.nx, op->grid.ny, attempt->threads,
             attempt->threads == 1 ? "" : "s", exam->varied ? " and another " : "",
             exam->varied ? exam->varied : "");
    if (exam->of->announce)
        exam->of->announce(exam->of->context, now.text);
    return now;
}

static void fail_in(examination *exam, situation now, const hstar_kernel *kernel, failure why) {
    exam->verdict.failed = true;
    hstar_fail(&exam->verdict.why, "%s/%s%s%s %s: %s", kernel->method->name, kernel->variant,
               kernel->isa ? " in " : "", kernel->isa ? kernel->isa : "", now.text, why.text);
}

/* The form of a kernel that takes this case, or NULL. */
static const hstar_kernel *form_for(const examination *exam, const hstar_kernel *kernel,
                                    const hstar_case *on) {
    const unsigned features = hstar_operator_traits(&on->op);
    kernel = hstar_kernel_for(kernel, features, &exam->given);
    return hstar_kernel_takes_operator(kernel, &on->op, &exam->given, &(failure){0}) ? kernel
                                                                                     : NULL;
}

/* Plain C knows no vector width, and forks so often that every size on every team would be slow. */
static bool meets_every_team(const hstar_kernel *kernel, const hstar_operator *op) {
    return kernel->isa || op->grid.nx % 8 == 1 || op->grid.nx > 36;
}

/* Chooses the parameters and, if it is needed, runs the reference. */
static bool prepare(examination *exam, hstar_attempt *reference, double **expected) {
    const situation now = announce(exam, reference);
    failure why = {"its parameters could not be chosen"};
    const bool good = hstar_choose(&(hstar_goal){reference->kernel,
                                                 &reference->on->op,
                                                 1e-3,
                                                 {.threads = 1},
                                                 .rhs = reference->on->rhs},
                                   &reference->values) &&
                      (exam->holds || (*expected = hstar_expected_iterate(reference, &why)));
    if (!good)
        fail_in(exam, now, reference->kernel, why);
    return good;
}

static void try_kernels(examination *exam, const hstar_case *on, const size_t *teams) {
    const hstar_method *method = exam->of->reference->method;
    hstar_attempt reference = {form_for(exam, exam->of->reference, on), on,
                               hstar_values_of_method(method, &exam->given), 1, exam->of->stale};
    double *expected = NULL;
    bool prepared = false;
    for (size_t index = 0; index < exam->of->count && !exam->verdict.failed; index++) {
        const hstar_kernel *kernel = form_for(exam, exam->of->kernels[index], on);
        if (!kernel)
            continue;
        reference.kernel = reference.kernel ? reference.kernel : kernel;
        prepared = prepared || prepare(exam, &reference, &expected);
        const hstar_values values = hstar_values_joined(method, &reference.values, &exam->given);
        for (size_t team = 0; teams[team] && !exam->verdict.failed; team++) {
            const hstar_attempt attempt = {kernel, on, values, teams[team], reference.stale};
            const situation now = announce(exam, &attempt);
            failure why;
            exam->verdict.runs++;
            if (!(exam->holds ? exam->holds(&attempt, &why)
                              : hstar_gives_iterate(&attempt, &reference, expected, &why)))
                fail_in(exam, now, kernel, why);
            if (!meets_every_team(kernel, &on->op))
                break;
        }
    }
    hstar_arena_free(expected);
}

static void try_shape(examination *exam, hstar_case_shape shape, const size_t *teams) {
    if (exam->verdict.failed)
        return;
    hstar_case *on = hstar_case_new(shape);
    if (on)
        try_kernels(exam, on, teams);
    else
        exam->verdict.failed = !hstar_fail(&exam->verdict.why, "out of memory");
    hstar_arena_free(on);
}

static hstar_case_shape builtin_shape(const char *name, size_t n) {
    return (hstar_case_shape){name, n, n, .builtin = hstar_builtin_find(name)};
}

static void try_every_kind(examination *exam, property *holds, size_t nx, size_t ny,
                           const size_t *teams) {
    const char *rough = "rough coefficients";
    exam->holds = holds;
    try_shape(exam, (hstar_case_shape){.name = "a rectangle", nx, ny}, teams);
    try_shape(exam, builtin_shape("lshape", nx), teams);
    try_shape(exam, (hstar_case_shape){"constant coefficients", nx, ny, .constants = 2}, teams);
    try_shape(exam, (hstar_case_shape){rough, nx, ny, .rough = true}, teams);
    try_shape(exam, (hstar_case_shape){"a mixed derivative", nx, ny, .rough = true, .mixed = true},
              teams);
    try_shape(exam, (hstar_case_shape){.name = "a cube", 9, 9, 9}, teams);
    try_shape(exam, (hstar_case_shape){"a rough cube", 9, 7, 8, .holes = 0.1, .rough = true},
              teams);
    try_shape(exam, (hstar_case_shape){"periodic sides", nx, ny, .rough = true, .periodic = 3},
              teams);
    try_shape(exam, (hstar_case_shape){"convection", nx, ny, .rough = true, .convects = true},
              teams);
}

static void test_bounds(examination *exam) {
    try_every_kind(exam, hstar_keeps_within_arrays, 9, 6, few_teams);
    try_every_kind(exam, hstar_keeps_within_arrays, 38, 41, few_teams);
}

static void test_solution(examination *exam) {
    if (!exam->of->reference->method->solves_nothing)
        try_every_kind(exam, hstar_finds_solution, 9, 7, (size_t[]){1, 0});
}

static void test_repeatability(examination *exam) {
    try_every_kind(exam, hstar_repeats_itself, 49, 46, few_teams);
}

static void try_round_vector_widths(examination *exam, const char *region) {
    static const size_t sizes[] = {4, 5, 7, 8, 9, 10, 15, 16, 17, 18, 31, 32, 33, 34, 67};
    for (size_t size = 0; size < COUNT_OF(sizes); size++)
        try_shape(exam, builtin_shape(region, sizes[size]), usual_teams);
}

static void try_rectangles(examination *exam, const char *name, double holes) {
    static const size_t shapes[][2] = {{4, 70}, {70, 4}, {50, 35}, {23, 130}};
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
        try_shape(exam,
                  (hstar_case_shape){name, shapes[shape][0], shapes[shape][1], .holes = holes},
                  usual_teams);
}

static void test_sizes(examination *exam) {
    try_round_vector_widths(exam, "square");
    try_rectangles(exam, "a rectangle", 0);
}

static void test_masks(examination *exam) {
    static const char *const regions[] = {"hole", "cross", "lshape", "triangle"};
    static const double holes[] = {0.01, 0.4, 0.98};
    for (size_t region = 0; region < COUNT_OF(regions); region++)
        try_round_vector_widths(exam, regions[region]);
    for (size_t length = 1; length <= 3; length++)
        try_shape(exam, (hstar_case_shape){"short runs", 37, 41, .run_length = length},
                  usual_teams);
    for (size_t index = 0; index < COUNT_OF(holes); index++)
        try_rectangles(exam, "a random mask", holes[index]);
}

static void test_coefficients(examination *exam) {
    static const double holes[] = {0, 0.03, 0.4};
    static const size_t shapes[][2] = {{2, 2},   {4, 70},  {70, 4},  {8, 9},
                                       {17, 16}, {33, 34}, {23, 141}};
    for (size_t index = 0; index < COUNT_OF(holes); index++)
        for (size_t shape = 0; shape < COUNT_OF(shapes); shape++)
            try_shape(exam,
                      (hstar_case_shape){"rough coefficients", shapes[shape][0], shapes[shape][1],
                                         .holes = holes[index], .rough = true},
                      usual_teams);
    for (size_t shape = 0; shape < COUNT_OF(shapes); shape += 2)
        try_shape(exam,
                  (hstar_case_shape){"separable coefficients", shapes[shape][0], shapes[shape][1],
                                     .rough = true, .separable = true},
                  few_teams);
    try_shape(exam, (hstar_case_shape){"a mixed derivative", 33, 34, .rough = true, .mixed = true},
              usual_teams);
}

static void test_cubes(examination *exam) {
    static const size_t sizes[] = {4, 9, 10, 19};
    for (size_t size = 0; size < COUNT_OF(sizes); size++)
        try_shape(exam, (hstar_case_shape){.name = "a cube", sizes[size], sizes[size], sizes[size]},
                  usual_teams);
    try_shape(exam, (hstar_case_shape){"a rough cube", 18, 7, 13, .rough = true}, usual_teams);
    try_shape(exam, (hstar_case_shape){"a rough cube", 10, 19, 9, .holes = 0.3, .rough = true},
              usual_teams);
    try_shape(
        exam,
        (hstar_case_shape){"a mixed derivative in a cube", 11, 8, 9, .rough = true, .mixed = true},
        usual_teams);
}

/* Every kind of side comes to each end of each axis, on sizes round the widths of vectors. */
static void test_constants(examination *exam) {
    static const size_t shapes[][3] = {{2, 3, 0},   {9, 10, 0},  {17, 16, 0},
                                       {34, 33, 0}, {5, 67, 0},  {50, 49, 0},
                                       {10, 9, 8},  {18, 7, 11}, {3, 10, 17}};
    static const double holes[] = {0, 0.03};
    enum { DRAWS = 6 };
    const char *name = "constant coefficients";
    for (size_t index = 0; index < COUNT_OF(shapes); index++)
        for (size_t mask = 0; mask < COUNT_OF(holes); mask++) {
            const size_t *size = shapes[index];
            const unsigned draw = (unsigned)(1 + (index + 2 * mask) % DRAWS);
            try_shape(exam,
                      (hstar_case_shape){name, size[0], size[1], size[2], .holes = holes[mask],
                                         .constants = draw},
                      usual_teams);
        }
    for (unsigned draw = 1; draw <= DRAWS; draw++) {
        const hstar_builtin *region = hstar_builtin_find(draw % 2 ? "square" : "lshape");
        try_shape(
            exam,
            (hstar_case_shape){name, 39 + draw, 39 + draw, .builtin = region, .constants = draw},
            few_teams);
    }
}

/* With odd and even periods, down to two nodes. */
static void test_periodic(examination *exam) {
    static const size_t shapes[][4] = {{3, 3, 0, 3},   {17, 16, 0, 1}, {16, 17, 0, 2},
                                       {18, 34, 0, 3}, {10, 8, 12, 7}, {9, 7, 9, 4}};
    for (size_t index = 0; index < 2 * COUNT_OF(shapes); index++) {
        const size_t *shape = shapes[index / 2];
        try_shape(exam,
                  (hstar_case_shape){"periodic sides", shape[0], shape[1], shape[2],
                                     .holes = index % 2 ? 0.15 : 0, .rough = true,
                                     .periodic = (unsigned)shape[3]},
                  few_teams);
    }
}

static void test_convection(examination *exam) {
    const char *name = "convection";
    try_shape(exam,
              (hstar_case_shape){name, 33, 34, .holes = 0.03, .rough = true, .convects = true},
              usual_teams);
    try_shape(exam,
              (hstar_case_shape){name, 18, 15, .rough = true, .periodic = 1, .convects = true},
              few_teams);
    try_shape(exam, (hstar_case_shape){name, 10, 9, 8, .rough = true, .convects = true}, few_teams);
}

static void test_threads(examination *exam) {
    for (size_t n = 4; n <= 20; n += 8)
        try_shape(exam, builtin_shape("square", n), (size_t[]){24, 0});
    /* Only here are strips thick enough for deep wavefronts, and for an influence to die away. */
    const bool takes_masks = exam->of->kernels[0]->features & HSTAR_MASKED;
    try_shape(exam, builtin_shape(takes_masks ? "hole" : "square", 290), (size_t[]){2, 3, 0});
}

/* Returns the least allowed whole number above this one, or NaN if there is none. */
static double next_allowed(const hstar_parameter *parameter, double value) {
    enum { MOST_DOUBLINGS = 32 };
    for (int doublings = 0; doublings < MOST_DOUBLINGS; doublings++) {
        const double next = hstar_parameter_nearest(parameter, value + ldexp(1, doublings));
        if (next > value)
            return next;
    }
    return NAN;
}

/* One at a time: every choice, and small whole numbers. Reals change with the mesh anyway. */
static void try_method_parameters(examination *exam) {
    const hstar_method *method = exam->of->reference->method;
    for (size_t index = 0; index < method->parameter_count; index++) {
        const hstar_parameter *parameter = &method->parameters[index];
        if (!isnan(exam->of->given.at[index]) || parameter->kind == HSTAR_REAL ||
            parameter->kind == HSTAR_LIST)
            continue;
        exam->varied = parameter->name;
        double value = hstar_parameter_nearest(parameter, -INFINITY);
        for (size_t step = 0; step < 4; step++) {
            exam->given = exam->of->given;
            exam->given.at[index] = value;
            value = next_allowed(parameter, value);
            if (!hstar_parameter_allows(parameter, exam->given.at[index]) ||
                (method->conflict && method->conflict(&exam->given)))
                continue;
            try_shape(exam, builtin_shape("square", 21), (size_t[]){2, 0});
            try_shape(exam, (hstar_case_shape){"rough coefficients", 26, 19, .rough = true},
                      (size_t[]){2, 0});
        }
    }
}

/* Tries both ends of the range, the two values after the least, and one that lies between. */
static void try_own_parameter(examination *exam, const hstar_parameter *parameter, size_t index) {
    const double least = hstar_parameter_nearest(parameter, -INFINITY);
    const double most = hstar_parameter_nearest(parameter, INFINITY);
    const double second = next_allowed(parameter, least);
    const double between = least >= 1 ? sqrt(least * most) : (least + most) / 2;
    const double values[] = {least, second, next_allowed(parameter, second),
                             hstar_parameter_nearest(parameter, between), most};
    for (size_t turn = 0; turn < COUNT_OF(values); turn++) {
        if (!hstar_parameter_allows(parameter, values[turn]))
            continue;
        char varied[80];
        snprintf(varied, sizeof varied, "%s (%g)", parameter->name, values[turn]);
        exam->varied = varied;
        exam->given = exam->of->given;
        exam->given.at[index] = values[turn];
        try_shape(exam, builtin_shape("square", 41), few_teams);
        try_shape(exam, builtin_shape("lshape", 41), few_teams);
        try_shape(exam, (hstar_case_shape){"rough coefficients", 42, 19, .rough = true}, few_teams);
        exam->varied = NULL;
    }
}

/* The reference runs with its defaults, so even a kernel that is its own reference is tested. */
static void test_parameters(examination *exam) {
    try_method_parameters(exam);
    const hstar_candidates *all = exam->of;
    for (size_t candidate = 0; candidate < all->count; candidate++) {
        const hstar_kernel *kernel = all->kernels[candidate];
        hstar_candidates alone = *all;
        alone.kernels = &all->kernels[candidate];
        alone.count = 1;
        exam->of = &alone;
        for (size_t index = kernel->method->parameter_count;
             index < kernel_usable_parameter_count(kernel); index++)
            if (isnan(all->given.at[index]))
                try_own_parameter(exam, kernel_parameter_at(kernel, index), index);
        exam->of = all;
    }
}

static const struct {
    const char *name;
    void (*run)(examination *exam);
} tests[] = {{"bounds", test_bounds},
             {"solution", test_solution},
             {"repeatability", test_repeatability},
             {"sizes", test_sizes},
             {"masks", test_masks},
             {"coefficients", test_coefficients},
             {"constants", test_constants},
             {"cubes", test_cubes},
             {"periodic", test_periodic},
             {"convection", test_convection},
             {"threads", test_threads},
             {"parameters", test_parameters}};

const char *hstar_conformance_name(size_t test) {
    return test < COUNT_OF(tests) ? tests[test].name : NULL;
}

hstar_verdict hstar_conformance_run(size_t test, const hstar_candidates *candidates) {
    examination exam = {candidates, .given = candidates->given};
    tests[test].run(&exam);
    return exam.verdict;
}

hstar_verdict hstar_conformance_try(hstar_case_shape shape, const hstar_candidates *candidates) {
    examination exam = {candidates, .given = candidates->given};
    try_shape(&exam, shape, few_teams);
    return exam.verdict;
}
