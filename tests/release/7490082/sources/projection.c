/* A pressure projection round a drop that is 1000 times denser, on cells that are finer at the
 * walls. */
#include <hstar/solver.h>
#include <math.h>
#include <stdio.h>

enum { NX = 96, NY = 64 };
static const double pi = 3.141592653589793;

/* The velocity and 1 / density lie on the faces, and the pressure has a layer of ghosts. */
static double x[NX + 1], y[NY + 1], source[NY][NX], p[NY + 2][NX + 2];
static double u[NY][NX + 1], kx[NY][NX + 1], v[NY + 1][NX], ky[NY + 1][NX];

static double centre(const double *lines, size_t cell) {
    return (lines[cell] + lines[cell + 1]) / 2;
}

static double density(size_t i, size_t j) {
    return hypot(centre(x, i) - 0.45, centre(y, j) - 0.7) < 0.15 ? 1000 : 1;
}

/* Sets the source to minus the divergence, and returns the 2-norm of what leaves the cells. */
static double find_divergence(void) {
    double squares = 0;
    for (size_t j = 0; j < NY; j++)
        for (size_t i = 0; i < NX; i++) {
            const double dx = x[i + 1] - x[i], dy = y[j + 1] - y[j];
            source[j][i] = -(u[j][i + 1] - u[j][i]) / dx - (v[j + 1][i] - v[j][i]) / dy;
            squares += pow(source[j][i] * dx * dy, 2);
        }
    return sqrt(squares);
}

/* Nothing crosses the walls. */
static void start_flow(void) {
    for (size_t i = 0; i <= NX; i++)
        x[i] = 0.5 + 0.5 * tanh(4 * (double)i / NX - 2) / tanh(2);
    for (size_t j = 0; j <= NY; j++)
        y[j] = 0.5 + 0.5 * tanh(4 * (double)j / NY - 2) / tanh(2);
    for (size_t j = 0; j < NY; j++)
        for (size_t i = 0; i < NX; i++) {
            u[j][i] = sin(pi * x[i]) * cos(5 * centre(y, j));
            v[j][i] = sin(pi * y[j]) * cos(5 * centre(x, i));
            kx[j][i] = i > 0 ? 2 / (density(i - 1, j) + density(i, j)) : 0;
            ky[j][i] = j > 0 ? 2 / (density(i, j - 1) + density(i, j)) : 0;
        }
}

int main(void) {
    start_flow();
    const double before = find_divergence();

    hstar_solver *solver = hstar_solver_new(NX, NY, 0, 0);
    hstar_solver_set_cells(solver, 1);
    hstar_solver_set_coordinates(solver, x, y, NULL);
    hstar_solver_set_strides(solver, HSTAR_OF_U, NX + 2, 0);
    hstar_solver_set_insulated(solver, HSTAR_WEST | HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH);
    hstar_solver_set_faces(solver, &kx[0][0], &ky[0][0], NULL);
    hstar_solver_set_stopping(solver, 1e-10, 1000);
    if (hstar_solver_solve(solver, &source[0][0], &p[1][1]) != HSTAR_OK) {
        fprintf(stderr, "%s\n", hstar_solver_message(solver));
        return 1;
    }

    for (size_t j = 0; j < NY; j++)
        for (size_t i = 0; i < NX; i++) {
            const double own = p[j + 1][i + 1];
            u[j][i] -=
                i > 0 ? kx[j][i] * (own - p[j + 1][i]) / (centre(x, i) - centre(x, i - 1)) : 0;
            v[j][i] -=
                j > 0 ? ky[j][i] * (own - p[j][i + 1]) / (centre(y, j) - centre(y, j - 1)) : 0;
        }
    printf("%.1e of the divergence is left after %zu iterations\n", find_divergence() / before,
           hstar_solver_iterations(solver));
    hstar_solver_free(solver);
    return 0;
}
