/*
 * With convection, a call that succeeds is right, and its error is no greater than it says.
 * Seeded problems are solved by the library and by elimination in extended precision.
 *
 * Usage: test_convection [FIRST_SEED PROBLEMS [verbose]]. Each problem makes four calls.
 */
#include "checks.h"
#include "solver/library/object.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

enum { CALLS_A_PROBLEM = 4, MOST_ITERATIONS = 5000, MOST_NODES = 72 * 72 };

static const double pi = 3.14159265358979323846;

static uint64_t random_state;

/* Returns a number from `low` to `high`, by Steele, Lea and Flood's SplitMix64. */
static double uniform(double low, double high) {
    random_state += 0x9e3779b97f4a7c15U;
    uint64_t bits = random_state;
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return low + (high - low) * ldexp((double)((bits ^ (bits >> 31)) >> 11), -53);
}

static size_t one_of(size_t count) {
    return (size_t)uniform(0, (double)count);
}

typedef enum { STREAM, CHANNEL, VORTEX, EDDIES, SPREADING, FLOWS } flow_kind;

/* A round body in a flow through the unit square or cube. */
typedef struct {
    size_t axes, n;
    bool has_cells, has_body, is_fitted, is_periodic;
    unsigned insulated;
    double centre[3], radius;
    flow_kind flow;
    double speed, direction[3];
    double contrast; /* of the diffusion in a band across the flow */
    double g;
} problem;

typedef struct {
    size_t count;
    double velocity[3][MOST_NODES], level[MOST_NODES], diffusion[MOST_NODES], g[MOST_NODES];
    unsigned char inside[MOST_NODES];
    double source[MOST_NODES], u[MOST_NODES];
} fields;

static problem random_problem(void) {
    problem made = {.axes = one_of(4) == 0 ? 3 : 2};
    made.n = made.axes == 3 ? 7 + one_of(7) : 16 + one_of(50);
    made.has_cells = one_of(2);
    made.has_body = one_of(8) > 0;
    made.is_fitted = one_of(2);
    made.is_periodic = one_of(8) == 0;
    const unsigned all_sides = made.axes == 3 ? 63 : 15;
    made.insulated = one_of(3) == 0 ? all_sides : (unsigned)one_of(all_sides + 1);
    made.radius = uniform(made.axes == 3 ? 0.15 : 0.06, 0.22);
    for (size_t axis = 0; axis < made.axes; axis++)
        made.centre[axis] = uniform(0.25, 0.75);
    made.flow = one_of(2) ? STREAM : (flow_kind)one_of(FLOWS);
    made.speed = one_of(2) ? uniform(10, 100) : pow(10, uniform(0, 3.5));
    const double angle = one_of(2) ? (double)one_of(4) * pi / 2 : uniform(0, 2 * pi);
    made.direction[0] = cos(angle);
    made.direction[1] = sin(angle);
    made.direction[2] = made.axes == 3 ? uniform(-0.5, 0.5) : 0;
    made.contrast = one_of(6) == 0 ? pow(10, uniform(-3, 3)) : 1;
    made.g = one_of(8) == 0 ? pow(10, uniform(-3, 4)) : 0;
    if (!made.has_body && one_of(2)) { /* Nothing ties u down, and the flow goes round. */
        made.is_periodic = true;
        made.insulated = all_sides;
        made.flow = CHANNEL;
        made.contrast = 1;
        made.g = 0;
    }
    return made;
}

/* Returns the velocity along an axis, over the speed. */
static double flow_at(const problem *of, const double point[3], size_t axis) {
    const double x = point[0];
    const double y = point[1];
    const double waves = of->flow == EDDIES ? 2 * pi : pi;
    if (of->flow == STREAM)
        return of->direction[axis];
    if (of->flow == CHANNEL)
        return axis == 0 ? 4 * y * (1 - y) : 0;
    if (of->flow == SPREADING)
        return point[axis] - 0.4;
    if (axis == 0)
        return sin(waves * x) * cos(waves * y);
    return axis == 1 ? -cos(waves * x) * sin(waves * y) : 0;
}

