/* The arrays are the samples that hstar took, and so the program has the very same system. */
#include "output/library_program.h"

#include "base/embedded.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const mesh_problem *mesh;
    const hstar_equation *of;
    const hstar_assembly *assembly;
    hstar_mesh_axis dense[HSTAR_AXES]; /* the shape of the program's arrays */
    size_t axes;
    FILE *arrays;
    char *text;
} program_writer;

static const char *const side_words[] = {"HSTAR_WEST",   "HSTAR_EAST", "HSTAR_SOUTH", "HSTAR_NORTH",
                                         "HSTAR_BOTTOM", "HSTAR_TOP",  "HSTAR_CUT"};

static short_text exactly(double value) {
    const short_text brief = short_of("%.15g", value);
    return strtod(brief.text, NULL) == value ? brief : short_of("%.17g", value);
}

/* Frees the values, and returns what the program calls them. That is NULL if all are `usual`. */
static const char *declare(program_writer *to, const char *name, double *values, size_t count,
                           double usual) {
    const double first = *values;
    bool is_constant = true;
    for (size_t at = 0; at < count; at++)
        is_constant &= values[at] == first;
    if (!is_constant && to->arrays)
        fwrite(values, sizeof *values, count, to->arrays);
    free(values);
    if (is_constant && first == usual)
        return "NULL";
    if (is_constant)
        text_append(&to->text, "    double *%s = filled(%zu, %s);\n", name, count,
                    exactly(first).text);
    else
        text_append(&to->text, "    double *%s = from_file(%zu, sizeof(double));\n", name, count);
    return name;
}

static void call(program_writer *to, const char *setter, const char *const *arguments,
                 size_t count) {
    bool has_any = false;
    for (size_t index = 0; index < count; index++)
        has_any |= !text_is(arguments[index], "NULL");
    if (!has_any)
        return;
    text_append(&to->text, "    hstar_solver_set_%s(solver", setter);
    for (size_t index = 0; index < count; index++)
        text_append(&to->text, ", %s", arguments[index]);
    text_append(&to->text, ");\n");
}

static double *new_field(const program_writer *to) {
    return allocate(mesh_nodes(to->dense), sizeof(double));
}

static bool is_unknown(const program_writer *to, hstar_node node) {
    return to->assembly->op.grid.unknown[grid_place(&to->assembly->op.grid, node)];
}

/* Laplace's equation stays that, as some kernels need: the steps are then equal, and the source
 * takes up the rest. */
static double step_along(const program_writer *to, size_t axis) {
    return to->of->mesh[to->of->laplace_coupling != 0 ? HSTAR_X : axis].step;
}

static double source_factor(const program_writer *to) {
    double factor = to->assembly->source_scale;
    for (size_t axis = 0; axis < to->axes; axis++)
        factor *= to->of->mesh[axis].step;
    return to->of->laplace_coupling != 0 ? factor / pow(step_along(to, HSTAR_X), 2) : 1;
}

static void write_mesh(program_writer *to) {
    const hstar_mesh_axis *mesh = to->of->mesh;
    const char *lines[HSTAR_AXES] = {"NULL", "NULL", "NULL"};
    text_append(&to->text, "    hstar_solver *solver = hstar_solver_new%s(",
                to->axes == 3 ? "_3d" : "");
    for (size_t axis = 0; axis < to->axes; axis++)
        text_append(&to->text, "%zu, ", to->dense[axis].intervals + (mesh->faces != NULL));
    for (size_t axis = 0; axis < to->axes; axis++)
        text_append(&to->text, "%s%s", exactly(step_along(to, axis)).text,
                    axis + 1 < to->axes ? ", " : ");\n");
    call(to, "cells", (const char *[]){mesh->faces ? "1" : "NULL"}, 1);
    for (size_t axis = 0; axis < to->axes; axis++) {
        const size_t count = to->dense[axis].intervals + 1 + (mesh->faces != NULL);
        if (mesh[axis].step == 0)
            lines[axis] = declare(to, (const char *[]){"x", "y", "z"}[axis],
                                  memcpy(allocate(count, sizeof(double)),
                                         mesh->faces ? mesh[axis].faces : mesh[axis].coordinates,
                                         count * sizeof(double)),
                                  count, NAN);
    }
    call(to, "coordinates", lines, HSTAR_AXES);
    if (to->of->is_axisymmetric)
        call(to, "axisymmetric",
             (const char *[]){exactly(mesh->faces ? *mesh->faces : *mesh->coordinates).text}, 1);
}

