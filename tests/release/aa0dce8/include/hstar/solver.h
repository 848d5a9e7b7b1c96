/*
 * hstar's kernels on your own arrays, for an even mesh in two or three dimensions:
 *     g u - (a u_x)_x - (c u_y)_y - (d u_z)_z + vx u_x + vy u_y + vz u_z = s
 *
 * Every array holds all nodes, and node (i, j, k) is at (k * (ny + 1) + j) * (nx + 1) + i. Nothing
 * here prints or exits. Solvers share no state, so each thread may run one of its own.
 *
 * A solver keeps its set-up from one call to the next. The source, the start and the fixed values
 * may change freely; new coefficients, a new region, kernel or number of threads cost a new set-up.
 */
#ifndef HSTAR_SOLVER_H
#define HSTAR_SOLVER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct hstar_solver hstar_solver;

typedef enum {
    HSTAR_OK,
    HSTAR_BAD_INPUT,   /* a size, a value in an array, or the kernel's name or parameters */
    HSTAR_UNSUPPORTED, /* the kernel does not take this kind of problem */
    HSTAR_NO_MEMORY,
    HSTAR_NOT_CONVERGED /* it diverged, stalled, or reached the limit on iterations */
} hstar_status;

enum { HSTAR_WEST = 1, HSTAR_EAST = 2, HSTAR_SOUTH = 4, HSTAR_NORTH = 8 };
/* The ends of z, and the edge of the region where it is not a side. */
enum { HSTAR_BOTTOM = 16, HSTAR_TOP = 32, HSTAR_CUT = 64 };

const char *hstar_version(void);

/*
 * For nx by ny intervals of hx by hy. NULL if memory runs out; every function here takes that, and
 * hstar_solver_solve reports it together with any bad setting.
 */
hstar_solver *hstar_solver_new(size_t nx, size_t ny, double hx, double hy);
hstar_solver *hstar_solver_new_3d(size_t nx, size_t ny, size_t nz, double hx, double hy, double hz);
void hstar_solver_free(hstar_solver *solver);

/*
 * As on the command line, such as "adi/simd:shifts=pr,m=5" or "cg:precond=multigrid". The default,
 * "auto", picks a kernel for the problem, and changes to a more robust one if that is slow.
 */
void hstar_solver_set_kernel(hstar_solver *solver, const char *kernel);

/* The default, 0, is OpenMP's. */
void hstar_solver_set_threads(hstar_solver *solver, size_t threads);

/*
 * A solve ends when the 2-norm of the residual, relative to the right side's, is within the
 * tolerance or at rounding level, and an estimate of the largest error is within 100 times the
 * tolerance, relative to the range of u. The defaults are 1e-8 and 100000.
 */
void hstar_solver_set_stopping(hstar_solver *solver, double tolerance, size_t most_iterations);

/* With 0, only the residual is tested. That is quicker, and may pass a wrong answer. */
void hstar_solver_set_error_test(hstar_solver *solver, int wanted);

/*
 * These arrays are not copied: they must last, and be set again after a change.
 * NULL means that a, c and d are 1, that g and the velocity are 0, and that every node is inside.
 */
void hstar_solver_set_coefficients(hstar_solver *solver, const double *a, const double *c,
                                   const double *g);
void hstar_solver_set_coefficients_3d(hstar_solver *solver, const double *a, const double *c,
                                      const double *d, const double *g);
void hstar_solver_set_velocity(hstar_solver *solver, const double *vx, const double *vy,
                               const double *vz);
void hstar_solver_set_region(hstar_solver *solver, const unsigned char *inside);

/* Nothing flows through these sides, as in HSTAR_WEST | HSTAR_EAST. The others are fixed. */
void hstar_solver_set_insulated(hstar_solver *solver, unsigned sides);

/*
 * In place of a, c or d: the diffusion on the face between each node and the next along that axis,
 * such as the harmonic mean of two cells. 0 seals a face.
 */
void hstar_solver_set_faces(hstar_solver *solver, const double *x, const double *y,
                            const double *z);

/*
 * Neumann and Robin conditions, where the boundary would be insulated: at a node there,
 * inflow - leak u enters through each unit of its area. NULL means 0.
 */
void hstar_solver_set_exchange(hstar_solver *solver, const double *leak, const double *inflow);

/* These nodes keep the values that u gives them, as for a contact on part of an insulated side. */
void hstar_solver_set_fixed(hstar_solver *solver, const unsigned char *fixed);

/* Joins each of these sides to the opposite one. The last node that way repeats the first, and is
 * only written. */
void hstar_solver_set_periodic(hstar_solver *solver, unsigned sides);

/* x is the radius, and starts at this. With 0, the west side is the axis. */
void hstar_solver_set_axisymmetric(hstar_solver *solver, double first_radius);

/*
 * `u` holds the start, and the fixed values on the sides and outside the region. It is changed only
 * if this returns HSTAR_OK. `source` may be NULL for 0.
 */
hstar_status hstar_solver_solve(hstar_solver *solver, const double *source, double *u);

/*
 * The same with exactly `count` iterations and no stopping test, for a smoother or a
 * preconditioner. Each call starts any cycle of parameters afresh. u gets the iterate, even one
 * that has diverged.
 */
hstar_status hstar_solver_iterate(hstar_solver *solver, const double *source, double *u,
                                  size_t count);

/* Writes the unknowns of the last call's last iterate, for a look at a solve that failed. */
hstar_status hstar_solver_last_iterate(hstar_solver *solver, double *u);

/* Of the last call. The message is empty after a success. */
const char *hstar_solver_message(const hstar_solver *solver);
size_t hstar_solver_iterations(const hstar_solver *solver);
double hstar_solver_residual(const hstar_solver *solver); /* NaN after hstar_solver_iterate */
double hstar_solver_error(const hstar_solver *solver);    /* that estimate; NaN if none was made */
const char *hstar_solver_kernel(const hstar_solver *solver);        /* such as "amg/simd" */
const char *hstar_solver_kernel_reason(const hstar_solver *solver); /* empty unless "auto" chose */

/*
 * With all sides insulated and no g, only a source whose mean is 0 has a solution. This is the mean
 * that the last call took off the source; it is 0 if the source balanced, and for other problems.
 */
double hstar_solver_removed_mean(const hstar_solver *solver);

/* The parts of the region that nothing ties down. Each has its own mean removed; the above is the
 * largest. */
size_t hstar_solver_floating_parts(const hstar_solver *solver);

/* After a solve: what diffuses out through the west, east, south, north, bottom, top and cut. */
hstar_status hstar_solver_fluxes(hstar_solver *solver, const double *source, const double *u,
                                 double out[7]);

/* How often a kernel has been set up. If this grows in a time loop, a setting is being changed. */
size_t hstar_solver_setups(const hstar_solver *solver);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
