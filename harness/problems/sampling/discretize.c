/* From a problem file to a problem on one mesh. */
#include "discretize/coefficients.h"
#include "discretize/rhs.h"
#include "problems/sampling/boundary.h"
#include "problems/sampling/box_means.h"
#include "problems/sampling/classify.h"
#include "problems/sampling/condition_uses.h"
#include "problems/sampling/mesh_problem.h"

#include <math.h>
#include <stdlib.h>

static void *new_array(mesh_problem *mesh, size_t count, size_t size) {
    return mesh->owned[mesh->owned_count++] = allocate(count, size);
}

double problem_file_plain_coupling(const problem_file *file) {
    const bool is_cut = problem_file_has_region(file);
    if (problem_file_is_mixed(file) || problem_file_convects(file) ||
        problem_file_has_cells(file) || file->geometry.is_other || !field_is_zero(&file->g) ||
        (is_cut && (file->axes == 3 || file->edge.is_other || !problem_file_fixes(file, CUT_EDGE))))
        return 0;
    double volume = 1;
    for (size_t axis = 0; axis < file->axes; axis++)
        volume *= file->box[2 * axis + 1] - file->box[2 * axis];
    double first = 0;
    for (size_t axis = 0; axis < file->axes; axis++) {
        const field *diffusion = problem_file_diffusion(file, axis);
        const double length = file->box[2 * axis + 1] - file->box[2 * axis];
        const double coupling = diffusion->constant * (volume / length) / length;
        first = axis == 0 ? coupling : first;
        if (!field_is_constant(diffusion) || file->nodes[axis].line || file->intervals[axis].line ||
            !problem_file_fixes(file, 2 * axis) || !problem_file_fixes(file, 2 * axis + 1) ||
            !(fabs(coupling - first) <= 1e-14 * first))
            return 0;
    }
    return first;
}

static bool lay_axis(sampler *work, mesh_problem *mesh, size_t axis) {
    const problem_file *file = work->file;
    const double intervals = problem_file_intervals(file, axis, work->n);
    if (!(intervals >= 2 && intervals < 0x1p31))
        return hstar_fail(work->why,
                          "%s, line %zu: n = %zu gives %g intervals, and there must be 2 or more",
                          file->path, file->intervals[axis].line, work->n, intervals);
    const size_t count = (size_t)intervals;
    const double *range = file->box + 2 * axis;
    double *nodes = new_array(mesh, count + 2, sizeof *nodes);
    for (size_t index = 0; index <= count; index++) {
        const double t = (double)index / intervals;
        nodes[index] = file->nodes[axis].line ? field_along(&file->nodes[axis], t)
                                              : range[0] + (range[1] - range[0]) * t;
        if (index > 0 && !(nodes[index] > nodes[index - 1] && isfinite(nodes[index])))
            return hstar_fail(
                work->why,
                "%s, line %zu: the nodes must increase, but with n = %zu node %zu is at %g "
                "after %g",
                file->path,
                file->nodes[axis].line ? file->nodes[axis].line : file->range_lines[axis], work->n,
                index, nodes[index], nodes[index - 1]);
    }
    const bool periodic = file->periodic[axis];
    work->equation.mesh[axis] =
        problem_file_has_cells(file)
            ? hstar_axis_of_cells(nodes, new_array(mesh, count + 1, sizeof *nodes), count, periodic)
            : (hstar_mesh_axis){count, nodes, .periodic = periodic,
                                .ghost = {!problem_file_fixes(file, 2 * axis),
                                          !periodic && !problem_file_fixes(file, 2 * axis + 1)}};
    work->equation.mesh[axis].step = file->nodes[axis].line ? 0 : (range[1] - range[0]) / intervals;
    return true;
}

static bool assemble(sampler *work, mesh_problem *mesh, double *values) {
    const problem_file *file = work->file;
    sampler_classify(work, values);
    work->equation.laplace_coupling =
        problem_file_plain_coupling(file) / (file->axes == 3 ? (double)work->n : 1);
    mesh->table = tabulated_new(&work->equation, &mesh->problem.equation);
    hstar_assembly *assembly = mesh->problem.assembly =
        work->failed ? NULL : hstar_assemble(mesh->problem.equation, work->team);
    tabulated_finish(mesh->table);
    if (work->failed)
        return false;
    if (!assembly)
        quit(EXIT_FAILED, "out of memory for %s at n = %zu", file->path, work->n);
    mesh->problem.op = assembly->op;
    if (!hstar_assembly_can_balance(assembly))
        return hstar_fail(
            work->why,
            "%s: nothing fixes the level of u, and the flow has sources or crosses a wall; "
            "give a Dirichlet or Robin condition, or g",
            file->path);
    return assembly->op.grid.unknowns > 0 ||
           hstar_fail(work->why,
                      "%s, line %zu: the region is empty: no unknown lies inside it with n = %zu",
                      file->path, file->inside.line ? file->inside.line : file->mask.line, work->n);
}

/* Outside the region, only the nodes that an equation needs get a value. */
static void sample_cut_edge(sampler *work, const hstar_assembly *assembly, double *values) {
    for (size_t term = 0; term < assembly->first_term[assembly->op.grid.rows]; term++) {
        const size_t place = assembly->terms[term].fixed;
        if (place == PRESCRIBED_FLUX || !isnan(values[place]))
            continue;
        values[place] = value_beyond_cut(work, mesh_node_at(work->equation.mesh, place));
    }
}