static void sample(const problem *of, fields *to) {
    const size_t side = of->n + !of->has_cells;
    to->count = side * side * (of->axes == 3 ? side : 1);
    for (size_t at = 0; at < to->count; at++) {
        const size_t index[3] = {at % side, at / side % side, at / side / side};
        double point[3] = {0};
        double squares = 0;
        for (size_t axis = 0; axis < of->axes; axis++) {
            point[axis] = ((double)index[axis] + (of->has_cells ? 0.5 : 0)) / (double)of->n;
            squares += pow(point[axis] - of->centre[axis], 2);
        }
        for (size_t axis = 0; axis < of->axes; axis++)
            to->velocity[axis][at] = of->speed * flow_at(of, point, axis);
        to->level[at] = of->radius - sqrt(squares);
        to->inside[at] = to->level[at] < 0;
        to->diffusion[at] = fabs(point[0] + 0.3 * point[1] - 0.8) < 0.12 ? of->contrast : 1;
        to->g[at] = of->g;
    }
}

static hstar_solver *solver_of(const problem *of, const fields *arrays) {
    const double h = 1 / (double)of->n;
    const bool is_3d = of->axes == 3;
    hstar_solver *solver = is_3d ? hstar_solver_new_3d(of->n, of->n, of->n, h, h, h)
                                 : hstar_solver_new(of->n, of->n, h, h);
    const unsigned periodic = of->is_periodic ? HSTAR_WEST | HSTAR_EAST : 0;
    hstar_solver_set_threads(solver, 1);
    hstar_solver_set_cells(solver, of->has_cells);
    hstar_solver_set_periodic(solver, periodic);
    hstar_solver_set_insulated(solver, of->insulated & ~periodic);
    hstar_solver_set_coefficients_3d(solver, arrays->diffusion, arrays->diffusion,
                                     is_3d ? arrays->diffusion : NULL, arrays->g);
    hstar_solver_set_velocity(solver, arrays->velocity[0], arrays->velocity[1],
                              is_3d ? arrays->velocity[2] : NULL);
    if (of->has_body && of->is_fitted)
        hstar_solver_set_fitted_edge(solver, arrays->level);
    else if (of->has_body)
        hstar_solver_set_region(solver, arrays->inside);
    return solver;
}

/*
 * The factors of Grassmann, Taksar and Heyman (1985). No step subtracts, so each entry keeps its
 * digits however ill-conditioned the matrix is. Only x may be periodic.
 */
typedef struct {
    size_t count, width;
    size_t node[MOST_NODES]; /* of the grid, for each unknown */
    long double pivot[MOST_NODES];
    long double *band; /* the couplings, which are minus the entries */
} factors;

static long double *coupling(const factors *of, size_t row, size_t column) {
    return &of->band[row * (2 * of->width + 1) + of->width + column - row];
}

static void fill_band(factors *to, const hstar_operator *op) {
    const hstar_grid *grid = &op->grid;
    size_t *number = calloc(grid->nodes, sizeof *number);
    to->count = 0;
    for (size_t at = 0; at < grid->nodes; at++) {
        number[at] = to->count;
        if (grid->unknown[at])
            to->node[to->count++] = at;
    }
    to->width = (grid->nx - 1) * (grid->axes == 3 ? grid->ny - 1 : 1);
    to->band = calloc((to->count + 1) * (2 * to->width + 1), sizeof *to->band);
    for (size_t row = 0; row < to->count; row++) {
        const size_t at = to->node[row];
        to->pivot[row] = op->row_sum[at];
        for (size_t axis = 0; axis < grid->axes; axis++) {
            const size_t before = grid_neighbour(grid, at, axis, false);
            const size_t after = grid_neighbour(grid, at, axis, true);
            if (grid->unknown[before])
                *coupling(to, row, number[before]) += op->lower[axis][before];
            if (grid->unknown[after])
                *coupling(to, row, number[after]) += op->upper[axis][at];
        }
    }
    free(number);
}

