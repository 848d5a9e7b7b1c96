/*
 * The sweep of point SOR in plain C, for the naive and blocked variants. It is written once, and
 * the compiler makes a copy for each number of axes and each source of coefficients.
 */
#ifndef HSTAR_RELAX_SOR_PLAIN_H
#define HSTAR_RELAX_SOR_PLAIN_H

#include "methods/relax/sor_terms.h"

typedef enum { FROM_LAPLACE, FROM_CONSTANTS, FROM_ARRAYS, FROM_ARRAYS_WITH_CORNERS } sor_source;

/* What a copy of the sweep knows at compile time. */
typedef struct {
    size_t axes;
    sor_source source;
    size_t step; /* The sweep advances by 1 column in natural order, and by 2 within a colour. */
} sweep_kind;

typedef struct {
    unpadded_grid grid;
    hstar_runs runs;
    sor_source source;
    double omega;
    bool wraps[HSTAR_AXES];
    bool has_special_ends;      /* The first and last unknown of a row differ from the others. */
    sor_weight_table constants; /* These are used for constant coefficients. */
    double *weight;             /* For other coefficients, this is omega over the diagonal. */
} plain_sor;

/* Returns a state of `size` bytes that begins with a plain_sor, or NULL. */
void *hstar_plain_sor_new(const hstar_config *config, size_t size, size_t threads);
double hstar_plain_sor_peek(const void *state, size_t i, size_t j);

/* Relaxes one colour in some layers, in their natural order. */
void hstar_rbsor_relax_layers(const plain_sor *sor, span layers, size_t colour);

#define PLAIN_SOR_FUNCTIONS UNPADDED_GRID_FUNCTIONS, .peek = hstar_plain_sor_peek

/* These counts of arrays include the right side, although the kernel uses the caller's copy. */
#define PLAIN_SOR_ARRAYS_FOR_LAPLACE 2
#define PLAIN_SOR_ARRAYS 3

/* Calls `function` with these arguments and then a constant sweep_kind that suits the state. */
#define WITH_SWEEP_KIND(sor, step, function, ...)                                                  \
    do {                                                                                           \
        if ((sor)->grid.axes == 2)                                                                 \
            WITH_SOURCE(sor, 2, step, function, __VA_ARGS__);                                      \
        else                                                                                       \
            WITH_SOURCE(sor, 3, step, function, __VA_ARGS__);                                      \
    } while (0)

#define WITH_SOURCE(sor, axes, step, function, ...)                                                \
    do {                                                                                           \
        if ((sor)->source == FROM_LAPLACE)                                                         \
            function(__VA_ARGS__, (sweep_kind){axes, FROM_LAPLACE, step});                         \
        else if ((sor)->source == FROM_CONSTANTS)                                                  \
            function(__VA_ARGS__, (sweep_kind){axes, FROM_CONSTANTS, step});                       \
        else if ((step) == 2 || (sor)->source == FROM_ARRAYS)                                      \
            function(__VA_ARGS__, (sweep_kind){axes, FROM_ARRAYS, step});                          \
        else                                                                                       \
            function(__VA_ARGS__, (sweep_kind){axes, FROM_ARRAYS_WITH_CORNERS, step});             \
    } while (0)

/* These terms are the same for all unknowns of a row, except perhaps its first and its last. */
typedef struct {
    size_t before[HSTAR_AXES], after[HSTAR_AXES]; /* Adding these to a node gives its neighbours. */
    sor_weights weights;
    double omega;
} node_terms;

/* Sets the steps to the neighbours along an axis. A negative step is held modulo 2^64. */
ALWAYS_INLINE void find_neighbours(node_terms *terms, const plain_sor *sor, size_t axis,
                                   size_t index, sweep_kind kind) {
    const size_t stride = axis == HSTAR_X ? 1 : sor->grid.stride[axis];
    terms->before[axis] = -stride;
    terms->after[axis] = stride;
    if (kind.source < FROM_ARRAYS || !sor->wraps[axis])
        return;
    const size_t last = sor->grid.intervals[axis] - 1;
    if (index == 1)
        terms->before[axis] = (last - 1) * stride;
    if (index == last)
        terms->after[axis] = -(last - 1) * stride;
}

ALWAYS_INLINE double from_corners(const hstar_operator *op, const double *u, size_t at) {
    const size_t rising = op->grid.nx + 2;
    const size_t falling = op->grid.nx;
    return op->corner[0][at] * u[at + rising] + op->corner[0][at - rising] * u[at - rising] +
           op->corner[1][at] * u[at + falling] + op->corner[1][at - falling] * u[at - falling];
}

/*
 * The next three functions return the new value of an unknown, given that of its west neighbour.
 * In natural order the west value has only just been computed, so they add it last.
 */
ALWAYS_INLINE double relaxed_by_laplace(const plain_sor *sor, const node_terms *terms, size_t at,
                                        double west, sweep_kind kind) {
    const double *u = sor->grid.u;
    const double weight = terms->omega / (2 * (double)kind.axes);
    const double kept = (1 - terms->omega) * u[at];
    double others = sor->grid.rhs[at];
    UNROLLED
    for (size_t axis = HSTAR_Y; axis < kind.axes; axis++)
        others = others + u[at + terms->before[axis]] + u[at + terms->after[axis]];
    others += u[at + 1];
    if (kind.step == 1)
        return kept + weight * others + weight * west;
    return kept + weight * (others + west);
}

