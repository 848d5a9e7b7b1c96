/*
 * Box integration. Each node owns the box halfway to its neighbours, cut off at the sides; the
 * equation says that what flows out through its faces is what the source puts in.
 */
#include "problems/mesh_problem.h"

#include <math.h>
#include <stdlib.h>

typedef enum { FINITE, POSITIVE, NOT_NEGATIVE } demand;

typedef struct {
    const problem_file *file;
    mesh_problem *mesh;
    size_t n, nodes;
    unsigned char *unknown;
    double *rhs, *area, *coupling[2], *diagonal[2], *corner[2];
    bool anchored; /* something ties the solution down, so that it is unique */
    bool failed;
    failure *why;
} assembly;

typedef struct {
    size_t index[2];
    double at[2];
} node;

static void *new_array(mesh_problem *mesh, size_t count, size_t size) {
    return mesh->owned[mesh->owned_count++] = allocate(count, size);
}

/* The point is in the order of `axis` and then the other. */
static double sample(assembly *work, const field *of, const char *name, demand wanted, size_t axis,
                     double along, double across) {
    static const char *const demands[] = {"finite", "positive", "0 or more"};
    const double x = axis == 0 ? along : across;
    const double y = axis == 0 ? across : along;
    const double value = field_at(of, work->file->box, x, y);
    const bool good = isfinite(value) &&
                      (wanted == FINITE || value > 0 || (wanted == NOT_NEGATIVE && value == 0));
    if (!good && !work->failed)
        work->failed = !hstar_fail(
            work->why,
            "%s, line %zu: %s is %s at the point (x, y) = (%g, %g) of the mesh "
            "with n = %zu; it must be %s",
            work->file->path, of->line, name, isnan(value) ? "NaN" : short_of("%g", value).text, x,
            y, work->n, demands[wanted]);
    return good ? value : 1;
}

static double at_node(assembly *work, const field *of, const char *name, demand wanted, node here) {
    return sample(work, of, name, wanted, 0, here.at[0], here.at[1]);
}

static node node_at(const mesh_problem *mesh, size_t i, size_t j) {
    return (node){{i, j}, {mesh->coordinates[0][i], mesh->coordinates[1][j]}};
}

double problem_file_intervals(const problem_file *file, size_t axis, size_t n) {
    const field *rule = &file->intervals[axis];
    return rule->line ? round(field_at(rule, file->box, (double)n, 0)) : (double)n;
}

