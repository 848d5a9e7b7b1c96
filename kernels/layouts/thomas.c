#include "layouts/thomas.h"

#include <string.h>

ALWAYS_INLINE double shift_at(const line_matrix *matrix, size_t p, bool is_constant) {
    return is_constant ? matrix->rho : matrix->rho * matrix->mass[p * matrix->step];
}

/* Solves each run of unknowns before `end`. `response` is NULL, or a second right side. */
ALWAYS_INLINE void solve_runs(line_matrix matrix, size_t end, bool scales, double *x, size_t step,
                              double *scratch, double *response, bool is_constant) {
    for (size_t p = 1; p < end; p++) {
        const size_t first = p;
        thomas_sweep sweep = thomas_begin(&matrix, scratch);
        for (; p < end && matrix.unknown[p * matrix.step]; p++) {
            const double scale = scales ? shift_at(&matrix, p, is_constant) : 1;
            const double pivot =
                thomas_eliminate(&sweep, &matrix, p, scale * x[p * step], is_constant);
            if (response) {
                const double lower = matrix.lower[(p - 1) * matrix.step];
                response[p] = pivot * (response[p] + lower * response[p - 1]) + least_response;
            }
        }
        const span run = {first, p};
        thomas_substitute(&sweep, run, x, step);
        if (response) {
            sweep.eliminated = response;
            thomas_substitute(&sweep, run, response, 1);
        }
    }
}

/*
 * Solves the line without its last node, both for the right side and for a unit value at that node.
 * The last node's own equation then gives its value.
 */
static void solve_cyclic(const line_matrix *matrix, bool scales, double *x, size_t step,
                         double *scratch) {
    const size_t last = matrix->last;
    const size_t at_last = last * matrix->step;
    double *response = memset(scratch + 2 * (last + 1), 0, (last + 1) * sizeof *scratch);
    response[1] = matrix->lower[at_last];
    response[last - 1] += matrix->upper[at_last - matrix->step];
    solve_runs(*matrix, last, scales, x, step, scratch, response, false);

    const double to_first = matrix->upper[at_last];
    const double to_before = matrix->lower[at_last - matrix->step];
    const double shift = shift_at(matrix, last, false);
    const double right_side = (scales ? shift : 1) * x[last * step] + to_first * x[step] +
                              to_before * x[(last - 1) * step];
    const double pivot =
        matrix->diagonal[at_last] + shift - to_first * response[1] - to_before * response[last - 1];
    const double last_value = right_side / pivot;
    x[last * step] = last_value;
    for (size_t p = 1; p < last; p++)
        if (matrix->unknown[p * matrix->step])
            x[p * step] += response[p] * last_value;
}

void hstar_thomas_in_place(const line_matrix *matrix, bool scales, double *x, size_t step,
                           double *scratch) {
    if (matrix->is_cyclic)
        solve_cyclic(matrix, scales, x, step, scratch);
    else if (matrix->diagonal)
        solve_runs(*matrix, matrix->last + 1, scales, x, step, scratch, NULL, false);
    else
        solve_runs(*matrix, matrix->last + 1, scales, x, step, scratch, NULL, true);
}
