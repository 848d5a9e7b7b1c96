#include "measure/solution/mesh_ladder.h"

#include "measure/checking/discrete_solution.h"
#include "measure/solution/fluxes.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { SEQUENCES_IN_OCTAVE = 4, CHECKS_IN_SEQUENCE = 3, LEAST_CHECKED = 3, LEAST_NUDGED = 12 };

/* By node of a mesh. NaN marks one that has no value. */
typedef struct {
    hstar_mesh_axis mesh[HSTAR_AXES];
    double *coordinates[HSTAR_AXES], *values;
    bool *is_unknown;
} nodal_solution;

static void solution_free(nodal_solution *old) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        free(old->coordinates[axis]);
    free(old->values);
    free(old->is_unknown);
}

static nodal_solution solution_of(const mesh_problem *mesh, const double *u) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    nodal_solution own = {.values = allocate(mesh_nodes(grid->mesh), sizeof(double)),
                          .is_unknown = allocate(mesh_nodes(grid->mesh), sizeof(bool))};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        own.mesh[axis].intervals = grid->mesh[axis].intervals;
        own.coordinates[axis] = allocate(own.mesh[axis].intervals + 1, sizeof(double));
        if (axis < grid->axes)
            memcpy(own.coordinates[axis], grid->mesh[axis].coordinates,
                   (own.mesh[axis].intervals + 1) * sizeof(double));
    }
    for (size_t place = 0; place < mesh_nodes(grid->mesh); place++) {
        const hstar_node node = mesh_node_at(grid->mesh, place);
        const bool is_inside = equation_has_inside(&mesh->samplers.equation, node) &&
                               !(sampler_marks(&mesh->samplers, node) & NODE_IS_OUTSIDE);
        own.values[place] = is_inside ? mesh_value(mesh, u, node) : NAN;
        own.is_unknown[place] = is_inside && grid->unknown[grid_place(grid, node)];
    }
    return own;
}

static double curvature(const double *at, const double *values) {
    return ((values[2] - values[1]) / (at[2] - at[1]) - (values[1] - values[0]) / (at[1] - at[0])) /
           (at[2] - at[0]);
}

/* Along this axis and those before it. Of two parabolas it takes the flatter, so that a kink does
 * not spread. */
static double interpolate(const nodal_solution *from, position point, size_t axes,
                          hstar_node node) {
    if (axes-- == 0)
        return from->values[mesh_place(from->mesh, node)];
    const double *at = from->coordinates[axes], x = point.at[axes];
    const size_t last = from->mesh[axes].intervals;
    size_t low = 0;
    for (size_t high = last; high - low > 1;)
        *(at[(low + high) / 2] <= x ? &low : &high) = (low + high) / 2;
    const double share = last == 0 ? 0 : (x - at[low]) / (at[low + 1] - at[low]);
    if (fabs(share - round(share)) < 1e-7 && fabs(share - 0.5) < 1) {
        node.index[axes] = low + (share > 0.5);
        return interpolate(from, point, axes, node);
    }
    double values[4];
    for (size_t step = 0; step < 4; step++) {
        node.index[axes] = low + step - 1;
        values[step] = node.index[axes] <= last ? interpolate(from, point, axes, node) : NAN;
    }
    const double before = low > 0 ? curvature(at + low - 1, values) : NAN,
                 after = low + 2 <= last ? curvature(at + low, values + 1) : NAN;
    const double bend = isnan(before) || fabs(after) < fabs(before) ? after : before;
    return values[1] + share * (values[2] - values[1]) +
           (isnan(bend) ? 0 : bend) * (x - at[low]) * (x - at[low + 1]);
}

/* The largest gap between some values and those that they are held to, and where it is. */
typedef struct {
    extent gaps;
    position at[2]; /* of the least and the greatest */
} gap_survey;

static void note_gap(gap_survey *all, double gap, position at) {
    if (gap < all->gaps.low)
        all->at[0] = at;
    if (gap > all->gaps.high)
        all->at[1] = at;
    all->gaps = isnan(gap) ? all->gaps : extent_with(all->gaps, gap);
}

static position position_of(const nodal_solution *of, size_t place) {
    const hstar_node node = mesh_node_at(of->mesh, place);
    return (position){{of->coordinates[0][node.index[0]], of->coordinates[1][node.index[1]],
                       of->coordinates[2][node.index[2]]}};
}

/* Returns the largest gap, and notes its place. */
static double largest_gap(mesh_record *entry, gap_survey all, size_t axes) {
    const bool is_positive = all.gaps.high > -all.gaps.low;
    entry->worst_at = numbers_of(all.at[is_positive].at, axes);
    return extent_largest(all.gaps);
}

static double range_of(const nodal_solution *own) {
    extent values = extent_empty();
    for (size_t place = 0; place < mesh_nodes(own->mesh); place++)
        values = isfinite(own->values[place]) ? extent_with(values, own->values[place]) : values;
    return fmax(fmax(extent_range(values), 1e-6 * extent_largest(values)), DBL_MIN);
}

static void hold_to_exact(mesh_record *entry, const hstar_problem *problem,
                          const nodal_solution *own) {
    gap_survey all = {.gaps = extent_empty()};
    for (size_t place = 0; place < mesh_nodes(own->mesh); place++)
        if (own->is_unknown[place])
            note_gap(
                &all,
                own->values[place] -
                    problem->exact[grid_place(&problem->op.grid, mesh_node_at(own->mesh, place))],
                position_of(own, place));
    entry->exact_error =
        finite_or_nan(largest_gap(entry, all, problem->op.grid.axes) / range_of(own));
}

