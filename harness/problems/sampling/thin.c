#include "problems/sampling/thin.h"

#include "problems/sampling/side_contact.h"

#include <math.h>

enum { SAMPLES = 2048, STRETCHES = 64, PERSISTENCE = 3, MOST_LINES = 65 + MOST_JUMPS };

/* Layers of more intervals than this are passed over. */
static const double thick = 2;

typedef struct {
    sampler work;
    const field *of; /* NULL for the region */
    bool minds_dips; /* and not only peaks */
    double floor;    /* a peak below it does not matter */
    jumping_fields jumping;
    thin_layer found;
} line_search;

static double value_at(line_search *by, position place) {
    const problem_file *file = by->work.file;
    return by->of ? fabs(field_at(by->of, file->box, place.at))
                  : sampler_is_inside(&by->work, place);
}

/* Whether a place outside the region lies between it and a side, where no mesh loses the edge. */
static bool is_gap_at_side(line_search *by, position place) {
    const problem_file *file = by->work.file;
    if (by->of || sampler_is_inside(&by->work, place))
        return false;
    for (size_t side = 0; side < 2 * file->axes; side++) {
        const hstar_mesh_axis *mesh = &by->work.equation.mesh[side / 2];
        const double interval = mesh_spacing(mesh, side % 2 ? mesh->intervals - 1 : 0);
        if (fabs(place.at[side / 2] - file->box[side]) < interval &&
            !region_meets_side(&by->work, side, place))
            return true;
    }
    return false;
}

/* Whether no node within two steps has a value like this one. */
static bool stands_alone(line_search *by, position place, double value) {
    const hstar_mesh_axis *mesh = by->work.equation.mesh;
    span near[HSTAR_AXES];
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        size_t after = 0;
        while (after < mesh[axis].intervals && mesh[axis].coordinates[after] <= place.at[axis])
            after++;
        near[axis] =
            (span){after - min_size(after, 2), min_size(after + 2, mesh[axis].intervals + 1)};
    }
    bool is_peak = value > by->floor;
    bool is_dip = by->minds_dips;
    for (size_t k = near[2].first; k < near[2].end; k++)
        for (size_t j = near[1].first; j < near[1].end; j++)
            for (size_t i = near[0].first; i < near[0].end && (is_peak || is_dip); i++) {
                const double there =
                    value_at(by, sampler_position(&by->work, (hstar_node){{i, j, k}}));
                is_peak = is_peak && value > 4 * there;
                is_dip = is_dip && 4 * value < there;
            }
    return (is_peak || is_dip) && (!by->of || sampler_is_inside(&by->work, place)) &&
           !is_gap_at_side(by, place);
}

static void search_samples(line_search *by, size_t axis, position place) {
    const problem_file *file = by->work.file;
    const double *range = file->box + 2 * axis;
    const size_t samples = max_size(
        SAMPLES,
        2 * (by->of ? by->of->data.count[axis]
                    : max_size(file->mask.data.count[axis], file->inside.data.count[axis])));
    const double step = (range[1] - range[0]) / (double)samples;
    double last = NAN;
    for (size_t index = 0; index < samples && isinf(by->found.intervals); index++) {
        place.at[axis] = range[0] + step * ((double)index + 0.5);
        const double value = value_at(by, place);
        if (value <= 2 * last && last <= 2 * value)
            continue;
        /* An expression may fall to 0 at a side, as a radius does. */
        const bool at_side =
            by->of && by->of->formula && by->minds_dips &&
            (index < samples / 64 || index >= samples - samples / 64) &&
            !(value_at(by, position_with(place, axis, range[index > samples / 2])) > value / 100);
        last = at_side ? NAN : value;
        if (at_side || !stands_alone(by, place, value))
            continue;
        double thickness = step;
        while (thickness < sampler_spacing_at(&by->work, axis, place.at[axis]) &&
               stands_alone(by, place,
                            value_at(by, position_with(place, axis, place.at[axis] + thickness))))
            thickness += step;
        by->found = (thin_layer){
            place, axis, thickness,
            fmin(0.9, thickness / sampler_spacing_at(&by->work, axis, place.at[axis]))};
    }
}

