/*
 * hstar's kernels on your own arrays, on a tensor mesh in two or three dimensions:
 *     g u - (a u_x)_x - (c u_y)_y - (d u_z)_z + vx u_x + vy u_y + vz u_z = s
 *
 * Unless cells or strides are set, every array holds all nodes, and node (i, j, k) is at (k * (ny +
 * 1) + j) * (nx + 1) + i. Nothing here prints, exits or raises a floating-point exception. Solvers
 * share no state, so each thread may run one of its own.
 *
 * A solver keeps its set-up from one call to the next. The source, the start and the boundary
 * values may change freely; new coefficients, a new region, kernel or number of threads cost a new
 * set-up.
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
    HSTAR_NOT_CONVERGED /* it diverged, stalled, reached the limit on iterations, or was stopped */
} hstar_status;

enum { HSTAR_WEST = 1, HSTAR_EAST = 2, HSTAR_SOUTH = 4, HSTAR_NORTH = 8 };
/* The ends of z, and the edge of the region where it is not a side. */
enum { HSTAR_BOTTOM = 16, HSTAR_TOP = 32, HSTAR_CUT = 64 };

typedef enum {
    HSTAR_UNSET,     /* as hstar_solver_set_insulated and hstar_solver_set_exchange have it */
    HSTAR_DIRICHLET, /* u is the value */
    HSTAR_FLUX,      /* the value flows in through each unit of area */
    HSTAR_FILM,      /* h (value - u) does; on a side of cells, an infinite h holds the value */
    HSTAR_EXCHANGE   /* value - h u does, with the u of the outermost node or cell */
} hstar_condition;

/* Arrays that share their strides. The coefficients are all other arrays by node or by cell. */
enum { HSTAR_OF_U = 1, HSTAR_OF_SOURCE = 2, HSTAR_OF_COEFFICIENTS = 4 };
enum { HSTAR_OF_X_FACES = 8, HSTAR_OF_Y_FACES = 16, HSTAR_OF_Z_FACES = 32, HSTAR_OF_ALL = 63 };

const char *hstar_version(void);

/*
 * For nx by ny intervals of hx by hy. NULL if memory runs out; every function here takes that, and
 * hstar_solver_solve reports it together with any bad setting.
 */
hstar_solver *hstar_solver_new(size_t nx, size_t ny, double hx, double hy);
hstar_solver *hstar_solver_new_3d(size_t nx, size_t ny, size_t nz, double hx, double hy, double hz);
void hstar_solver_free(hstar_solver *solver);

/*
 * With 1, the unknowns lie at the centres of the intervals. An array then holds one value for each
 * cell, even along a periodic axis. A fixed side has its value on the face, and that is 0 unless
 * hstar_solver_set_side gives it.
 */
void hstar_solver_set_cells(hstar_solver *solver, int wanted);

/* The nx + 1 mesh lines along x, and so on, which are not copied. NULL keeps an axis even. */
void hstar_solver_set_coordinates(hstar_solver *solver, const double *x, const double *y,
                                  const double *z);

/*
 * For arrays with ghost layers: value (i, j, k) is at k * plane + j * row + i from the pointer
 * given, which is to the first value that is no ghost. Ghosts are never written. 0 means no gap.
 */
void hstar_solver_set_strides(hstar_solver *solver, unsigned arrays, size_t row, size_t plane);

/*
 * As on the command line, such as "adi/simd:shifts=pr,m=5" or "cg:precond=multigrid". The default,
 * "auto", picks a kernel for the problem, and changes to a more robust one if that is slow.
 */
void hstar_solver_set_kernel(hstar_solver *solver, const char *kernel);

/* The default, 0, is OpenMP's. A forked child gets one. */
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
 * A monitor is called on the caller's thread, while parameters are chosen and between batches of
 * iterations, which are kept to a second or less, or to one iteration. If it returns other than 0,
 * the call ends with HSTAR_NOT_CONVERGED. It may ask this solver for its iterations, its kernel and
 * the last residual that was measured, but must not set, run or free it. NULL removes the monitor.
 */
typedef int (*hstar_monitor)(void *context);
void hstar_solver_set_monitor(hstar_solver *solver, hstar_monitor function, void *context);

