#include "discretize/constant.h"

#include "base/arena.h"
#include "discretize/couplings.h"
#include "parallel/loop.h"

#include <stdatomic.h>
#include <string.h>

/* Entries that were computed from the same numbers, in another order, agree this closely. */
static const double same_entry = 1e-14;
/* A fitted edge that is this little beyond a whole step still counts as within it. */
static const double same_distance = 1e-11;
/* Multigrid multiplies g over the coupling by 4 on each coarser level, which must not overflow. */
static const double greatest_shift = 1e100;

/* A sample holds the couplings along each axis, and the row sums. */
enum { SAMPLED_ARRAYS = HSTAR_AXES + 1 };

/* This is the state of the test of whether one constant stencil, `form`, describes an assembled
 * operator. */
typedef struct {
    const hstar_assembly *assembly;
    const hstar_equation *of;
    double inner_width[HSTAR_AXES];
    constant_form form;
} candidate;

static bool is_same(double value, double expected) {
    return fabs(value - expected) <= same_entry * fabs(expected);
}

static size_t index_along(const hstar_grid *grid, size_t at, size_t axis) {
    return at / grid->stride[axis] % (grid->intervals[axis] + 1);
}

/* Returns the area of a node's faces across an axis, over that of an inner node's. */
static double face_share(const candidate *trial, size_t at, size_t axis) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    double share = 1;
    for (size_t other = 0; other < grid->axes; other++)
        if (other != axis)
            share *= constant_mass(&trial->form, grid, other, index_along(grid, at, other));
    return share;
}

/* Sets the volume and the masses. Returns whether all boxes between the ends are equally wide. */
static bool find_masses(candidate *trial) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    trial->form.volume = 1;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        const double *width = trial->assembly->width[axis];
        const size_t last = grid->intervals[axis] - 1;
        const double inner = width[(last + 1) / 2];
        for (size_t index = 2; index < last; index++)
            if (!is_same(width[index], inner))
                return false;
        trial->inner_width[axis] = inner;
        trial->form.volume *= inner;
        trial->form.ends[axis][0].mass = is_same(width[1], inner) ? 1 : width[1] / inner;
        trial->form.ends[axis][1].mass = is_same(width[last], inner) ? 1 : width[last] / inner;
    }
    return true;
}

/* `scratch` must hold SAMPLED_ARRAYS values for each column. */
static coupling_run sample(const candidate *trial, size_t row, span columns, double *scratch) {
    const size_t count = columns.end - columns.first;
    double *x = memset(scratch, 0, SAMPLED_ARRAYS * count * sizeof *scratch);
    double *y = x + count;
    double *z = y + count;
    const coupling_run found = {{x, y, z}, {x, y, z}, z + count};
    hstar_sample_couplings(trial->assembly, trial->of, row, columns, found);
    return found;
}

/* Returns the coupling that the first face between two unknowns implies, or 0 if there is none. */
static double first_coupling(const candidate *trial, size_t axis) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    for (size_t row = 0; row < grid->rows; row++)
        FOR_EACH_RUN (run, &trial->assembly->runs, row)
            for (size_t i = run->first; i < run->end; i++) {
                const size_t at = row * (grid->nx + 1) + i;
                if (!grid->unknown[at + grid->stride[axis]])
                    continue;
                double scratch[SAMPLED_ARRAYS];
                const coupling_run found = sample(trial, row, (span){i, i + 1}, scratch);
                return *found.upper[axis] / face_share(trial, at, axis);
            }
    return 0;
}

/* The region must have an unknown. */
static double first_reaction(const candidate *trial) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    if (!trial->of->reaction)
        return 0;
    const unsigned char *first = memchr(grid->unknown, 1, grid->nodes);
    const size_t at = (size_t)(first - grid->unknown);
    double g = 0;
    trial->of->reaction(trial->of->context,
                        grid_node(grid, at / (grid->nx + 1), at % (grid->nx + 1)), 1, &g);
    return g * trial->form.volume;
}

/* Returns whether one boundary term fits the form. The first term on a side sets its outflow. */
static bool term_fits(candidate *trial, size_t at, const hstar_boundary_term *term) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    if (term->face == CUT_EDGE)
        return false;
    const size_t axis = term->face / 2;
    const bool is_far = term->face % 2;
    const double outflow =
        term_diagonal(term) / (trial->form.coupling[axis] * face_share(trial, at, axis));
    if (index_along(grid, at, axis) != (is_far ? grid->intervals[axis] - 1 : 1))
        return is_same(outflow, 1);
    line_end *end = &trial->form.ends[axis][is_far];
    if (isnan(end->outflow))
        end->outflow = is_same(outflow, 1) ? 1 : outflow;
    return outflow >= 0 && is_same(outflow, end->outflow);
}

