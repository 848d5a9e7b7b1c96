/*
 * The constant form that the assembler finds, against the arrays that it writes; and the spectra
 * that follow from the form, against counts of the eigenvalues of those arrays.
 */
#include "support.h"

#include "base/arena.h"
#include "base/random.h"
#include "discretize/coarsen.h"
#include "discretize/coefficients.h"
#include "discretize/constant.h"
#include "methods/adi/variable.h"
#include "methods/multigrid/jacobi_gap.h"
#include "problems/sampling/mesh_problem.h"
#include "solver/arrays.h"

/* What the assembler should find. */
enum { NO_FORM = 0, UNIFORM_ENDS = 1, HELMHOLTZ = 2, BOTH = UNIFORM_ENDS | HELMHOLTZ };

enum { INTERVALS = 12, TEXT_SIZE = 512, RANDOM_BOXES = 150 };

static const double rounding = 1e-12;

typedef struct {
    problem_file *file;
    mesh_problem *mesh;
    const hstar_operator *op;
} assembled;

static assembled assemble_text(const char *text, size_t n) {
    failure why = {{0}};
    problem_file *file =
        problem_file_parse("test.ini", (file_content){strdup(text), strlen(text)}, NULL, &why);
    mesh_problem *mesh = file ? discretize(file, n, ONE_THREAD, &why) : NULL;
    if (!mesh) {
        print_error("%s\n%s\n", text, why.text);
        abort();
    }
    return (assembled){file, mesh, &mesh->problem.op};
}

static void release(assembled problem) {
    mesh_problem_free(problem.mesh);
    problem_file_free(problem.file);
}

static void expect_entry(const char *name, const char *what, double found, double expected) {
    if (!(fabs(found - expected) <= rounding * fabs(expected)))
        fail_with("%s\nhas %s of %.17g, and its form gives %.17g", name, what, found, expected);
}

static size_t index_along(const hstar_grid *grid, size_t at, size_t axis) {
    return at / grid->stride[axis] % (grid->intervals[axis] + 1);
}

/* This follows the words that describe the form in operator.h. */
static void expect_node_of_form(const char *name, const hstar_operator *op, size_t at) {
    const hstar_grid *grid = &op->grid;
    const constant_form *form = &op->constant;
    double mass = 1;
    for (size_t axis = 0; axis < grid->axes; axis++)
        mass *= constant_mass(form, grid, axis, index_along(grid, at, axis));
    expect_entry(name, "a volume", op->volume[at], form->volume * mass);
    for (size_t axis = 0; axis < grid->axes; axis++) {
        const size_t index = index_along(grid, at, axis);
        const double coupling =
            form->coupling[axis] * mass / constant_mass(form, grid, axis, index);
        expect_entry(name, "a coupling", op->upper[axis][at],
                     coupling * grid->unknown[at + grid->stride[axis]]);
        /* The arrays get g's share by a subtraction, which rounds as the whole diagonal does. */
        const double others = operator_diagonal_entry(op, at) - op->diagonal[axis][at];
        const double diagonal = coupling * constant_links(form, grid, axis, index) +
                                form->reaction * mass / (double)grid->axes;
        expect_entry(name, "a diagonal", operator_diagonal_entry(op, at), others + diagonal);
    }
}

/* Point multigrid and the error estimate each rebuild such an operator without its arrays. */
static void expect_helmholtz(const char *name, const hstar_operator *op) {
    const hstar_operator bare = {op->grid, .constant = op->constant};
    hstar_operator rebuilt;
    hstar_runs runs[2];
    coarse_mesh finest = {0};
    void *arena = hstar_arena_new(1);
    assert_true(hstar_constant_with_arrays(&rebuilt, arena, &bare));
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++)
        assert_true(hstar_runs_find(&runs[axis], arena, &op->grid, axis, ONE_THREAD));
    assert_true(hstar_coarsen(&finest, arena, &bare, runs, 0, ONE_THREAD));
    for (size_t at = 0; at < op->grid.nodes; at++) {
        expect_entry(name, "a row sum", op->row_sum[at], rebuilt.row_sum[at]);
        expect_entry(name, "a diagonal", operator_diagonal_entry(op, at),
                     finest.unit * coarse_diagonal(&finest, at));
        for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++)
            expect_entry(name, "a coupling", op->upper[axis][at], rebuilt.upper[axis][at]);
    }
    hstar_arena_free(arena);
}

