/* The coefficients of conjugate gradients give the Lanczos matrix. */
#include "methods/spectrum/lanczos.h"

#include "kernel/krylov.h"
#include "machine/vec_arrays.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { STEPS_PER_TEST = 8, BISECTIONS = 48 };

/* Bisects on whether the shifted matrix, or its negative, is positive definite. */
static double extreme_eigenvalue(const double *diagonal, const double *off_squared, size_t size,
                                 bool highest) {
    const double sign = highest ? -1 : 1;
    double inside = diagonal[0];
    double outside = 0;
    for (size_t row = 0; highest && row < size; row++)
        outside = fmax(outside, 4 * diagonal[row]);
    for (size_t round = 0; round < BISECTIONS; round++) {
        const double middle = (inside + outside) / 2;
        double pivot = 1;
        for (size_t row = 0; row < size && pivot > 0; row++)
            pivot = sign * (diagonal[row] - middle) - off_squared[row] / pivot;
        *(pivot > 0 ? &outside : &inside) = middle;
    }
    return inside;
}

static double dot_over(span places, const double *a, const double *b) {
    return array_dot(a + places.first, b + places.first, places.end - places.first);
}

static double dot(const lanczos_problem *of, const double *a, const double *b) {
    const size_t count = parts_for(of->size);
    double sums[MOST_PARTS];
    PARALLEL_FOR(of->threads, part, 0, count, 1,
                 sums[part] = dot_over(even_part(of->size, part, count), a, b));
    return sum_in_order(sums, count);
}

static void combine_over(span places, double a, const double *x, double b, double *y) {
    array_combine(a, x + places.first, b, y + places.first, places.end - places.first);
}

/* y = a x + b y. */
static void combine(const lanczos_problem *of, double a, const double *x, double b, double *y) {
    const size_t count = parts_for(of->size);
    PARALLEL_FOR(of->threads, part, 0, count, 1,
                 combine_over(even_part(of->size, part, count), a, x, b, y));
}

static bool has_settled(const lanczos_problem *of, const double *diagonal,
                        const double *off_squared, size_t steps, double *lowest) {
    if (of->settled == 0 || steps % STEPS_PER_TEST != 0)
        return false;
    const double before = *lowest;
    *lowest = extreme_eigenvalue(diagonal, off_squared, steps, false);
    return before - *lowest < of->settled * *lowest;
}

static step_products precondition(krylov_run run) {
    const lanczos_problem *of = run.vectors;
    if (of->precondition.apply)
        of->precondition.apply(of->precondition.context, of->r, of->z);
    return (step_products){.z_r = dot(of, of->r, of->z)};
}

static double turn(krylov_run run, double beta) {
    const lanczos_problem *of = run.vectors;
    combine(of, 1, of->z, -beta, of->p);
    of->multiply.apply(of->multiply.context, of->p, of->q);
    return dot(of, of->p, of->q);
}

static step_summary step_residual(krylov_run run, step_lengths lengths) {
    const lanczos_problem *of = run.vectors;
    combine(of, -lengths.alpha, of->q, 1, of->r);
    return (step_summary){0};
}

/* Fills the tridiagonal matrix, and returns its size. */
static size_t take_steps(const lanczos_problem *of, double *diagonal, double *off_squared) {
    static const krylov_passes passes = {.precondition = precondition, turn, step_residual};
    krylov_state state = {.lengths.alpha = 1};
    double lowest = INFINITY;
    size_t steps = 0;
    do {
        const double last_alpha = state.lengths.alpha;
        hstar_krylov_run(&passes, (void *)of, &state, 1, 1);
        if (!(state.z_r > of->least_drop * state.fresh_energy))
            break;
        diagonal[steps] = 1 / state.lengths.alpha - state.lengths.beta / last_alpha;
        off_squared[steps++] = -state.lengths.beta / (last_alpha * last_alpha);
    } while (steps < of->most_steps && !has_settled(of, diagonal, off_squared, steps, &lowest) &&
             !is_interrupted(of->interrupt));
    return steps;
}

eigenvalue_range hstar_lanczos(const lanczos_problem *problem) {
    double *diagonal = calloc(2 * problem->most_steps, sizeof *diagonal);
    if (!diagonal)
        return (eigenvalue_range){NAN, NAN};
    double *off_squared = diagonal + problem->most_steps;
    const size_t steps = take_steps(problem, diagonal, off_squared);
    const eigenvalue_range range = {extreme_eigenvalue(diagonal, off_squared, steps, false),
                                    extreme_eigenvalue(diagonal, off_squared, steps, true)};
    free(diagonal);
    return range;
}