/* The faces at the sides of cells are not read, since the sides get their conditions whole. */
static void write_faces(program_writer *to, face_sampler *sample, const char *setter,
                        const char *const names[HSTAR_AXES], double usual) {
    const char *words[HSTAR_AXES] = {"NULL", "NULL", "NULL"};
    const bool has_cells = to->of->mesh->faces;
    for (size_t axis = 0; sample && axis < to->axes; axis++) {
        hstar_mesh_axis faces[HSTAR_AXES] = {to->dense[0], to->dense[1], to->dense[2]};
        faces[axis].intervals += has_cells;
        double *values = allocate(mesh_nodes(faces), sizeof *values);
        const hstar_mesh_axis *along = &to->of->mesh[axis];
        FOR_EACH_NODE(face, faces) {
            hstar_node first = face;
            first.index[axis] = has_cells && face.index[axis] == 0
                                    ? (along->periodic ? along->intervals - 1 : 0)
                                    : min_size(face.index[axis] - has_cells, along->intervals - 1);
            sample(to->of->context, axis, first, 1, &values[mesh_place(faces, face)]);
        }
        words[axis] = declare(to, names[axis], values, mesh_nodes(faces), usual);
    }
    call(to, setter, words, HSTAR_AXES);
}

static void write_coefficients(program_writer *to) {
    write_faces(to, to->of->diffusion, "faces", (const char *[]){"a", "c", "d"}, 1);
    write_faces(to, to->of->velocity, "face_velocity", (const char *[]){"vx", "vy", "vz"}, 0);
    double *g = new_field(to), *b = new_field(to);
    FOR_EACH_NODE(node, to->dense) {
        if (to->of->reaction)
            to->of->reaction(to->of->context, node, 1, &g[mesh_place(to->dense, node)]);
        /* No equation has the b of a cell without an unknown at some corner. */
        for (size_t corner = 0; to->of->mixed && corner < 4; corner++) {
            const hstar_node other = {
                {node.index[0] + corner % 2, node.index[1] + corner / 2, node.index[2]}};
            if (other.index[0] <= to->dense[0].intervals &&
                other.index[1] <= to->dense[1].intervals && is_unknown(to, other))
                b[mesh_place(to->dense, node)] = to->of->mixed(to->of->context, node);
        }
    }
    call(to, "coefficients",
         (const char *[]){"NULL", "NULL", declare(to, "g", g, mesh_nodes(to->dense), 0)}, 3);
    call(to, "mixed", (const char *[]){declare(to, "b", b, mesh_nodes(to->dense), 0)}, 1);
}

/* What enters through a part of the boundary: for each unit of a side's area, or in all through the
 * cut. */
typedef struct {
    double *leak, *inflow;
    size_t count;
    bool has_faces, lets_through;
} part_sums;

static part_sums sum_part(const program_writer *to, size_t part) {
    const hstar_grid *grid = &to->assembly->op.grid;
    hstar_mesh_axis shape[HSTAR_AXES] = {to->dense[0], to->dense[1], to->dense[2]};
    if (part != CUT_EDGE)
        shape[part / 2].intervals = 0;
    part_sums sums = {allocate(mesh_nodes(shape), sizeof(double)),
                      allocate(mesh_nodes(shape), sizeof(double)), .count = mesh_nodes(shape)};
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t index = to->assembly->first_term[row];
             index < to->assembly->first_term[row + 1]; index++) {
            const hstar_boundary_term *term = &to->assembly->terms[index];
            if (term->fixed != PRESCRIBED_FLUX || term->side != part)
                continue;
            hstar_node node = grid_node(grid, row, term->column);
            const double area =
                part == CUT_EDGE ? 1 : hstar_face_area(to->of, to->assembly->width, part, node);
            if (part != CUT_EDGE)
                node.index[part / 2] = 0;
            sums.leak[mesh_place(shape, node)] += area > 0 ? term->outflow / area : 0;
            sums.inflow[mesh_place(shape, node)] += area > 0 ? term->weight / area : 0;
            sums.has_faces = true;
            sums.lets_through |= term->outflow != 0 || term->weight != 0;
        }
    return sums;
}

static void write_mask(program_writer *to, const char *setter, const unsigned char *by_node) {
    if (!by_node || !memchr(by_node, text_is(setter, "fixed"), mesh_nodes(to->of->mesh)))
        return;
    FOR_EACH_NODE(node, to->dense)
    if (to->arrays)
        fputc(by_node[mesh_place(to->of->mesh, node)], to->arrays);
    text_append(&to->text, "    hstar_solver_set_%s(solver, from_file(%zu, 1));\n", setter,
                mesh_nodes(to->dense));
}

/* Returns whether the cut edge is insulated, but for its boxes. Any nodes beyond it that hold
 * values are then fixed. */
