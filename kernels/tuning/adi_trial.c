/* Default ADI parameters for variable coefficients, from short runs on a random error. */
#include "tuning/adi_trial.h"

#include "base/arena.h"
#include "kernel/plan.h"
#include "methods/adi/variable.h"
#include "methods/registry.h"

#include <math.h>
#include <string.h>

enum { WARM_CYCLES = 5, JUDGED_CYCLES = 3 };

/* A cycle that cuts the error this much behaves as theory hopes; nothing shorter is tried. */
static const double good_cycle = 0.3;
/* One that does less than this may yet turn out unstable. */
static const double doubtful_cycle = 0.9;

typedef struct {
    const hstar_kernel *kernel;
    const hstar_goal *goal;
    const double *zeros;
    double *error;
} trial_bench;

static double squares_over(const trial_bench *bench, span nodes, double anchor) {
    double squares = 0;
    for (size_t at = nodes.first; at < nodes.end; at++)
        if (bench->goal->op->grid.unknown[at])
            squares += (bench->error[at] - anchor) * (bench->error[at] - anchor);
    return squares;
}

/* From the first unknown when the system is singular, since constants stay. */
static double size_of(const trial_bench *bench) {
    const hstar_grid *grid = &bench->goal->op->grid;
    const unsigned char *first = memchr(grid->unknown, 1, grid->nodes);
    const double anchor =
        first && bench->goal->op->singular ? bench->error[first - grid->unknown] : 0;
    const size_t count = parts_for(grid->nodes);
    double squares[MOST_PARTS];
    PARALLEL_FOR(team_for_pass(bench->goal->team, grid->nodes), part, 0, count, 1,
                 squares[part] = squares_over(bench, even_part(grid->nodes, part, count), anchor));
    return sqrt(sum_in_order(squares, count));
}

/* By how much a cycle multiplies the error in the long run. Infinite for an overflow; NaN if
 * memory ran out, or the choice was interrupted. */
static double cycle_factor(const trial_bench *bench, hstar_values values) {
    const hstar_operator *op = bench->goal->op;
    hstar_plan plan;
    if (is_interrupted(bench->goal->team.interrupt) ||
        !hstar_plan_init(&plan,
                         &(hstar_config){op, values, bench->goal->team, .kernel = bench->kernel}))
        return NAN;
    hstar_plan_set_rhs(&plan, bench->zeros);
    hstar_grid_fill_random(&op->grid, bench->error,
                           team_for_pass(bench->goal->team, op->grid.nodes));
    const double first = size_of(bench);
    hstar_plan_load(&plan, bench->error);
    hstar_plan_iterate(&plan, WARM_CYCLES * (size_t)values.at[ADI_M]);
    hstar_plan_store(&plan, bench->error);
    const double before = size_of(bench);
    hstar_plan_iterate(&plan, JUDGED_CYCLES * (size_t)values.at[ADI_M]);
    hstar_plan_store(&plan, bench->error);
    hstar_plan_free(&plan);
    if (before < 1e-10 * first) /* what is left may be only rounding */
        return pow(before / first, 1.0 / WARM_CYCLES);
    const double factor = pow(size_of(bench) / before, 1.0 / JUDGED_CYCLES);
    return isnan(factor) ? INFINITY : factor;
}

/* Shortens the cycle until it is stable. Returns its factor, or NaN. */
static double shorten(const trial_bench *bench, hstar_values *values) {
    const double shortest = values->at[ADI_SHIFTS] == SHIFTS_WACHSPRESS ? 2 : 1;
    for (;;) {
        const double factor = cycle_factor(bench, *values);
        if (!(factor > doubtful_cycle) || values->at[ADI_M] == shortest)
            return factor;
        values->at[ADI_M] = fmax(shortest, floor(values->at[ADI_M] * 2 / 3));
    }
}

bool hstar_adi_choose_by_trial(const hstar_goal *goal, hstar_values *values) {
    const hstar_operator *op = goal->op;
    const hstar_values given = *values;
    if (!isnan(given.at[ADI_M])) { /* the cycle is the user's: it runs as the textbooks have it */
        values->at[ADI_SCALING] =
            isnan(given.at[ADI_SCALING]) ? SCALING_AREA : given.at[ADI_SCALING];
        return true;
    }
    if (given.at[ADI_SCALING] != SCALING_WIDLUND && hstar_adi_nearly_commutes(op, goal->team)) {
        values->at[ADI_SCALING] = SCALING_AREA;
        const adi_bounds bounds = hstar_adi_joint_bounds(op, values, goal->team);
        values->at[ADI_M] = hstar_adi_geometric_cycle(bounds, values->at[ADI_SHIFTS]);
        return bounds.low > 0;
    }
    trial_bench *bench = hstar_arena_new(sizeof *bench);
    if (!bench)
        return false;
    bench->kernel = hstar_kernel_fastest(goal->kernel->method, hstar_isa_best(),
                                         hstar_operator_traits(op), values);
    bench->goal = goal;
    bench->zeros = hstar_arena_alloc(bench, op->grid.nodes, sizeof(double));
    bench->error = hstar_arena_alloc(bench, op->grid.nodes, sizeof(double));
    bool good = !hstar_arena_failed(bench);
    double best_rate = INFINITY;
    for (size_t scaling = 0; good && scaling < SCALINGS; scaling++) {
        hstar_values tried = given;
        if (!isnan(given.at[ADI_SCALING]) && given.at[ADI_SCALING] != (double)scaling)
            continue;
        tried.at[ADI_SCALING] = (double)scaling;
        const adi_bounds bounds = hstar_adi_joint_bounds(op, &tried, goal->team);
        const double full = tried.at[ADI_M] =
            hstar_adi_geometric_cycle(bounds, tried.at[ADI_SHIFTS]);
        const double factor = bounds.low > 0 ? shorten(bench, &tried) : NAN;
        const double rate = log(factor) / tried.at[ADI_M];
        good = !isnan(factor);
        if (good && rate <= best_rate) {
            best_rate = rate;
            *values = tried;
        }
        if ((factor < good_cycle && tried.at[ADI_M] == full) || operator_needs_general_code(op))
            break;
    }
    hstar_arena_free(bench);
    return good;
}
