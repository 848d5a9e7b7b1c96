/* The library in another's program: trapped exceptions, fork, and data of odd sizes. */
#include "checks.h"
#include "hstar/solver.h"

#include <fenv.h>
#include <math.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    N = 160,
    WIDTH = N + 1,
    NODES = WIDTH * WIDTH,
    TRAPS = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW
};
static double source[NODES], u[NODES], rough[NODES];

static hstar_solver *start(const char *kernel, double level) {
    for (size_t at = 0; at < NODES; at++) {
        source[at] = level;
        u[at] = 0;
        rough[at] = at % WIDTH > 50 && at > NODES / 3 ? 1000 : 1;
    }
    hstar_solver *solver = hstar_solver_new(N, N, 1.0 / N, 1.0 / N);
    hstar_solver_set_kernel(solver, kernel);
    hstar_solver_set_threads(solver, 2);
    return solver;
}

static void no_exception_is_raised_and_the_modes_stay(void) {
    static const char *const kernels[] = {
        "auto", "ccmg", "amg", "multigrid", "cg:precond=multigrid", "adi", "rbsor", "pscr"};
    int changed = 0, traps = 0; /* a processor may have none */
#pragma omp parallel num_threads(2) reduction(| : traps)
    {
        feclearexcept(FE_ALL_EXCEPT);
        feenableexcept(TRAPS);
        traps = fegetexcept();
    }
    feenableexcept(TRAPS); /* LLVM's runtime undoes what this thread sets within a region */
    for (size_t turn = 0; turn < 13; turn++) {
        hstar_solver *solver = start(kernels[turn % 8], 1);
        hstar_solver_set_coefficients(solver, turn >= 8 ? rough : NULL, turn >= 8 ? rough : NULL,
                                      NULL);
        double out[7];
        CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
        CHECK(hstar_solver_fluxes(solver, source, u, out) == HSTAR_OK);
        hstar_solver_free(solver);
    }
#pragma omp parallel num_threads(2) reduction(| : changed)
    {
        changed = fetestexcept(TRAPS) | (fegetexcept() ^ traps);
        fedisableexcept(TRAPS);
    }
    fedisableexcept(TRAPS);
    CHECK(changed == 0);
}

static void a_child_solves_with_its_parents_solver(void) {
    hstar_solver *solver = start("ccmg", 1);
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    const double centre = u[NODES / 2];
    const pid_t child = fork();
    if (child == 0) {
        alarm(60);
        memset(u, 0, sizeof u);
        double out[7];
        _exit(hstar_solver_solve(solver, source, u) != HSTAR_OK ||
              fabs(u[NODES / 2] - centre) > 1e-7 ||
              hstar_solver_fluxes(solver, source, u, out) != HSTAR_OK);
    }
    int status = -1;
    CHECK(waitpid(child, &status, 0) == child && status == 0);
    hstar_solver_free(solver);
}

static void a_decaying_source_is_followed_to_the_end(const char *kernel) {
    hstar_solver *solver = start(kernel, 1);
    for (int power = 0; power <= 300; power += power < 170 ? 85 : power < 173 ? 1 : 127) {
        const double level = pow(10, -power);
        for (size_t at = 0; at < NODES; at++)
            source[at] = level;
        CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
        CHECK(fabs(u[NODES / 2] / level - 0.07367) < 1e-5);
    }
    hstar_solver_free(solver);
}

static void a_ripple_on_a_constant_is_solved(const char *kernel) {
    hstar_solver *solver = start(kernel, 1);
    hstar_solver_set_insulated(solver, HSTAR_WEST | HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH);
    for (size_t at = 0; at < NODES; at++)
        source[at] += 1e-9 * cos(2 * M_PI * (double)(at % WIDTH) / N);
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    CHECK(fabs((u[0] - u[N / 2]) * 2 * M_PI * M_PI / 1e-9 - 1) < 1e-3);
    hstar_solver_free(solver);
}

int main(void) {
    no_exception_is_raised_and_the_modes_stay();
    a_child_solves_with_its_parents_solver();
    for (size_t index = 0; index < 4; index++) {
        const char *kernel = (const char *[]){"auto", "ccmg", "amg", "multigrid"}[index];
        a_decaying_source_is_followed_to_the_end(kernel);
        a_ripple_on_a_constant_is_solved(kernel);
    }
    return report_checks();
}