/* A pivot holds its row's sum until its turn comes. */
static void factor(factors *to, const hstar_operator *op) {
    fill_band(to, op);
    for (size_t turn = 0; turn < to->count; turn++) {
        const size_t end = min_size(to->count, turn + to->width + 1);
        const long double row_sum = to->pivot[turn];
        const long double *own = coupling(to, turn, turn);
        for (size_t column = turn + 1; column < end; column++)
            to->pivot[turn] += own[column - turn];
        for (size_t row = turn + 1; row < end; row++) {
            long double *later = coupling(to, row, turn);
            if (later[0] == 0)
                continue;
            const long double share = later[0] / to->pivot[turn];
            later[0] = share;
            to->pivot[row] += share * row_sum;
            for (size_t step = 1; step < end - turn; step++)
                later[step] += share * own[step];
        }
    }
}

/* Overwrites a right side with the solution. That of a singular matrix ends with 0. */
static void substitute(const factors *of, long double *x) {
    for (size_t turn = 0; turn < of->count; turn++)
        for (size_t row = turn + 1; row < min_size(of->count, turn + of->width + 1); row++)
            x[row] += *coupling(of, row, turn) * x[turn];
    for (size_t row = of->count; row-- > 0;) {
        for (size_t column = row + 1; column < min_size(of->count, row + of->width + 1); column++)
            x[row] += *coupling(of, row, column) * x[column];
        x[row] = of->pivot[row] > 0 ? x[row] / of->pivot[row] : 0;
    }
}

/* Returns the condition number of the matrix over its diagonal, in the maximum norm. */
static double condition_of(const factors *of, const hstar_operator *op) {
    static long double x[MOST_NODES];
    for (size_t row = 0; row < of->count; row++)
        x[row] = operator_diagonal_entry(op, of->node[row]);
    substitute(of, x);
    long double largest = 0;
    for (size_t row = 0; row < of->count; row++)
        largest = fmaxl(largest, x[row]);
    const bool is_singular = !op->singular && !(of->pivot[of->count - 1] > 0);
    return is_singular ? INFINITY : (double)(2 * largest);
}

typedef struct {
    double error;
    extent solution;
} comparison;

/* Compares `answer` with the solution for the right side of the last call. */
static comparison compare(const hstar_solver *solver, const factors *of, const double *answer) {
    static long double x[MOST_NODES];
    const hstar_assembly *assembly = solver->core.assembly;
    const hstar_grid *grid = &assembly->op.grid;
    double *rhs = calloc(2 * grid->nodes, sizeof *rhs);
    double *found = rhs + grid->nodes;
    for (size_t row = 0; row < grid->rows; row++) {
        hstar_rhs_row(assembly, &solver->core.passes->forcing, row, rhs + row * (grid->nx + 1));
        hstar_gather_row(assembly, answer, row, found + row * (grid->nx + 1));
    }
    for (size_t row = 0; row < of->count; row++)
        x[row] = rhs[of->node[row]];
    substitute(of, x);
    extent errors = extent_empty();
    extent solution = extent_empty();
    for (size_t row = 0; row < of->count; row++) {
        errors = extent_with(errors, (double)(found[of->node[row]] - x[row]));
        solution = extent_with(solution, (double)x[row]);
    }
    free(rhs);
    const bool has_free_constant = assembly->op.singular;
    return (comparison){has_free_constant ? extent_range(errors) / 2 : extent_largest(errors),
                        solution};
}

/* Up to this condition, `auto` must succeed. */
static const double fair_condition = 1e8;

static struct {
    size_t calls, successes, false_successes, understated;
    size_t failed_though_right, fair_failures, ran_to_limit;
    double worst_over_tolerance, worst_over_estimate;
} tally;

static bool is_verbose;

