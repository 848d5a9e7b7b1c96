/*
 * The state and the formulas that the ADI kernels in plain C, adi_naive.c and adi_blocked.c, share.
 * stages.c sets the state up, and stage_rows.c applies the formulas to whole rows.
 *
 * The operator is A = H + V (+ W), with one tridiagonal term for each axis. The shift is rho, and
 * the diagonal matrix D scales it. An iteration has one stage for each axis, which forms a right
 * side and solves the lines along that axis. There are three schemes.
 *
 * IN_HALF_STEPS is the form of Peaceman and Rachford:
 *     (H + rho D) half = rhs - (V - rho D) u,    (V + rho D) u = rhs - (H - rho D) half.
 *
 * INTERLACED first solves the odd lines of a half step in that way. It then solves the even lines,
 * after adding (rho D / 2) (new - old) from both neighbouring lines to their right side.
 *
 * IN_CORRECTIONS is the form of Douglas and Rachford:
 *     (H + rho D) d1 = rhs - A u,    (V + rho D) d2 = rho D d1,    (W + rho D) d3 = rho D d2.
 * The last correction, d2 in 2-D or d3 in 3-D, is added to u. Adding 2 d2 instead gives the
 * iteration of Peaceman and Rachford.
 *
 * With constant coefficients, the equations are scaled so that each line's matrix has -1 beside its
 * diagonal. Variable coefficients are read from the operator's own arrays. The rows of u are padded
 * and those of the operator are not, so a node has a different index in each.
 */
#ifndef HSTAR_ADI_STAGES_H
#define HSTAR_ADI_STAGES_H

#include "kernel/plain_kernel.h"
#include "layouts/thomas.h"
#include "methods/adi/variable.h"

#include <string.h>

typedef enum { IN_HALF_STEPS, INTERLACED, IN_CORRECTIONS } adi_scheme;

/* With constant coefficients, a right side is the sum of its terms times these weights. */
typedef struct {
    double rhs;
    double centre, mass; /* The node's own value has the weight centre + rho mass. */
    /* In a half step, this weights the node's neighbours on the two adjacent lines. */
    double across;
    /* In the residual, these weight the node's two neighbours along each axis. */
    double neighbours[HSTAR_AXES];
} stencil_weights;

/* The state of a naive or blocked ADI kernel begins with this structure. */
typedef struct {
    plain_grid grid;
    const hstar_operator *op;
    adi_scheme scheme;
    two_sided_cycle cycle;
    /* These are the distances between neighbouring nodes in u and in `work`. */
    size_t stride[HSTAR_AXES];
    /* This array holds the result of the first half step, or the correction. */
    double *work;
    /* The update adds this multiple of the correction: 2 for Peaceman-Rachford, or else 1. */
    double corrections_a_step;
    bool is_constant;
    /* This is D in the operator's layout. It is NULL if the coefficients are constant. */
    const double *mass;
    constant_form form;
    /*
     * An axis has special ends if its first or last unknown needs another stencil than the rest.
     * With constant coefficients, a side that is not a line of fixed nodes causes that. With
     * variable ones, only a periodic axis does.
     */
    bool has_special_ends[HSTAR_AXES];
    /* Each row has the entry (line_part along y) + LINE_PARTS * (line_part along z). */
    unsigned char *row_parts;
    /*
     * Rows are alike if they have the same runs of unknowns and the same entry in `row_parts`. For
     * each row, this gives the first later row that is not like it.
     */
    size_t *end_of_alike;
    /*
     * The indices are the stage's axis, the row's entry in `row_parts`, and the line_part along x.
     * The residual uses the weights of the stage along x.
     */
    stencil_weights weights[2][LINE_PARTS * LINE_PARTS][LINE_PARTS];
} adi_system;

/* Returns a state of `size` bytes that begins with a ready adi_system, or NULL. */
void *hstar_adi_system_new(const hstar_config *config, size_t size, size_t threads,
                           adi_scheme scheme);

/* Returns the scheme of the naive and the blocked variants for a method and an operator. */
adi_scheme hstar_adi_scheme(const hstar_config *config);

/* These are PLAIN_GRID_FUNCTIONS without `peek`, which works only in 2-D. */
#define CORRECTION_GRID_FUNCTIONS                                                                  \
    .set_rhs = hstar_plain_set_rhs, .load = hstar_plain_load, .store = hstar_plain_store,          \
    .free = hstar_arena_free

/* This holds the bytes that each kind of pass moves for an unknown, if nothing stays in cache. */
typedef struct {
    double half_step, residual, solve_in_place, update;
    /* Solving the odd and the even rows in separate passes adds this much to a half step. */
    double interlacing_rows;
} adi_traffic;

adi_traffic hstar_adi_traffic(const adi_system *system);

typedef struct {
    const adi_system *system;
    hstar_axis axis;
    /* This is the index of the shift rho in the cycle of shifts. */
    size_t turn;
    double rho;
    /* After the last stage of a correction, u gains this multiple of the solution. */
    double correction_weight;
    /* The right side is formed from these values. */
    const double *old;
    /* The right side is written here, and the solution then replaces it. */
    double *new;
} adi_stage;

adi_stage hstar_adi_stage(const adi_system *system, size_t iteration, hstar_axis axis);