static void sample_unknowns(sampler *work, const hstar_assembly *assembly, const field *of,
                            const char *name, double *mesh_array) {
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t row = 0; row < grid->rows; row++)
        FOR_EACH_RUN (run, &assembly->runs, row) {
            hstar_node here = grid_node(grid, row, run->first);
            for (size_t i = run->first; i < run->end; i++, here.index[HSTAR_X]++) {
                const quantity which = {of, name, FINITE};
                /* A node outside the region has no exact value to be held to. */
                const double beyond = of == &work->file->exact ? NAN : 0;
                mesh_array[mesh_place(grid->mesh, here)] =
                    of == &work->file->s ? mean_in_box(work, which, here)
                    : sampler_marks(work, here) & NODE_IS_OUTSIDE
                        ? beyond
                        : sampler_at(work, which, sampler_position(work, here));
            }
        }
}

/* The boxes of the fixed nodes on the sides count in the fluxes. */
static void sample_fixed_source(sampler *work, const double *values, double *source) {
    const hstar_mesh_axis *axes = work->equation.mesh;
    work->is_lenient = true;
    for (size_t place = 0; place < mesh_nodes(axes); place++)
        source[place] = isnan(values[place])
                            ? 0
                            : mean_in_box(work, (quantity){&work->file->s, "s", FINITE},
                                          mesh_node_at(axes, place));
    work->is_lenient = false;
}

static const double *on_grid(mesh_problem *mesh, const double *mesh_array) {
    const hstar_grid *grid = &mesh->problem.op.grid;
    double *values = new_array(mesh, grid->nodes, sizeof *values);
    for (size_t row = 0; row < grid->rows; row++)
        hstar_gather_row(mesh->problem.assembly, mesh_array, row, values + row * (grid->nx + 1));
    return values;
}

static void form_rhs(mesh_problem *mesh) {
    hstar_problem *problem = &mesh->problem;
    const hstar_grid *grid = &problem->op.grid;
    hstar_forcing forcing = {.source = problem->source, .values = problem->values};
    double *room = allocate(forcing_room(problem->assembly, 1), sizeof *room);
    mesh->removed_mean = hstar_forcing_balance(&forcing, problem->assembly, 1, room);
    double *rhs = new_array(mesh, grid->nodes, sizeof *rhs);
    PARALLEL_ROWS(&problem->assembly->blocks, INNER_ROWS, row,
                  hstar_rhs_row(problem->assembly, &forcing, row, rhs + row * (grid->nx + 1)));
    problem->rhs = rhs;
    free(room);
}

static bool fits_doubles(const sampler *work, const hstar_problem *problem) {
    const hstar_operator *op = &problem->op;
    for (size_t at = 0; at < op->grid.nodes; at++) {
        const double size = op->grid.unknown[at] ? operator_diagonal_entry(op, at) : 1;
        if (!op->grid.unknown[at] ||
            (size > 1e-100 && size < 1e100 && fabs(problem->rhs[at]) < 1e140))
            continue;
        const hstar_node here =
            grid_node(&op->grid, at / (op->grid.nx + 1), at % (op->grid.nx + 1));
        return hstar_fail(work->why,
                          "%s: the equation at the point %s is too large or too "
                          "small for doubles; rescale it",
                          work->file->path,
                          position_in_words(work->file, sampler_position(work, here)).text);
    }
    return true;
}

static bool fill_problem(sampler *work, mesh_problem *mesh) {
    const problem_file *file = work->file;
    hstar_problem *problem = &mesh->problem;
    double *values = new_array(mesh, mesh_nodes(work->equation.mesh), sizeof *values);
    double *source = new_array(mesh, mesh_nodes(work->equation.mesh), sizeof *source);
    if (!assemble(work, mesh, values))
        return false;
    sample_cut_edge(work, problem->assembly, values);
    if (file->exact.line) { /* the source's array is still free */
        sample_unknowns(work, problem->assembly, &file->exact, "exact", source);
        problem->exact = on_grid(mesh, source);
    }
    sample_fixed_source(work, values, source);
    sample_unknowns(work, problem->assembly, &file->s, "s", source);
    if (work->failed || !add_point_sources(mesh, source, work->why))
        return false;
    sample_unknowns(work, problem->assembly, &file->initial, "initial", values);
    problem->initial = file->initial.line ? on_grid(mesh, values) : NULL;
    problem->source = source;
    problem->values = values;
    problem->tolerance = 1e-8;
    form_rhs(mesh);
    return !work->failed && fits_doubles(work, problem);
}

mesh_problem *discretize(const problem_file *file, size_t n, hstar_team team, failure *why) {
    mesh_problem *mesh = allocate(1, sizeof *mesh);
    sampler *work = &mesh->samplers;
    *work = (sampler){.file = file, .n = n, .team = team, .equation.is_serial = true, .why = why};
    work->uses = condition_uses_new(file);
    if (lay_axis(work, mesh, HSTAR_X) && lay_axis(work, mesh, HSTAR_Y) &&
        (file->axes == 2 || lay_axis(work, mesh, HSTAR_Z)) && fill_problem(work, mesh))
        return mesh;
    mesh_problem_free(mesh);
    return NULL;
}