static void expect_form(const char *name, const hstar_operator *op, int expected) {
    const int found = (op->constant.has_uniform_ends ? UNIFORM_ENDS : 0) |
                      (op->constant.is_helmholtz ? HELMHOLTZ : 0);
    if (found != expected)
        fail_with("%s\nhas the kind of form %d, and not %d", name, found, expected);
    for (size_t at = 0; found & UNIFORM_ENDS && at < op->grid.nodes; at++)
        if (op->grid.unknown[at])
            expect_node_of_form(name, op, at);
    if (found & HELMHOLTZ)
        expect_helmholtz(name, op);
}

#define DISC "[domain]\ninside = (x-0.5)^2 + (y-0.5)^2 < 0.19\n"
#define CELLS "[domain]\ncentring = cells\n"
#define CUBE "[domain]\nz = 0 1\n"
#define WITH_G "[equation]\ng = 7\n"

TEST(problem_files_have_a_form_just_where_they_should) {
    static const struct {
        const char *text;
        int form;
    } cases[] = {
        {WITH_G, BOTH},
        {WITH_G "diffusion = 3\n", BOTH},
        {"[equation]\ng = 1e-9\n", BOTH},
        {"[equation]\ng = 2 + 0*x\ndiffusion = 2 + 0*y\n", BOTH},
        {"[domain]\nx = 0 2\n[equation]\na = 4\ng = 1\n", BOTH},
        {CELLS, BOTH},
        {CELLS WITH_G, BOTH},
        {DISC WITH_G, BOTH},
        {"[domain]\ninside = x < 0.5 or y < 0.5\n" WITH_G, BOTH},
        {DISC "edge = fitted\n", HELMHOLTZ},
        {DISC "edge = fitted\n" WITH_G, HELMHOLTZ},

        {"[domain]\nx = 0 2\n", UNIFORM_ENDS},
        {"[equation]\na = 1 + 1e-9\n", UNIFORM_ENDS},
        {DISC "[equation]\na = 3\n", UNIFORM_ENDS},
        {"[boundary]\nall = neumann 0\n", UNIFORM_ENDS},
        {"[boundary]\nwest = flux y\nnorth = film 3, x\neast = robin 2, 5, 1\n", UNIFORM_ENDS},
        {CELLS "[boundary]\nsouth = neumann 1\neast = film 3, 1\n", UNIFORM_ENDS},
        {"[boundary]\nwest = film 3, 0 where y < 0.4\nwest = film 3, 1\n", UNIFORM_ENDS},
        /* The nodes of a fixed patch are no unknowns, and so act as a mask does. */
        {"[boundary]\nwest = dirichlet 0 where y < 0.4\nwest = neumann 0\n", UNIFORM_ENDS},
        {CUBE WITH_G, UNIFORM_ENDS},
        {CUBE "centring = cells\n[equation]\nd = 9\n[boundary]\ntop = film 2, 0\n", UNIFORM_ENDS},
        {CUBE "inside = x < 0.5 or z < 0.5\n" WITH_G, UNIFORM_ENDS},

        {"[equation]\ndiffusion = 1 + 1e-10*x\n", NO_FORM},
        {"[equation]\nc = 1 + 1e-10*y\n", NO_FORM},
        {"[equation]\ng = 1 + 1e-10*y\n", NO_FORM},
        {"[equation]\ng = x > 0.9 and y > 0.9 ? 1e-9 : 0\n", NO_FORM},
        {"[equation]\na = x > 0.8 and y > 0.9 ? 1.001 : 1\n", NO_FORM},
        {CUBE "[equation]\nd = x > 0.9 and y > 0.9 and z > 0.8 ? 1.001 : 1\n", NO_FORM},
        {"[domain]\nx_nodes = t + 1e-9*t^2\n", NO_FORM},
        {"[domain]\ngeometry = axisymmetric\nx = 1 2\n", NO_FORM},
        {"[boundary]\nwest = film 1 + 1e-9*y, 0\n", NO_FORM},
        {"[boundary]\nwest = film 3, 0 where y < 0.4\nwest = neumann 0\n", NO_FORM},
        {CELLS "[boundary]\nwest = dirichlet 0 where y < 0.4\nwest = neumann 0\n", NO_FORM},
        {WITH_G "[boundary]\nwest = periodic\n", NO_FORM},
        {WITH_G "vx = 1e-9\n", NO_FORM},
        {WITH_G "b = 1e-9\n", NO_FORM},
        {DISC WITH_G "[boundary]\ncut = neumann 0\n", NO_FORM},
        {DISC WITH_G "[boundary]\ncut = film 2, 0\n", NO_FORM},
        {DISC "edge = fitted\n[equation]\na = 3\n", NO_FORM},
    };
    for (size_t index = 0; index < COUNT_OF(cases); index++) {
        const assembled problem = assemble_text(cases[index].text, INTERVALS);
        expect_form(cases[index].text, problem.op, cases[index].form);
        release(problem);
    }
}

