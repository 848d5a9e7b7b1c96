/* Boxes that the transforms solve, whose operator is written out only when something reads it. */
#include "checks.h"
#include "hstar/solver.h"

#include <math.h>
#include <string.h>
#include <sys/resource.h>

enum { ALL_SIDES = 63, WALLS = HSTAR_SOUTH | HSTAR_NORTH };

static double peak_bytes(void) {
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * (double)usage.ru_maxrss : NAN;
}

/* Periodic but for two walls, of which `film` cools one. */
static hstar_solver *channel(size_t n, const double *film, const double *g) {
    hstar_solver *solver = hstar_solver_new_3d(n, n, n, 0.1, 0.2, 0.3);
    hstar_solver_set_threads(solver, 1);
    hstar_solver_set_periodic(solver, ALL_SIDES & ~(unsigned)WALLS);
    hstar_solver_set_insulated(solver, WALLS);
    if (film)
        hstar_solver_set_side(solver, HSTAR_NORTH, HSTAR_FILM, film, NULL);
    hstar_solver_set_coefficients_3d(solver, NULL, NULL, NULL, g);
    return solver;
}

static void a_channel_takes_under_three_arrays(void) {
    enum { N = 128, NODES = (N + 1) * (N + 1) * (N + 1) };
    static double source[NODES], u[NODES];
    for (size_t at = 0; at < NODES; at++) {
        source[at] = sin((double)at);
        u[at] = 1;
    }
    const double before = peak_bytes();
    hstar_solver *solver = channel(N, NULL, NULL);
    double out[7];
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    CHECK(hstar_solver_fluxes(solver, source, u, out) == HSTAR_OK);
    CHECK(strcmp(hstar_solver_kernel(solver), "fft/simd") == 0);
    CHECK(peak_bytes() - before < 3 * (double)sizeof u);
    hstar_solver_free(solver);
}

/* Of values that may differ by a constant. */
static double spread_of_difference(const double *one, const double *other, size_t count) {
    double low = INFINITY, high = -INFINITY;
    for (size_t at = 0; at < count; at++) {
        if (isnan(one[at] - other[at])) /* fmin and fmax would pass over it. */
            return NAN;
        low = fmin(low, one[at] - other[at]);
        high = fmax(high, one[at] - other[at]);
    }
    return high - low;
}

static void later_kernels_get_the_same_operator(bool has_film, bool has_g) {
    enum { N = 12, WIDTH = N + 1, NODES = WIDTH * WIDTH * WIDTH };
    static double source[NODES], film[NODES], g[NODES], expected[NODES], u[NODES];
    for (size_t at = 0; at < NODES; at++) {
        source[at] = sin((double)(at * at));
        film[at] = 3;
        g[at] = (double)(at / WIDTH % WIDTH);
        expected[at] = 0;
    }
    double expected_out[7], out[7];
    hstar_solver *solver = channel(N, has_film ? film : NULL, has_g ? g : NULL);
    hstar_solver_set_kernel(solver, "cg");
    CHECK(hstar_solver_solve(solver, source, expected) == HSTAR_OK);
    CHECK(hstar_solver_fluxes(solver, source, expected, expected_out) == HSTAR_OK);
    CHECK(fabs(expected_out[0]) > 1e-4);
    hstar_solver_free(solver);

    solver = channel(N, has_film ? film : NULL, has_g ? g : NULL);
    static const char *const kernels[] = {"fft", "ccmg", "cg", "fft"};
    for (size_t turn = 0; turn < 4; turn++) {
        hstar_solver_set_kernel(solver, kernels[turn]);
        CHECK(hstar_solver_solve(solver, source, memset(u, 0, sizeof u)) == HSTAR_OK);
        CHECK(hstar_solver_fluxes(solver, source, u, out) == HSTAR_OK);
        CHECK(spread_of_difference(u, expected, NODES) < 1e-7);
        CHECK(spread_of_difference(out, expected_out, 7) < 1e-7);
        CHECK(hstar_solver_floating_parts(solver) == (size_t)(!has_film && !has_g));
    }
    hstar_solver_free(solver);

    solver = channel(N, has_film ? film : NULL, has_g ? g : NULL);
    CHECK(hstar_solver_solve(solver, source, u) == HSTAR_OK);
    /* A right start is kept, unless the source has a mean, which only a solve finds. */
    CHECK(hstar_solver_iterations(solver) == (size_t)(!has_film && !has_g));
    hstar_solver_free(solver);
}

int main(void) {
    if (!SANITIZED) /* the sanitizer has memory of its own */
        a_channel_takes_under_three_arrays();
    for (unsigned kind = 0; kind < 4; kind++)
        later_kernels_get_the_same_operator(kind & 1, kind & 2);
    return report_checks();
}
