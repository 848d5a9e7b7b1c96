/* What a problem file's keys mean together. */
#include "problems/reading/problem_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const side_names[SIDES] = {"west",   "east", "south", "north",
                                       "bottom", "top",  "cut",   "all"};

double problem_file_intervals(const problem_file *file, size_t axis, size_t n) {
    const field *rule = &file->intervals[axis];
    return rule->line ? round(field_along(rule, (double)n)) : (double)n;
}

static bool is_axis(const problem_file *file, size_t side) {
    return side == WEST_SIDE && file->geometry.is_other && file->box[0] == 0;
}

/* The cut edge takes only Dirichlet conditions from `all`. */
const condition *problem_file_condition(const problem_file *file, size_t side, size_t turn) {
    static const condition zero = {.alpha.constant = 1};
    static const condition insulated = {.beta.constant = 1};
    if (is_axis(file, side) || (side < CUT_EDGE && file->periodic[side / 2]))
        return &insulated;
    const condition_list *own = &file->sides[side];
    if (turn < own->count)
        return &own->at[turn];
    const condition_list *all = &file->sides[ALL_SIDES];
    for (size_t index = 0, passed = own->count; index < all->count; index++)
        if ((side == CUT_EDGE ? is_dirichlet(&all->at[index]) : !all->at[index].is_periodic) &&
            passed++ == turn)
            return &all->at[index];
    return &zero;
}

static bool has_condition(const problem_file *file, size_t side, bool dirichlet) {
    for (size_t turn = 0;; turn++) {
        const condition *given = problem_file_condition(file, side, turn);
        if (is_dirichlet(given) == dirichlet || !given->where.line)
            return is_dirichlet(given) == dirichlet;
    }
}

bool problem_file_fixes(const problem_file *file, size_t side) {
    return !has_condition(file, side, false);
}

bool problem_file_holds_some(const problem_file *file, size_t side) {
    return has_condition(file, side, true);
}

typedef struct {
    problem_file *file;
    failure *why;
} settler;

/* Whole numbers from 0 or 1 that would mostly miss the domain are indices. */
static bool place_by_coordinates(const settler *work, field *one, size_t axis) {
    const double *listed = one->data.coordinates[axis];
    const double *range = work->file->box + 2 * axis;
    const size_t last = one->data.count[axis] - 1;
    const double slack = 1.0001 * fmax(listed[1] - listed[0], listed[last] - listed[last - 1]);
    const bool covers =
        one->has_gaps || (listed[0] <= range[0] + slack && listed[last] >= range[1] - slack);
    const bool fits = fabs(listed[0] - range[0]) <= slack && fabs(listed[last] - range[1]) <= slack;
    if (!fits && counts_up(listed, last + 1, 1))
        return true;
    one->positions[axis] = one->by_cells ? NULL : listed;
    return (one->by_cells ? fits : covers) ||
           hstar_fail(
               work->why,
               "line %zu: '%s' has %c from %g to %g, and the domain from %g to %g; make them agree",
               one->line, one->file_name, "xyz"[axis], listed[0], listed[last], range[0], range[1]);
}

/* Listed nodes place any array that has a value for each of them, or for each of their cells. */
static bool place_array(void *context, const char *name, field *one) {
    const settler *work = context;
    const problem_file *file = work->file;
    grid_data *data = &one->data;
    if (file->axes == 2 && data->has_named_axes && data->rows == 1) { /* a section in x and z */
        free(data->coordinates[HSTAR_Y]);
        data->coordinates[HSTAR_Y] = data->coordinates[HSTAR_Z];
        data->coordinates[HSTAR_Z] = NULL;
        memcpy(data->count + 1, (size_t[]){data->planes, 1}, 2 * sizeof *data->count);
    }
    if (data->had_padding && problem_file_has_region(file))
        data->doubt = "the empty rows or columns at its edge were left out as padding; if they are "
                      "gaps, write nan in them, and otherwise remove them";
    /* Without a region nothing can be missing, so empty lines can only be a spreadsheet's margin.
     */
    if (one->has_gaps && data->has_empty_cells && !problem_file_has_region(file) &&
        drop_empty_lines(data)) {
        one->has_gaps = false;
        data->doubt = "its empty rows and columns were left out; remove them, or fill them in";
    }
    if (one->data.planes > 1 && file->axes == 2)
        return hstar_fail(work->why, "line %zu: %s: '%s' has three dimensions; give z in [domain]",
                          one->line, name, one->file_name);
    for (size_t at = 0; one->has_gaps && !problem_file_has_region(file); at++)
        if (isnan(one->data.values[at]))
            return hstar_fail(
                work->why,
                "line %zu: %s: '%s': the element %s is empty or NaN; if it is outside "
                "the region, give inside or mask, and if it is padding, remove it",
                one->line, name, one->file_name, grid_data_element(&one->data, at).text);
    for (size_t axis = 0; one->data.values && axis < file->axes; axis++) {
        const grid_data *nodes = &file->nodes[axis].data;
        if (one->data.coordinates[axis] && one->data.count[axis] > 1) {
            if (!place_by_coordinates(work, one, axis))
                return false;
        } else if (one != &file->mask && one->data.count[axis] + one->by_cells == nodes->columns) {
            one->positions[axis] = nodes->values;
        }
    }
    return true;
}

