#include "problems/sampling/small_pieces.h"

#include "problems/sampling/thin.h"

#include <math.h>

enum {
    CENTRING_ROUNDS = 2,
    HALVINGS = 12,
    SEGMENT_SAMPLES = 8,
    STEPS_ACROSS = 3,
    MOST_POINTS = 1 << 15, /* that are looked at for one piece */
    TABLE_BITS = 16,
    INDEX_BITS = 20,
    NEIGHBOURHOOD = 27
};

/* As a share of the domain. A piece below it is the work of rounding, or of a singular point. */
static const double least_width = 1e-6;

typedef struct {
    const shape *of;
    const problem_file *file;
    size_t looks;
} tracer;

static bool is_free(const tracer *trace, size_t axis) {
    return side_extends_along(trace->file, trace->of->side, axis);
}

static position wrapped(const problem_file *file, position place) {
    for (size_t axis = 0; axis < file->axes; axis++) {
        const double length = domain_length(file, axis);
        if (file->periodic[axis])
            place.at[axis] -= length * floor((place.at[axis] - file->box[2 * axis]) / length);
    }
    return place;
}

static bool holds_at(tracer *trace, position place) {
    const problem_file *file = trace->file;
    trace->looks++;
    place = wrapped(file, place);
    for (size_t axis = 0; axis < file->axes; axis++)
        if (place.at[axis] < file->box[2 * axis] || place.at[axis] > file->box[2 * axis + 1])
            return false;
    return trace->of->holds(trace->of->context, place);
}

static bool holds_all_the_way(tracer *trace, position from, position to) {
    if (!holds_at(trace, to))
        return false;
    for (size_t sample = 1; sample < SEGMENT_SAMPLES; sample++) {
        position between = from;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            between.at[axis] += (to.at[axis] - from.at[axis]) * (double)sample / SEGMENT_SAMPLES;
        if (!holds_at(trace, between))
            return false;
    }
    return true;
}

/* The coordinates next below and above a place at which the mesh looks at the shape. */
static void lines_round(const tracer *trace, position place, size_t axis, double lines[2]) {
    const hstar_mesh_axis *mesh = &trace->of->work->equation.mesh[axis];
    const double *range = trace->file->box + 2 * axis;
    const double at = wrapped(trace->file, place).at[axis];
    const size_t before = node_before(mesh, at);
    lines[0] = mesh->coordinates[before];
    lines[1] = mesh->coordinates[before + 1];
    if (mesh->periodic && at < lines[0]) {
        lines[1] = lines[0];
        lines[0] = mesh->coordinates[mesh->intervals - 1] - domain_length(trace->file, axis);
    } else if (trace->of->sees_sides && at < lines[0]) {
        lines[1] = lines[0];
        lines[0] = range[0];
    } else if (trace->of->sees_sides && at > lines[1]) {
        lines[0] = lines[1];
        lines[1] = range[1];
    } else if (trace->of->sees_faces && mesh->faces) {
        lines[at < mesh->faces[before + 1]] = mesh->faces[before + 1];
    }
    for (size_t end = 0; end < 2; end++) {
        if (!mesh->periodic)
            lines[end] = fmin(range[1], fmax(range[0], lines[end]));
        lines[end] += place.at[axis] - at;
    }
}

/* Whether a straight way within the shape leads to a corner of a box. */
static bool reaches_corner(tracer *trace, position place, box round) {
    for (unsigned corner = 0; corner < 1U << trace->file->axes; corner++) {
        position target = place;
        bool is_repeat = false;
        for (size_t axis = 0; axis < trace->file->axes; axis++)
            if (is_free(trace, axis))
                target.at[axis] = round.ends[2 * axis + (corner >> axis & 1)];
            else
                is_repeat |= corner >> axis & 1;
        if (!is_repeat && holds_all_the_way(trace, place, target))
            return true;
    }
    return false;
}

static bool reaches_node(tracer *trace, position place) {
    box round = {{0}};
    for (size_t axis = 0; axis < trace->file->axes; axis++)
        lines_round(trace, place, axis, round.ends + 2 * axis);
    return reaches_corner(trace, place, round);
}

static double spacing_round(const tracer *trace, position place, size_t axis) {
    return sampler_spacing_at(trace->of->work, axis, wrapped(trace->file, place).at[axis]);
}

