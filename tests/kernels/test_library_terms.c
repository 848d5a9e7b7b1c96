/* The library's cubes, walls, periodic sides, faces, axis and flow, against exact solutions. */
#include "checks.h"
#include "hstar/solver.h"

#include <math.h>
#include <string.h>

enum { N = 16, WIDTH = N + 1, PLANE = WIDTH * WIDTH, NODES = PLANE * WIDTH };
enum { WEST, EAST, CUT = 6 };

static const double h = 1.0 / N, pi = 3.14159265358979323846;
static double source[NODES], u[NODES], exact[NODES], field[NODES], fluxes[7];
static unsigned char marked[NODES];

static double along(size_t at, size_t stride) {
    const size_t index = at / stride % WIDTH;
    return h * (double)index;
}

/* The exact solution gives the fixed values, and the solver is freed. */
static double error_of(hstar_solver *solver, size_t nodes) {
    for (size_t at = 0; at < nodes; at++)
        u[at] = exact[at] +
                (at % WIDTH == 3 && at / WIDTH % WIDTH == 3 && at / PLANE == nodes / PLANE / 2);
    hstar_solver_set_stopping(solver, 1e-11, 100);
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    CHECK(hstar_solver_fluxes(solver, source, u, fluxes) == HSTAR_OK);
    hstar_solver_free(solver);
    double most = 0;
    for (size_t at = 0; at < nodes; at++)
        most = fabs(u[at] - exact[at]) <= most || isnan(most) ? most : fabs(u[at] - exact[at]);
    return most;
}

static void a_periodic_cube(void) {
    const double eigenvalue = pow(2 * sin(pi * h) / h, 2);
    for (size_t at = 0; at < NODES; at++) {
        const double wave = sin(2 * pi * along(at, PLANE) + 1) * along(at, 1);
        exact[at] = wave + along(at, WIDTH) * along(at, WIDTH);
        source[at] = 3 * eigenvalue * wave - 2;
        field[at] = 3;
    }
    hstar_solver *solver = hstar_solver_new_3d(N, N, N, h, h, h);
    hstar_solver_set_coefficients_3d(solver, NULL, NULL, field, NULL);
    hstar_solver_set_periodic(solver, HSTAR_TOP);
    CHECK(error_of(solver, NODES) < 1e-8);
}

static void a_seal_on_one_face(void) {
    const double resistance = h * (N - 1 + 1e4);
    for (size_t at = 0; at < PLANE; at++) {
        field[at] = at % WIDTH == 7 ? 1e-4 : 1;
        source[at] = 0;
        exact[at] = 1 - (along(at, 1) + (at % WIDTH > 7 ? h * (1e4 - 1) : 0)) / resistance;
    }
    hstar_solver *solver = hstar_solver_new(N, N, h, h);
    hstar_solver_set_faces(solver, field, NULL, NULL);
    hstar_solver_set_insulated(solver, HSTAR_SOUTH | HSTAR_NORTH);
    CHECK(error_of(solver, PLANE) < 1e-8);
    CHECK(fabs(fluxes[EAST] * resistance - 1) < 1e-6 && fabs(fluxes[WEST] * resistance + 1) < 1e-6);
}

static void a_heated_rod_that_is_cooled_outside(void) {
    for (size_t at = 0; at < PLANE; at++) {
        field[at] = at % WIDTH == N ? 2 : 0;
        source[at] = 4;
        exact[at] = 2 - along(at, 1) * along(at, 1);
    }
    hstar_solver *solver = hstar_solver_new(N, N, h, h);
    hstar_solver_set_axisymmetric(solver, 0);
    hstar_solver_set_insulated(solver, HSTAR_EAST);
    hstar_solver_set_periodic(solver, HSTAR_SOUTH);
    hstar_solver_set_exchange(solver, field, NULL);
    CHECK(error_of(solver, PLANE) < 1e-8);
    CHECK(fabs(fluxes[EAST] - 4 * pi) < 1e-7);
}