/* Returns whether each side has one condition, and any cut edge is a staircase of fixed nodes. */
static bool find_outflows(candidate *trial) {
    const hstar_assembly *assembly = trial->assembly;
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t side = 0; side < 2 * grid->axes; side++)
        trial->form.ends[side / 2][side % 2].outflow = NAN;
    bool all_fit = !trial->of->fill;
    for (size_t row = 0; all_fit && row < grid->rows; row++)
        for (size_t index = assembly->first_term[row];
             all_fit && index < assembly->first_term[row + 1]; index++) {
            const hstar_boundary_term *term = &assembly->terms[index];
            all_fit = term_fits(trial, row * (grid->nx + 1) + term->column, term);
        }
    /* A side that the region does not reach is as good as fixed. */
    for (size_t side = 0; side < 2 * grid->axes; side++)
        if (isnan(trial->form.ends[side / 2][side % 2].outflow))
            trial->form.ends[side / 2][side % 2].outflow = 1;
    return all_fit;
}

/* Returns how many of the four links of an unknown in 2-D lead to no other unknown. */
static double cut_links(const hstar_grid *grid, size_t at) {
    const unsigned char *own = grid->unknown + at;
    return 4 - own[1] - *(own - 1) - own[grid->nx + 1] - *(own - grid->nx - 1);
}

/* Returns what the boundary adds to the row sum of an unknown. */
static double edge_row_sum(const hstar_assembly *assembly, size_t row, size_t column) {
    double sum = 0;
    for (size_t term = assembly_first_term_from(assembly, row, column);
         term < assembly->first_term[row + 1] && assembly->terms[term].column == column; term++)
        sum += term_diagonal(&assembly->terms[term]);
    return sum;
}

double hstar_distance_to_edge(const hstar_operator *op, size_t at) {
    const size_t width = op->grid.nx + 1;
    return operator_unit(op) * cut_links(&op->grid, at) /
           edge_row_sum(op->constant.edge, at / width, at % width);
}

/* Returns whether the boundary acts on this row as a fixed edge that is at most a step away. */
static bool edge_is_near(const hstar_assembly *assembly, size_t row, double coupling) {
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t term = assembly->first_term[row]; term < assembly->first_term[row + 1]; term++) {
        const size_t column = assembly->terms[term].column;
        const double least = coupling * cut_links(grid, row * (grid->nx + 1) + column);
        const double sum = edge_row_sum(assembly, row, column);
        const bool is_near = least > 0 ? sum >= least * (1 - same_distance) : sum == 0;
        if (!is_near)
            return false;
    }
    return true;
}

static bool is_helmholtz(const candidate *trial) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    const constant_form *form = &trial->form;
    if (grid->axes == 3 || !is_same(form->coupling[HSTAR_Y], form->coupling[HSTAR_X]) ||
        !(form->reaction <= greatest_shift * form->coupling[HSTAR_X]))
        return false;
    for (size_t row = 1; row < grid->ny; row++) {
        if (!edge_is_near(trial->assembly, row, form->coupling[HSTAR_X]))
            return false;
        /* An unknown with half a box has half the coupling along its side. */
        FOR_EACH_RUN (run, &trial->assembly->runs, row)
            if (constant_mass(form, grid, HSTAR_Y, row) != 1 ||
                constant_mass(form, grid, HSTAR_X, run->first) != 1 ||
                constant_mass(form, grid, HSTAR_X, run->end - 1) != 1)
                return false;
    }
    return true;
}

/* Returns whether each value is `scale` times its weight. The loop has no branch, and vectorizes.
 */
static bool are_multiples(const double *values, const double *weights, size_t count, double scale) {
    double wrong = 0;
#pragma omp simd reduction(+ : wrong) simdlen(8)
    for (size_t at = 0; at < count; at++) {
        const double expected = scale * weights[at];
        wrong += fabs(values[at] - expected) <= same_entry * expected ? 0 : 1;
    }
    return wrong == 0;
}

