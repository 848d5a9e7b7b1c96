/*
 * For scripts/benchmark: moving_drop AXES N STEPS. A drop moves through a box of cells. Each line
 * has the seconds of a step with new coefficients, and of a later call on the same ones.
 */
#include "hstar/solver.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void move(size_t n, size_t cells, double shift, double *inverse_density, double *source) {
    for (size_t at = 0; at < cells; at++) {
        const size_t index[] = {at % n, at / n % n, at / n / n};
        const double x = (double)index[0] / (double)n, y = (double)index[1] / (double)n,
                     z = cells > n * n ? (double)index[2] / (double)n : 0.5;
        const double beyond = hypot(hypot(x - 0.3 - shift, y - 0.6 + shift), z - 0.5) - 0.2;
        inverse_density[at] = 1 / (1 + 999 * (1 - tanh(beyond * (double)n / 1.5)) / 2);
        source[at] = cos(3 * x + shift) * cos(5 * y) * cos(z);
    }
}

int main(int argc, char **argv) {
    if (argc != 4)
        return EXIT_FAILURE;
    const size_t n = strtoul(argv[2], NULL, 10), steps = strtoul(argv[3], NULL, 10),
                 is_3d = *argv[1] == '3';
    const size_t cells = n * n * (is_3d ? n : 1);
    const double h = 1 / (double)n;
    double *arrays = malloc(3 * cells * sizeof *arrays);
    if (!arrays)
        return EXIT_FAILURE;
    double *source = arrays + cells, *u = source + cells;
    hstar_solver *solver =
        is_3d ? hstar_solver_new_3d(n, n, n, h, h, h) : hstar_solver_new(n, n, h, h);
    hstar_solver_set_cells(solver, 1);
    hstar_solver_set_insulated(solver, is_3d ? 63 : 15);
    hstar_status status = HSTAR_OK;
    for (size_t call = 0; call < 2 * steps && status == HSTAR_OK; call++) {
        if (call % 2 == 0)
            move(n, cells, 0.003 * (double)call, arrays, source);
        memset(u, 0, cells * sizeof *u);
        const double start = omp_get_wtime();
        if (call % 2 == 0)
            hstar_solver_set_coefficients_3d(solver, arrays, arrays, arrays, NULL);
        status = hstar_solver_solve(solver, source, u);
        printf("%.9f%c", omp_get_wtime() - start, call % 2 ? '\n' : ' ');
    }
    hstar_solver_free(solver);
    free(arrays);
    return status == HSTAR_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
