/*
 * The parts of an ADI stage that need no line solve: the right side of a half step, the interlacing
 * term, the residual and the update of u. stages.h gives their formulas.
 *
 * All four share one walk, which cuts the given rows into rectangular patches with a single stencil
 * each, so that the inner loops have no branches and can be vectorized.
 */
#include "methods/adi/stages.h"

typedef enum {
    RIGHT_SIDE,
    INTERLACING_ROWS,
    INTERLACING_COLUMNS,
    RESIDUAL_2D,
    RESIDUAL_3D,
    UPDATE
} formula;

/* A patch is a rectangle of unknowns that need no distinction between ends and middle. */
typedef struct {
    row_range rows;
    span columns;
    /* This says where the columns lie on the lines along x. */
    line_part part;
} patch;

/* At an end of a periodic axis, points the terms at the neighbour on the opposite end. */
ALWAYS_INLINE void wrap_round(axis_terms *terms, const adi_system *system, size_t axis,
                              size_t part) {
    if (part == BETWEEN_ENDS || !system->has_special_ends[axis])
        return;
    const hstar_grid *grid = &system->op->grid;
    const size_t period = grid->intervals[axis] - 1;
    if (part == NEAR_END) {
        terms->before += period * system->stride[axis];
        terms->lower += period * grid->stride[axis];
    }
    if (part == FAR_END || period == 1)
        terms->after -= period * system->stride[axis];
}

ALWAYS_INLINE size_t part_along(const adi_system *system, patch own, size_t axis) {
    const size_t parts = system->row_parts[own.rows.first];
    if (axis == HSTAR_X)
        return own.part;
    return axis == HSTAR_Y ? parts % LINE_PARTS : parts / LINE_PARTS;
}

ALWAYS_INLINE void form_residual(const adi_stage *stage, patch own, size_t axes, bool is_constant) {
    const adi_system *system = stage->system;
    const size_t stride = system->grid.stride;
    const size_t width = system->grid.nx + 1;
    const size_t origin = own.rows.first * stride;
    const stencil_weights weights =
        system->weights[HSTAR_X][system->row_parts[own.rows.first]][own.part];
    axis_terms along[HSTAR_AXES];
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        along[axis] = axis_terms_at(stage, axis, origin, own.rows.first * width, is_constant);
        if (!is_constant)
            wrap_round(&along[axis], system, axis, part_along(system, own, axis));
    }
    const double *rhs = system->grid.rhs + origin;
    const double *u = stage->old + origin;
    double *residual = stage->new + origin;
    for (size_t row = 0; row < own.rows.end - own.rows.first; row += own.rows.step) {
#pragma omp simd
        for (size_t i = own.columns.first; i < own.columns.end; i++) {
            const size_t at = row * stride + i;
            double sum = is_constant ? weights.rhs * rhs[at] + weights.centre * u[at] : rhs[at];
            UNROLLED
            for (size_t axis = 0; axis < axes; axis++)
                if (is_constant)
                    sum +=
                        weights.neighbours[axis] * (along[axis].before[at] + along[axis].after[at]);
                else
                    sum += minus_axis_product(&along[axis], u[at], at, row * width + i);
            residual[at] = sum;
        }
    }
}

ALWAYS_INLINE void form_half_step(const adi_stage *stage, patch own, formula wanted,
                                  bool is_constant) {
    const adi_system *system = stage->system;
    const size_t stride = system->grid.stride;
    const size_t width = system->grid.nx + 1;
    const stencil_weights weights =
        system->weights[stage->axis][system->row_parts[own.rows.first]][own.part];
    const half_step_terms terms =
        half_step_terms_at(stage, own.rows.first * stride, own.rows.first * width, is_constant);
    double *new = stage->new + own.rows.first *stride;
    const size_t step = wanted == INTERLACING_COLUMNS ? 2 : 1;
    const size_t first = own.columns.first + own.columns.first % step;
    for (size_t row = 0; row < own.rows.end - own.rows.first; row += own.rows.step) {
#pragma omp simd
        for (size_t i = first; i < own.columns.end; i += step) {
            const size_t at = row * stride + i;
            const size_t node = row * width + i;
            if (wanted == RIGHT_SIDE)
                new[at] = half_step_right_side(&terms, &weights, at, node, is_constant);
            else
                new[at] += interlacing_term(&terms, &weights, at, node, is_constant);
        }
    }
}