/* Listed nodes set the range. */
static bool settle_axis(problem_file *file, size_t axis, failure *why) {
    const field *nodes = &file->nodes[axis];
    double *range = file->box + 2 * axis;
    if (nodes->line == 0)
        return true;
    const double ends[2] = {field_along(nodes, 0), field_along(nodes, 1)};
    if (!(ends[0] < ends[1]) || !isfinite(ends[1] - ends[0]))
        return hstar_fail(why,
                          "line %zu: the nodes must be finite, and increase from t = 0 to t = 1",
                          nodes->line);
    if (file->range_lines[axis] &&
        fabs(ends[0] - range[0]) + fabs(ends[1] - range[1]) > 1e-6 * (range[1] - range[0]))
        return hstar_fail(
            why, "line %zu: the nodes go from %g to %g, but line %zu gives the range %g to %g",
            nodes->line, ends[0], ends[1], file->range_lines[axis], range[0], range[1]);
    memcpy(range, ends, sizeof ends);
    return true;
}

/* An array with one dimension fewer than the domain lies in its side. */
static void lay_in_side(grid_data *data, size_t normal, size_t axes) {
    const size_t from = axes == 2 ? 1 - normal : HSTAR_Z;
    if (data->count[from] != 1 || data->has_named_axes)
        return;
    for (size_t axis = from; axis != normal; axis = axis > normal ? axis - 1 : axis + 1) {
        const size_t next = axis > normal ? axis - 1 : axis + 1;
        data->count[axis] = data->count[next];
        data->coordinates[axis] = data->coordinates[next];
        data->count[next] = 1;
        data->coordinates[next] = NULL;
    }
}

static bool says_periodic(const condition_list *list) {
    return list->count > 0 && list->at[0].is_periodic;
}

static bool settle_side(problem_file *file, size_t side, failure *why) {
    const condition_list *own = &file->sides[side];
    const condition_list *opposite = &file->sides[side ^ 1];
    const size_t line = own->count > 0 ? own->at[0].line : 0;
    if (side / 2 >= file->axes)
        return !line || hstar_fail(why, "line %zu: %s needs a third dimension; give z in [domain]",
                                   line, side_names[side]);
    if (line && !says_periodic(own) && says_periodic(opposite))
        return hstar_fail(why, "line %zu: %s is periodic, so %s takes no other condition", line,
                          side_names[side ^ 1], side_names[side]);
    if (line && is_axis(file, side) &&
        (!field_is_zero(&own->at[0].alpha) || !field_is_zero(&own->at[0].gamma)))
        return hstar_fail(why, "line %zu: the west side is the axis, and takes no condition", line);
    if (says_periodic(own) || (says_periodic(&file->sides[ALL_SIDES]) && !line && !opposite->count))
        file->periodic[side / 2] = true;
    for (condition *given = own->at; given && given < own->at + own->count; given++) {
        field *parts[] = {&given->alpha, &given->beta, &given->gamma, &given->where};
        for (size_t index = 0; index < COUNT_OF(parts); index++)
            lay_in_side(&parts[index]->data, side / 2, file->axes);
    }
    return true;
}

static bool check_points(const problem_file *file, failure *why) {
    for (size_t index = 0; index < file->point_count; index++)
        for (size_t axis = 0; axis < file->axes; axis++) {
            const point_source *point = &file->points[index];
            if (!(point->place[axis] >= file->box[2 * axis] &&
                  point->place[axis] <= file->box[2 * axis + 1]))
                return hstar_fail(why, "line %zu: the point lies outside the domain", point->line);
        }
    return true;
}

static bool check_terms(const problem_file *file, failure *why) {
    const size_t third = max_size(file->diffusion[HSTAR_Z].line, file->velocity[HSTAR_Z].line);
    if (third && file->axes == 2)
        return hstar_fail(why, "line %zu: d and vz need a third dimension; give z in [domain]",
                          third);
    if (file->geometry.is_other && (file->axes == 3 || file->box[0] < 0 || file->periodic[HSTAR_X]))
        return hstar_fail(why,
                          "line %zu: about an axis there is no z, and x is a radius: it is 0 or "
                          "more, and not periodic",
                          file->geometry.line);
    if (!problem_file_is_mixed(file))
        return true;
    for (size_t side = 0; side < BOUNDARY_PARTS; side++)
        if ((side < 2 * file->axes || side == CUT_EDGE) && !problem_file_fixes(file, side))
            return hstar_fail(why, "line %zu: a mixed derivative needs Dirichlet sides",
                              file->b.line);
    return !(problem_file_has_cells(file) || file->geometry.is_other || file->edge.is_other ||
             problem_file_convects(file)) ||
           hstar_fail(why,
                      "line %zu: a mixed derivative does not go with cell centring, fitted edges, "
                      "an axis or a velocity",
                      file->b.line);
}

bool problem_file_settle(problem_file *file, failure *why) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        if (!settle_axis(file, axis, why))
            return false;
    for (size_t side = 0; side < CUT_EDGE; side++)
        if (!settle_side(file, side, why))
            return false;
    if (says_periodic(&file->sides[CUT_EDGE]))
        return hstar_fail(why, "line %zu: the cut edge cannot be periodic",
                          file->sides[CUT_EDGE].at->line);
    return check_points(file, why) && check_terms(file, why) &&
           problem_file_visit(file, place_array, &(settler){file, why});
}
