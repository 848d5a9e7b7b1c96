#include "problems/sampling/sampler.h"

#include <math.h>

position sampler_position(const sampler *work, hstar_node node) {
    position place = {{0}};
    for (size_t axis = 0; axis < work->file->axes; axis++)
        place.at[axis] = work->equation.mesh[axis].coordinates[node.index[axis]];
    return place;
}

bool place_is_on_side(const problem_file *file, size_t side, position place) {
    const double rounding = 1e-12 * domain_length(file, side / 2);
    return fabs(place.at[side / 2] - file->box[side]) <= rounding;
}

size_t count_sides_at(const problem_file *file, position place) {
    size_t count = 0;
    for (size_t side = 0; side < 2 * file->axes; side++)
        count += place_is_on_side(file, side, place);
    return count;
}

size_t node_before(const hstar_mesh_axis *mesh, double at) {
    size_t low = 0;
    size_t high = mesh->intervals;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (mesh->coordinates[middle] <= at)
            low = middle;
        else
            high = middle;
    }
    return low;
}

double sampler_spacing_at(const sampler *work, size_t axis, double at) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    const size_t before = node_before(mesh, at);
    if (!mesh->faces)
        return mesh_spacing(mesh, before);
    const size_t cell = before + (at >= mesh->faces[before + 1]);
    return mesh->faces[cell + 1] - mesh->faces[cell];
}

position_text position_in_words(const problem_file *file, position place) {
    position_text words;
    snprintf(words.text, sizeof words.text, "(x, y%s) = (%g, %g%.16s)",
             file->axes == 3 ? ", z" : "", place.at[0], place.at[1],
             file->axes == 3 ? short_of(", %g", place.at[2]).text : "");
    return words;
}

quantity sampler_diffusion(const sampler *work, size_t axis, demand wanted) {
    static const char *const names[HSTAR_AXES] = {"a", "c", "d"};
    return (quantity){problem_file_diffusion(work->file, axis),
                      work->file->diffusion[axis].line ? names[axis] : "diffusion", wanted};
}

double sampler_checked(sampler *work, quantity which, position place, double value) {
    static const char *const demands[] = {"finite", "positive", "0 or more"};
    if (isfinite(value) &&
        (which.wanted == FINITE || value > 0 || (which.wanted == NOT_NEGATIVE && value == 0)))
        return value;
    if (!work->failed && !work->is_lenient)
        work->failed = !hstar_fail(
            work->why,
            "%s, line %zu: %s is %s at the point %s of the mesh with n = %zu; it must be %s",
            work->file->path, which.of->line, which.name,
            isnan(value) ? "NaN" : short_of("%g", value).text,
            position_in_words(work->file, place).text, work->n, demands[which.wanted]);
    return work->is_lenient ? 0 : 1;
}

double sampler_at(sampler *work, quantity which, position place) {
    return work->failed
               ? 1
               : sampler_checked(work, which, place, field_at(which.of, work->file->box, place.at));
}

/* A point on the line between cells is inside only if all of them are. */
static bool is_in_cells(const problem_file *file, const field *of, position place) {
    return field_at(of, file->box, place.at) > 1 - 1e-3;
}

bool sampler_is_inside(sampler *work, position place) {
    const problem_file *file = work->file;
    if (file->mask.line && !is_in_cells(file, &file->mask, place))
        return false;
    if (!file->inside.line || file->inside.by_cells)
        return !file->inside.line || is_in_cells(file, &file->inside, place);
    const double inside = sampler_at(work, (quantity){&file->inside, "inside", FINITE}, place);
    return file->inside.data.values ? inside >= 0.5 : inside != 0;
}

bool sampler_holds(sampler *work, const field *where, position place) {
    const double holds = sampler_at(work, (quantity){where, "where", FINITE}, place);
    return where->data.values ? holds >= 0.5 : holds != 0;
}

const condition *sampler_condition_at(sampler *work, size_t side, position place) {
    for (size_t turn = 0;; turn++) {
        const condition *given = problem_file_condition(work->file, side, turn);
        if (!given->where.line || sampler_holds(work, &given->where, place))
            return given;
    }
}

bool sampler_is_in_boxes(sampler *work, position place) {
    return work->region.count == 0 || sampler_is_inside(work, place) ||
           is_dirichlet(sampler_condition_at(work, CUT_EDGE, place));
}
