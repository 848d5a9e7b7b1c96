#include "stop/error_bound.h"

#include "base/arena.h"
#include "discretize/residual.h"
#include "methods/multigrid/amg/amg.h"
#include "tuning/auto.h"
#include "tuning/tuning.h"

#include <string.h>

/*
 * The solve of A w = d ends once A w is this share of d everywhere. Any positive share gives a
 * bound, and this one gives away at most a factor of 4, which is about one iteration of amg.
 */
static const double least_share = 0.25;

/* A solve is given up when its residual has not halved in this many of GCR's cycles. */
enum { CYCLES_TO_HALVE = 2 };

struct error_bound {
    hstar_passes *passes; /* NULL if the bound serves no call */
    const hstar_operator *op;
    hstar_team team;
    hstar_interrupt interrupt;
    hstar_plan solver; /* amg with whole steps, set up only once it is needed */
    bool is_interrupted;

    double height;  /* of the supersolution; infinite if none was found */
    double *weight; /* 1 / A w at the unknowns, and 0 elsewhere */
    size_t ground;  /* of a singular operator: the node from which errors are measured; or 0 */

    double *rhs, *solution; /* of the bound's own solves */
    double *row_largest;
    double *scratch; /* a row for each thread */
};

static int threads_of(const error_bound *bound) {
    return team_for_pass(bound->team, bound->op->grid.unknowns);
}

static size_t width_of(const error_bound *bound) {
    return bound->op->grid.nx + 1;
}

static double *own_scratch(const error_bound *bound) {
    return bound->scratch + parallel_thread(threads_of(bound)) * width_of(bound);
}

/* Returns the largest of |values| times the weights in a row, or infinity if one is NaN. */
static double weighted_largest(const error_bound *bound, const double *values, size_t row) {
    const double *weight = bound->weight + row * width_of(bound);
    double largest = 0;
    for (size_t i = 0; i < width_of(bound); i++) {
        const double weighted = fabs(values[i]) * weight[i];
        if (isnan(weighted))
            return INFINITY;
        largest = weighted > largest ? weighted : largest;
    }
    return largest;
}

static double largest_of_rows(const error_bound *bound) {
    double largest = 0;
    for (size_t row = 0; row < bound->op->grid.rows; row++)
        largest = fmax(largest, bound->row_largest[row]);
    return largest;
}

/* Returns a row of the residual of the bound's own solve, in the calling thread's scratch. */
static double *own_residual_row(const error_bound *bound, size_t row) {
    double *residual = own_scratch(bound);
    hstar_residual_row(bound->op, bound->rhs + row * width_of(bound), bound->solution, row,
                       residual);
    return residual;
}

/* A constant is no error if the operator is singular. */
static double size_of_solution(const error_bound *bound) {
    const extent values = hstar_grid_extent(&bound->op->grid, bound->solution);
    return bound->op->singular ? extent_range(values) : extent_largest(values);
}

/* Returns the bound for the residual whose rows have just been weighed. */
static double bound_of_rows(const error_bound *bound) {
    const double largest = largest_of_rows(bound);
    return largest == 0 ? 0 : largest * bound->height;
}

/* Fills in amg with its usual parameters. False if memory ran out. */
static bool choose_solver(const error_bound *bound, hstar_config *config) {
    *config = (hstar_config){bound->op, hstar_values_open(), .team = bound->team};
    config->kernel = hstar_auto_reliable(hstar_operator_traits(bound->op), hstar_isa_best());
    const hstar_goal goal = {config->kernel, bound->op, least_share, .team = config->team};
    return hstar_choose(&goal, &config->values);
}

/* False if memory ran out. */
static bool set_solver_up(error_bound *bound) {
    if (bound->solver.state)
        return true;
    hstar_config config;
    if (!choose_solver(bound, &config) || !hstar_plan_init(&bound->solver, &config))
        return false;
    hstar_amg_take_whole_steps(bound->solver.state);
    return true;
}

/* One of the bound's own solves, from a start of 0. */
typedef struct {
    const hstar_plan *plan;
    size_t steps, halved_at;
    double low_residual;
} rough_solve;

static rough_solve begin_solve(const error_bound *bound, const hstar_plan *plan) {
    memset(bound->solution, 0, bound->op->grid.nodes * sizeof(double));
    amg_state *amg = plan->state;
    hstar_gcr_set_cycle(&amg->gcr, amg, GCR_DIRECTIONS);
    hstar_plan_set_rhs(plan, bound->rhs);
    hstar_plan_load(plan, bound->solution);
    return (rough_solve){plan, .low_residual = INFINITY};
}

