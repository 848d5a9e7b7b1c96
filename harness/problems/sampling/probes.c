#include "problems/sampling/probes.h"

#include <math.h>

enum {
    MOST_LEVELS = 1024,
    STARTS_IN_ALL = 256, /* of the searches for single edges */
    FEWEST_STARTS = 3,
    MOST_STARTS = 64,
    STEPS_TO_EDGE = 60,
    STEPS_TO_CORNER = 20,
    FEW_LEVELS =
        16, /* up to this many, any may form a corner; beyond, only neighbours in the text */
    NEIGHBOURS = 5,
    PEAK_SAMPLES = 2048,
    CLIMBING_STEPS = 200
};

/* These are shares of the domain's size. */
static const double difference_step = 1e-8;
static const double close_enough = 1e-9;
static const double probe_offset = 1e-7;

/* Edges that meet at an angle with a smaller sine only graze, and form no corner. */
static const double least_sine = 0.1;

/* The steps are the powers of 1 / r, where r is the root of r^(d + 1) = r + 1 in d dimensions. */
position scattered_place(const problem_file *file, size_t side, size_t index) {
    static const double steps[HSTAR_AXES][HSTAR_AXES] = {
        {0.6180339887498949},
        {0.7548776662466927, 0.5698402909980532},
        {0.8191725133961645, 0.6710436067037893, 0.5497004779019703}};
    const double *step = steps[file->axes - (side < CUT_EDGE ? 2 : 1)];
    position place = {{0}};
    for (size_t axis = 0; axis < file->axes; axis++) {
        if (!side_extends_along(file, side, axis)) {
            place.at[axis] = file->box[side];
            continue;
        }
        const double turns = 0.5 + (double)(index + 1) * *step++;
        place.at[axis] = file->box[2 * axis] + (turns - floor(turns)) * domain_length(file, axis);
    }
    return place;
}

typedef struct {
    const problem_file *file;
    size_t side;
    probe_visitor *visit;
    void *context;
    bool has_ended;
    expression *levels[MOST_LEVELS];
    size_t level_count;
    size_t starts; /* This counts the starting points so far, so that each search gets a new one. */
} edge_search;

/* Levels whose zeros meet, as planes near a place. Lengths are shares of the domain's size. */
typedef struct {
    size_t count;
    expression *levels[HSTAR_AXES];
    position normals[HSTAR_AXES];
    position across[HSTAR_AXES]; /* the part of each normal that is square to the earlier ones */
    double distances[HSTAR_AXES];
} corner;

static double dot(position one, position other) {
    return one.at[0] * other.at[0] + one.at[1] * other.at[1] + one.at[2] * other.at[2];
}

static position plus_multiple(position sum, double factor, position term) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        sum.at[axis] += factor * term.at[axis];
    return sum;
}

static position moved_in_domain(const problem_file *file, position place, position shares) {
    for (size_t axis = 0; axis < file->axes; axis++) {
        const double wanted = place.at[axis] + shares.at[axis] * domain_length(file, axis);
        place.at[axis] = fmin(file->box[2 * axis + 1], fmax(file->box[2 * axis], wanted));
    }
    return place;
}

/* Returns false if a level is flat there, or two are nearly parallel. */
static bool linearize(const edge_search *search, corner *near, position place) {
    for (size_t index = 0; index < near->count; index++) {
        const double value = expression_at(near->levels[index], place.at);
        position slope = {{0}};
        for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
            if (!side_extends_along(search->file, search->side, axis))
                continue;
            position beside = place;
            beside.at[axis] += difference_step * domain_length(search->file, axis);
            slope.at[axis] =
                (expression_at(near->levels[index], beside.at) - value) / difference_step;
        }
        const double steepness = sqrt(dot(slope, slope));
        if (!isnormal(steepness))
            return false;
        near->distances[index] = value / steepness;
        near->normals[index] = plus_multiple((position){{0}}, 1 / steepness, slope);
        position across = near->normals[index];
        for (const position *earlier = near->across; earlier < near->across + index; earlier++)
            across =
                plus_multiple(across, -dot(across, *earlier) / dot(*earlier, *earlier), *earlier);
        if (dot(across, across) < least_sine * least_sine)
            return false;
        near->across[index] = across;
    }
    return true;
}

/* The shortest move that ends at this signed distance from each plane. */
static position move_to(const corner *near, const double wanted[HSTAR_AXES]) {
    position move = {{0}};
    for (size_t index = 0; index < near->count; index++) {
        const position across = near->across[index];
        const double rest =
            wanted[index] - near->distances[index] - dot(near->normals[index], move);
        move = plus_multiple(move, rest / dot(across, across), across);
    }
    return move;
}

static void visit_corner(edge_search *search, const corner *near, position place) {
    probe_group group = {.count = (size_t)1 << near->count};
    for (size_t signs = 0; signs < group.count; signs++) {
        double wanted[HSTAR_AXES];
        for (size_t index = 0; index < HSTAR_AXES; index++)
            wanted[index] = signs >> index & 1 ? probe_offset : -probe_offset;
        group.at[signs] = moved_in_domain(search->file, place, move_to(near, wanted));
    }
    search->has_ended = !search->visit(search->context, &group);
}

/*
 * Looks for a corner, where the two sides of several comparisons are equal at once. Newton's method
 * reaches it from far away, even if the shape that it belongs to is tiny.
 */
static void seek_corner(edge_search *search, corner near) {
    position place = scattered_place(search->file, search->side, search->starts++);
    const size_t steps = near.count == 1 ? STEPS_TO_EDGE : STEPS_TO_CORNER;
    for (size_t step = 0; step < steps && !search->has_ended; step++) {
        if (!linearize(search, &near, place))
            return;
        const position move = move_to(&near, (double[HSTAR_AXES]){0});
        if (dot(move, move) < close_enough * close_enough) {
            visit_corner(search, &near, place);
            return;
        }
        place = moved_in_domain(search->file, place, move);
    }
}

