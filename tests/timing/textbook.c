/*
 * ADI and red-black SOR in plain loops, as a textbook gives them. scripts/benchmark holds hstar's
 * naive kernels to these times. Nothing here comes from hstar.
 *
 * Usage: textbook METHOD CLASS N ITERATIONS
 * It prints the nanoseconds for an unknown and iteration, and the share of the residual that is
 * left. The classes are `poisson` and those of tests/problems/classes.
 *
 * The loops are written once, and inlined for each shape of problem, so that the compiler leaves in
 * each copy only what that class needs.
 */
#include "problem_classes.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

#define INLINED static inline __attribute__((always_inline))

enum { SHIFTS = 8, SAMPLES = 5 };

typedef enum { ADI, IADI, DOUGLAS, RBSOR, METHODS } method;
static const char *const method_names[METHODS] = {"adi", "iadi", "adi-dr", "rbsor"};

/* The unknowns have the indices 1 to n - 1. The nodes round them hold 0, or copies of unknowns. */
typedef struct {
    size_t n, nodes, stride[AXES];
    double coupling[AXES], g_share;                 /* for constant coefficients */
    double *before[AXES], *after[AXES], *own[AXES]; /* for variable ones, by node */
    double *u, *half, *rhs;
    double *ratio, *line, *seam; /* scratch for one line */
    double rho[SHIFTS], omega;
} mesh;

INLINED double before(shape is, const mesh *m, size_t axis, size_t at) {
    return is.is_variable ? m->before[axis][at] : m->coupling[axis];
}

INLINED double after(shape is, const mesh *m, size_t axis, size_t at) {
    return is.is_variable ? m->after[axis][at] : m->coupling[axis];
}

INLINED double diagonal(shape is, const mesh *m, size_t axis, size_t at) {
    return is.is_variable ? m->own[axis][at] : 2 * m->coupling[axis] + m->g_share;
}

INLINED double neighbours(shape is, const mesh *m, size_t axis, const double *u, size_t at) {
    const size_t step = axis == X ? 1 : m->stride[axis];
    if (!is.is_variable)
        return m->coupling[axis] * (u[at - step] + u[at + step]);
    return m->before[axis][at] * u[at - step] + m->after[axis][at] * u[at + step];
}

/* Returns H u, V u or W u at a node. */
INLINED double product(shape is, const mesh *m, size_t axis, const double *u, size_t at) {
    return diagonal(is, m, axis, at) * u[at] - neighbours(is, m, axis, u, at);
}

INLINED void copy_to_ghosts(shape is, const mesh *m, double *u) {
    const size_t n = m->n;
    const size_t width = m->stride[Y];
    for (size_t p = 1; is.is_periodic && p < n; p++) {
        u[p * width] = u[p * width + n - 1];
        u[p * width + n] = u[p * width + 1];
    }
    for (size_t p = 1; is.is_insulated && p < n; p++) {
        u[p * width + n] = u[p * width + n - 1];
        u[p] = u[width + p];
        u[n * width + p] = u[(n - 1) * width + p];
    }
}

typedef enum {
    EXPLICIT_ACROSS, /* rhs + rho u, less the terms of the other axes */
    INTERLACED,      /* the same, with the changes of the two lines beside it */
    CORRECTING       /* the later stages of Douglas and Rachford */
} right_side;

typedef struct {
    size_t axis;
    double rho;
    const double *from;
    double *to;
} stage;

INLINED double right_side_at(shape is, const mesh *m, stage s, right_side kind, size_t at) {
    if (kind == CORRECTING)
        return product(is, m, s.axis, m->u, at) + s.rho * s.from[at];
    const size_t other = s.axis == X ? Y : X;
    double sum = m->rhs[at] + s.rho * s.from[at] - product(is, m, other, s.from, at);
    if (is.axes == 3)
        sum -= product(is, m, Z, s.from, at);
    if (kind == INTERLACED) {
        const size_t left = at - m->stride[other];
        const size_t right = at + m->stride[other];
        sum += s.rho / 2 * (s.to[left] - s.from[left] + s.to[right] - s.from[right]);
    }
    return sum;
}