static void a_boundary_layer_beside_an_insulated_wall(void) {
    for (size_t at = 0; at < PLANE; at++) {
        field[at] = 40;
        source[at] = 0;
        exact[at] = exp(40 * (along(at, 1) - 1));
        marked[at] = at / WIDTH < 9;
    }
    hstar_solver *solver = hstar_solver_new(N, N, h, h);
    hstar_solver_set_velocity(solver, field, NULL, NULL);
    hstar_solver_set_region(solver, marked);
    hstar_solver_set_insulated(solver, HSTAR_SOUTH | HSTAR_CUT);
    CHECK(error_of(solver, PLANE) < 1e-8 && fluxes[CUT] == 0);
}

static void a_part_floats_until_a_node_is_fixed(void) {
    static unsigned char contact[PLANE] = {[5 * WIDTH + 12] = 1};
    for (size_t at = 0; at < PLANE; at++) {
        marked[at] = at % WIDTH != 8;
        u[at] = at % WIDTH == 0 ? 1 : 7 * contact[at];
    }
    hstar_solver *solver = hstar_solver_new(N, N, h, h);
    hstar_solver_set_region(solver, marked);
    hstar_solver_set_insulated(solver, HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH | HSTAR_CUT);
    memcpy(exact, u, sizeof u);
    CHECK(hstar_solver_solve(solver, NULL, exact) == HSTAR_OK);
    CHECK(hstar_solver_floating_parts(solver) == 1);
    hstar_solver_set_fixed(solver, contact);
    CHECK(hstar_solver_solve(solver, NULL, u) == HSTAR_OK);
    CHECK(hstar_solver_floating_parts(solver) == 0);
    CHECK(fabs(u[7] - 1) < 1e-5 && fabs(u[PLANE - 1] - 7) < 1e-5);
    hstar_solver_free(solver);
}

static int stop_after_two_iterations(void *solver) {
    return hstar_solver_iterations(solver) >= 2;
}

static void a_stopped_call_leaves_u_and_a_product_undoes_a_solve(void) {
    hstar_solver *solver = hstar_solver_new_3d(N, N, N, h, h, h);
    hstar_solver_set_kernel(solver, "amg");
    hstar_solver_set_side(solver, HSTAR_WEST | HSTAR_TOP, HSTAR_DIRICHLET, NULL, NULL);
    hstar_solver_set_monitor(solver, stop_after_two_iterations, solver);
    for (size_t at = 0; at < NODES; at++) {
        source[at] = 5;
        u[at] = along(at, 1) == 0 ? 7 : 0;
    }
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_NOT_CONVERGED);
    CHECK(hstar_solver_iterations(solver) == 2);
    size_t changed = 0;
    for (size_t at = 0; at < NODES; at++)
        changed += u[at] != (along(at, 1) == 0 ? 7 : 0);
    CHECK(changed == 0);

    hstar_solver_set_monitor(solver, NULL, NULL);
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    CHECK(hstar_solver_multiply(solver, u, u) == HSTAR_OK);
    CHECK(hstar_solver_volumes(solver, field) == HSTAR_OK);
    size_t wrong = 0;
    for (size_t at = 0; at < NODES; at++)
        wrong += !(fabs(u[at] - 5 * field[at]) < 1e-8);
    CHECK(wrong == 0 && field[NODES / 2] == h * h * h);
    CHECK(hstar_solver_multiply(solver, u, NULL) == HSTAR_BAD_INPUT);
    hstar_solver_free(solver);
}

int main(void) {
    a_periodic_cube();
    a_seal_on_one_face();
    a_heated_rod_that_is_cooled_outside();
    a_boundary_layer_beside_an_insulated_wall();
    a_part_floats_until_a_node_is_fixed();
    a_stopped_call_leaves_u_and_a_product_undoes_a_solve();
    return report_checks();
}