static void probe_levels(edge_search *search) {
    expression **levels = search->levels;
    const size_t count = search->level_count;
    const size_t dimensions = search->file->axes - (search->side < CUT_EDGE);
    for (size_t first = 0; first < count; first++) {
        const size_t starts = min_size(MOST_STARTS, max_size(FEWEST_STARTS, STARTS_IN_ALL / count));
        for (size_t start = 0; start < starts; start++)
            seek_corner(search, (corner){1, .levels = {levels[first]}});
        const size_t end = count <= FEW_LEVELS ? count : min_size(count, first + 1 + NEIGHBOURS);
        for (size_t second = first + 1; dimensions > 1 && second < end; second++) {
            for (size_t start = 0; start < FEWEST_STARTS; start++)
                seek_corner(search, (corner){2, .levels = {levels[first], levels[second]}});
            for (size_t third = second + 1; dimensions > 2 && third < end; third++)
                seek_corner(search,
                            (corner){3, .levels = {levels[first], levels[second], levels[third]}});
        }
    }
}

static double element_coordinate(const problem_file *file, const field *of, size_t axis,
                                 size_t index) {
    const size_t count = of->data.count[axis];
    if (count == 1)
        return file->box[2 * axis] + domain_length(file, axis) / 2;
    if (of->by_cells)
        return (field_cell_edge(of, file->box, axis, index) +
                field_cell_edge(of, file->box, axis, index + 1)) /
               2;
    if (of->positions[axis])
        return of->positions[axis][index];
    return file->box[2 * axis] + domain_length(file, axis) * (double)index / (double)(count - 1);
}

static position element_place(const edge_search *search, const field *of,
                              const size_t index[HSTAR_AXES]) {
    const problem_file *file = search->file;
    position place = {{0}};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        if (side_extends_along(file, search->side, axis))
            place.at[axis] = element_coordinate(file, of, axis, index[axis]);
        else if (axis < file->axes)
            place.at[axis] = file->box[search->side];
    return moved_in_domain(file, place, (position){{0}});
}

/* Each patch has an element that differs from the one before it along every axis. */
static void probe_element(edge_search *search, const field *of, const size_t index[HSTAR_AXES]) {
    const grid_data *data = &of->data;
    const size_t strides[HSTAR_AXES] = {1, data->columns, data->columns * data->rows};
    const double *own = data->values + index[0] + index[1] * strides[1] + index[2] * strides[2];
    size_t before[HSTAR_AXES] = {index[0], index[1], index[2]};
    bool has_one_before = false;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        if (index[axis] == 0)
            continue;
        if ((*(own - strides[axis]) >= 0.5) == (*own >= 0.5))
            return;
        before[axis] -= !has_one_before;
        has_one_before = true;
    }
    const probe_group group = {
        2, {element_place(search, of, index), element_place(search, of, before)}};
    search->has_ended = !search->visit(search->context, &group);
}

static void probe_array(edge_search *search, const field *of) {
    for (size_t k = 0; k < of->data.planes; k++)
        for (size_t j = 0; j < of->data.rows; j++)
            for (size_t i = 0; i < of->data.columns && !search->has_ended; i++)
                probe_element(search, of, (size_t[]){i, j, k});
}

static void add_field(edge_search *search, const field *of) {
    if (of->data.values)
        probe_array(search, of);
    expression *level = NULL;
    for (size_t index = 0; (level = expression_level(of->formula, index)); index++)
        if (!expression_is_random(level) && search->level_count < MOST_LEVELS)
            search->levels[search->level_count++] = level;
}

void probe_edges(const problem_file *file, size_t side, const field *const *fields, size_t count,
                 probe_visitor *visit, void *context) {
    edge_search search = {file, side, visit, .context = context};
    for (size_t index = 0; index < count; index++)
        add_field(&search, fields[index]);
    probe_levels(&search);
}

void probe_condition_edges(const problem_file *file, size_t side, probe_visitor *visit,
                           void *context) {
    edge_search search = {file, side, visit, .context = context};
    if (side == CUT_EDGE && file->inside.formula)
        add_field(&search, &file->inside);
    for (size_t turn = 0; problem_file_condition(file, side, turn)->where.line; turn++)
        add_field(&search, &problem_file_condition(file, side, turn)->where);
    probe_levels(&search);
}

typedef struct {
    const problem_file *file;
    const field *of;
    position place;
    double height;
} climb;

static bool climb_to(climb *best, position place) {
    const double height = fabs(field_at(best->of, best->file->box, place.at));
    if (!(height > best->height))
        return false;
    best->place = place;
    best->height = height;
    return true;
}

position probe_peak(const problem_file *file, size_t side, const field *of) {
    climb best = {file, of, scattered_place(file, side, 0), 0};
    for (size_t index = 0; index < PEAK_SAMPLES; index++)
        climb_to(&best, scattered_place(file, side, index));
    double stride = pow(PEAK_SAMPLES, -1 / (double)file->axes);
    for (size_t step = 0; step < CLIMBING_STEPS && stride > close_enough; step++) {
        bool rose = false;
        for (size_t way = 0; way < 2 * file->axes; way++) {
            if (!side_extends_along(file, side, way / 2))
                continue;
            const position move =
                position_with((position){{0}}, way / 2, way % 2 ? stride : -stride);
            rose |= climb_to(&best, moved_in_domain(file, best.place, move));
        }
        if (!rose)
            stride /= 2;
    }
    return best.place;
}