/* The Thomas algorithm. `start` is the node before the line's first unknown. */
INLINED void solve_line(shape is, const mesh *m, stage s, right_side kind, size_t start) {
    const size_t step = m->stride[s.axis];
    double *restrict ratio = m->ratio;
    double *restrict line = m->line;
    /* An insulated end's ghost equals the unknown beside it, as a ratio of 1 says. */
    ratio[0] = is.is_insulated && s.axis == Y ? 1 : 0;
    line[0] = 0;
    for (size_t p = 1, at = start + step; p < m->n; p++, at += step) {
        const double lower = before(is, m, s.axis, at);
        const double pivot = 1 / (diagonal(is, m, s.axis, at) + s.rho - lower * ratio[p - 1]);
        line[p] = pivot * (right_side_at(is, m, s, kind, at) + lower * line[p - 1]);
        ratio[p] = pivot * after(is, m, s.axis, at);
    }
    double next = is.is_insulated ? line[m->n - 1] / (1 - ratio[m->n - 1]) : 0;
    for (size_t p = m->n - 1; p > 0; p--) {
        next = line[p] + ratio[p] * next;
        s.to[start + p * step] = next;
    }
}

/* The cyclic Thomas algorithm along x, which carries the last unknown as a second right side. */
INLINED void solve_ring(shape is, const mesh *m, stage s, size_t start) {
    const size_t last = m->n - 1;
    double *restrict ratio = m->ratio;
    double *restrict line = m->line;
    double *restrict seam = m->seam;
    ratio[0] = 0;
    line[0] = 0;
    seam[0] = 1;
    for (size_t p = 1, at = start + 1; p < last; p++, at++) {
        const double lower = before(is, m, X, at);
        const double pivot = 1 / (diagonal(is, m, X, at) + s.rho - lower * ratio[p - 1]);
        line[p] = pivot * (right_side_at(is, m, s, EXPLICIT_ACROSS, at) + lower * line[p - 1]);
        seam[p] = pivot * lower * seam[p - 1];
        ratio[p] = pivot * after(is, m, X, at);
    }
    line[last] = 0;
    seam[last] = 1;
    for (size_t p = last - 1; p > 0; p--) {
        line[p] += ratio[p] * line[p + 1];
        seam[p] += ratio[p] * seam[p + 1];
    }
    const size_t at = start + last;
    const double lower = before(is, m, X, at);
    const double upper = after(is, m, X, at);
    const double known =
        right_side_at(is, m, s, EXPLICIT_ACROSS, at) + lower * line[last - 1] + upper * line[1];
    const double end =
        known / (diagonal(is, m, X, at) + s.rho - lower * seam[last - 1] - upper * seam[1]);
    for (size_t p = 1; p <= last; p++)
        s.to[start + p] = line[p] + seam[p] * end;
}

/* In 2-D there is one plane, with the index 0. */
INLINED size_t first_plane(shape is) {
    return is.axes == 3 ? 1 : 0;
}

INLINED size_t planes_end(shape is, const mesh *m) {
    return is.axes == 3 ? m->n : 1;
}

/* Solves the lines `first`, `first` + `skip` and so on, in each plane. */
INLINED void solve_lines(shape is, const mesh *m, stage s, right_side kind, size_t first,
                         size_t skip) {
    const size_t inner = m->stride[s.axis == X ? Y : X];
    const size_t outer = m->stride[s.axis == Z ? Y : Z];
    for (size_t plane = first_plane(is); plane < planes_end(is, m); plane++)
        for (size_t index = first; index < m->n; index += skip)
            if (is.is_periodic && s.axis == X)
                solve_ring(is, m, s, index * inner);
            else
                solve_line(is, m, s, kind, plane * outer + index * inner);
    copy_to_ghosts(is, m, s.to);
}

INLINED void peaceman_rachford(shape is, const mesh *m, double rho) {
    solve_lines(is, m, (stage){X, rho, m->u, m->half}, EXPLICIT_ACROSS, 1, 1);
    solve_lines(is, m, (stage){Y, rho, m->half, m->u}, EXPLICIT_ACROSS, 1, 1);
}

INLINED void interlacing(shape is, const mesh *m, double rho) {
    const stage along_x = {X, rho, m->u, m->half};
    const stage along_y = {Y, rho, m->half, m->u};
    solve_lines(is, m, along_x, EXPLICIT_ACROSS, 1, 2);
    solve_lines(is, m, along_x, INTERLACED, 2, 2);
    solve_lines(is, m, along_y, EXPLICIT_ACROSS, 1, 2);
    solve_lines(is, m, along_y, INTERLACED, 2, 2);
}