static void expect_form_of_arrays(const char *name, const array_equation *arrays, int expected) {
    hstar_equation *equation = hstar_arrays_equation(arrays);
    hstar_assembly *assembly =
        hstar_assemble(equation, (hstar_team){.threads = 2, .ignores_grain = true});
    expect_form(name, &assembly->op, expected);
    hstar_arena_free(assembly);
    hstar_arena_free(equation);
}

/* Every value in the arrays of a small box is changed in turn, since each must be looked at. */
TEST(the_library_s_arrays_have_a_form_until_one_value_differs) {
    enum { N = 4, NODES = (N + 1) * (N + 1) * (N + 1) };
    double diffusion[NODES], g[NODES], film[NODES];
    for (size_t at = 0; at < NODES; at++) {
        diffusion[at] = 3;
        g[at] = 5;
        film[at] = 2;
    }
    for (size_t kind = 0; kind < 4; kind++) {
        array_equation arrays = {
            .mesh = {{N, .step = 0.5}, {N, .step = 0.5}, {kind / 2 * N, .step = 0.2}},
            .is_3d = kind / 2,
            .has_cells = kind % 2,
            .diffusion = {diffusion, diffusion, diffusion},
            .reaction = g};
        expect_form_of_arrays("fixed sides", &arrays, arrays.is_3d ? UNIFORM_ENDS : BOTH);
        arrays.insulated =
            HSTAR_WEST | HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH | HSTAR_BOTTOM | HSTAR_TOP;
        arrays.sides[NORTH_SIDE] = (side_arrays){HSTAR_FILM, film, NULL};
        expect_form_of_arrays("a film", &arrays, UNIFORM_ENDS);
        const size_t along = arrays_count(&arrays, OF_COEFFICIENTS, HSTAR_X);
        const size_t on_side = along * (arrays.is_3d ? along : 1);
        double *const changed[] = {diffusion, g, film};
        for (size_t which = 0; which < COUNT_OF(changed); which++)
            for (size_t at = 0; at < (changed[which] == film ? on_side : on_side * along); at++) {
                const double kept = changed[which][at];
                changed[which][at] *= 1 + 1e-9;
                expect_form_of_arrays("one changed value", &arrays, NO_FORM);
                changed[which][at] = kept;
            }
    }
}

static const char *pick(const char *const *choices, size_t count, uint64_t *seed) {
    return choices[(size_t)(random_uniform(seed) * (double)count)];
}

#define PICK(seed, ...)                                                                            \
    pick((const char *[]){__VA_ARGS__}, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *),    \
         seed)

/* Writes a box with unequal spacings, anisotropy, any g, and any condition on each side. */
static void write_random_box(char text[TEXT_SIZE], bool is_3d, uint64_t *seed) {
    const char *centring = PICK(seed, "nodes", "cells");
    const char *length = PICK(seed, "0.3", "1.5", "4");
    const char *rows = PICK(seed, "4", "n", "2*n");
    const char *diffusion = PICK(seed, "1", "0.01", "30");
    const char *g = PICK(seed, "0", "0", "0.01", "1000");
    int used = snprintf(
        text, TEXT_SIZE,
        "[domain]\ncentring = %s\nx = 0 %s\nny = %s\n%s[equation]\nc = %s\ng = %s\n[boundary]\n",
        centring, length, rows, is_3d ? "nz = 5\n" : "", diffusion, g);
    const bool is_insulated = random_uniform(seed) < 0.15;
    for (size_t side = 0; side < (is_3d ? 6U : 4U); side++)
        used += snprintf(text + used, TEXT_SIZE - (size_t)used, "%s = %s\n", side_names[side],
                         is_insulated ? "neumann 0"
                                      : PICK(seed, "dirichlet 0", "neumann 0", "film 0.01, 0",
                                             "film 5, 0", "film 1e4, 0"));
}

/* Sturm's count of the eigenvalues below a value, from the arrays of the first line along an axis.
 */