/*
 * Returns whether the line solves must first multiply the previous stage's solution by rho D. With
 * constant coefficients they need not, because those factors are folded into the weights of the
 * residual and into `correction_weight`.
 */
static inline bool stage_scales(const adi_stage *stage) {
    const adi_system *system = stage->system;
    return system->scheme == IN_CORRECTIONS && stage->axis != HSTAR_X && !system->is_constant;
}

/* Returns the stage's matrix on the line whose node 0 is at `start` in the operator's arrays. */
line_matrix hstar_stage_matrix(const adi_stage *stage, size_t start);

/* These are the arrays that H, V or W reads when it is applied to a line or a row. */
typedef struct {
    /* These point to the old values of each node's two neighbours along the axis. */
    const double *before, *after;
    const double *lower, *upper, *diagonal;
} axis_terms;

/*
 * These are the arrays that the right side of a half step reads. Each starts at node 0 of a line or
 * a row. The coefficients are in the operator's layout, and the rest is in that of u.
 */
typedef struct {
    double rho;
    const double *rhs, *old, *mass;
    const double *new_before, *new_after;
    axis_terms across;
} half_step_terms;

ALWAYS_INLINE axis_terms axis_terms_at(const adi_stage *stage, size_t axis, size_t at, size_t node,
                                       bool is_constant) {
    const hstar_operator *op = stage->system->op;
    const size_t step = stage->system->stride[axis];
    axis_terms terms = {.before = stage->old + at - step, .after = stage->old + at + step};
    if (!is_constant) {
        terms.lower = op->lower[axis] + node - op->grid.stride[axis];
        terms.upper = op->upper[axis] + node;
        terms.diagonal = op->diagonal[axis] + node;
    }
    return terms;
}

/*
 * In all of these functions, `at` is a node's index in u, and `node` is its index in the operator's
 * arrays.
 */
ALWAYS_INLINE half_step_terms half_step_terms_at(const adi_stage *stage, size_t at, size_t node,
                                                 bool is_constant) {
    const adi_system *system = stage->system;
    const size_t across = 1 - stage->axis;
    return (half_step_terms){.rho = stage->rho,
                             .rhs = system->grid.rhs + at,
                             .old = stage->old + at,
                             .mass = is_constant ? NULL : system->mass + node,
                             .new_before = stage->new + at - system->stride[across],
                             .new_after = stage->new + at + system->stride[across],
                             .across = axis_terms_at(stage, across, at, node, is_constant)};
}

/* Returns minus the product of the operator along one axis with the old values. */
ALWAYS_INLINE double minus_axis_product(const axis_terms *terms, double old, size_t at,
                                        size_t node) {
    return terms->lower[node] * terms->before[at] + terms->upper[node] * terms->after[at] -
           terms->diagonal[node] * old;
}

/* Returns rhs - (V - rho D) old at one node, or the same with H in the half step along y. */
ALWAYS_INLINE double half_step_right_side(const half_step_terms *terms,
                                          const stencil_weights *weights, size_t at, size_t node,
                                          bool is_constant) {
    const double old = terms->old[at];
    if (!is_constant)
        return terms->rhs[at] + terms->rho * terms->mass[node] * old +
               minus_axis_product(&terms->across, old, at, node);
    return weights->rhs * terms->rhs[at] + (weights->centre + terms->rho * weights->mass) * old +
           weights->across * (terms->across.before[at] + terms->across.after[at]);
}

/* Returns what interlacing adds on an even line, whose odd neighbours are already solved. */
ALWAYS_INLINE double interlacing_term(const half_step_terms *terms, const stencil_weights *weights,
                                      size_t at, size_t node, bool is_constant) {
    const double mass = is_constant ? weights->mass : terms->mass[node];
    return terms->rho / 2 * mass *
           (terms->new_before[at] - terms->across.before[at] + terms->new_after[at] -
            terms->across.after[at]);
}

/* A range holds the rows first, first + step, and so on below `end`. */
typedef struct {
    size_t first, end, step;
} row_range;

static inline row_range one_row(size_t row) {
    return (row_range){row, row + 1, 1};
}

/* A function of this type works on those unknowns of `rows` that lie within `columns`. */
typedef void row_work(const adi_stage *stage, row_range rows, span columns);

/* Writes the right side of a half step to `new`. */
void hstar_stage_right_side(const adi_stage *stage, row_range rows, span columns);
/*
 * Adds the interlacing term to `new`. In the stage along x the caller passes only even rows. In the
 * stage along y this function picks out the even columns.
 */
void hstar_stage_interlace(const adi_stage *stage, row_range rows, span columns);
/* Writes rhs - A u to `new`. */
void hstar_stage_residual(const adi_stage *stage, row_range rows, span columns);
/* Adds the last stage's correction to u. */
void hstar_stage_update(const adi_stage *stage, row_range rows, span columns);

static inline span span_overlap(span a, span b) {
    return (span){max_size(a.first, b.first), min_size(a.end, b.end)};
}

static inline bool have_same_runs(const hstar_runs *runs, size_t line, size_t other) {
    const size_t count = runs->start[line + 1] - runs->start[line];
    return count == runs->start[other + 1] - runs->start[other] &&
           memcmp(runs_begin(runs, line), runs_begin(runs, other), count * sizeof(span)) == 0;
}

static inline span all_columns(const adi_system *system) {
    return (span){1, system->grid.nx};
}

#endif