static bool lay_axis(assembly *work, size_t axis) {
    const problem_file *file = work->file;
    const double intervals = problem_file_intervals(file, axis, work->n);
    if (!(intervals >= 2 && intervals < 0x1p31))
        return hstar_fail(work->why,
                          "%s, line %zu: n = %zu gives %g intervals, and there must be 2 or more",
                          file->path, file->intervals[axis].line, work->n, intervals);
    const size_t count = work->mesh->intervals[axis] = (size_t)intervals;
    const double *range = file->box + 2 * axis;
    double *nodes = work->mesh->coordinates[axis] = new_array(work->mesh, count + 1, sizeof *nodes);
    for (size_t index = 0; index <= count; index++) {
        const double t = (double)index / intervals;
        nodes[index] = file->nodes[axis].line
                           ? field_at(&file->nodes[axis], (double[]){0, 1, 0, 1}, t, 0)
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
    work->mesh->offset[axis] = !is_dirichlet(problem_file_side(file, 2 * axis));
    *(axis == 0 ? &work->mesh->problem.system.nx : &work->mesh->problem.system.ny) =
        count + work->mesh->offset[axis] + !is_dirichlet(problem_file_side(file, 2 * axis + 1));
    return true;
}

static bool is_inside(assembly *work, node here) {
    const problem_file *file = work->file;
    const grid_data *mask = &file->mask.data;
    if (mask->values) {
        const double column =
            (here.at[0] - file->box[0]) / (file->box[1] - file->box[0]) * (double)mask->columns;
        const double row =
            (here.at[1] - file->box[2]) / (file->box[3] - file->box[2]) * (double)mask->rows;
        /* A node on the line between pixels is inside only if all of them are, whichever side they
         * are on. */
        for (size_t corner = 0; corner < 4; corner++) {
            const double i =
                fmax(0, fmin(column + (corner % 2 ? 1e-7 : -1e-7), (double)mask->columns - 1));
            const double j =
                fmax(0, fmin(row + (corner / 2 ? 1e-7 : -1e-7), (double)mask->rows - 1));
            if (mask->values[(size_t)j * mask->columns + (size_t)i] == 0)
                return false;
        }
    }
    const double inside =
        file->inside.line ? at_node(work, &file->inside, "inside", FINITE, here) : 1;
    return file->inside.data.values ? inside >= 0.5 : inside != 0;
}

/* The Dirichlet side that a node lies on, or SIDES. */
static size_t dirichlet_side(const assembly *work, node here) {
    for (size_t side = WEST; side <= NORTH; side++)
        if (here.index[side / 2] == side % 2 * work->mesh->intervals[side / 2] &&
            is_dirichlet(problem_file_side(work->file, side)))
            return side;
    return SIDES;
}

static double dirichlet_value(assembly *work, size_t side, node here) {
    const condition *given = problem_file_side(work->file, side);
    const double value = at_node(work, &given->gamma, "the boundary value", FINITE, here) /
                         at_node(work, &given->alpha, "alpha", FINITE, here);
    if (!isfinite(value) && !work->failed)
        work->failed = !hstar_fail(work->why, "%s, line %zu: alpha and beta are both 0",
                                   work->file->path, given->line);
    return value;
}

static void classify(assembly *work, node here) {
    mesh_problem *mesh = work->mesh;
    const size_t at = mesh_node(mesh, here.index[0], here.index[1]);
    const size_t side = dirichlet_side(work, here);
    const bool inside = is_inside(work, here);
    work->unknown[at] = inside && side == SIDES;
    mesh->problem.system.unknowns += work->unknown[at];
    mesh->fixed[at] = inside && side != SIDES ? dirichlet_value(work, side, here) : NAN;
}

/* a or c, integrated over the two halves of a face, so that a jump along a mesh line is exact. */
static double over_face(assembly *work, size_t axis, double along, node here) {
    const double *nodes = work->mesh->coordinates[1 - axis];
    const size_t index = here.index[1 - axis];
    double sum = 0;
    for (size_t end = 0; end < 2; end++) {
        if (index == end * work->mesh->intervals[1 - axis])
            continue;
        const double reach = (nodes[index + 2 * end - 1] - nodes[index]) / 2;
        sum += fabs(reach) * sample(work, &work->file->diffusion[axis], axis == 0 ? "a" : "c",
                                    POSITIVE, axis, along, nodes[index] + reach / 2);
    }
    return sum;
}

static void add_side_flux(assembly *work, size_t axis, size_t end, node here, size_t at) {
    const condition *given = problem_file_side(work->file, 2 * axis + end);
    const double beta = at_node(work, &given->beta, "beta", FINITE, here);
    const double leak = at_node(work, &given->alpha, "alpha", FINITE, here) / beta;
    const double face = over_face(work, axis, here.at[axis], here);
    if (!(leak >= 0 && isfinite(leak)) && !work->failed)
        work->failed =
            !hstar_fail(work->why,
                        "%s, line %zu: alpha / beta is %g at the point (x, y) = (%g, %g); it "
                        "must be finite and 0 or "
                        "more, with the normal pointing out",
                        work->file->path, given->line, leak, here.at[0], here.at[1]);
    work->diagonal[axis][at] += face * leak;
    work->rhs[at] += face * at_node(work, &given->gamma, "the boundary value", FINITE, here) / beta;
    work->anchored |= leak > 0;
}

/* Of a node that is no unknown. One on the cut edge gets its value when it is first needed. */
static double fixed_value(assembly *work, node here) {
    double *value = &work->mesh->fixed[mesh_node(work->mesh, here.index[0], here.index[1])];
    const size_t side = dirichlet_side(work, here);
    return isnan(*value) ? *value = dirichlet_value(work, side == SIDES ? CUT_EDGE : side, here)
                         : *value;
}

static void add_face(assembly *work, size_t axis, size_t end, node here, size_t at) {
    mesh_problem *mesh = work->mesh;
    if (here.index[axis] == end * mesh->intervals[axis]) {
        add_side_flux(work, axis, end, here, at);
        return;
    }
    const node next = node_at(mesh, here.index[0] + (axis == 0 ? 2 * end - 1 : 0),
                              here.index[1] + (axis == 1 ? 2 * end - 1 : 0));
    const size_t next_at = mesh_node(mesh, next.index[0], next.index[1]);
    const double coupling = end == 0 && work->unknown[next_at]
                                ? work->coupling[axis][next_at]
                                : over_face(work, axis, (here.at[axis] + next.at[axis]) / 2, here) /
                                      fabs(next.at[axis] - here.at[axis]);
    work->diagonal[axis][at] += coupling;
    if (work->unknown[next_at]) {
        work->coupling[axis][end ? at : next_at] = coupling;
        return;
    }
    work->rhs[at] += coupling * fixed_value(work, next);
    work->anchored = true;
}

static void add_equation(assembly *work, node here) {
    const mesh_problem *mesh = work->mesh;
    const size_t at = mesh_node(mesh, here.index[0], here.index[1]);
    if (!work->unknown[at])
        return;
    work->area[at] = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        const double *nodes = mesh->coordinates[axis];
        const size_t index = here.index[axis];
        work->area[at] *=
            (nodes[index + (index < mesh->intervals[axis])] - nodes[index - (index > 0)]) / 2;
    }
    const double sink = at_node(work, &work->file->g, "g", NOT_NEGATIVE, here) * work->area[at];
    work->anchored |= sink > 0;
    work->rhs[at] = at_node(work, &work->file->s, "s", FINITE, here) * work->area[at];
    for (size_t axis = 0; axis < 2; axis++) {
        work->diagonal[axis][at] = sink / 2;
        add_face(work, axis, 0, here, at);
        add_face(work, axis, 1, here, at);
    }
    const double size = work->diagonal[0][at] * work->diagonal[1][at];
    if (!(size > 1e-200 && size < 1e200 && fabs(work->rhs[at]) < 1e140) && !work->failed)
        work->failed =
            !hstar_fail(work->why,
                        "%s: the equation at the point (x, y) = (%g, %g) is too large or too "
                        "small for doubles; rescale it",
                        work->file->path, here.at[0], here.at[1]);
}