ALWAYS_INLINE void add_correction(const adi_stage *stage, patch own) {
    const adi_system *system = stage->system;
    const double weight = stage->correction_weight;
    for (size_t row = own.rows.first; row < own.rows.end; row += own.rows.step) {
        const double *correction = stage->new + row * system->grid.stride;
        double *u = system->grid.u + row * system->grid.stride;
#pragma omp simd
        for (size_t i = own.columns.first; i < own.columns.end; i++)
            u[i] += weight * correction[i];
    }
}

ALWAYS_INLINE void form_patch(const adi_stage *stage, patch own, formula wanted, bool is_constant) {
    if (wanted == UPDATE)
        add_correction(stage, own);
    else if (wanted == RESIDUAL_2D || wanted == RESIDUAL_3D)
        form_residual(stage, own, wanted == RESIDUAL_2D ? 2 : 3, is_constant);
    else
        form_half_step(stage, own, wanted, is_constant);
}

/*
 * Applies a formula to rows that are alike, as `end_of_alike` defines that. If the x axis has
 * special ends, the first and the last column become patches of their own.
 */
ALWAYS_INLINE void form_runs(const adi_stage *stage, row_range rows, span columns, formula wanted,
                             bool is_constant) {
    const adi_system *system = stage->system;
    const size_t last = system->grid.nx - 1;
    FOR_EACH_RUN (run, &system->grid.rows, rows.first) {
        span inner = span_overlap(*run, columns);
        if (inner.first >= inner.end)
            continue;
        if (wanted != UPDATE && system->has_special_ends[HSTAR_X]) {
            if (inner.first == 1) {
                form_patch(stage, (patch){rows, {1, 2}, NEAR_END}, wanted, is_constant);
                inner.first++;
            }
            if (inner.end > last && inner.first <= last) {
                form_patch(stage, (patch){rows, {last, last + 1}, FAR_END}, wanted, is_constant);
                inner.end--;
            }
        }
        form_patch(stage, (patch){rows, inner, BETWEEN_ENDS}, wanted, is_constant);
    }
}

/* Applies a formula to any rows, by splitting them into ranges of rows that are alike. */
ALWAYS_INLINE void form_rows(const adi_stage *stage, row_range rows, span columns, formula wanted) {
    const adi_system *system = stage->system;
    while (rows.first < rows.end) {
        const row_range alike = {rows.first, min_size(rows.end, system->end_of_alike[rows.first]),
                                 rows.step};
        if (system->is_constant)
            form_runs(stage, alike, columns, wanted, true);
        else
            form_runs(stage, alike, columns, wanted, false);
        while (rows.first < alike.end)
            rows.first += rows.step;
    }
}

void hstar_stage_right_side(const adi_stage *stage, row_range rows, span columns) {
    form_rows(stage, rows, columns, RIGHT_SIDE);
}

void hstar_stage_interlace(const adi_stage *stage, row_range rows, span columns) {
    if (stage->axis == HSTAR_X)
        form_rows(stage, rows, columns, INTERLACING_ROWS);
    else
        form_rows(stage, rows, columns, INTERLACING_COLUMNS);
}

void hstar_stage_residual(const adi_stage *stage, row_range rows, span columns) {
    if (stage->system->op->grid.axes == 2)
        form_rows(stage, rows, columns, RESIDUAL_2D);
    else
        form_rows(stage, rows, columns, RESIDUAL_3D);
}

void hstar_stage_update(const adi_stage *stage, row_range rows, span columns) {
    form_rows(stage, rows, columns, UPDATE);
}