static void hold_to_finer(mesh_record *entry, const nodal_solution *own,
                          const nodal_solution *finer, size_t axes) {
    gap_survey all = {.gaps = extent_empty()};
    for (size_t place = 0; place < mesh_nodes(own->mesh); place++)
        if (own->is_unknown[place])
            note_gap(&all,
                     own->values[place] -
                         interpolate(finer, position_of(own, place), axes, (hstar_node){{0}}),
                     position_of(own, place));
    entry->change = finite_or_nan(largest_gap(entry, all, axes) / range_of(finer));
}

/* Returns the largest step of u between neighbours along each axis, over its range. */
static number_list variation_of(const nodal_solution *own, size_t axes) {
    double largest[HSTAR_AXES] = {0};
    for (size_t place = 0; place < mesh_nodes(own->mesh); place++) {
        const hstar_node node = mesh_node_at(own->mesh, place);
        for (size_t axis = 0; axis < axes; axis++) {
            hstar_node next = node;
            if (++next.index[axis] > own->mesh[axis].intervals)
                continue;
            const double step = own->values[mesh_place(own->mesh, next)] - own->values[place];
            largest[axis] = fmax(largest[axis], fabs(step));
        }
    }
    const double range = range_of(own);
    for (size_t axis = 0; axis < axes; axis++)
        largest[axis] /= range;
    return numbers_of(largest, axes);
}

/* Adds a record for each size, but those at which the problem is not valid, until one cannot be
 * solved. */
static void solve_sequence(problem_source *source, size_list sizes, mesh_list *meshes) {
    nodal_solution before = {0};
    for (size_t index = 0; index < sizes.count && !interrupted(); index++) {
        const size_t n = sizes.at[index];
        const mesh_problem *mesh = source_try_mesh(source, n);
        if (!mesh)
            continue;
        const hstar_problem *problem = &mesh->problem;
        const size_t axes = problem->op.grid.axes;
        double *found = discrete_solution(problem, problem->tolerance, source->threads);
        if (!found)
            break;
        workbench bench = workbench_new(problem, source->threads);
        memcpy(workbench_result(&bench), found, problem->op.grid.nodes * sizeof *found);
        workbench_remove_constant(&bench);
        const nodal_solution own = solution_of(mesh, bench.u);
        if (before.values && !problem->exact) {
            hold_to_finer(LIST_LAST(*meshes), &before, &own, axes);
            LIST_LAST(*meshes)->finer_n = n;
        }
        mesh_record *entry = record_new(&mesh_type);
        entry->n = n;
        if (problem->exact)
            hold_to_exact(entry, problem, &own);
        entry->flux = fluxes_of(mesh, bench.u);
        entry->variation = variation_of(&own, axes);
        for (size_t axis = 0; axis < axes; axis++)
            LIST_ADD(entry->intervals, problem_file_intervals(source->file, axis, n));
        LIST_ADD(*meshes, entry);
        solution_free(&before);
        before = own;
        workbench_free(&bench);
        free(found);
    }
    solution_free(&before);
}

mesh_list mesh_ladder_solve(sweep *run) {
    mesh_list meshes;
    LIST_START(meshes);
    solve_sequence(&run->source, *run->sizes, &meshes);
    return meshes;
}

static bool ends_by_doubling(mesh_list meshes) {
    const size_t last = meshes.count - 1;
    return meshes.at[last]->n == 2 * meshes.at[last - 1]->n &&
           meshes.at[last]->n == 4 * meshes.at[last - 2]->n;
}

/* Returns sizes that about double up to `top`. The caller frees them. */
static size_list check_sizes(double top, size_t sequence, const smoothness_record *problem) {
    const size_t step = problem->size_step;
    size_list sizes = {0};
    for (size_t halvings = CHECKS_IN_SEQUENCE; halvings-- > 0;) {
        size_t n = step * (size_t)round(ldexp(top, -(int)halvings) / (double)step);
        /* Even sizes all round a jump near the middle alike, so every other size is odd. */
        if (problem->off_mesh && sequence > 0 && n >= LEAST_NUDGED)
            n -= (n + sequence + halvings) % 2;
        if (n >= LEAST_CHECKED && (sizes.count == 0 || n > sizes.at[sizes.count - 1]))
            size_list_add(&sizes, n);
    }
    return sizes;
}

mesh_list mesh_ladder_checks(const sweep *run, const accuracy_record *accuracy) {
    const double finest = (double)LIST_LAST(accuracy->meshes)->n;
    problem_source quiet = source_sibling(&run->source);
    quiet.threads = run->source.threads;
    mesh_list checks;
    LIST_START(checks);
    const size_t first = ends_by_doubling(accuracy->meshes) ? 1 : 0;
    for (size_t sequence = first; sequence < SEQUENCES_IN_OCTAVE; sequence++) {
        const double top = finest * exp2(-(double)sequence / SEQUENCES_IN_OCTAVE);
        const size_list sizes = check_sizes(top, sequence, accuracy->smoothness);
        solve_sequence(&quiet, sizes, &checks);
        free(sizes.at);
    }
    mesh_problem_free(quiet.mesh);
    return checks;
}