static void join_nodes(assembly *work, const node ends[2], double coupling, double *array) {
    const size_t at[2] = {mesh_node(work->mesh, ends[0].index[0], ends[0].index[1]),
                          mesh_node(work->mesh, ends[1].index[0], ends[1].index[1])};
    for (size_t end = 0; end < 2; end++) {
        if (!work->unknown[at[end]])
            continue;
        for (size_t axis = 0; axis < 2; axis++)
            work->diagonal[axis][at[end]] += array == work->coupling[axis]       ? coupling
                                             : array == work->coupling[1 - axis] ? 0
                                                                                 : coupling / 2;
        if (!work->unknown[at[1 - end]])
            work->rhs[at[end]] += coupling * fixed_value(work, ends[1 - end]);
    }
    if (work->unknown[at[0]] && work->unknown[at[1]])
        array[at[0]] += coupling;
}

/* Fedorenko's seven points: a cell gains |b| on one diagonal, and loses half that on each edge. */
static void add_mixed_term(assembly *work, node here) {
    const size_t i = here.index[0];
    const size_t j = here.index[1];
    if (i == work->mesh->intervals[0] || j == work->mesh->intervals[1])
        return;
    const node corners[4] = {here, node_at(work->mesh, i + 1, j), node_at(work->mesh, i, j + 1),
                             node_at(work->mesh, i + 1, j + 1)};
    const double x = (here.at[0] + corners[3].at[0]) / 2;
    const double y = (here.at[1] + corners[3].at[1]) / 2;
    const problem_file *file = work->file;
    const double b = sample(work, &file->b, "b", FINITE, 0, x, y);
    if (b * b >= field_at(&file->diffusion[0], file->box, x, y) *
                     field_at(&file->diffusion[1], file->box, x, y) &&
        !work->failed)
        work->failed = !hstar_fail(
            work->why,
            "%s, line %zu: b is %g at the point (x, y) = (%g, %g); its square must be below a c",
            file->path, file->b.line, b, x, y);
    join_nodes(work, (node[]){corners[b < 0], corners[3 - (b < 0)]}, fabs(b), work->corner[b < 0]);
    for (size_t edge = 0; edge < 2; edge++) {
        join_nodes(work, (node[]){corners[2 * edge], corners[2 * edge + 1]}, -fabs(b) / 2,
                   work->coupling[0]);
        join_nodes(work, (node[]){corners[edge], corners[edge + 2]}, -fabs(b) / 2,
                   work->coupling[1]);
    }
}

