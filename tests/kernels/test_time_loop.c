/* One solver over many calls: what it keeps, and that nothing else carries over. */
#include "checks.h"
#include "hstar/solver.h"

#include <math.h>
#include <string.h>

/* Large enough for several threads, and no multiple of any vector width. */
enum { NX = 261, NY = 203, WIDTH = NX + 1, NODES = WIDTH * (NY + 1) };
enum { SQUARE, MASKED, VARIABLE, FLOATING, SHAPES };

static double source[NODES], start[NODES], diffusion[NODES], u[NODES], other[NODES];
static unsigned char inside[NODES];

static void fill(double *array, unsigned long long seed, double least) {
    for (size_t at = 0; at < NODES; at++) {
        seed = seed * 6364136223846793005U + 1442695040888963407U;
        array[at] = least + (double)(seed >> 40) * 0x1p-24;
    }
}

static hstar_solver *solver_for(const char *kernel, size_t shape, size_t threads) {
    hstar_solver *solver = hstar_solver_new(NX, NY, 1, 1);
    hstar_solver_set_kernel(solver, kernel);
    hstar_solver_set_threads(solver, threads);
    hstar_solver_set_region(solver, shape == MASKED ? inside : NULL);
    hstar_solver_set_coefficients(solver, shape == VARIABLE ? diffusion : NULL, NULL, NULL);
    hstar_solver_set_insulated(solver, shape == FLOATING ? 15 : shape == VARIABLE ? HSTAR_WEST : 0);
    return solver;
}

static double largest_difference(const double *one, const double *two) {
    double most = 0;
    for (size_t at = 0; at < NODES; at++)
        most = fabs(one[at] - two[at]) <= most || isnan(most) ? most : fabs(one[at] - two[at]);
    return most;
}

static double *started(double *array) {
    return memcpy(array, start, sizeof start);
}

/* The used one has had another source, start and boundary values, and a call that failed. */
static void a_used_solver_gives_what_a_new_one_does(const char *kernel, size_t shape) {
    hstar_solver *used = solver_for(kernel, shape, 3);
    hstar_solver *fresh = solver_for(kernel, shape, 1);
    fill(u, 5, 100);
    CHECK(hstar_solver_iterate(used, diffusion, u, 2) == HSTAR_OK);
    u[NODES / 3] = NAN;
    CHECK(hstar_solver_iterate(used, NULL, u, 1) == HSTAR_BAD_INPUT);
    CHECK(hstar_solver_iterate(used, source, started(u), 3) == HSTAR_OK);
    CHECK(hstar_solver_iterate(fresh, source, started(other), 3) == HSTAR_OK);
    CHECK(largest_difference(u, other) < 1e-8 && largest_difference(u, start) > 0.1);
    CHECK(hstar_solver_setups(used) == 1 && hstar_solver_iterations(used) == 3);
    hstar_solver_free(used);
    hstar_solver_free(fresh);
}

/* The 2-norm of the residual of Laplace's equation, with the unknowns of u times `weight`. */
static double residual_norm(size_t shape, double weight) {
    double squares = 0;
    for (size_t j = 1; j < NY; j++)
        for (size_t at = j * WIDTH + 1; at < j * WIDTH + NX; at++) {
            double residual = source[at] - 4 * weight * u[at];
            for (size_t way = 0; way < 4; way++) {
                const size_t next = at + (size_t[]){1, WIDTH, (size_t)-1, (size_t)-WIDTH}[way];
                const bool is_fixed = next % WIDTH % NX == 0 || next / WIDTH % NY == 0 ||
                                      (shape == MASKED && !inside[next]);
                residual += (is_fixed ? 1 : weight) * u[next];
            }
            squares += shape == MASKED && !inside[at] ? 0 : residual * residual;
        }
    return sqrt(squares);
}

