/*
 * Estimates the spectra of D⁻¹H and D⁻¹V, and chooses from them the shifts that all ADI variants
 * use. variable.h declares these functions, and shifts.c spaces shifts within one interval.
 *
 * H and V split into a tridiagonal matrix for each run of consecutive unknowns on a line. With
 * constant coefficients, the extreme eigenvalues come from one line along each axis. Otherwise each
 * run gets Gershgorin's bound for its largest eigenvalue, and inverse iteration for its smallest.
 *
 * If H and V commute, an iteration multiplies the error mode with the eigenvalues h and v by
 *     (h - rho_y) (v - rho_x) / ((h + rho_x) (v + rho_y)).
 * The intervals of h and v may differ. A Möbius map then takes both to one joint interval, where
 * the usual shifts apply, and each of those is mapped back to a pair rho_x and rho_y. This is
 * Jordan's transformation (Wachspress, Iterative Solution of Elliptic Systems, 1966).
 */
#include "base/arena.h"
#include "methods/adi/variable.h"
#include "methods/spectrum/line_spectrum.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>

enum { INVERSE_STEPS = 4, SAMPLED_LINES = 32, LEAST_GENTLE_INTERVALS = 256 };

/*
 * A coefficient varies gently if the slope of its logarithm is at most this, with the mesh's side
 * as the unit of length. In trials, full cycles of shifts stayed stable at slightly steeper slopes.
 */
static const double gentle_slope = 3;

/* A run counts as singular if each row sum is at most this fraction of the diagonal entry. */
static const double negligible_row_sum = 1e-13;

static bool row_varies_gently(const hstar_grid *grid, const double *field, size_t j) {
    const double *row = field + j * (grid->nx + 1);
    const double *above = j + 1 < grid->ny ? row + grid->nx + 1 : row;
    size_t steep = 0;
    for (size_t i = 1; i < grid->nx; i++)
        steep += (fabs(row[i + (i + 1 < grid->nx)] - row[i]) * (double)grid->nx >
                  gentle_slope * row[i]) |
                 (fabs(above[i] - row[i]) * (double)grid->ny > gentle_slope * row[i]);
    return steep == 0;
}

bool hstar_adi_nearly_commutes(const hstar_operator *op, hstar_team team) {
    const hstar_grid *grid = &op->grid;
    atomic_bool gentle = min_size(grid->nx, grid->ny) >= LEAST_GENTLE_INTERVALS &&
                         hstar_operator_traits(op) == HSTAR_VARIABLE;
    for (size_t side = 0; side < 4; side++)
        gentle = gentle && !grid->mesh[side / 2].ghost[side % 2];
    if (gentle)
        PARALLEL_FOR(team_for_pass(team, grid->nodes), j, 1, grid->ny, 1, {
            if (gentle && !(row_varies_gently(grid, op->diagonal[HSTAR_X], j) &&
                            row_varies_gently(grid, op->diagonal[HSTAR_Y], j) &&
                            row_varies_gently(grid, op->volume, j)))
                gentle = false;
        });
    return gentle;
}

bool hstar_adi_commutes(const hstar_operator *op, const hstar_values *values) {
    return adi_takes_form(op, values) && !hstar_grid_is_masked(&op->grid);
}

bool hstar_adi_has_fixed_sides(const hstar_operator *op) {
    const constant_form form = operator_constants(op);
    bool has_fixed_sides = true;
    for (size_t side = 0; side < 2 * op->grid.axes; side++) {
        const line_end end = form.ends[side / 2][side % 2];
        has_fixed_sides = has_fixed_sides && end.mass == 1 && end.outflow >= 1;
    }
    return has_fixed_sides;
}

bool hstar_adi_has_box_spectra(const hstar_operator *op) {
    return operator_is_constant(op) &&
           (!hstar_grid_is_masked(&op->grid) || hstar_adi_has_fixed_sides(op));
}

/* Returns an entry of D for the scaling by area. It is 1 at the unknowns of Laplace's operator. */
static double area_scaling(const hstar_operator *op, hstar_axis axis, size_t at) {
    (void)axis;
    return op->volume ? op->volume[at] : op->grid.unknown[at];
}

/*
 * Returns an entry of D for Widlund's scaling: half the geometric mean of the diagonals of H and V,
 * or half their arithmetic mean if one is 0. This D follows the coefficients, so that a jump in
 * them does not widen the spectra.
 */
static double widlund_scaling(const hstar_operator *op, hstar_axis axis, size_t at) {
    (void)axis;
    const double along[2] = {operator_diagonal(op, HSTAR_X, at),
                             operator_diagonal(op, HSTAR_Y, at)};
    return along[0] * along[1] > 0 ? sqrt(along[0] * along[1]) / 2 : (along[0] + along[1]) / 4;
}