static void for_each_node(assembly *work, void (*visit)(assembly *work, node here)) {
    for (size_t j = 0; j <= work->mesh->intervals[1] && !work->failed; j++)
        for (size_t i = 0; i <= work->mesh->intervals[0]; i++)
            visit(work, node_at(work->mesh, i, j));
}

static const double *sample_unknowns(assembly *work, const field *of, const char *name) {
    double *values = of->line ? new_array(work->mesh, work->nodes, sizeof *values) : NULL;
    for (size_t j = 0; values && j <= work->mesh->intervals[1]; j++)
        for (size_t i = 0; i <= work->mesh->intervals[0]; i++)
            if (work->unknown[mesh_node(work->mesh, i, j)])
                values[mesh_node(work->mesh, i, j)] =
                    at_node(work, of, name, FINITE, node_at(work->mesh, i, j));
    return values;
}

double problem_file_plain_coupling(const problem_file *file) {
    const double ratio = (file->box[3] - file->box[2]) / (file->box[1] - file->box[0]);
    bool plain = !problem_file_is_mixed(file) && field_is_constant(&file->g) &&
                 file->g.constant == 0 && file->intervals[0].line + file->intervals[1].line == 0;
    for (size_t axis = 0; axis < 2; axis++)
        plain = plain && field_is_constant(&file->diffusion[axis]) && !file->nodes[axis].line &&
                is_dirichlet(problem_file_side(file, 2 * axis)) &&
                is_dirichlet(problem_file_side(file, 2 * axis + 1));
    const double coupling = file->diffusion[0].constant * ratio;
    return plain && fabs(file->diffusion[1].constant / ratio - coupling) <= 1e-14 * coupling
               ? coupling
               : 0;
}

static void finish_system(assembly *work) {
    hstar_system *system = &work->mesh->problem.system;
    const double plain = problem_file_plain_coupling(work->file);
    system->unknown = work->unknown;
    system->rhs = work->rhs;
    system->singular = !work->anchored;
    for (size_t at = 0; plain > 0 && at < work->nodes; at++)
        work->rhs[at] /= plain;
    for (size_t axis = 0; plain == 0 && axis < 2; axis++) {
        system->coupling[axis] = work->coupling[axis];
        system->diagonal[axis] = work->diagonal[axis];
        system->cell_size = work->area;
    }
    if (system->singular) /* what the source puts in must be what the sides let out */
        work->mesh->removed_mean = hstar_system_remove_mean(system, work->rhs);
}

mesh_problem *discretize(const problem_file *file, size_t n, failure *why) {
    mesh_problem *mesh = allocate(1, sizeof *mesh);
    assembly work = {.file = file, .mesh = mesh, .n = n, .why = why};
    work.failed = !lay_axis(&work, 0) || !lay_axis(&work, 1);
    work.nodes = work.failed ? 0 : hstar_system_nodes(&mesh->problem.system);
    work.unknown = new_array(mesh, work.nodes, 1);
    double **arrays[] = {&mesh->fixed,      &work.rhs,         &work.area,       &work.coupling[0],
                         &work.coupling[1], &work.diagonal[0], &work.diagonal[1]};
    for (size_t index = 0; index < COUNT_OF(arrays); index++)
        *arrays[index] = new_array(mesh, work.nodes, sizeof(double));
    for_each_node(&work, classify);
    if (!work.failed && mesh->problem.system.unknowns == 0)
        work.failed = !hstar_fail(
            why, "%s, line %zu: the region is empty: no unknown lies inside it with n = %zu",
            file->path, file->inside.line ? file->inside.line : file->mask.line, n);
    for_each_node(&work, add_equation);
    if (problem_file_is_mixed(file)) {
        for (size_t way = 0; way < 2; way++)
            mesh->problem.system.corner[way] = work.corner[way] =
                new_array(mesh, work.nodes, sizeof(double));
        for_each_node(&work, add_mixed_term);
    }
    if (!work.failed) {
        finish_system(&work);
        mesh->problem.exact = sample_unknowns(&work, &file->exact, "exact");
        mesh->problem.initial = sample_unknowns(&work, &file->initial, "initial");
        mesh->problem.tolerance = 1e-8;
    }
    if (!work.failed)
        return mesh;
    mesh_problem_free(mesh);
    return NULL;
}
