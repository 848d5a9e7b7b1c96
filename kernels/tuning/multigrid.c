/* The shape of a multigrid cycle, and its sweeps. */
#include "methods/multigrid/multigrid.h"
#include "base/arena.h"
#include "discretize/constant.h"
#include "grid/runs.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/multigrid/cells/ccmg.h"
#include "tuning/builtin.h"
#include "tuning/search.h"

/*
 * A re-entrant corner costs a V cycle a little on every level, and an F-cycle only once. Without
 * one, the F-cycle saves too few iterations to pay for its coarse levels. False if memory ran out.
 */
static bool shape_for_region(const hstar_goal *goal, cycle_shape *shape) {
    *shape = CYCLE_V;
    if (!hstar_grid_is_masked(&goal->op->grid))
        return true;
    void *arena = hstar_arena_new(1);
    hstar_runs rows;
    const bool found = arena && hstar_runs_find(&rows, arena, &goal->op->grid, HSTAR_X, goal->team);
    if (found && !hstar_runs_are_convex(&rows))
        *shape = CYCLE_F;
    hstar_arena_free(arena);
    return found;
}

/* A large g lets the sweeps solve the system by themselves, best with Young's factor. */
static double smoothing_omega(const hstar_operator *op) {
    const double best_for_laplace = 1.2;
    const double jacobi_radius = 4 / (4 + operator_shift(op));
    return fmin(best_for_laplace, 2 / (1 + sqrt(1 - jacobi_radius * jacobi_radius)));
}

static bool choose(const hstar_goal *goal, hstar_values *values) {
    if (hstar_multigrid_refusal(values)) {
        hstar_values_fill(values, (double[]){CYCLE_V, 6, 0, 1, 3, SMOOTHER_SEIDEL, 4},
                          MULTIGRID_PARAMETERS);
        return true;
    }

    if (!operator_is_helmholtz(goal->op)) { /* islands of high diffusion slow a V cycle by far */
        hstar_values_fill(
            values,
            (double[]){CYCLE_F, [MULTIGRID_PRE] = 1, [MULTIGRID_POST] = 1, [MULTIGRID_OMEGA] = 1},
            MULTIGRID_COARSENING);
        return true;
    }
    cycle_shape shape;
    if (!shape_for_region(goal, &shape))
        return false;
    hstar_values_fill(values,
                      (double[]){shape, [MULTIGRID_PRE] = 2, [MULTIGRID_POST] = 2,
                                 [MULTIGRID_OMEGA] = smoothing_omega(goal->op)},
                      MULTIGRID_COARSENING);
    return true;
}

static void search_cycles(const hstar_operator *op, const hstar_search *search) {
    (void)op;
    static const double sweeps[][2] = {{2, 2}, {1, 1}, {1, 2}, {2, 1}, {0, 1}, {3, 3}, {2, 3}};
    static const double omegas[] = {1.2, 1, 1.15, 1.1, 1.25};
    for (size_t factor = 0; factor < COUNT_OF(omegas); factor++)
        for (size_t pair = 0; pair < COUNT_OF(sweeps); pair++)
            for (size_t shape = 0; shape <= CYCLE_F; shape++) {
                const double open[] = {(double)shape, sweeps[pair][0], sweeps[pair][1],
                                       omegas[factor]};
                hstar_values values = search->given;
                hstar_values_fill(&values, open, MULTIGRID_COARSENING);
                hstar_values_fill(&values, search->theory.at, MULTIGRID_PARAMETERS);
                if (!search->method->conflict(&values))
                    search->trial(search->context, &values);
            }
}

const hstar_tuning hstar_multigrid_tuning = {choose, .search = search_cycles};

static bool choose_amg(const hstar_goal *goal, hstar_values *values) {
    hstar_values defaults = hstar_amg_defaults();
    /* Along a flow, a constant on each aggregate does not fall short. */
    if (!operator_is_symmetric(goal->op))
        defaults.at[AMG_WEIGHT] = 1;
    hstar_values_fill(values, defaults.at, AMG_PARAMETERS);
    return true;
}

const hstar_tuning hstar_amg_tuning = {choose_amg, .search = hstar_search_each};

/* The graphs then get a 64th of the nodes, or on a small mesh as many as a direct solve takes
 * quickly. */
static bool choose_ccmg(const hstar_goal *goal, hstar_values *values) {
    const double axes = (double)goal->op->grid.axes,
                 halvings = log2((double)goal->op->grid.unknowns / 100) / axes;
    const double defaults[CCMG_PARAMETERS] = {[CCMG_SWEEPS] = 2,
                                              [CCMG_LEVELS] =
                                                  fmax(1, fmin(6 / axes, floor(halvings))),
                                              [CCMG_STEPS] = 2,
                                              [CCMG_PRECISION] = PRECISION_AS_NEEDED};
    hstar_values_fill(values, defaults, CCMG_PARAMETERS);
    return true;
}

const hstar_tuning hstar_ccmg_tuning = {choose_ccmg, .search = hstar_search_each};
