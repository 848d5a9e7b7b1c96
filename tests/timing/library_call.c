/*
 * Times later calls of the library from outside, for scripts/benchmark.
 * Usage: library_call SOLUTION.npy N CALLS, with the solution that `hstar solve --save` wrote.
 * Or first calls: library_call SOURCE.npy N CALLS DIFFUSION.npy.
 */
#include "../read_npy.h"
#include "hstar/solver.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Prints the seconds of each call but the first. */
static hstar_status time_calls(size_t n, size_t calls, const double *source, double *u) {
    hstar_solver *solver = hstar_solver_new(n, n, 1, 1);
    hstar_solver_set_kernel(solver, "multigrid");
    hstar_status status = HSTAR_OK;
    for (size_t call = 0; call <= calls && status == HSTAR_OK; call++) {
        memset(u, 0, (n + 1) * (n + 1) * sizeof *u);
        const double start = omp_get_wtime();
        status = hstar_solver_solve(solver, source, u);
        if (call > 0)
            printf("%.9f\n", omp_get_wtime() - start);
    }
    hstar_solver_free(solver);
    return status;
}

static hstar_status time_first_calls(size_t n, size_t calls, const double *diffusion,
                                     const double *source, double *u) {
    hstar_status status = HSTAR_OK;
    for (size_t call = 0; call < calls && status == HSTAR_OK; call++) {
        memset(u, 0, (n + 1) * (n + 1) * sizeof *u);
        const double start = omp_get_wtime();
        hstar_solver *solver = hstar_solver_new(n, n, 1 / (double)n, 1 / (double)n);
        hstar_solver_set_coefficients(solver, diffusion, diffusion, NULL);
        status = hstar_solver_solve(solver, source, u);
        printf("%.9f\n", omp_get_wtime() - start);
        hstar_solver_free(solver);
    }
    return status;
}

int main(int argc, char **argv) {
    if (argc != 4 && argc != 5)
        return EXIT_FAILURE;
    const size_t n = strtoul(argv[2], NULL, 10);
    const size_t width = n + 1;
    double *u = calloc(width * width, sizeof *u);
    double *source = calloc(width * width, sizeof *source);
    double *diffusion = calloc(width * width, sizeof *diffusion);
    const size_t calls = strtoul(argv[3], NULL, 10);
    const int ready = u && source && diffusion &&
                      read_npy(argv[1], argc == 4 ? u : source, width * width) &&
                      (argc == 4 || read_npy(argv[4], diffusion, width * width));
    for (size_t j = 1; ready && argc == 4 && j < n; j++)
        for (size_t at = j * width + 1; at < j * width + n; at++)
            source[at] = 4 * u[at] - u[at - 1] - u[at + 1] - u[at - width] - u[at + width];
    const int solved =
        ready && (argc == 4 ? time_calls(n, calls, source, u)
                            : time_first_calls(n, calls, diffusion, source, u)) == HSTAR_OK;
    free(diffusion);
    free(u);
    free(source);
    return solved ? EXIT_SUCCESS : EXIT_FAILURE;
}
