/*
 * What the ADI kernels in plain C share. An iteration is a stage for each axis, which forms a right
 * side and solves the lines along that axis.
 *
 * In half steps, as Peaceman and Rachford wrote them, the stages are
 *     (H + rho D) half = rhs - (V - rho D) u,    (V + rho D) u = rhs - (H - rho D) half.
 * Interlacing solves the odd lines so, and then the even lines with (rho D / 2) (new - old) of
 * their two neighbours added to the right side.
 *
 * In corrections, as Douglas and Rachford wrote them, the stages are
 *     (H + rho D) d1 = rhs - A u,    (V + rho D) d2 = rho D d1,    (W + rho D) d3 = rho D d2,
 * and u gains the last of these. In 2-D, twice that correction makes the two half steps above.
 *
 * Constant coefficients are scaled so that every line has the couplings 1. Variable ones are read
 * from the operator's own arrays, whose rows are not padded as those of u are.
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
    double centre, mass;           /* The node's own value has the weight centre + rho mass. */
    double across;                 /* of the two neighbours in a half step */
    double neighbours[HSTAR_AXES]; /* in the residual */
} stencil_weights;

/* The state of such a kernel begins with this. */
typedef struct {
    plain_grid grid;
    const hstar_operator *op;
    adi_scheme scheme;
    two_sided_cycle cycle;
    size_t stride[HSTAR_AXES]; /* in u and in `work` */
    double *work;              /* the half step, or the correction */
    double corrections_a_step; /* 2 for Peaceman-Rachford, or else 1 */
    bool is_constant;
    const double *mass; /* D, in the operator's layout, unless the coefficients are constant */
    constant_form form;
    bool has_special_ends[HSTAR_AXES]; /* The end nodes have another stencil than those between. */
    unsigned char *row_parts;          /* for each row, its line_part along y and z as one number */
    size_t *end_of_alike; /* for each row, the next one with other runs or other parts */
    /* By the stage's axis, the row's entry in `row_parts`, and the line_part along x. */
    stencil_weights weights[2][LINE_PARTS * LINE_PARTS][LINE_PARTS];
} adi_system;

/* Returns a state of `size` bytes that begins with a ready adi_system, or NULL. */
void *hstar_adi_system_new(const hstar_config *config, size_t size, size_t threads,
                           adi_scheme scheme);

/* Returns the scheme of the naive and the blocked variants for a method and an operator. */
adi_scheme hstar_adi_scheme(const hstar_config *config);

/* The same as PLAIN_GRID_FUNCTIONS, but for `peek`, which knows only two dimensions. */
#define CORRECTION_GRID_FUNCTIONS                                                                  \
    .set_rhs = hstar_plain_set_rhs, .load = hstar_plain_load, .store = hstar_plain_store,          \
    .free = hstar_arena_free

/* The bytes that each kind of pass moves for an unknown, out of cache. */
typedef struct {
    double half_step, residual, solve_in_place, update;
    double interlacing_rows; /* what taking the odd and the even rows apart adds */
} adi_traffic;

adi_traffic hstar_adi_traffic(const adi_system *system);

typedef struct {
    const adi_system *system;
    hstar_axis axis;
    size_t turn; /* the place of the shift in the cycle */
    double rho;
    double correction_weight; /* with which u gains the solution, if this is the last stage */
    const double *old;        /* from which the right side is formed */
    double *new;              /* which takes the right side, and then the solution */
} adi_stage;

adi_stage hstar_adi_stage(const adi_system *system, size_t iteration, hstar_axis axis);

/*
 * Whether the stage's right side is rho D times the last stage's solution. With constant
 * coefficients, the residual and the update of u take care of those factors.
 */
static inline bool stage_scales(const adi_stage *stage) {
    const adi_system *system = stage->system;
    return system->scheme == IN_CORRECTIONS && stage->axis != HSTAR_X && !system->is_constant;
}

/* Returns the stage's matrix on the line whose node 0 is at `start` in the operator's arrays. */
line_matrix hstar_stage_matrix(const adi_stage *stage, size_t start);

/* What the operator along one axis reads, for the nodes of a line or a row. */
typedef struct {
    const double *before, *after; /* the neighbours' old values */
    const double *lower, *upper, *diagonal;
} axis_terms;

/*
 * What a right side reads. Each array starts at node 0 of a line or a row. The coefficients are in
 * the operator's layout, and the rest is in that of u.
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

/* Here and below, `at` is a node's place in u, and `node` is its place in the operator's arrays. */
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

/* The rows first, first + step, and so on below `end`. */
typedef struct {
    size_t first, end, step;
} row_range;

static inline row_range one_row(size_t row) {
    return (row_range){row, row + 1, 1};
}

/* Each of these works on the unknowns of some rows that lie within `columns`. */
typedef void row_work(const adi_stage *stage, row_range rows, span columns);

/* Writes the right side of a half step to `new`. */
void hstar_stage_right_side(const adi_stage *stage, row_range rows, span columns);
/* Adds the interlacing term to `new`: on all the columns along x, and on the even ones along y. */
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
