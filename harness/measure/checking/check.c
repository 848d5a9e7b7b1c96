#include "measure/checking/check.h"

#include "base/base.h"
#include "host/threads.h"

#include <math.h>
#include <stdlib.h>

workbench workbench_new(const hstar_problem *problem, size_t threads) {
    const hstar_operator *op = &problem->op;
    const size_t nodes = op->grid.nodes;
    workbench bench = {problem,
                       nodes < 2 * (size_t)GRAIN_PASS ? 1 : threads,
                       allocate(nodes, sizeof(double)),
                       .start_norm = 1,
                       .contrast = hstar_operator_contrast(op, ONE_THREAD),
                       .is_well_conditioned = hstar_operator_is_well_conditioned(op, ONE_THREAD),
                       .stops =
                           problem->exact_is_discrete ? STOP_BY_ABSOLUTE_ERROR : STOP_BY_RESIDUAL};
    if (problem->exact_is_discrete)
        bench.solution_extent = hstar_grid_extent(&op->grid, problem->exact);
    workbench_start(&bench);
    bench.start = workbench_judge(&bench);
    double squares = 0;
    for (size_t at = 0; problem->initial && at < nodes; at++)
        squares += problem->rhs[at] * problem->rhs[at];
    bench.start_norm = hstar_residual_scale(sqrt(squares), bench.start.residual, true);
    bench.start.residual /= bench.start_norm;
    return bench;
}

static bool has_right_side(const hstar_problem *problem) {
    for (size_t at = 0; at < problem->op.grid.nodes; at++)
        if (problem->rhs[at] != 0)
            return true;
    return false;
}

void workbench_adopt_solution(workbench *bench, double *solution, stop_kind stops) {
    const hstar_grid *grid = &bench->problem->op.grid;
    bench->stops = stops;
    if (!(bench->found = solution))
        return;
    const double *start = workbench_start(bench);
    bench->solution_extent = has_right_side(bench->problem)
                                 ? hstar_grid_extent(grid, solution)
                                 : extent_with(hstar_grid_extent(grid, start), 0);
    bench->start = workbench_judge(bench);
}

void workbench_free(workbench *bench) {
    free(bench->found);
    free(bench->u);
}

const double *workbench_start(workbench *bench) {
    if (!bench->holds_start)
        hstar_problem_fill_start(bench->problem, bench->u);
    bench->holds_start = true;
    return bench->u;
}

double *workbench_result(workbench *bench) {
    bench->holds_start = false;
    return bench->u;
}

double residual_at(const hstar_problem *problem, size_t at, const double u[5]) {
    const hstar_operator *op = &problem->op;
    if (!op->row_sum)
        return problem->rhs[at] + ((u[1] - u[0]) + (u[2] - u[0]) + (u[3] - u[0]) + (u[4] - u[0]));
    return problem->rhs[at] - op->row_sum[at] * u[0] + op->lower[HSTAR_X][at - 1] * (u[1] - u[0]) +
           op->upper[HSTAR_X][at] * (u[2] - u[0]) +
           op->lower[HSTAR_Y][at - op->grid.nx - 1] * (u[3] - u[0]) +
           op->upper[HSTAR_Y][at] * (u[4] - u[0]);
}

static double whole_residual(const hstar_problem *problem, const double *u, size_t at) {
    const hstar_operator *op = &problem->op;
    if (op->row_sum && (op->corner[0] || operator_needs_general_code(op)))
        return problem->rhs[at] - operator_product(op, u, at);
    const size_t width = op->grid.nx + 1;
    const size_t plane = op->grid.axes == 3 ? op->grid.stride[HSTAR_Z] : 0;
    return residual_at(problem, at,
                       (double[]){u[at], u[at - 1], u[at + 1], u[at - width], u[at + width]}) +
           ((u[at - plane] - u[at]) + (u[at + plane] - u[at]));
}

/* From 1, for a part of the region that is solved up to a constant; 0 for any other node. */
static size_t free_part(const hstar_problem *problem, size_t at) {
    const uint32_t *parts = problem->assembly ? problem->assembly->floating.of_node : NULL;
    return parts ? parts[at] : problem->op.singular && problem->op.grid.unknown[at];
}

