/* Relaxation factors, from the spectral radius of the Jacobi iteration on the same blocks. */
#include "methods/multigrid/jacobi_gap.h"
#include "methods/relax/cheb2_pairs.h"
#include "methods/relax/line_sor.h"
#include "methods/relax/sor.h"
#include "methods/spectrum/spectrum.h"
#include "tuning/builtin.h"
#include "tuning/search.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Young's optimum, for a Jacobi iteration whose spectral radius is 1 - gap. */
static double young_omega(double gap) {
    return 2 / (1 + sqrt(gap * (2 - gap)));
}

static bool choose_sor(const hstar_goal *goal, hstar_values *values) {
    if (isnan(values->at[SOR_OMEGA]))
        values->at[SOR_OMEGA] = young_omega(hstar_point_jacobi_gap(goal->op, goal->team));
    return !isnan(values->at[SOR_OMEGA]);
}

/* By the spectral radius alone; at the optimum a double eigenvalue adds 20 to 40% to the count. */
static double predict_sor(const hstar_goal *goal, const hstar_values *values) {
    if (goal->op->corner[0] || !operator_is_symmetric(goal->op))
        return NAN;
    const double omega = values->at[SOR_OMEGA];
    const double half = omega * (1 - hstar_point_jacobi_gap(goal->op, goal->team)) / 2;
    const double radius =
        half * half > omega - 1 ? pow(half + sqrt(half * half - omega + 1), 2) : omega - 1;
    return log(goal->reduction) / log(radius);
}

/* Young's value is best only in the limit; a finite tolerance prefers a slightly larger one. */
static void search_sor(const hstar_operator *op, const hstar_search *search) {
    (void)op;
    hstar_search_gap(search, SOR_OMEGA, 2, 1.25);
}

typedef struct {
    const hstar_operator *op;
    const pair_pivot *pivots;
} block_jacobi;

static void solve_blocks(const void *context, const double *r, double *z) {
    const block_jacobi *blocks = context;
    const size_t width = blocks->op->grid.nx + 1;
    memcpy(z, r, blocks->op->grid.nodes * sizeof *z);
    for (size_t pair = 0; pair < pair_count(blocks->op); pair++)
        pair_solve(blocks->pivots + pair * width, (span){1, width - 1}, z + (2 * pair + 1) * width,
                   z + (2 * pair + 2) * width);
}

static double jacobi_radius(const hstar_operator *op, hstar_team team) {
    if (operator_is_variable(op))
        return 1 - hstar_jacobi_gap(op, team, HSTAR_X, 2);
    /* On a smooth mode the couplings between blocks add up to 1, with an error of order h². */
    if (min_size(op->grid.nx, op->grid.ny) > SPECTRUM_EXACT_INTERVALS)
        return 1 / (1 + hstar_lowest_eigenvalue(op, team));
    pair_pivot *pivots = calloc(pair_count(op) * (op->grid.nx + 1), sizeof *pivots);
    if (!pivots)
        return NAN;
    pairs_factor_all(op, pivots);
    const block_jacobi blocks = {op, pivots};
    const double mu = 1 - hstar_lowest_preconditioned(op, (linear_map){solve_blocks, &blocks});
    free(pivots);
    return mu;
}

static bool choose_cheb2(const hstar_goal *goal, hstar_values *values) {
    if (isnan(values->at[CHEB2_MU])) {
        const double mu = jacobi_radius(goal->op, goal->team);
        values->at[CHEB2_MU] =
            mu < 1e-9 ? 1e-9 : mu; /* one block has radius 0, outside the range */
    }
    return !isnan(values->at[CHEB2_MU]);
}

static void search_cheb2(const hstar_operator *op, const hstar_search *search) {
    (void)op;
    hstar_search_gap(search, CHEB2_MU, 1, 1.25);
}

static double surplus_along_x(const hstar_operator *op, span nodes) {
    double surplus = 0;
    for (size_t at = nodes.first; at < nodes.end; at++)
        surplus += op->diagonal[HSTAR_X][at] - op->diagonal[HSTAR_Y][at];
    return surplus;
}

/* Lines along the strong couplings are what makes the method worth its cost. */
static hstar_axis stronger_axis(const hstar_operator *op, hstar_team team) {
    const size_t nodes = op->grid.nodes, count = op->row_sum ? parts_for(nodes) : 0;
    double surplus[MOST_PARTS];
    PARALLEL_FOR(team_for_pass(team, nodes), part, 0, count, 1,
                 surplus[part] = surplus_along_x(op, even_part(nodes, part, count)));
    return sum_in_order(surplus, count) >= 0 ? HSTAR_X : HSTAR_Y;
}

static bool choose_line_sor(const hstar_goal *goal, hstar_values *values) {
    const double defaults[LINE_PARAMETERS] = {[LINE_OMEGA] = NAN,
                                              [LINE_ALONG] = stronger_axis(goal->op, goal->team),
                                              [LINE_ORDER] = LINE_ZEBRA,
                                              [LINE_LINES] = 1};
    hstar_values_fill(values, defaults, LINE_PARAMETERS);
    if (isnan(values->at[LINE_OMEGA]))
        values->at[LINE_OMEGA] =
            young_omega(hstar_jacobi_gap(goal->op, goal->team, (hstar_axis)values->at[LINE_ALONG],
                                         (size_t)values->at[LINE_LINES]));
    return !isnan(values->at[LINE_OMEGA]);
}

static void search_line_sor(const hstar_operator *op, const hstar_search *search) {
    (void)op;
    hstar_search_gap(search, LINE_OMEGA, 2, 1.25);
}

/* Over-relaxation pays only over many sweeps. */
static void no_over_relaxation(hstar_values *values) {
    _Static_assert(SOR_OMEGA == 0 && LINE_OMEGA == 0, "omega comes first");
    hstar_values_fill(values, (double[]){1}, 1);
}

const hstar_tuning hstar_sor_tuning = {choose_sor, .search = search_sor, .predict = predict_sor,
                                       .as_preconditioner = no_over_relaxation};
const hstar_tuning hstar_cheb2_tuning = {choose_cheb2, .search = search_cheb2};
const hstar_tuning hstar_line_sor_tuning = {choose_line_sor, .search = search_line_sor,
                                            .as_preconditioner = no_over_relaxation};