/* A costly monitor is called only once this time has passed since the call began, or since the
 * monitor last returned. The default is 0. */
void hstar_solver_set_monitor_interval(hstar_solver *solver, double seconds);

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
 * such as the harmonic mean of two cells. 0 seals a face. With cells the arrays are staggered: x
 * has nx + 1 values in a row, y has ny + 1 rows, and a periodic axis reads its first face and not
 * its last.
 */
void hstar_solver_set_faces(hstar_solver *solver, const double *x, const double *y,
                            const double *z);

/* In place of the velocity: its normal component on those faces. */
void hstar_solver_set_face_velocity(hstar_solver *solver, const double *vx, const double *vy,
                                    const double *vz);

/* Adds -(b u_y)_x - (b u_x)_y, with each node's b for the cell north-east of it. It needs nodes and
 * fixed sides. */
void hstar_solver_set_mixed(hstar_solver *solver, const double *b);

/*
 * A condition for these sides. Its arrays hold the side's own nodes or cells with no gaps, the
 * earlier axis fastest; NULL means 0. On nodes, a call that succeeds writes Dirichlet values into
 * u. For HSTAR_CUT they are like the coefficients, and a Dirichlet value is interpolated to the
 * edge. Setting new values costs no set-up, but a new kind or h does.
 */
void hstar_solver_set_side(hstar_solver *solver, unsigned sides, hstar_condition kind,
                           const double *h, const double *values);

/* The region is where the level is below 0, and a fixed cut edge lies at its zero, between the
 * nodes. */
void hstar_solver_set_fitted_edge(hstar_solver *solver, const double *level);

/*
 * For an insulated cut edge that passes through the nodes' boxes: the share of each box that is
 * inside, and inflow - leak u for all of the edge within it. The faces, g and the source are then
 * means over the whole face or box, with 0 outside.
 */
void hstar_solver_set_cut_boxes(hstar_solver *solver, const double *fill, const double *leak,
                                const double *inflow);

/*
 * Neumann and Robin conditions, where the boundary would be insulated: at a node there,
 * inflow - leak u enters through each unit of its area. NULL means 0. A new inflow costs no set-up.
 */
void hstar_solver_set_exchange(hstar_solver *solver, const double *leak, const double *inflow);

/* These nodes keep the values that u gives them, as for a contact on part of an insulated side. */
void hstar_solver_set_fixed(hstar_solver *solver, const unsigned char *fixed);

/* Joins each of these sides to the opposite one. The last node that way repeats the first, and is
 * only written. */
void hstar_solver_set_periodic(hstar_solver *solver, unsigned sides);

/* x is the radius, and starts at this unless it has coordinates. With 0, the west side is the axis.
 */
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

/*
 * product = A u, for the matrix A over the unknowns that the kernels solve with: each unknown's
 * equation times its volume, with all fixed values and inflows taken as 0. Both arrays are laid out
 * as u, and may be the same. Only the unknowns of u are read, and the product is 0 at other nodes.
 * The first product assembles A, and sets no kernel up.
 */
hstar_status hstar_solver_multiply(hstar_solver *solver, const double *u, double *product);

/*
 * Writes the unknowns of the last call's last iterate, for a look at a solve that failed. After a
 * failure it also writes the Dirichlet sides, which that call did not.
 */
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

/* The integrals of s, g u and v · grad u. The fluxes add up to the first less the other two. */
hstar_status hstar_solver_integrals(hstar_solver *solver, const double *source, const double *u,
                                    double out[3]);

/*
 * Four numbers for each connected piece of the cut edge: its flux, and the x, y and z of its
 * centre. `count` gives the pieces that `out` has room for, and gets the number that there are.
 */
hstar_status hstar_solver_cut_fluxes(hstar_solver *solver, const double *source, const double *u,
                                     double *out, size_t *count);

/* After a solve or a product, and laid out as u: the volume that multiplies each unknown's
 * equation, and 0 elsewhere. */
hstar_status hstar_solver_volumes(hstar_solver *solver, double *out);

/* How often a kernel has been set up. If this grows in a time loop, a setting is being changed. */
size_t hstar_solver_setups(const hstar_solver *solver);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif

#endif