/* A longer cycle stalls less, but takes two arrays a step. Returns whether the solve got one. */
static bool lengthen_cycle(const error_bound *bound, rough_solve *solve) {
    amg_state *amg = solve->plan->state;
    if (solve->plan != &bound->solver || amg->gcr.cycle == GCR_MOST_DIRECTIONS)
        return false;
    solve->halved_at = solve->steps;
    return hstar_gcr_set_cycle(&amg->gcr, amg, GCR_MOST_DIRECTIONS);
}

/* Runs an iteration and stores its iterate, unless the solve has stalled or is interrupted. */
static bool advance(error_bound *bound, rough_solve *solve) {
    const hstar_interrupt interrupt = bound->interrupt;
    const amg_state *amg = solve->plan->state;
    const bool has_stalled = solve->steps >= solve->halved_at + CYCLES_TO_HALVE * amg->gcr.cycle;
    if (has_stalled && !lengthen_cycle(bound, solve))
        return false;
    bound->is_interrupted = interrupt.is_wanted && interrupt.is_wanted(interrupt.context);
    if (bound->is_interrupted)
        return false;
    hstar_plan_iterate(solve->plan, 1);
    hstar_plan_store(solve->plan, bound->solution);
    solve->steps++;
    const double residual = solve->plan->kernel->progress(solve->plan->state).residual;
    if (residual < solve->low_residual / 2) {
        solve->low_residual = residual;
        solve->halved_at = solve->steps;
    }
    return true;
}

/*
 * The demand d is the root of the diagonal. GCR lowers the 2-norm of r / d, and so spreads both
 * this solve's residual and that of a call in proportion to d, whatever the coefficients.
 */
static void set_demand_row(const error_bound *bound, size_t row) {
    for (size_t at = row * width_of(bound); at < (row + 1) * width_of(bound); at++)
        if (bound->op->grid.unknown[at])
            bound->rhs[at] = sqrt(operator_diagonal_entry(bound->op, at));
}

/*
 * Without the row and column of one node, a singular operator is a regular M-matrix for the error
 * less that node's. The node takes up the demand of all the others, so that the source balances.
 */
static void choose_ground(error_bound *bound) {
    double total = 0;
    for (size_t at = 0; at < bound->op->grid.nodes; at++) {
        total += bound->rhs[at];
        if (bound->rhs[at] > bound->rhs[bound->ground])
            bound->ground = at;
    }
    bound->rhs[bound->ground] -= total;
}

/* Sets a row's weights, and returns whether A w is large enough all along it. */
static bool weigh_row(const error_bound *bound, size_t row) {
    const size_t start = row * width_of(bound);
    const double *residual = own_residual_row(bound, row);
    for (size_t at = start; at < start + width_of(bound); at++) {
        if (!bound->op->grid.unknown[at] || at == bound->ground)
            continue;
        const double product = bound->rhs[at] - residual[at - start];
        if (!(product > least_share * bound->rhs[at]))
            return false;
        bound->weight[at] = 1 / product;
    }
    return true;
}

/* Returns whether the search is over, because it succeeded or was interrupted. */
static bool search_with(error_bound *bound, const hstar_plan *plan) {
    for (rough_solve solve = begin_solve(bound, plan); advance(bound, &solve);) {
        PARALLEL_FOR(threads_of(bound), row, 0, bound->op->grid.rows, 1,
                     bound->row_largest[row] = weigh_row(bound, row) ? 0 : 1);
        if (largest_of_rows(bound) == 0) {
            bound->height = size_of_solution(bound);
            return true;
        }
    }
    return bound->is_interrupted;
}

/*
 * Tries the cheapest solver first: the kernel itself if it is amg, which needs no further set-up.
 * Returns false if memory ran out.
 */
static bool find_supersolution(error_bound *bound) {
    const hstar_grid *grid = &bound->op->grid;
    const hstar_plan *given = bound->passes ? bound->passes->plan : NULL;
    PARALLEL_FOR(threads_of(bound), row, 0, grid->rows, 1, set_demand_row(bound, row));
    if (bound->op->singular)
        choose_ground(bound);
    if (given && given->kernel->iterate == hstar_amg_iterate && search_with(bound, given))
        return true;
    if (!set_solver_up(bound))
        return false;
    if (search_with(bound, &bound->solver))
        return true;
    hstar_plan_free(&bound->solver);
    /* These weights serve only to tell whether a residual is 0. */
    for (size_t at = 0; at < grid->nodes; at++)
        bound->weight[at] = grid->unknown[at];
    return true;
}

/* Takes the fields that say what is bounded. Returns NULL if memory ran out. */
static error_bound *new_bound(error_bound given) {
    error_bound *bound = hstar_arena_new(sizeof *bound);
    if (!bound)
        return NULL;
    *bound = given;
    bound->height = INFINITY;
    const hstar_grid *grid = &bound->op->grid;
    bound->weight = hstar_arena_alloc(bound, grid->nodes, sizeof(double));
    bound->rhs = hstar_arena_alloc(bound, grid->nodes, sizeof(double));
    bound->solution = hstar_arena_alloc(bound, grid->nodes, sizeof(double));
    bound->row_largest = hstar_arena_alloc(bound, grid->rows, sizeof(double));
    bound->scratch =
        hstar_arena_alloc(bound, (size_t)threads_of(bound) * width_of(bound), sizeof(double));
    if (!hstar_arena_failed(bound) && find_supersolution(bound))
        return bound;
    hstar_bound_free(bound);
    return NULL;
}