static void judge_call(hstar_solver *solver, const factors *direct, fields *arrays,
                       double tolerance, size_t seed) {
    static double answer[MOST_NODES];
    hstar_solver_set_stopping(solver, tolerance, MOST_ITERATIONS);
    const bool succeeded = hstar_solver_solve(solver, arrays->source, arrays->u) == HSTAR_OK;
    if (hstar_solver_last_iterate(solver, answer) != HSTAR_OK)
        return; /* The kernel does not take this problem. */
    const comparison found = compare(solver, direct, succeeded ? arrays->u : answer);
    const double range = extent_range(found.solution);
    const double rounding = 64 * DBL_EPSILON * extent_largest(found.solution);
    const bool is_right = isfinite(range) && found.error <= fmax(100 * tolerance * range, rounding);
    const double estimate = hstar_solver_error(solver);
    const double condition = condition_of(direct, &solver->core.assembly->op);
    const bool is_auto = solver->core.pick.kernel;
    tally.calls++;
    tally.successes += succeeded;
    tally.false_successes += succeeded && !is_right;
    tally.failed_though_right += !succeeded && is_right;
    tally.fair_failures += !succeeded && is_auto && condition < fair_condition;
    tally.ran_to_limit += is_auto && hstar_solver_iterations(solver) == MOST_ITERATIONS;
    if (succeeded && found.error > rounding) {
        /* The estimate is over the range of the answer, which the error may have widened. */
        const double over_estimate = found.error / (estimate * (range + 2 * found.error));
        tally.understated += over_estimate > 1;
        tally.worst_over_estimate = fmax(tally.worst_over_estimate, over_estimate);
        tally.worst_over_tolerance =
            fmax(tally.worst_over_tolerance, found.error / (tolerance * range));
    }
    if (is_verbose || (succeeded && !is_right))
        printf("seed %zu %s %s %s condition %.1e tolerance %.0e error %.1e estimate %.1e "
               "iterations %zu %s\n",
               seed, solver->name, succeeded ? "succeeded" : "failed", is_right ? "right" : "wrong",
               condition, tolerance, found.error / fmax(range, rounding), estimate,
               hstar_solver_iterations(solver), hstar_solver_message(solver));
}

static void factor_for(hstar_solver *solver, fields *arrays, factors *direct) {
    memset(arrays->u, 0, sizeof arrays->u);
    CHECK(hstar_solver_iterate(solver, NULL, arrays->u, 0) == HSTAR_OK);
    factor(direct, &solver->core.assembly->op);
}

/* Sets a source and the body's values, and starts from 0. */
static void choose_forcing(fields *arrays) {
    const size_t kind = one_of(4);
    for (size_t at = 0; at < arrays->count; at++) {
        const double share = (double)at / (double)arrays->count;
        const double sources[] = {1, 0, sin(9 * share), uniform(-1, 1)};
        arrays->source[at] = sources[kind];
        arrays->u[at] = arrays->inside[at] ? 0 : 1 + (kind == 1 ? share : 0);
    }
}

static void try_seed(size_t seed) {
    static const char *const kernels[] = {
        "amg/naive", "multigrid", "amg:sweeps=1", "gcr:precond=multigrid", "gcr", "adi", "adi-dr"};
    static fields arrays;
    static factors direct;
    random_state = seed;
    const problem chosen = random_problem();
    sample(&chosen, &arrays);
    hstar_solver *solver = solver_of(&chosen, &arrays);
    if (!chosen.has_body)
        memset(arrays.inside, 1, sizeof arrays.inside);
    const bool is_posed = hstar_solver_iterate(solver, NULL, arrays.u, 0) == HSTAR_OK;
    if (is_posed)
        factor_for(solver, &arrays, &direct);
    const size_t kernel = one_of(3 * COUNT_OF(kernels));
    if (kernel < COUNT_OF(kernels))
        hstar_solver_set_kernel(solver, kernels[kernel]);
    for (size_t call = 0; is_posed && call < CALLS_A_PROBLEM; call++) {
        const bool starts_warm = call % 2 == 1;
        const double growth = starts_warm ? 1 + pow(10, uniform(-9, -1)) : 1;
        if (!starts_warm)
            choose_forcing(&arrays);
        for (size_t at = 0; at < arrays.count; at++)
            arrays.source[at] *= growth;
        judge_call(solver, &direct, &arrays, pow(10, -4 - (double)one_of(9)), seed);
    }
    if (is_posed)
        free(direct.band);
    hstar_solver_free(solver);
}