operator_term *hstar_adi_scaling(const hstar_values *values) {
    return values->at[ADI_SCALING] == SCALING_WIDLUND ? widlund_scaling : area_scaling;
}

/*
 * This holds the eigenproblem T x = lambda D x of one run of unknowns. T is symmetric and
 * tridiagonal, with -coupling[q] between the unknowns q and q + 1, and `mass` is D. `pivot` and `x`
 * are workspace.
 */
typedef struct {
    double *diagonal, *coupling, *mass, *pivot, *x;
    size_t length;
} line_pencil;

typedef struct {
    double high;
    /* This is the least eigenvalue. It is 0 if some run is singular, as between Neumann ends. */
    double low;
    /* This is the least eigenvalue above 0. */
    double positive;
} spectrum;

/*
 * Estimates the least positive eigenvalue of a run by a few steps of inverse iteration, x <- T⁻¹ D
 * x. If the run is singular, each solve fixes the last unknown at 0, and the weighted mean is then
 * subtracted from x to remove the null vector.
 */
static double lowest_positive(const line_pencil *line, bool singular) {
    double *x = line->x;
    double total_mass = 0;
    for (size_t q = 0; q < line->length; q++) {
        const double passed =
            q > 0 ? line->coupling[q - 1] * line->coupling[q - 1] * line->pivot[q - 1] : 0;
        line->pivot[q] = singular && q + 1 == line->length ? 0 : 1 / (line->diagonal[q] - passed);
        x[q] = singular ? (double)q : 1;
        total_mass += line->mass[q];
    }
    double norms[2] = {1, 1};
    for (size_t step = 0;; step++) {
        double mean = 0;
        for (size_t q = 0; singular && q < line->length; q++)
            mean += line->mass[q] * x[q] / total_mass;
        norms[0] = norms[1];
        norms[1] = 0;
        for (size_t q = 0; q < line->length; q++) {
            x[q] = (x[q] - mean) / norms[0];
            norms[1] += line->mass[q] * x[q] * x[q];
        }
        norms[1] = sqrt(norms[1]);
        if (step == INVERSE_STEPS)
            return 1 / norms[1];
        for (size_t q = 0; q < line->length; q++)
            x[q] = line->pivot[q] *
                   (line->mass[q] * x[q] + (q > 0 ? line->coupling[q - 1] * x[q - 1] : 0));
        for (size_t q = line->length - 1; q-- > 0;)
            x[q] += line->pivot[q] * line->coupling[q] * x[q + 1];
    }
}

/* Widens `whole` to include the spectrum of one run. */
static void include_run(spectrum *whole, const line_pencil *line) {
    bool singular = true;
    for (size_t q = 0; q < line->length; q++) {
        const double couplings = line->coupling[q] + (q > 0 ? line->coupling[q - 1] : 0);
        /* Gershgorin's theorem bounds the largest eigenvalue. */
        whole->high = fmax(whole->high, (line->diagonal[q] + couplings) / line->mass[q]);
        singular =
            singular && line->diagonal[q] - couplings <= negligible_row_sum * line->diagonal[q];
    }
    const double lowest =
        singular && line->length == 1 ? INFINITY : lowest_positive(line, singular);
    whole->positive = fmin(whole->positive, lowest);
    whole->low = fmin(whole->low, singular ? 0 : lowest);
}

/*
 * Appends the node `at` to a run. To keep the matrix symmetric and tridiagonal, a periodic line is
 * cut open, and unequal couplings from convection are replaced by their mean. The spectrum is then
 * only an estimate of the true one.
 */
static void copy_node(line_pencil *line, const hstar_operator *op, hstar_axis axis, size_t at,
                      double mass) {
    const size_t before = grid_neighbour(&op->grid, at, axis, false);
    const size_t q = line->length++;
    line->mass[q] = mass;
    line->diagonal[q] = operator_diagonal(op, axis, at);
    line->coupling[q] = op->grid.unknown[at + op->grid.stride[axis]];
    if (!operator_is_variable(op))
        return;
    line->coupling[q] *= (op->upper[axis][at] + op->lower[axis][at]) / 2;
    if (operator_needs_general_code(op))
        line->diagonal[q] =
            fmax(0, line->diagonal[q] - op->upper[axis][at] - op->lower[axis][before]) +
            line->coupling[q] + (q > 0 ? line->coupling[q - 1] : 0);
}

/*
 * Returns the spectrum of some lines along an axis. A sample of `taken` lines is spread evenly over
 * the grid, and `own` is the part of that sample to examine. The result is NaN if memory ran out.
 */