/* A comparison may change without any effect, or with little. */
static bool changes_at(line_search *by, position place, size_t axis, double at) {
    const double *range = by->work.file->box + 2 * axis, shift = 1e-10 * (range[1] - range[0]);
    if (at < range[0] + 10 * shift || at > range[1] - 10 * shift)
        return false;
    const double before = value_at(by, position_with(place, axis, at - shift));
    const double after = value_at(by, position_with(place, axis, at + shift));
    return fmax(before, after) > 1.5 * fmin(before, after);
}

/* The thickness of the layer nearest to a place on a line, between jumps or a jump and a side. */
static double thickness_near(line_search *by, position place, size_t axis, double reach,
                             double wanted) {
    const double *range = by->work.file->box + 2 * axis;
    const double ends[2] = {fmax(range[0], place.at[axis] - reach),
                            fmin(range[1], place.at[axis] + reach)};
    jump_list list = {0};
    jumps_on_line(&by->jumping, place, axis, ends, &list);
    double nearest = INFINITY, last = ends[0] == range[0] ? range[0] : -INFINITY;
    for (size_t index = 0; index <= list.count; index++) {
        const double at = index < list.count    ? list.of[index].at
                          : ends[1] == range[1] ? range[1]
                                                : INFINITY;
        if (index < list.count && !changes_at(by, place, axis, at))
            continue;
        nearest = fabs(at - last - wanted) < fabs(nearest - wanted) ? at - last : nearest;
        last = at;
    }
    return nearest;
}

/* A line that grazes a round body has a short chord too, but the lines beside it have none like it.
 */
static bool persists(line_search *by, position place, size_t axis, double thickness,
                     double tolerance, double reach) {
    const problem_file *file = by->work.file;
    for (size_t turn = 0; turn < 2 * file->axes * PERSISTENCE; turn++) {
        const size_t side = turn / PERSISTENCE, other = side / 2;
        const double beside =
            place.at[other] + (side % 2 ? 1 : -1) * (double)(1 + turn % PERSISTENCE) *
                                  sampler_spacing_at(&by->work, other, place.at[other]);
        if (other != axis && beside > file->box[2 * other] && beside < file->box[2 * other + 1] &&
            !(fabs(log(
                  thickness_near(by, position_with(place, other, beside), axis, reach, thickness) /
                  thickness)) < tolerance))
            return false;
    }
    return true;
}

static void consider_layer(line_search *by, size_t axis, position place, double from, double to) {
    const double *range = by->work.file->box + 2 * axis;
    place.at[axis] = (from + to) / 2;
    const double intervals = (to - from) / sampler_spacing_at(&by->work, axis, place.at[axis]);
    /* Between a round region and a side there is a sliver, which is no layer. */
    const bool is_sliver = !by->of && (from == range[0] || to == range[1]);
    /* Samples find a thicker one, and misjudge it all along only if it runs along the mesh lines.
     */
    const bool is_thick = intervals >= WHOLE_INTERVAL;
    const double tolerance = is_sliver || is_thick ? 1e-3 : 0.15;
    const double reach =
        is_thick ? 0.51 * (to - from) : 5 * sampler_spacing_at(&by->work, axis, place.at[axis]);
    if (to - from > 1e-9 * (range[1] - range[0]) &&
        intervals < fmin(thick, 0.999 * by->found.intervals) &&
        (!by->of || sampler_is_inside(&by->work, place)) && !is_gap_at_side(by, place) &&
        persists(by, place, axis, to - from, tolerance, reach))
        by->found = (thin_layer){place, axis, to - from, intervals};
}