ALWAYS_INLINE double relaxed_by_constants(const plain_sor *sor, const node_terms *terms, size_t at,
                                          double west, sweep_kind kind) {
    const double *u = sor->grid.u;
    const double *weight = terms->weights.neighbours;
    double others = (1 - terms->omega) * u[at] + terms->weights.rhs * sor->grid.rhs[at];
    UNROLLED
    for (size_t axis = HSTAR_Y; axis < kind.axes; axis++)
        others += weight[axis] * (u[at + terms->before[axis]] + u[at + terms->after[axis]]);
    if (kind.step == 1)
        return others + weight[HSTAR_X] * u[at + 1] + weight[HSTAR_X] * west;
    return others + weight[HSTAR_X] * (u[at + 1] + west);
}

ALWAYS_INLINE double relaxed_by_arrays(const plain_sor *sor, const node_terms *terms, size_t at,
                                       double west, sweep_kind kind) {
    const hstar_operator *op = sor->grid.op;
    const double *u = sor->grid.u;
    const double weight = sor->weight[at];
    const double west_coupling = op->lower[HSTAR_X][at + terms->before[HSTAR_X]];
    const double kept = (1 - terms->omega) * u[at];
    double others = sor->grid.rhs[at] + op->upper[HSTAR_X][at] * u[at + terms->after[HSTAR_X]];
    UNROLLED
    for (size_t axis = HSTAR_Y; axis < kind.axes; axis++) {
        const size_t before = at + terms->before[axis];
        others +=
            op->lower[axis][before] * u[before] + op->upper[axis][at] * u[at + terms->after[axis]];
    }
    if (kind.source == FROM_ARRAYS_WITH_CORNERS)
        others += from_corners(op, u, at);
    if (kind.step == 1)
        return kept + weight * others + weight * west_coupling * west;
    return kept + weight * (others + west_coupling * west);
}

ALWAYS_INLINE double relaxed(const plain_sor *sor, const node_terms *terms, size_t at, double west,
                             sweep_kind kind) {
    if (kind.source == FROM_LAPLACE)
        return relaxed_by_laplace(sor, terms, at, west, kind);
    if (kind.source == FROM_CONSTANTS)
        return relaxed_by_constants(sor, terms, at, west, kind);
    return relaxed_by_arrays(sor, terms, at, west, kind);
}

/* Relaxes every `kind.step`-th of some consecutive unknowns, from the first on. */
ALWAYS_INLINE void relax_nodes(const plain_sor *sor, const node_terms *terms, span nodes,
                               sweep_kind kind) {
    double *u = sor->grid.u;
    double west = u[nodes.first - 1];
    /* Unrolling by two saves the register copy that passes `west` on to the next unknown. */
#pragma GCC unroll 2
    for (size_t at = nodes.first; at < nodes.end; at += kind.step) {
        const double east = u[at + 1];
        const double value = relaxed(sor, terms, at, west, kind);
        u[at] = value;
        west = kind.step == 1 ? value : east;
    }
}

/* Relaxes the first or last unknown of a row, in column i. The row begins at node `start`. */
ALWAYS_INLINE void relax_end(const plain_sor *sor, node_terms terms, const sor_weights *by_place,
                             size_t start, size_t i, sweep_kind kind) {
    double *u = sor->grid.u;
    const size_t at = start + i;
    find_neighbours(&terms, sor, HSTAR_X, i, kind);
    if (kind.source == FROM_CONSTANTS)
        terms.weights = by_place[i == 1 ? AT_START : AT_END];
    u[at] = relaxed(sor, &terms, at, u[at + terms.before[HSTAR_X]], kind);
}

/* Relaxes one colour of row j in plane l, or all of the row in natural order. In 2-D, l is 0. */
ALWAYS_INLINE void sor_relax_row(const plain_sor *sor, double omega, size_t j, size_t l,
                                 size_t colour, sweep_kind kind) {
    const size_t *intervals = sor->grid.intervals;
    const size_t nx = intervals[HSTAR_X];
    const size_t row = l * (intervals[HSTAR_Y] + 1) + j;
    const size_t start = row * (nx + 1);
    const axis_place plane = kind.axes == 3 ? place_along(l, intervals[HSTAR_Z]) : AT_START;
    const sor_weights *by_place = sor->constants.at[plane][place_along(j, intervals[HSTAR_Y])];
    node_terms terms = {.before = {-(size_t)1}, .after = {1}, by_place[IN_MIDDLE], omega};
    find_neighbours(&terms, sor, HSTAR_Y, j, kind);
    if (kind.axes == 3)
        find_neighbours(&terms, sor, HSTAR_Z, l, kind);
    const bool has_special_ends = kind.source != FROM_LAPLACE && sor->has_special_ends;
    const span *last_run = sor->runs.all + sor->runs.start[row + 1];
    for (const span *run = sor->runs.all + sor->runs.start[row]; run < last_run; run++) {
        size_t first = run->first + (run->first + j + l + colour) % kind.step;
        if (has_special_ends && first == 1) {
            relax_end(sor, terms, by_place, start, 1, kind);
            first += kind.step;
        }
        const bool takes_end =
            has_special_ends && run->end == nx && first < nx && (nx - 1 - first) % kind.step == 0;
        relax_nodes(sor, &terms, (span){start + first, start + run->end - takes_end}, kind);
        if (takes_end)
            relax_end(sor, terms, by_place, start, nx - 1, kind);
    }
}

/* Relaxes some layers in turn. A layer is a row in 2-D and a plane in 3-D. */
ALWAYS_INLINE void sor_relax_layers(const plain_sor *sor, span layers, size_t colour,
                                    sweep_kind kind) {
    const double omega = sor->omega;
    for (size_t layer = layers.first; layer < layers.end; layer++) {
        if (kind.axes == 2)
            sor_relax_row(sor, omega, layer, 0, colour, kind);
        else
            for (size_t j = 1; j < sor->grid.intervals[HSTAR_Y]; j++)
                sor_relax_row(sor, omega, j, layer, colour, kind);
    }
}

#endif