static spectrum spectrum_of_lines(const hstar_operator *op, hstar_axis axis, operator_term *scaling,
                                  size_t taken, span own) {
    const size_t lines = grid_lines(&op->grid, axis);
    const size_t step = op->grid.stride[axis];
    const size_t length = op->grid.intervals[axis];
    double *workspace = calloc(5 * length, sizeof *workspace);
    if (!workspace)
        return (spectrum){NAN, NAN, NAN};
    line_pencil line = {workspace,
                        workspace + length,
                        workspace + 2 * length,
                        workspace + 3 * length,
                        workspace + 4 * length,
                        0};
    spectrum whole = {0, INFINITY, INFINITY};
    for (size_t index = own.first; index < own.end; index++)
        for (size_t p = 1, at = grid_line_start(&op->grid, axis,
                                                1 + index * (lines - 3) / max_size(1, taken - 1)) +
                                step;
             p <= length; p++, at += step)
            if (op->grid.unknown[at]) {
                copy_node(&line, op, axis, at, scaling(op, axis, at));
            } else if (line.length > 0) {
                include_run(&whole, &line);
                line.length = 0;
            }
    free(workspace);
    return whole;
}

/* Returns the most unknowns in a run along an axis. The search ends at the first whole line. */
static size_t longest_run(const hstar_grid *grid, hstar_axis axis) {
    const size_t whole = grid->intervals[axis] - 1;
    size_t longest = hstar_grid_is_masked(grid) ? 0 : whole;
    for (size_t line = 0; longest < whole && line < grid_lines(grid, axis); line++) {
        const unsigned char *unknown = grid->unknown + grid_line_start(grid, axis, line);
        for (size_t index = 1, length = 0; index <= whole; index++) {
            length = unknown[index * grid->stride[axis]] ? length + 1 : 0;
            longest = max_size(longest, length);
        }
    }
    return longest;
}

/*
 * Returns the spectrum along an axis for constant coefficients. The longest run has the least
 * eigenvalue, and no run has a larger eigenvalue than a whole line has.
 */
static spectrum spectrum_of_box(const hstar_operator *op, hstar_axis axis) {
    const constant_form form = operator_constants(op);
    const double scale = form.coupling[axis] / form.volume;
    const double shift = form.reaction / (double)op->grid.axes / form.volume;
    const double high = shift + scale * hstar_line_highest_eigenvalue(op, axis);
    const size_t intervals = longest_run(&op->grid, axis) + 1;
    const double lowest = intervals == op->grid.intervals[axis]
                              ? hstar_line_eigenvalue(op, axis, 0)
                              : 4 * pow(sin(M_PI / 2 / (double)intervals), 2);
    const double low = shift + scale * lowest;
    if (low > negligible_row_sum * 2 * scale)
        return (spectrum){high, low, low};
    return (spectrum){high, 0, shift + scale * hstar_line_eigenvalue(op, axis, 1)};
}

/* Returns the spectrum along an axis. If `samples` is set, only SAMPLED_LINES lines are read. */
static spectrum spectrum_along(const hstar_operator *op, hstar_axis axis, operator_term *scaling,
                               bool samples, hstar_team team) {
    if (scaling == area_scaling && hstar_adi_has_box_spectra(op))
        return spectrum_of_box(op, axis);
    const size_t taken = samples ? SAMPLED_LINES : grid_lines(&op->grid, axis) - 2;
    const size_t count = min_size(
        hstar_team_size(team, taken * op->grid.intervals[axis], GRAIN_FORKING), MOST_PARTS);
    spectrum parts[MOST_PARTS];
    PARALLEL_FOR((int)count, part, 0, count, 1,
                 parts[part] =
                     spectrum_of_lines(op, axis, scaling, taken, even_part(taken, part, count)));
    spectrum whole = {0, INFINITY, INFINITY};
    for (const spectrum *own = parts; own < parts + count; own++) {
        if (isnan(own->high))
            return *own;
        whole = (spectrum){fmax(whole.high, own->high), fmin(whole.low, own->low),
                           fmin(whole.positive, own->positive)};
    }
    return whole;
}

/* `side` holds the interval of each axis, and `joint` is the [low, 1] that both map to. */
typedef struct {
    adi_bounds side[2], joint;
    bool omits_zero; /* Both axes also have an eigenvalue at or near 0. */
} spectra;