static bool spans_a_box(tracer *trace, position place) {
    box round = {{0}};
    for (size_t axis = 0; axis < trace->file->axes; axis++) {
        round.ends[2 * axis] = place.at[axis] - spacing_round(trace, place, axis);
        round.ends[2 * axis + 1] = place.at[axis] + spacing_round(trace, place, axis);
    }
    return reaches_corner(trace, place, round);
}

/* How far the shape goes on from a place in one direction, up to two intervals. */
static double reach_from(tracer *trace, position place, size_t axis, double sign) {
    const double limit = 2 * spacing_round(trace, place, axis);
    double within = 0;
    double beyond = least_width * domain_length(trace->file, axis);
    while (holds_at(trace, position_with(place, axis, place.at[axis] + sign * beyond))) {
        if (beyond >= limit)
            return limit;
        within = beyond;
        beyond = fmin(limit, 1.5 * beyond);
    }
    for (size_t step = 0; step < HALVINGS; step++) {
        const double middle = (within + beyond) / 2;
        if (holds_at(trace, position_with(place, axis, place.at[axis] + sign * middle)))
            within = middle;
        else
            beyond = middle;
    }
    return within;
}

/* Moves to the middle of the chord along each axis in turn, and gives the chords' lengths. */
static position centred(tracer *trace, position place, double chords[HSTAR_AXES]) {
    for (size_t turn = 0; turn < (size_t)CENTRING_ROUNDS * HSTAR_AXES; turn++) {
        const size_t axis = turn % HSTAR_AXES;
        if (!is_free(trace, axis))
            continue;
        const double back = reach_from(trace, place, axis, -1);
        const double ahead = reach_from(trace, place, axis, 1);
        const position middle = position_with(place, axis, place.at[axis] + (ahead - back) / 2);
        chords[axis] = back + ahead;
        if (holds_at(trace, middle))
            place = middle;
    }
    return place;
}

typedef struct {
    int index[HSTAR_AXES];
} lattice_point;

/* A flood fill on a lattice that is fitted to the piece. */
typedef struct {
    position origin;
    double chords[HSTAR_AXES], steps[HSTAR_AXES];
    uint64_t *table; /* a hash set of the points that were looked at; 0 is a free slot */
    size_t looked_at;
    lattice_point *stack;
    size_t waiting;
    box bounds; /* of the points within the piece */
} flood;

/* Returns false if it was there already. */
static bool flood_note(flood *fill, lattice_point point) {
    uint64_t key = 1;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        key = key << INDEX_BITS | (uint64_t)(point.index[axis] + MOST_POINTS);
    size_t slot = (size_t)(key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - TABLE_BITS));
    for (; fill->table[slot] != 0; slot = (slot + 1) % (1U << TABLE_BITS))
        if (fill->table[slot] == key)
            return false;
    fill->table[slot] = key;
    fill->looked_at++;
    return true;
}

static position flood_place(const flood *fill, lattice_point point) {
    position place = fill->origin;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        place.at[axis] += point.index[axis] * fill->steps[axis];
    return place;
}

static void flood_spread(tracer *trace, flood *fill, lattice_point from) {
    for (int neighbour = 0; neighbour < NEIGHBOURHOOD; neighbour++) {
        const int offsets[HSTAR_AXES] = {neighbour % 3 - 1, neighbour / 3 % 3 - 1,
                                         neighbour / 9 - 1};
        lattice_point next = from;
        bool is_in_reach = true;
        for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
            next.index[axis] += offsets[axis];
            if (!is_free(trace, axis))
                is_in_reach &= offsets[axis] == 0;
            else /* One turn round a periodic axis, either way, is enough. */
                is_in_reach &=
                    abs(next.index[axis]) * fill->steps[axis] <= domain_length(trace->file, axis);
        }
        if (is_in_reach && flood_note(fill, next) && holds_at(trace, flood_place(fill, next)))
            fill->stack[fill->waiting++] = next;
    }
}

static small_piece flood_piece(const tracer *trace, const flood *fill) {
    small_piece piece = {wrapped(trace->file, fill->origin), .intervals = INFINITY};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        const double *ends = fill->bounds.ends + 2 * axis;
        const double margin = fill->steps[axis] + least_width * domain_length(trace->file, axis);
        piece.bounds.ends[2 * axis] = ends[0] - margin;
        piece.bounds.ends[2 * axis + 1] = ends[1] + margin;
        if (!is_free(trace, axis))
            continue;
        const double intervals = fill->chords[axis] / spacing_round(trace, fill->origin, axis);
        if (intervals < piece.intervals) {
            piece.axis = axis;
            piece.width = fill->chords[axis];
            piece.intervals = intervals;
        }
    }
    return piece;
}

