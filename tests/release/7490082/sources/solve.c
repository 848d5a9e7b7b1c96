/* -(u_xx + u_yy) = 1 on the unit square, with u = 0 on its sides. */
#include <hstar/solver.h>
#include <stdio.h>

enum { N = 256, NODES = (N + 1) * (N + 1) };
static double source[NODES], u[NODES];

int main(void) {
    for (size_t at = 0; at < NODES; at++)
        source[at] = 1;
    hstar_solver *solver = hstar_solver_new(N, N, 1.0 / N, 1.0 / N);
    hstar_solver_set_kernel(solver, "multigrid/simd");
    const hstar_status status = hstar_solver_solve(solver, source, u);
    if (status == HSTAR_OK)
        printf("u = %.6f at the centre\n", u[NODES / 2]);
    else
        fprintf(stderr, "%s\n", hstar_solver_message(solver));
    hstar_solver_free(solver);
    return status != HSTAR_OK;
}