/* `scratch` must hold SAMPLED_ARRAYS + 1 values for each column. */
static bool run_agrees(const candidate *trial, size_t row, span run, double *scratch) {
    const hstar_assembly *assembly = trial->assembly;
    const hstar_grid *grid = &assembly->op.grid;
    const constant_form *form = &trial->form;
    const size_t count = run.end - run.first;
    const size_t first = row * (grid->nx + 1) + run.first;
    const coupling_run found = sample(trial, row, run, scratch);
    const double *widths = assembly->width[HSTAR_X] + run.first;
    const double row_share = face_share(trial, first, HSTAR_X);
    double *weights = scratch + SAMPLED_ARRAYS * count;

    for (size_t at = 0; at < count; at++)
        weights[at] = 1;
    if (!are_multiples(found.upper[HSTAR_X], weights, count - 1,
                       form->coupling[HSTAR_X] * row_share))
        return false;
    for (size_t axis = HSTAR_Y; axis < grid->axes; axis++) {
        const unsigned char *is_joined = grid->unknown + first + grid->stride[axis];
        for (size_t at = 0; at < count; at++)
            weights[at] = is_joined[at] * widths[at];
        const double own_mass = constant_mass(form, grid, axis, index_along(grid, first, axis));
        const double scale =
            form->coupling[axis] * row_share / own_mass / trial->inner_width[HSTAR_X];
        if (!are_multiples(found.upper[axis], weights, count, scale))
            return false;
    }
    if (!trial->of->reaction)
        return true;
    double *g = found.row_sum;
    trial->of->reaction(trial->of->context, grid_node(grid, row, run.first), count, g);
    for (size_t at = 0; at < count; at++)
        weights[at] = 1;
    return are_multiples(g, weights, count, form->reaction / form->volume);
}

static bool row_agrees(const candidate *trial, size_t row, double *scratch) {
    FOR_EACH_RUN (run, &trial->assembly->runs, row)
        if (!run_agrees(trial, row, *run, scratch))
            return false;
    return true;
}

/* Returns false too if memory ran out. The scratch comes from the assembly's arena. */
static bool all_rows_agree(const candidate *trial, hstar_assembly *arena, hstar_team team) {
    const hstar_grid *grid = &trial->assembly->op.grid;
    const int threads = trial->of->is_serial ? 1 : team_for_pass(team, grid->nodes);
    const size_t size = (SAMPLED_ARRAYS + 1) * grid->nx;
    double *scratch = hstar_arena_alloc(arena, (size_t)threads * size, sizeof *scratch);
    if (!scratch)
        return false;
    atomic_bool all_agree = true;
    PARALLEL_FOR(threads, row, 0, grid->rows, 1, {
        if (all_agree && !row_agrees(trial, row, scratch + parallel_thread(threads) * size))
            all_agree = false;
    });
    return all_agree;
}

/* The boundary is looked at first, since that costs little and rules out many operators. */
static void find_form(hstar_assembly *assembly, const hstar_equation *of, hstar_team team) {
    const hstar_grid *grid = &assembly->op.grid;
    candidate trial = {assembly, of, .form = {.edge = assembly}};
    if (grid_is_periodic(grid) || of->velocity || of->mixed || !find_masses(&trial))
        return;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        trial.form.coupling[axis] = first_coupling(&trial, axis);
        if (!isnormal(trial.form.coupling[axis]))
            return;
    }
    trial.form.reaction = first_reaction(&trial);
    trial.form.has_uniform_ends = find_outflows(&trial);
    trial.form.is_helmholtz = is_helmholtz(&trial);
    if ((trial.form.has_uniform_ends || trial.form.is_helmholtz) &&
        all_rows_agree(&trial, assembly, team))
        assembly->op.constant = trial.form;
}

bool hstar_constant_adopt(hstar_assembly *assembly, const hstar_equation *of, hstar_team team) {
    if (!assembly->was_tried_as_constant && of->laplace_coupling == 0)
        find_form(assembly, of, team);
    assembly->was_tried_as_constant = true;
    return assembly->op.constant.is_helmholtz && !of->fill;
}

bool hstar_constant_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op) {
    *full = *op;
    if (!op->constant.is_helmholtz || op->row_sum)
        return true;
    const hstar_grid *grid = &op->grid;
    const hstar_assembly *edge = op->constant.edge;
    double *row_sum = hstar_arena_alloc(arena, (grid->axes + 1) * grid->nodes, sizeof *row_sum);
    if (!row_sum)
        return false;
    full->row_sum = row_sum;
    for (size_t at = 0; at < grid->nodes; at++)
        row_sum[at] = op->constant.reaction * grid->unknown[at];
    for (size_t axis = 0; axis < grid->axes; axis++) {
        double *coupling = row_sum + (axis + 1) * grid->nodes;
        for (size_t at = 0, step = grid->stride[axis]; at + step < grid->nodes; at++)
            coupling[at] = operator_unit(op) * (grid->unknown[at] & grid->unknown[at + step]);
        full->upper[axis] = coupling;
        full->lower[axis] = coupling;
    }
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t term = edge->first_term[row]; term < edge->first_term[row + 1]; term++)
            row_sum[row * (grid->nx + 1) + edge->terms[term].column] +=
                term_diagonal(&edge->terms[term]);
    return true;
}