INLINED void douglas_rachford(shape is, const mesh *m, double rho) {
    solve_lines(is, m, (stage){X, rho, m->u, m->half}, EXPLICIT_ACROSS, 1, 1);
    solve_lines(is, m, (stage){Y, rho, m->half, is.axes == 3 ? m->half : m->u}, CORRECTING, 1, 1);
    if (is.axes == 3)
        solve_lines(is, m, (stage){Z, rho, m->half, m->u}, CORRECTING, 1, 1);
}

INLINED void relax_colour(shape is, const mesh *m, size_t colour) {
    double *restrict u = m->u;
    for (size_t k = first_plane(is); k < planes_end(is, m); k++)
        for (size_t j = 1; j < m->n; j++)
            for (size_t i = 1 + (j + k + colour) % 2; i < m->n; i += 2) {
                const size_t at = k * m->stride[Z] + j * m->stride[Y] + i;
                double sum = m->rhs[at] + neighbours(is, m, Y, u, at) + neighbours(is, m, X, u, at);
                double centre = diagonal(is, m, X, at) + diagonal(is, m, Y, at);
                if (is.axes == 3) {
                    sum += neighbours(is, m, Z, u, at);
                    centre += diagonal(is, m, Z, at);
                }
                u[at] = (1 - m->omega) * u[at] + m->omega / centre * sum;
            }
    copy_to_ghosts(is, m, u);
}

/* The mesh is a copy, so that the compiler can keep its numbers in registers. */
INLINED void iterate_shape(shape is, mesh m, method chosen, size_t count) {
    for (size_t done = 0; done < count; done++)
        if (chosen == ADI) {
            peaceman_rachford(is, &m, m.rho[done % SHIFTS]);
        } else if (chosen == IADI) {
            interlacing(is, &m, m.rho[SHIFTS - 1 - done % SHIFTS]);
        } else if (chosen == DOUGLAS) {
            douglas_rachford(is, &m, m.rho[done % SHIFTS]);
        } else {
            relax_colour(is, &m, 0);
            relax_colour(is, &m, 1);
        }
}

static void iterate(shape is, const mesh *m, method chosen, size_t count) {
    if (is.axes == 3 && is.is_variable)
        iterate_shape((shape){.axes = 3, .is_variable = true}, *m, chosen, count);
    else if (is.axes == 3)
        iterate_shape((shape){.axes = 3}, *m, chosen, count);
    else if (is.is_periodic)
        iterate_shape((shape){.axes = 2, .is_variable = true, .is_periodic = true}, *m, chosen,
                      count);
    else if (is.is_variable)
        iterate_shape((shape){.axes = 2, .is_variable = true}, *m, chosen, count);
    else if (is.is_insulated)
        iterate_shape((shape){.axes = 2, .is_insulated = true}, *m, chosen, count);
    else
        iterate_shape((shape){.axes = 2}, *m, chosen, count);
}

static double residual_norm(shape is, const mesh *m) {
    double squares = 0;
    for (size_t k = first_plane(is); k < planes_end(is, m); k++)
        for (size_t j = 1; j < m->n; j++)
            for (size_t i = 1; i < m->n; i++) {
                const size_t at = k * m->stride[Z] + j * m->stride[Y] + i;
                double residual = m->rhs[at];
                for (size_t axis = 0; axis < is.axes; axis++)
                    residual -= product(is, m, axis, m->u, at);
                squares += residual * residual;
            }
    return sqrt(squares);
}

/* Returns the diffusion half a step from a node, on the side that `way` gives as -1 or 1. */
static double diffusion_beside(const mesh *m, size_t at, size_t axis, double way) {
    const size_t index[AXES] = {at % m->stride[Y], at % m->stride[Z] / m->stride[Y],
                                at / m->stride[Z]};
    double place[AXES];
    for (size_t each = 0; each < AXES; each++)
        place[each] = ((double)index[each] + (each == axis ? way / 2 : 0)) / (double)(m->n - 1);
    return smooth_diffusion(place[X], place[Y], place[Z]);
}