static bool flood_is_wide(const tracer *trace, const flood *fill) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        const double *ends = fill->bounds.ends + 2 * axis;
        const double width = fmax(fill->chords[axis], ends[1] - ends[0] + fill->steps[axis]);
        if (is_free(trace, axis) &&
            width < WHOLE_INTERVAL * spacing_round(trace, fill->origin, axis))
            return false;
    }
    return true;
}

/* Returns true if the whole piece was filled without finding what it needs. */
static bool flood_finds_nothing(tracer *trace, flood *fill, bool has_node) {
    flood_note(fill, (lattice_point){{0}});
    fill->stack[fill->waiting++] = (lattice_point){{0}};
    while (fill->waiting > 0 && fill->looked_at + NEIGHBOURHOOD < MOST_POINTS) {
        const lattice_point point = fill->stack[--fill->waiting];
        const position place = flood_place(fill, point);
        for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
            double *ends = fill->bounds.ends + 2 * axis;
            ends[0] = fmin(ends[0], place.at[axis]);
            ends[1] = fmax(ends[1], place.at[axis]);
        }
        has_node = has_node || reaches_node(trace, place);
        if (has_node && (!trace->of->needs_width || flood_is_wide(trace, fill)))
            return false;
        flood_spread(trace, fill, point);
    }
    return fill->waiting == 0;
}

static bool trace_piece(tracer *trace, position start, small_piece *found) {
    const bool has_node = !trace->of->needs_node || reaches_node(trace, start);
    if (has_node && (!trace->of->needs_width || spans_a_box(trace, start)))
        return false;
    flood fill = {0};
    fill.origin = centred(trace, start, fill.chords);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        fill.bounds.ends[2 * axis] = fill.origin.at[axis];
        fill.bounds.ends[2 * axis + 1] = fill.origin.at[axis];
        if (is_free(trace, axis) &&
            fill.chords[axis] < least_width * domain_length(trace->file, axis))
            return false;
        fill.steps[axis] = fill.chords[axis] / STEPS_ACROSS;
    }
    if ((has_node || reaches_node(trace, fill.origin)) &&
        (!trace->of->needs_width || flood_is_wide(trace, &fill)))
        return false;
    fill.table = allocate(1U << TABLE_BITS, sizeof *fill.table);
    fill.stack = resize(NULL, MOST_POINTS, sizeof *fill.stack);
    const bool is_unseen = flood_finds_nothing(trace, &fill, has_node);
    free(fill.table);
    free(fill.stack);
    *found = flood_piece(trace, &fill);
    return is_unseen;
}

bool piece_is_unseen(const shape *of, position start, size_t *budget, small_piece *found) {
    tracer trace = {of, of->work->file, 0};
    const bool is_unseen = *budget > 0 && trace_piece(&trace, start, found);
    *budget -= min_size(*budget, trace.looks);
    return is_unseen;
}

bool piece_is_rim(const shape *of, small_piece piece) {
    const problem_file *file = of->work->file;
    double spacings[HSTAR_AXES];
    double outwards[HSTAR_AXES];
    position beyond = piece.middle;
    bool meets_side = false;
    for (size_t axis = 0; axis < file->axes; axis++) {
        const double *ends = piece.bounds.ends + 2 * axis;
        spacings[axis] = sampler_spacing_at(of->work, axis, piece.middle.at[axis]);
        outwards[axis] = (ends[1] > file->box[2 * axis + 1]) - (ends[0] < file->box[2 * axis]);
        beyond.at[axis] += outwards[axis] * spacings[axis] / 2;
        meets_side |= outwards[axis] != 0 && !file->periodic[axis];
    }
    for (size_t side = 0; side < 2 * file->axes; side++) {
        const size_t axis = side / 2;
        const double sign = side % 2 ? 1 : -1;
        const double at = beyond.at[axis] + sign * spacings[axis] / 2;
        if (sign != -outwards[axis] && !of->holds(of->context, position_with(beyond, axis, at)))
            return false;
    }
    return meets_side;
}
