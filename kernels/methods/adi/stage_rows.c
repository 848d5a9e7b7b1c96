/* The parts of a stage that work along rows: its right side, and the update of u. */
#include "methods/adi/stages.h"

typedef enum { RIGHT_SIDE, INTERLACING_ROW, INTERLACING_COLUMNS, RESIDUAL_2D, RESIDUAL_3D } formula;

/* Some unknowns of one row that all lie in the same part of it. */
typedef struct {
    size_t row;
    span columns;
    line_part part;
} row_piece;

/* Makes the terms of a node at an end of a periodic axis reach round to the other end. */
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

ALWAYS_INLINE size_t part_along(const adi_system *system, row_piece piece, size_t axis) {
    const size_t parts = system->row_parts[piece.row];
    if (axis == HSTAR_X)
        return piece.part;
    return axis == HSTAR_Y ? parts % LINE_PARTS : parts / LINE_PARTS;
}

ALWAYS_INLINE void form_residual(const adi_stage *stage, row_piece piece, size_t axes,
                                 bool is_constant) {
    const adi_system *system = stage->system;
    const size_t at = piece.row * system->grid.stride;
    const size_t node = piece.row * (system->grid.nx + 1);
    const stencil_weights weights =
        system->weights[HSTAR_X][system->row_parts[piece.row]][piece.part];
    axis_terms along[HSTAR_AXES];
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        along[axis] = axis_terms_at(stage, axis, at, node, is_constant);
        if (!is_constant)
            wrap_round(&along[axis], system, axis, part_along(system, piece, axis));
    }
    const double *rhs = system->grid.rhs + at;
    const double *u = stage->old + at;
    double *residual = stage->new + at;
#pragma omp simd
    for (size_t i = piece.columns.first; i < piece.columns.end; i++) {
        double sum = is_constant ? weights.rhs * rhs[i] + weights.centre * u[i] : rhs[i];
        UNROLLED
        for (size_t axis = 0; axis < axes; axis++)
            sum += is_constant
                       ? weights.neighbours[axis] * (along[axis].before[i] + along[axis].after[i])
                       : minus_axis_product(&along[axis], u[i], i, i);
        residual[i] = sum;
    }
}

ALWAYS_INLINE void form_half_step(const adi_stage *stage, row_piece piece, formula wanted,
                                  bool is_constant) {
    const adi_system *system = stage->system;
    const size_t across = 1 - stage->axis;
    const size_t at = piece.row * system->grid.stride;
    const stencil_weights weights =
        system->weights[stage->axis][system->row_parts[piece.row]][piece.part];
    half_step_terms terms =
        half_step_terms_at(stage, at, piece.row * (system->grid.nx + 1), is_constant);
    if (!is_constant)
        wrap_round(&terms.across, system, across, part_along(system, piece, across));
    double *new = stage->new + at;
    const span columns = piece.columns;
    if (wanted == RIGHT_SIDE) {
#pragma omp simd
        for (size_t i = columns.first; i < columns.end; i++)
            new[i] = half_step_right_side(&terms, &weights, across, i, i, is_constant);
    } else if (wanted == INTERLACING_ROW) {
#pragma omp simd
        for (size_t i = columns.first; i < columns.end; i++)
            new[i] += interlacing_term(&terms, &weights, i, i, is_constant);
    } else {
        for (size_t i = columns.first + columns.first % 2; i < columns.end; i += 2)
            new[i] += interlacing_term(&terms, &weights, i, i, is_constant);
    }
}

ALWAYS_INLINE void form_piece(const adi_stage *stage, row_piece piece, formula wanted,
                              bool is_constant) {
    if (wanted == RESIDUAL_2D || wanted == RESIDUAL_3D)
        form_residual(stage, piece, wanted == RESIDUAL_2D ? 2 : 3, is_constant);
    else
        form_half_step(stage, piece, wanted, is_constant);
}

/* Cuts the ends of the row off each run, where they have a stencil of their own. */
ALWAYS_INLINE void form_runs(const adi_stage *stage, size_t row, span columns, formula wanted,
                             bool is_constant) {
    const adi_system *system = stage->system;
    const size_t last = system->grid.nx - 1;
    FOR_EACH_RUN (run, &system->grid.rows, row) {
        span inner = span_overlap(*run, columns);
        if (inner.first >= inner.end)
            continue;
        if (system->has_special_ends[HSTAR_X]) {
            if (inner.first == 1) {
                form_piece(stage, (row_piece){row, {1, 2}, NEAR_END}, wanted, is_constant);
                inner.first++;
            }
            if (inner.end > last && inner.first <= last) {
                form_piece(stage, (row_piece){row, {last, last + 1}, FAR_END}, wanted, is_constant);
                inner.end--;
            }
        }
        form_piece(stage, (row_piece){row, inner, BETWEEN_ENDS}, wanted, is_constant);
    }
}

ALWAYS_INLINE void form_row(const adi_stage *stage, size_t row, span columns, formula wanted) {
    if (stage->system->is_constant)
        form_runs(stage, row, columns, wanted, true);
    else
        form_runs(stage, row, columns, wanted, false);
}

void hstar_stage_right_side(const adi_stage *stage, size_t row, span columns) {
    form_row(stage, row, columns, RIGHT_SIDE);
}

void hstar_stage_interlace(const adi_stage *stage, size_t row, span columns) {
    if (stage->axis == HSTAR_X)
        form_row(stage, row, columns, INTERLACING_ROW);
    else
        form_row(stage, row, columns, INTERLACING_COLUMNS);
}

void hstar_stage_residual(const adi_stage *stage, size_t row, span columns) {
    if (stage->system->op->grid.axes == 2)
        form_row(stage, row, columns, RESIDUAL_2D);
    else
        form_row(stage, row, columns, RESIDUAL_3D);
}

void hstar_stage_update(const adi_stage *stage, size_t row, span columns) {
    const adi_system *system = stage->system;
    double weight = system->correction_weight;
    for (size_t axis = HSTAR_Y; system->is_constant && axis <= stage->axis; axis++)
        weight *= stage->rho * system->form.volume / system->form.coupling[axis];
    const double *correction = stage->new + row * system->grid.stride;
    double *u = system->grid.u + row * system->grid.stride;
    FOR_EACH_RUN (run, &system->grid.rows, row) {
        const span own = span_overlap(*run, columns);
#pragma omp simd
        for (size_t i = own.first; i < own.end; i++)
            u[i] += weight * correction[i];
    }
}