/* Convection has central differences. */
static void fill_coefficients(const problem_class *problem, const mesh *m, size_t axis) {
    const double flow = problem->velocity[axis] / (double)m->n / 2;
    for (size_t at = 0; at < m->nodes; at++) {
        m->before[axis][at] = diffusion_beside(m, at, axis, -1) + flow;
        m->after[axis][at] = diffusion_beside(m, at, axis, 1) - flow;
        m->own[axis][at] = m->before[axis][at] + m->after[axis][at];
    }
}

/* All arrays lie in one block, which begins with u. That is NULL if memory ran out. */
static mesh new_mesh(const problem_class *problem, size_t n) {
    const size_t axes = problem->shape.axes;
    const size_t width = (n + 1) | 1; /* A power of two would alias in the cache. */
    const double h = 1 / (double)n;
    mesh m = {.n = n,
              .nodes = width * width * (axes == 3 ? width : 1),
              .stride = {1, width, width * width},
              .coupling = {problem->x_coupling, 1, 1},
              .g_share = problem->g * h * h / (double)axes,
              .omega = 2 / (1 + sin(M_PI * h))};
    m.u = calloc((3 + 3 * axes) * m.nodes + 3 * width, sizeof(double));
    if (!m.u)
        return m;
    m.half = m.u + m.nodes;
    m.rhs = m.half + m.nodes;
    m.ratio = m.rhs + m.nodes;
    m.line = m.ratio + width;
    m.seam = m.line + width;
    for (size_t at = 0; at < m.nodes; at++)
        m.rhs[at] = h * h;
    for (size_t axis = 0; problem->shape.is_variable && axis < axes; axis++) {
        m.before[axis] = m.seam + width + 3 * axis * m.nodes;
        m.after[axis] = m.before[axis] + m.nodes;
        m.own[axis] = m.after[axis] + m.nodes;
        fill_coefficients(problem, &m, axis);
        if (problem->velocity[X] == 0) /* A symmetric matrix needs one coupling for each face. */
            m.after[axis] = m.before[axis] + m.stride[axis];
    }
    const double lowest = pow(M_PI * h, 2);
    for (size_t k = 0; k < SHIFTS; k++)
        m.rho[k] = 4 * pow(lowest / 4, ((double)k + 0.5) / SHIFTS);
    return m;
}

static int compare_doubles(const void *one, const void *other) {
    const double difference = *(const double *)one - *(const double *)other;
    return (difference > 0) - (difference < 0);
}

static int measure(const problem_class *problem, method chosen, size_t n, size_t count) {
    const mesh m = new_mesh(problem, n);
    if (!m.u)
        return EXIT_FAILURE;
    const double first_residual = residual_norm(problem->shape, &m);
    double seconds[SAMPLES];
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        memset(m.u, 0, m.nodes * sizeof *m.u);
        const double start = omp_get_wtime();
        iterate(problem->shape, &m, chosen, count);
        seconds[sample] = omp_get_wtime() - start;
    }
    qsort(seconds, SAMPLES, sizeof *seconds, compare_doubles);
    const double updates = (double)count * pow((double)(n - 1), (double)problem->shape.axes);
    printf("%.4f %.3g\n", 1e9 * seconds[SAMPLES / 2] / updates,
           residual_norm(problem->shape, &m) / first_residual);
    free(m.u);
    return EXIT_SUCCESS;
}

static bool applies(method chosen, shape is) {
    if (is.axes == 3)
        return chosen == DOUGLAS || chosen == RBSOR;
    return chosen != IADI || !is.is_periodic;
}

int main(int argc, char **argv) {
    const problem_class *problem = argc == 5 ? find_class(argv[2]) : NULL;
    const size_t n = problem ? strtoul(argv[3], NULL, 10) : 0;
    const size_t count = problem ? strtoul(argv[4], NULL, 10) : 0;
    for (method chosen = ADI; n >= 4 && count > 0 && chosen < METHODS; chosen++)
        if (strcmp(argv[1], method_names[chosen]) == 0 && applies(chosen, problem->shape))
            return measure(problem, chosen, n, count);
    fputs("usage: textbook METHOD CLASS N ITERATIONS, with a method that takes the class\n",
          stderr);
    return EXIT_FAILURE;
}
