#include "methods/krylov/precondition.h"

#include "base/arena.h"
#include "methods/adi/variable.h"
#include "methods/multigrid/jacobi_gap.h"
#include "methods/relax/sor.h"
#include "methods/spectrum/spectrum.h"

#include <math.h>
#include <string.h>

enum { MOST_LANCZOS_STEPS = 1 << 15 };

/* Where H and V do not commute, a product of their solves is made symmetric with its adjoint. */
static bool commutes(const hstar_operator *op) {
    return !(hstar_operator_traits(op) & (HSTAR_MASKED | HSTAR_VARIABLE));
}

static hstar_values laplace_cycle(const hstar_operator *op) {
    const double m = hstar_adi_geometric_cycle(hstar_adi_bounds(op), SHIFTS_OPTIMAL);
    hstar_values values = hstar_values_open();
    hstar_values_fill(
        &values,
        (double[]){[ADI_SHIFTS] = SHIFTS_OPTIMAL, [ADI_M] = m, [ADI_ORDER] = ORDER_DESCENDING}, 3);
    return values;
}

void *hstar_gradient_new(const hstar_operator *op, precond_kind kind, size_t size, size_t threads) {
    gradient_state *state = hstar_unpadded_new(op, size, threads);
    if (!state)
        return NULL;
    state->kind = kind;
    state->laplacian = (hstar_operator){.grid = op->grid};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        state->laplacian.grid.mesh[axis].periodic = false;
    double **arrays[] = {&state->r, &state->p, &state->q, &state->z, &state->work};
    for (size_t index = 0; index < COUNT_OF(arrays); index++)
        *arrays[index] =
            index < 3 || kind != PRECOND_NONE ? hstar_unpadded_array(&state->grid) : state->r;
    if (kind == PRECOND_FACTORED) {
        /* It balances the smoothest mode against the roughest: √(ab) in two dimensions. */
        const adi_bounds bounds = hstar_adi_covering_bounds(op, (hstar_team){.threads = threads});
        state->shift = bounds.high * pow(bounds.low / bounds.high, 1 / (double)state->grid.axes);
    } else if (kind == PRECOND_TRIANGULAR) {
        state->shift = 0.5 + sqrt(hstar_point_jacobi_gap(op, (hstar_team){.threads = threads}) / 2);
    } else if (kind == PRECOND_LAPLACE) {
        const hstar_values values = laplace_cycle(op);
        hstar_adi_cycle_within(&state->cycle, state, &values, hstar_adi_bounds(op));
    }
    return hstar_arena_failed(state) || isnan(state->shift) ? hstar_arena_abandon(state) : state;
}

static void solve_factored(const gradient_state *state) {
    const unpadded_grid *grid = &state->grid;
    hstar_unpadded_combine(grid, 1, state->r, 0, state->z);
    hstar_unpadded_split_solve(grid, state->shift, false, state->z);
    if (commutes(grid->op))
        return;
    hstar_unpadded_combine(grid, 1, state->r, 0, state->work);
    hstar_unpadded_split_solve(grid, state->shift, true, state->work);
    hstar_unpadded_combine(grid, 0.5, state->work, 0.5, state->z);
}

/* (I + σR)(I + σRᵀ), scaled by the diagonal of A. Each unknown waits for the one before. */
static void solve_triangular(const gradient_state *state) {
    const unpadded_grid *grid = &state->grid;
    double *z = state->z;
    for (size_t at = 0; at < grid->nodes; at++)
        if (grid->op->grid.unknown[at])
            z[at] = (state->r[at] + unpadded_neighbours(grid, z, at, false)) /
                    (state->shift * unpadded_diagonal(grid, at));
    for (size_t at = grid->nodes; at-- > 0;)
        if (grid->op->grid.unknown[at])
            z[at] += unpadded_neighbours(grid, z, at, true) /
                     (state->shift * unpadded_diagonal(grid, at));
}

/* z = M right: a cycle of Peaceman-Rachford from 0, or of Douglas-Rachford in three dimensions. */
static void laplace_cycle_on(const gradient_state *state, const unpadded_grid *grid,
                             const double *rhs, bool adjoint) {
    const size_t m = state->cycle.m;
    memset(state->z, 0, grid->nodes * sizeof(double));
    for (size_t step = 0; step < m; step++) {
        hstar_unpadded_apply(grid, rhs, state->z, state->work);
        hstar_unpadded_split_solve(grid, state->cycle.rho[adjoint ? m - 1 - step : step], adjoint,
                                   state->work);
        hstar_unpadded_combine(grid, grid->axes == 2 ? 2 : 1, state->work, 1, state->z);
    }
}

/* On a masked region M is not symmetric, nor M + Mᵀ definite; Mᵀ A M is both. */
static void solve_laplace(const gradient_state *state) {
    unpadded_grid grid = state->grid;
    grid.op = &state->laplacian;
    laplace_cycle_on(state, &grid, state->r, false);
    if (commutes(grid.op))
        return;
    hstar_unpadded_apply(&grid, NULL, state->z, state->q);
    laplace_cycle_on(state, &grid, state->q, true);
}

void hstar_precondition(const gradient_state *state) {
    if (state->kind == PRECOND_FACTORED)
        solve_factored(state);
    else if (state->kind == PRECOND_TRIANGULAR)
        solve_triangular(state);
    else if (state->kind == PRECOND_LAPLACE)
        solve_laplace(state);
}

double hstar_precondition_flops(const hstar_operator *op, precond_kind kind) {
    const double axes = op->grid.nz > 0 ? 3 : 2;
    const hstar_operator laplacian = (hstar_operator){.grid = op->grid};
    if (kind == PRECOND_LAPLACE)
        return (commutes(&laplacian) ? 1 : 2) * laplace_cycle(op).at[ADI_M] * (6 * axes + 4);
    if (kind == PRECOND_FACTORED)
        return (commutes(op) ? 1 : 2) * axes * (operator_is_variable(op) ? 10 : 4);
    return kind == PRECOND_TRIANGULAR ? hstar_sor_method.flops(op, NULL) - 1 : 0;
}

static void multiply(const void *state, const double *p, double *q) {
    hstar_unpadded_apply(state, NULL, p, q);
}

/* Lanczos is given the state's own r and z. */
static void precondition(const void *state, const double *r, double *z) {
    (void)r, (void)z;
    hstar_precondition(state);
}

adi_bounds hstar_gradient_spectrum(const hstar_operator *op, hstar_team team, precond_kind kind) {
    if (kind == PRECOND_NONE && commutes(op)) {
        const double lowest = hstar_lowest_eigenvalue(op, team);
        return (adi_bounds){lowest, 4 * (double)op->grid.axes - lowest};
    }
    gradient_state *state = hstar_gradient_new(
        op, kind, sizeof *state, hstar_team_size(team, op->grid.unknowns, GRAIN_VECTOR_LOOPS));
    if (!state)
        return (adi_bounds){NAN, NAN};
    hstar_grid_fill_random(&op->grid, state->r, state->grid.threads);
    /* The residual cannot fall this far until both ends of the spectrum have been found. */
    const eigenvalue_range range =
        hstar_lanczos(&(lanczos_problem){op->grid.nodes,
                                         {multiply, state},
                                         {precondition, state},
                                         state->r,
                                         state->z,
                                         state->p,
                                         state->q,
                                         .most_steps = MOST_LANCZOS_STEPS,
                                         .least_drop = 1e-14,
                                         .threads = state->grid.threads,
                                         .interrupt = team.interrupt});
    hstar_arena_free(state);
    return (adi_bounds){0.98 * range.low, 1.02 * range.high};
}