/* A hot cylinder in a stream, with all sides insulated. Returns whether the call succeeded. */
static bool try_cylinder(double speed, double tolerance, const char *cause) {
    static fields arrays;
    static factors direct;
    const problem cylinder = {.axes = 2,
                              .n = 50,
                              .has_body = true,
                              .is_fitted = true,
                              .insulated = HSTAR_WEST | HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH,
                              .centre = {0.43, 0.5},
                              .radius = 0.09,
                              .speed = speed,
                              .direction = {1},
                              .contrast = 1};
    sample(&cylinder, &arrays);
    hstar_solver *solver = solver_of(&cylinder, &arrays);
    factor_for(solver, &arrays, &direct);
    for (size_t at = 0; at < arrays.count; at++) {
        arrays.source[at] = 1;
        arrays.u[at] = !arrays.inside[at];
    }
    const size_t before = tally.successes;
    judge_call(solver, &direct, &arrays, tolerance, 0);
    CHECK(strstr(hstar_solver_message(solver), cause));
    free(direct.band);
    hstar_solver_free(solver);
    return tally.successes > before;
}

static int counts_down(void *calls_left) {
    size_t *left = calls_left;
    if (*left == 0)
        return 1;
    --*left;
    return 0;
}

/* Wherever a monitor stops a call, the next one succeeds with the same answer. */
static void try_monitor(void) {
    static fields arrays;
    static double undisturbed[MOST_NODES];
    const problem stream = {.axes = 2, .n = 24, .speed = 20, .direction = {1}, .contrast = 1};
    sample(&stream, &arrays);
    for (size_t at = 0; at < arrays.count; at++)
        arrays.source[at] = 1;
    hstar_solver *solver = solver_of(&stream, &arrays);
    size_t left = SIZE_MAX;
    hstar_solver_set_monitor(solver, counts_down, &left);
    CHECK(hstar_solver_solve(solver, arrays.source, undisturbed) == HSTAR_OK);
    const size_t calls = SIZE_MAX - left;
    CHECK(calls > hstar_solver_iterations(solver));
    hstar_solver_free(solver);
    for (size_t allowed = 0; allowed < calls; allowed++) {
        solver = solver_of(&stream, &arrays);
        left = allowed;
        hstar_solver_set_monitor(solver, counts_down, &left);
        memset(arrays.u, 0, sizeof arrays.u);
        CHECK(hstar_solver_solve(solver, arrays.source, arrays.u) == HSTAR_NOT_CONVERGED);
        CHECK(strstr(hstar_solver_message(solver), "monitor"));
        hstar_solver_set_monitor(solver, NULL, NULL);
        CHECK(hstar_solver_solve(solver, arrays.source, arrays.u) == HSTAR_OK);
        size_t same = 0;
        for (size_t at = 0; at < arrays.count; at++)
            same += arrays.u[at] == undisturbed[at];
        CHECK(same == arrays.count);
        hstar_solver_free(solver);
    }
}

int main(int count, char **arguments) {
    const size_t first_seed = count > 2 ? strtoul(arguments[1], NULL, 10) : 1;
    const size_t problems = count > 2 ? strtoul(arguments[2], NULL, 10) : 40;
    is_verbose = count > 3;
    CHECK(try_cylinder(50, 1e-6, ""));
    CHECK(!try_cylinder(400, 1e-6, "ill-conditioned"));
    try_monitor();
    for (size_t seed = first_seed; seed < first_seed + problems; seed++)
        try_seed(seed);
    /* With these, amg's residual wavers in its last digits, or creeps. */
    const size_t standing_still[] = {29, 103, 264};
    for (size_t index = 0; count == 1 && index < COUNT_OF(standing_still); index++)
        try_seed(standing_still[index]);
    printf("calls: %zu\nsuccesses: %zu\nfalse successes: %zu\nfailures though right: %zu\n",
           tally.calls, tally.successes, tally.false_successes, tally.failed_though_right);
    printf("worst error over tolerance: %.3g\nworst error over estimate: %.3g\n",
           tally.worst_over_tolerance, tally.worst_over_estimate);
    CHECK(tally.false_successes == 0);
    CHECK(tally.understated == 0);
    CHECK(tally.fair_failures == 0);
    CHECK(tally.ran_to_limit == 0);
    return report_checks();
}