static bool write_region(program_writer *to) {
    const part_sums cut = sum_part(to, CUT_EDGE);
    const hstar_assembly *assembly = to->assembly;
    unsigned char *held = allocate(mesh_nodes(to->of->mesh), 1);
    for (size_t place = 0; to->of->held && place < mesh_nodes(to->of->mesh); place++)
        held[place] = to->of->held[place] != 0;
    for (size_t index = 0;
         cut.has_faces && to->of->inside && index < assembly->first_term[assembly->op.grid.rows];
         index++)
        if (assembly->terms[index].fixed != PRESCRIBED_FLUX &&
            !to->of->inside[assembly->terms[index].fixed])
            held[assembly->terms[index].fixed] = 1;
    write_mask(to, "region", to->of->inside);
    write_mask(to, "fixed", held);
    free(held);
    double *fill = new_field(to);
    FOR_EACH_NODE(node, to->dense)
    fill[mesh_place(to->dense, node)] =
        to->of->fill ? to->of->fill[mesh_place(to->of->mesh, node)] : 1;
    const char *words[3];
    words[0] = declare(to, "fill", fill, cut.count, cut.lets_through ? NAN : 1);
    words[1] = declare(to, "cut_leak", cut.leak, cut.count, 0);
    words[2] = declare(to, "cut_inflow", cut.inflow, cut.count, 0);
    call(to, "cut_boxes", words, 3);
    return cut.has_faces;
}

static void write_boundary(program_writer *to) {
    char *insulated = NULL, *periodic = NULL;
    if (write_region(to))
        text_append(&insulated, "%s", side_words[CUT_EDGE]);
    for (size_t side = 0; side < 2 * to->axes; side++) {
        const hstar_mesh_axis *axis = &to->of->mesh[side / 2];
        if (axis->periodic)
            text_append(&periodic, "%s%s", periodic ? " | " : "", side_words[side]);
        if (axis->periodic || !axis->ghost[side % 2])
            continue;
        const part_sums sums = sum_part(to, side);
        const short_text leak = short_of("%s_leak", side_names[side]),
                         inflow = short_of("%s_inflow", side_names[side]);
        const char *words[4] = {side_words[side], "HSTAR_EXCHANGE",
                                declare(to, leak.text, sums.leak, sums.count, 0)};
        words[3] = declare(to, inflow.text, sums.inflow, sums.count, 0);
        if (sums.lets_through)
            call(to, "side", words, 4);
        else
            text_append(&insulated, "%s%s", insulated ? " | " : "", side_words[side]);
    }
    call(to, "insulated", (const char *[]){insulated ? insulated : "NULL"}, 1);
    call(to, "periodic", (const char *[]){periodic ? periodic : "NULL"}, 1);
    free(insulated);
    free(periodic);
}

/* Values that no equation reads take that of the first one that does, so that a constant stays one.
 */
static void write_data(program_writer *to) {
    const hstar_problem *problem = &to->mesh->problem;
    double *source = new_field(to), *u = new_field(to), unread = NAN;
    const double factor = fabs(source_factor(to) - 1) < 1e-14 ? 1 : source_factor(to);
    FOR_EACH_NODE(node, to->dense) {
        const size_t from = mesh_place(to->of->mesh, node), place = mesh_place(to->dense, node);
        source[place] = !is_unknown(to, node) ? NAN
                        : problem->source     ? factor * problem->source[from]
                                              : 0;
        unread = isnan(unread) ? source[place] : unread;
        u[place] = problem->values && isfinite(problem->values[from]) ? problem->values[from] : 0;
    }
    for (size_t place = 0; place < mesh_nodes(to->dense); place++)
        source[place] = isnan(source[place]) ? unread : source[place];
    declare(to, "source", source, mesh_nodes(to->dense), NAN);
    declare(to, "u", u, mesh_nodes(to->dense), NAN);
    text_append(&to->text, "    const size_t count = %zu;\n", mesh_nodes(to->dense));
}

char *library_program(const mesh_problem *mesh, program_settings settings, FILE *arrays) {
    static const char marker[] = "    /* THE PROBLEM */\n";
    const char *frame = embedded_text("harness/output/program.c.in"), *gap = strstr(frame, marker);
    program_writer to = {mesh,
                         mesh->problem.equation,
                         mesh->problem.assembly,
                         .axes = mesh->problem.op.grid.axes,
                         arrays,
                         text_of("%.*s", (int)(gap - frame), frame)};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        to.dense[axis].intervals = mesh_values_along(&to.of->mesh[axis]) - 1;
    write_mesh(&to);
    if (to.of->laplace_coupling == 0)
        write_coefficients(&to);
    write_boundary(&to);
    write_data(&to);
    text_append(&to.text, "    %s\n", settings.kernel_line);
    text_append(&to.text, "    hstar_solver_set_threads(solver, %zu);\n", settings.threads);
    text_append(&to.text, "    hstar_solver_set_stopping(solver, %s, 100000);\n",
                exactly(settings.tolerance).text);
    call(&to, "error_test", (const char *[]){settings.tests_error ? "NULL" : "0"}, 1);
    text_append(&to.text, "%s", gap + strlen(marker));
    return to.text;
}