static void the_residual_is_the_true_one(const char *kernel, size_t shape) {
    hstar_solver *solver = solver_for(kernel, shape, 2);
    hstar_solver_set_stopping(solver, 1e-5, 10000);
    CHECK(hstar_solver_solve(solver, source, started(u)) == HSTAR_OK);
    const double residual = residual_norm(shape, 1) / residual_norm(shape, 0);
    CHECK(residual <= 1e-5 && fabs(hstar_solver_residual(solver) / residual - 1) < 1e-3);
    for (size_t at = 0; at < NODES; at++)
        other[at] = shape == MASKED && !inside[at] ? start[at] : u[at];
    CHECK(largest_difference(u, other) == 0 && u[1] == start[1] &&
          u[NX + WIDTH] == start[NX + WIDTH]);
    hstar_solver_free(solver);
}

static void a_fixed_count_is_that_many_sweeps(void) {
    hstar_solver *solver = solver_for("sor:omega=1", SQUARE, 1);
    started(other);
    for (size_t sweep = 0; sweep < 3; sweep++)
        for (size_t j = 1; j < NY; j++)
            for (size_t at = j * WIDTH + 1; at < j * WIDTH + NX; at++)
                other[at] = (source[at] + other[at - 1] + other[at + 1] + other[at - WIDTH] +
                             other[at + WIDTH]) /
                            4;
    CHECK(hstar_solver_iterate(solver, source, started(u), 0) == HSTAR_OK);
    CHECK(largest_difference(u, start) == 0);
    CHECK(hstar_solver_iterate(solver, source, u, 3) == HSTAR_OK);
    CHECK(largest_difference(u, other) < 1e-13 && isnan(hstar_solver_residual(solver)));
    hstar_solver_free(solver);
}

static size_t setups_after_a_call(hstar_solver *solver) {
    CHECK(hstar_solver_iterate(solver, source, started(u), 1) == HSTAR_OK);
    return hstar_solver_setups(solver);
}

static void only_a_real_change_costs_a_set_up(void) {
    hstar_solver *solver = solver_for("multigrid", SQUARE, 2);
    CHECK(setups_after_a_call(solver) == 1);
    hstar_solver_set_stopping(solver, 1e-3, 50);
    hstar_solver_set_kernel(solver, "multigrid/simd:cycle=v");
    hstar_solver_set_coefficients(solver, NULL, NULL, NULL);
    hstar_solver_set_insulated(solver, 0);
    CHECK(setups_after_a_call(solver) == 1);
    hstar_solver_set_threads(solver, 1);
    CHECK(setups_after_a_call(solver) == 2);
    hstar_solver_set_kernel(solver, "adi");
    CHECK(setups_after_a_call(solver) == 3);
    hstar_solver_set_stopping(solver, 1e-9, 50); /* which asks for more shifts */
    CHECK(setups_after_a_call(solver) == 4);
    for (size_t again = 0; again < 2; again++) {
        hstar_solver_set_coefficients(solver, NULL, NULL, diffusion);
        CHECK(setups_after_a_call(solver) == 5 + again);
    }
    hstar_solver_free(solver);
}

static void a_source_that_is_all_mean_leaves_nothing_to_solve(void) {
    hstar_solver *solver = solver_for("multigrid", FLOATING, 2);
    for (size_t at = 0; at < NODES; at++) {
        other[at] = 0.7;
        u[at] = 0;
    }
    CHECK(hstar_solver_solve(solver, other, u) == HSTAR_OK && hstar_solver_iterations(solver) == 0);
    CHECK(fabs(hstar_solver_removed_mean(solver) - 0.7) < 1e-12);
    CHECK(hstar_solver_solve(solver, NULL, u) == HSTAR_OK &&
          hstar_solver_removed_mean(solver) == 0);
    hstar_solver_free(solver);
}