static void search_jumps(line_search *by, size_t axis, position place) {
    const double *range = by->work.file->box + 2 * axis, length = (range[1] - range[0]) / STRETCHES;
    double last = range[0];
    for (size_t stretch = 0; stretch < STRETCHES; stretch++) {
        jump_list list;
        list.count = 0;
        jumps_on_line(&by->jumping, place, axis,
                      (double[]){range[0] + length * (double)stretch,
                                 range[0] + length * (double)(stretch + 1)},
                      &list);
        for (const jump *one = list.of; one < list.of + list.count; one++)
            if (changes_at(by, place, axis, one->at)) {
                consider_layer(by, axis, place, last, one->at);
                last = one->at;
            }
    }
    consider_layer(by, axis, place, last, range[1]);
}

/* Evenly spaced places on an axis, and one between each two jumps of the domain's middle line. */
static size_t places_on(const line_search *by, size_t axis, size_t even,
                        double places[MOST_LINES + 1]) {
    const double *domain = by->work.file->box, *range = domain + 2 * axis;
    if (axis >= by->work.file->axes) {
        *places = 0;
        return 1;
    }
    for (size_t index = 0; index < even; index++)
        places[index] = range[0] + (range[1] - range[0]) * ((double)index + 0.5) / (double)even;
    jump_list list = {0};
    jump cuts[MOST_JUMPS + 2];
    jumps_on_line(
        &by->jumping,
        box_middle((box){{domain[0], domain[1], domain[2], domain[3], domain[4], domain[5]}}), axis,
        range, &list);
    const size_t pieces = min_size(jumps_cut(&list, range, cuts), even);
    for (size_t piece = 0; piece < pieces; piece++)
        places[even + piece] = (cuts[piece].at + cuts[piece + 1].at) / 2;
    return even + pieces;
}

static thin_layer search_lines(line_search *by, size_t even,
                               void (*search)(line_search *, size_t, position)) {
    by->work.is_lenient = true;
    by->found.intervals = INFINITY;
    for (size_t axis = 0; axis < by->work.file->axes; axis++) {
        const size_t one = (axis + 1) % HSTAR_AXES, other = (axis + 2) % HSTAR_AXES;
        double places[2][MOST_LINES + 1];
        const size_t counts[2] = {places_on(by, one, even, places[0]),
                                  places_on(by, other, even, places[1])};
        for (size_t line = 0; line < counts[0] * counts[1]; line++)
            search(by, axis,
                   position_with(position_with((position){{0}}, one, places[0][line % counts[0]]),
                                 other, places[1][line / counts[0]]));
    }
    return by->found;
}

thin_layer thin_layer_between_jumps(const sampler *work, const field *of) {
    line_search by = {*work, of, .jumping.domain = work->file->box};
    const field *subject = of ? of : &work->file->inside;
    if (!expression_level(subject->formula, 0))
        return (thin_layer){.intervals = INFINITY};
    jumping_add(&by.jumping, subject);
    return search_lines(&by, work->file->axes == 2 ? 33 : 7, search_jumps);
}

static double largest_on_nodes(line_search *by) {
    const hstar_mesh_axis *mesh = by->work.equation.mesh;
    double largest = 0;
    for (size_t place = 0; place < mesh_nodes(mesh); place += 1 + mesh_nodes(mesh) / 4099)
        largest =
            fmax(largest, value_at(by, sampler_position(&by->work, mesh_node_at(mesh, place))));
    return largest;
}

thin_layer thin_feature_among_samples(const sampler *work, const field *of) {
    line_search by = {*work, of, .minds_dips = of != &work->file->g && of != &work->file->s,
                      .jumping.domain = work->file->box};
    by.work.is_lenient = true;
    by.floor = by.minds_dips ? 0 : largest_on_nodes(&by) / 8;
    return search_lines(&by, work->file->axes == 2 ? 65 : 13, search_samples);
}