static spectra find_spectra(const hstar_operator *op, const hstar_values *values, hstar_team team) {
    if (operator_needs_general_code(op)) {
        const adi_bounds all = hstar_adi_covering_bounds(op, team);
        return (spectra){.side = {all, all}, .joint = {all.low / all.high, 1}};
    }
    const bool is_known = adi_takes_form(op, values) && hstar_adi_has_box_spectra(op);
    const bool samples = !is_known && hstar_adi_nearly_commutes(op, team);
    const spectrum h = spectrum_along(op, HSTAR_X, hstar_adi_scaling(values), samples, team);
    const spectrum v = spectrum_along(op, HSTAR_Y, hstar_adi_scaling(values), samples, team);
    spectra both = {.side = {{h.low, h.high}, {v.low, v.high}}};
    /*
     * If both intervals reach down to 0, the joint interval would too. Both are then replaced by
     * one interval that covers all the positive eigenvalues.
     */
    both.omits_zero = h.low + v.low < 1e-3 * fmin(h.positive, v.positive);
    if (both.omits_zero)
        both.side[0] = both.side[1] =
            (adi_bounds){fmin(h.positive, v.positive), fmax(h.high, v.high)};
    for (size_t axis = 0; axis < 2; axis++)
        both.side[axis].high = fmax(both.side[axis].high, 1.01 * both.side[axis].low);
    const adi_bounds a = both.side[0];
    const adi_bounds b = both.side[1];
    /*
     * A Möbius map preserves cross ratios. So joint.low is chosen to give -1, -joint.low, joint.low
     * and 1 the same cross ratio as -b.high, -b.low, a.low and a.high.
     */
    const double excess =
        2 * (a.high - a.low) * (b.high - b.low) / ((a.low + b.low) * (a.high + b.high));
    both.joint = (adi_bounds){1 / (1 + excess + sqrt(excess * (excess + 2))), 1};
    return both;
}

adi_bounds hstar_adi_covering_bounds(const hstar_operator *op, hstar_team team) {
    if (!operator_is_variable(op))
        return hstar_adi_bounds(op);
    adi_bounds all = {INFINITY, 0};
    for (hstar_axis axis = HSTAR_X; axis < op->grid.axes; axis++) {
        const spectrum own = spectrum_along(op, axis, area_scaling, false, team);
        if (isnan(own.high))
            return (adi_bounds){NAN, NAN};
        all = (adi_bounds){fmin(all.low, own.positive), fmax(all.high, own.high)};
    }
    return (adi_bounds){all.low, fmax(1.01 * all.low, all.high)};
}

adi_bounds hstar_adi_joint_bounds(const hstar_operator *op, const hstar_values *values,
                                  hstar_team team) {
    return find_spectra(op, values, team).joint;
}

adi_theory hstar_adi_theory(const hstar_operator *op, const hstar_values *values) {
    if (!operator_is_variable(op))
        return (adi_theory){hstar_adi_bounds(op), 2};
    const spectra both = find_spectra(op, values, ONE_THREAD);
    return (adi_theory){both.joint, both.omits_zero ? 1 : 2};
}

/*
 * Maps a shift from the joint interval into `to`. The Möbius map takes joint.low to to.low,
 * joint.high to to.high, and -joint.low to -other.low.
 */
static double map_back(double shift, adi_bounds joint, adi_bounds to, adi_bounds other) {
    const double place = (shift - joint.low) * (joint.high + joint.low) /
                         ((shift + joint.low) * (joint.high - joint.low));
    const double part = place * (to.high - to.low);
    return to.low + part * (to.low + other.low) / (to.high + other.low - part);
}

bool hstar_adi_two_sided_cycle(two_sided_cycle *cycle, void *arena, const hstar_config *config) {
    const spectra both = find_spectra(config->op, &config->values, config->team);
    adi_cycle joint;
    if (!(both.joint.low > 0) ||
        !hstar_adi_cycle_within(&joint, arena, &config->values, both.joint))
        return false;
    cycle->m = joint.m;
    /*
     * The shift along x damps the modes whose eigenvalue of V is near it, and conversely. So each
     * axis takes its shifts from the other's interval. Shifts that the user lists are not mapped.
     */
    for (size_t axis = 0; axis < 2; axis++) {
        cycle->rho[axis] = hstar_arena_alloc(arena, joint.m, sizeof(double));
        for (size_t k = 0; cycle->rho[axis] && k < joint.m; k++)
            cycle->rho[axis][k] = config->values.at[ADI_RHO] >= 1
                                      ? joint.rho[k]
                                      : fmax(0, map_back(joint.rho[k], both.joint,
                                                         both.side[1 - axis], both.side[axis]));
    }
    return !hstar_arena_failed(arena);
}

bool hstar_adi_cycle_for(two_sided_cycle *cycle, void *arena, const hstar_config *config) {
    const hstar_operator *op = config->op;
    if (operator_is_variable(op) && !operator_needs_general_code(op) &&
        config->kernel->method != &hstar_douglas_method)
        return hstar_adi_two_sided_cycle(cycle, arena, config);
    const adi_bounds bounds = hstar_adi_covering_bounds(op, config->team);
    adi_cycle same;
    if (!(bounds.low > 0) || !hstar_adi_cycle_within(&same, arena, &config->values, bounds))
        return false;
    *cycle = (two_sided_cycle){same.m, {same.rho, same.rho}};
    return true;
}