static size_t eigenvalues_below(const hstar_operator *op, size_t axis, double value) {
    const hstar_grid *grid = &op->grid;
    const size_t step = grid->stride[axis];
    size_t at =
        (size_t)((const unsigned char *)memchr(grid->unknown, 1, grid->nodes) - grid->unknown);
    size_t count = 0;
    for (double pivot = 1; grid->unknown[at]; at += step) {
        pivot = op->diagonal[axis][at] - value * op->volume[at] -
                pow(op->upper[axis][at - step], 2) / pivot;
        count += pivot < 0;
    }
    return count;
}

/* The lower end must be an eigenvalue. The upper end may be a bound, within a factor of 1.25. */
static void expect_tight_bounds(const char *text, const hstar_operator *op) {
    const adi_bounds bounds = hstar_adi_covering_bounds(op, ONE_THREAD);
    bool touches_low = false;
    bool nears_high = false;
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const line_end *ends = op->constant.ends[axis];
        const size_t zeros = op->constant.reaction + ends[0].outflow + ends[1].outflow == 0;
        const size_t all = op->grid.intervals[axis] - 1;
        if (eigenvalues_below(op, axis, bounds.low * (1 - 1e-5)) != zeros ||
            eigenvalues_below(op, axis, bounds.high * (1 + 1e-9)) != all)
            fail_with("%s\nhas an eigenvalue outside %g to %g", text, bounds.low, bounds.high);
        touches_low = touches_low || eigenvalues_below(op, axis, bounds.low * (1 + 1e-5)) > zeros;
        nears_high = nears_high || eigenvalues_below(op, axis, bounds.high / 1.25) < all;
    }
    if (!touches_low || !nears_high)
        fail_with("%s\nhas a narrower spectrum than %g to %g", text, bounds.low, bounds.high);
}

TEST(any_box_has_its_form_and_the_spectra_of_its_arrays) {
    uint64_t seed = 31;
    for (size_t round = 0; round < RANDOM_BOXES; round++) {
        char text[TEXT_SIZE];
        write_random_box(text, round % 5 == 0, &seed);
        const assembled problem = assemble_text(text, 7 + round % 6);
        expect_form(text, problem.op,
                    UNIFORM_ENDS | (problem.op->constant.is_helmholtz ? HELMHOLTZ : 0));
        expect_tight_bounds(text, problem.op);
        release(problem);
    }
}

/* Returns how many eigenvalues of A x = gap diag(A) x lie below a value, by Sylvester's law. */
static size_t gaps_below(const hstar_operator *op, double value) {
    const hstar_grid *grid = &op->grid;
    const size_t band = grid->stride[grid->axes - 1];
    double *upper = calloc((grid->nodes + band) * (band + 1), sizeof *upper);
    for (size_t at = 0; at < grid->nodes; at++) {
        upper[at * (band + 1)] =
            grid->unknown[at] ? (1 - value) * operator_diagonal_entry(op, at) : 1;
        for (size_t axis = 0; axis < grid->axes; axis++)
            upper[at * (band + 1) + grid->stride[axis]] = -op->upper[axis][at];
    }
    size_t count = 0;
    for (size_t at = 0; at < grid->nodes; at++) {
        const double *row = upper + at * (band + 1);
        count += row[0] < 0;
        for (size_t below = 1; below <= band; below++)
            for (size_t column = below; row[below] != 0 && column <= band; column++)
                upper[(at + below) * (band + 1) + column - below] -=
                    row[below] / row[0] * row[column];
    }
    free(upper);
    return count;
}

static void expect_jacobi_gap(const char *text, size_t n, double within) {
    const assembled problem = assemble_text(text, n);
    const double gap = hstar_point_jacobi_gap(problem.op, ONE_THREAD);
    const size_t zeros = problem.op->singular;
    if (gaps_below(problem.op, gap * (1 - within)) != zeros ||
        gaps_below(problem.op, gap * (1 + within)) <= zeros)
        fail_with("%s\ndoes not have the Jacobi gap %g", text, gap);
    release(problem);
}

TEST(the_jacobi_gap_is_that_of_the_arrays) {
    uint64_t seed = 62;
    for (size_t round = 0; round < RANDOM_BOXES; round++) {
        char text[TEXT_SIZE];
        write_random_box(text, round % 10 == 0, &seed);
        expect_jacobi_gap(text, 8, 0.05);
    }
    expect_jacobi_gap(DISC "[equation]\ndiffusion = 3\ng = 200\n", 20, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(problem_files_have_a_form_just_where_they_should),
        cmocka_unit_test(the_library_s_arrays_have_a_form_until_one_value_differs),
        cmocka_unit_test(any_box_has_its_form_and_the_spectra_of_its_arrays),
        cmocka_unit_test(the_jacobi_gap_is_that_of_the_arrays),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