/* By part, how much the iterate differs from `other`, or else from mean 0. The caller frees it. */
static double *free_constants(const workbench *bench, const double *other) {
    const hstar_problem *problem = bench->problem;
    const hstar_operator *op = &problem->op;
    const size_t parts = op->singular + (problem->assembly ? problem->assembly->floating.count : 0);
    long double(*sums)[2] = allocate(parts + 1, sizeof *sums);
    for (size_t at = 0; parts > 0 && at < op->grid.nodes; at++) {
        if (other && isnan(other[at]))
            continue;
        sums[free_part(problem, at)][0] +=
            op->volume[at] * (bench->u[at] - (other ? other[at] : 0));
        sums[free_part(problem, at)][1] += op->volume[at];
    }
    double *means = allocate(parts + 1, sizeof *means);
    for (size_t part = 1; part <= parts; part++)
        means[part] = sums[part][1] > 0 ? (double)(sums[part][0] / sums[part][1]) : 0;
    free(sums);
    return means;
}

void workbench_remove_constant(workbench *bench) {
    double *means = free_constants(bench, bench->problem->exact);
    for (size_t at = 0; at < bench->problem->op.grid.nodes; at++)
        if (free_part(bench->problem, at))
            workbench_result(bench)[at] -= means[free_part(bench->problem, at)];
    free(means);
}

typedef struct {
    double size;
    size_t at;
} largest_value;

static largest_value larger_of(largest_value one, largest_value other) {
    return other.size > one.size ? other : one;
}

typedef struct {
    largest_value residual, discrete_error;
    double error, largest, squares, term_squares;
} row_quality;

/* The free constants are those against the exact solution, and against the discrete one. */
static row_quality judge_row(const workbench *bench, size_t row, double *const means[2]) {
    const hstar_problem *problem = bench->problem;
    const hstar_operator *op = &problem->op;
    const double *u = bench->u;
    const double *solution = workbench_solution(bench);
    const size_t width = op->grid.nx + 1;
    row_quality sums = {0};
    for (size_t at = row * width; at < (row + 1) * width; at++) {
        const size_t part = free_part(problem, at);
        double residual = u[at]; /* off the region, the equation is u = 0 */
        if (op->grid.unknown[at]) {
            const double centre = operator_diagonal_entry(op, at) * u[at];
            residual = whole_residual(problem, u, at);
            sums.term_squares += centre * centre + problem->rhs[at] * problem->rhs[at];
        }
        const double error = problem->exact ? fabs(u[at] - problem->exact[at] - means[0][part]) : 0;
        if (solution)
            sums.discrete_error =
                larger_of(sums.discrete_error,
                          (largest_value){fabs(u[at] - solution[at] - means[1][part]), at});
        sums.residual = larger_of(sums.residual, (largest_value){fabs(residual), at});
        sums.error = error > sums.error ? error : sums.error;
        sums.largest = fabs(u[at]) > sums.largest ? fabs(u[at]) : sums.largest;
        sums.squares += residual * residual;
    }
    return sums;
}

quality workbench_judge(const workbench *bench) {
    const size_t rows = bench->problem->op.grid.rows;
    const double *exact = bench->problem->exact;
    double *const means[2] = {free_constants(bench, exact),
                              free_constants(bench, workbench_solution(bench))};
    row_quality *each = allocate(rows, sizeof *each);
    if (bench->threads > 1) {
        threads_prepare(bench->threads, NULL);
#pragma omp parallel for num_threads((int)bench->threads) schedule(static)
        for (size_t row = 0; row < rows; row++)
            each[row] = judge_row(bench, row, means);
    }
    row_quality all = {0};
    for (size_t row = 0; row < rows; row++) {
        const row_quality one = bench->threads > 1 ? each[row] : judge_row(bench, row, means);
        all.residual = larger_of(all.residual, one.residual);
        all.discrete_error = larger_of(all.discrete_error, one.discrete_error);
        all.error = fmax(all.error, one.error);
        all.largest = fmax(all.largest, one.largest);
        all.squares += one.squares;
        all.term_squares += one.term_squares;
    }
    free(each);
    free(means[0]);
    free(means[1]);
    const bool has_nan = isnan(all.squares);
    return (quality){has_nan || !exact ? NAN : all.error,
                     sqrt(all.squares) / bench->start_norm,
                     all.squares == 0 ? 0 : sqrt(all.squares / all.term_squares),
                     has_nan ? NAN : all.largest,
                     has_nan || !workbench_solution(bench) ? NAN : all.discrete_error.size,
                     all.residual.at,
                     all.discrete_error.at};
}

solve_reading reading_of(const workbench *bench, quality judged, size_t iterations) {
    return (solve_reading){iterations, judged.residual, judged.backward, judged.discrete_error,
                           bench->solution_extent};
}

double relative_error_of(const workbench *bench, quality judged) {
    const double range = extent_range(bench->solution_extent);
    return range > 1e-15 * extent_largest(bench->solution_extent) ? judged.discrete_error / range
                                                                  : NAN;
}

double distance_of(const workbench *bench, quality judged) {
    return bench->problem->exact_is_discrete ? judged.error : judged.residual;
}