/* Coarse meshes miss a single fixed node. */
static void auto_keeps_the_method_that_it_changed_to(void) {
    static unsigned char round_a_node[NODES];
    for (size_t at = 0; at < NODES; at++)
        round_a_node[at] = at != 101 * WIDTH + 131;
    hstar_solver *solver = hstar_solver_new(NX, NY, 1, 1);
    CHECK(hstar_solver_solve(solver, source, started(u)) == HSTAR_OK);
    CHECK(strcmp(hstar_solver_kernel(solver), "ccmg/simd") != 0);
    hstar_solver_set_region(solver, round_a_node);
    CHECK(hstar_solver_solve(solver, diffusion, started(u)) == HSTAR_OK);
    CHECK(strcmp(hstar_solver_kernel(solver), "ccmg/simd") == 0);
    CHECK(strstr(hstar_solver_kernel_reason(solver), "too slowly"));
    CHECK(hstar_solver_error(solver) <= 1e-6);
    const size_t setups = hstar_solver_setups(solver);
    CHECK(hstar_solver_solve(solver, diffusion, u) == HSTAR_OK);
    CHECK(hstar_solver_setups(solver) == setups && hstar_solver_iterations(solver) == 0);
    hstar_solver_free(solver);
}

static void a_failed_call_gives_its_last_iterate_on_request(void) {
    hstar_solver *solver = solver_for("rbsor", SQUARE, 1);
    CHECK(hstar_solver_last_iterate(solver, u) == HSTAR_BAD_INPUT);
    hstar_solver_set_stopping(solver, 1e-8, 5);
    CHECK(hstar_solver_solve(solver, source, started(u)) == HSTAR_NOT_CONVERGED);
    CHECK(hstar_solver_last_iterate(solver, u) == HSTAR_OK);
    CHECK(hstar_solver_iterate(solver, source, started(other), 5) == HSTAR_OK);
    CHECK(largest_difference(u, other) < 1e-12 && largest_difference(u, start) > 0.1);
    hstar_solver_free(solver);
}

/* u is a drop of 0.01 along x, on top of 101325. */
static double error_on_an_offset(const char *kernel, int tests_error) {
    hstar_solver *solver = solver_for(kernel, SQUARE, 1);
    hstar_solver_set_error_test(solver, tests_error);
    for (size_t at = 0; at < NODES; at++) {
        other[at] = 101325 + 0.01 * (double)(at % WIDTH) / NX;
        u[at] = at % WIDTH % NX == 0 || at / WIDTH % NY == 0 ? other[at] : 0;
    }
    CHECK(hstar_solver_solve(solver, NULL, u) == HSTAR_OK);
    hstar_solver_free(solver);
    return largest_difference(u, other) / 0.01;
}

int main(void) {
    static const char *const kernels[] = {
        "multigrid", "rbsor",  "adi:m=6", "multigrid/naive",     "cheb2", "line-sor:along=y",
        "iadi:m=7",  "adi-dr", "amg",     "cg:precond=multigrid"};
    fill(source, 1, -0.5);
    fill(start, 2, 0);
    fill(diffusion, 3, 1);
    for (size_t at = 0; at < NODES; at++)
        inside[at] = at % WIDTH < 150 || at / WIDTH < 120;
    for (size_t index = 0; index < sizeof kernels / sizeof *kernels; index++)
        for (size_t shape = 0; shape < SHAPES; shape++) {
            a_used_solver_gives_what_a_new_one_does(kernels[index], shape);
            if (index < 3 && shape < VARIABLE)
                the_residual_is_the_true_one(kernels[index], shape);
        }
    a_fixed_count_is_that_many_sweeps();
    only_a_real_change_costs_a_set_up();
    auto_keeps_the_method_that_it_changed_to();
    a_failed_call_gives_its_last_iterate_on_request();
    CHECK(error_on_an_offset("auto", 1) < 1e-6 && error_on_an_offset("multigrid", 1) < 1e-6);
    CHECK(error_on_an_offset("multigrid", 0) > 1e-4);
    a_source_that_is_all_mean_leaves_nothing_to_solve();
    return report_checks();
}