error_bound *hstar_bound_new(hstar_passes *passes, hstar_interrupt interrupt) {
    return new_bound((error_bound){.passes = passes,
                                   .op = &passes->assembly->op,
                                   .team = passes->config->team,
                                   .interrupt = interrupt});
}

void hstar_bound_free(error_bound *bound) {
    if (bound)
        hstar_plan_free(&bound->solver);
    hstar_arena_free(bound);
}

bool hstar_bound_exists(const error_bound *bound) {
    return isfinite(bound->height);
}

static double bound_of_rhs(const error_bound *bound) {
    PARALLEL_FOR(threads_of(bound), row, 0, bound->op->grid.rows, 1,
                 bound->row_largest[row] =
                     weighted_largest(bound, bound->rhs + row * width_of(bound), row));
    return bound_of_rows(bound);
}

double hstar_bound_from_residual(error_bound *bound) {
    hstar_passes_fields(bound->passes, bound->op, bound->solution, bound->rhs);
    return bound_of_rhs(bound);
}

static long double outflow(double coupling, const double *u, size_t at, size_t other) {
    return coupling * ((long double)u[at] - u[other]);
}

/* This is operator_product in extended precision. No mixed derivative goes with convection. */
static long double precise_product(const hstar_operator *op, const double *u, size_t at) {
    long double sum = (long double)op->row_sum[at] * u[at];
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        const size_t before = grid_neighbour(&op->grid, at, axis, false);
        const size_t after = grid_neighbour(&op->grid, at, axis, true);
        sum += outflow(op->lower[axis][before], u, at, before);
        sum += outflow(op->upper[axis][at], u, at, after);
    }
    return sum;
}

static double precise_residual(const error_bound *bound, size_t at) {
    if (!bound->op->grid.unknown[at])
        return 0;
    return (double)(bound->rhs[at] - precise_product(bound->op, bound->solution, at));
}

/* It replaces the right side. A correction would magnify its rounding as it does any source. */
static void find_precise_residual(const error_bound *bound) {
    PARALLEL_FOR(threads_of(bound), at, 0, bound->op->grid.nodes, 1,
                 bound->rhs[at] = precise_residual(bound, at));
}

static bool is_settled(error_parts parts, double allowed, double share) {
    return parts.size + parts.remainder <= allowed ||
           parts.remainder <= fmax(allowed / 4, share * parts.size);
}

static error_parts solve_for_error(error_bound *bound, double allowed, double share) {
    const size_t rows = bound->op->grid.rows;
    if (!set_solver_up(bound))
        return (error_parts){NAN, INFINITY};
    error_parts parts = {0, bound_of_rhs(bound)};
    rough_solve solve = begin_solve(bound, &bound->solver);
    while (!is_settled(parts, allowed, share) && advance(bound, &solve)) {
        PARALLEL_FOR(threads_of(bound), row, 0, rows, 1,
                     bound->row_largest[row] =
                         weighted_largest(bound, own_residual_row(bound, row), row));
        parts = (error_parts){size_of_solution(bound), bound_of_rows(bound)};
    }
    return parts;
}

error_parts hstar_bound_from_correction(error_bound *bound, double allowed, double share) {
    hstar_plan_store(bound->passes->plan, bound->solution);
    PARALLEL_FOR(threads_of(bound), row, 0, bound->op->grid.rows, 1,
                 hstar_passes_rhs_row(bound->passes, row, bound->rhs + row * width_of(bound)));
    find_precise_residual(bound);
    return solve_for_error(bound, allowed, share);
}

void hstar_bound_apply_correction(error_bound *bound) {
    hstar_passes_add(bound->passes, bound->solution, bound->rhs);
}

bool hstar_bound_confirms(const hstar_operator *op, hstar_team team, const double *rhs,
                          const double *u, double allowed) {
    error_bound *bound = new_bound((error_bound){.op = op, .team = team});
    if (!bound)
        return false;
    memcpy(bound->rhs, rhs, op->grid.nodes * sizeof *rhs);
    memcpy(bound->solution, u, op->grid.nodes * sizeof *u);
    find_precise_residual(bound);
    const error_parts parts = hstar_bound_exists(bound) ? solve_for_error(bound, allowed, 0)
                                                        : (error_parts){0, bound_of_rhs(bound)};
    hstar_bound_free(bound);
    return parts.size + parts.remainder <= allowed;
}
