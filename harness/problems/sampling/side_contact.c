#include "problems/sampling/side_contact.h"

#include <float.h>
#include <math.h>

/* A contact is a point if it is shorter than both of these shares, of an interval and of a side. */
static const double point_in_intervals = 0.0617;
static const double point_in_sides = 1.03e-3;

/* Probes go less far along a side's second axis, so that they miss a diagonal line of contact. */
static const double second_axis_share = 0.73;

static double interval_at(const sampler *work, size_t axis, double at) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    size_t low = 0;
    size_t high = mesh->intervals;
    while (mesh->step == 0 && high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (mesh->coordinates[middle] <= at)
            low = middle;
        else
            high = middle;
    }
    return mesh_spacing(mesh, low);
}

/* Returns the place at a depth below the side. It is never on the side, which `x > 0` excludes. */
static position below_side(const sampler *work, size_t side, position place, double depth) {
    const double *range = work->file->box + side / 2 * 2;
    const double rounding = 2 * DBL_EPSILON * fmax(fabs(range[0]), fabs(range[1]));
    const double inwards = side % 2 ? -1 : 1;
    return position_with(place, side / 2, range[side % 2] + inwards * fmax(depth, rounding));
}

/* Probes in each diagonal direction parallel to the side, at a distance given in two measures. */
static bool is_inside_beside(const sampler *work, size_t side, position place, double in_intervals,
                             double in_sides) {
    sampler lenient = *work;
    lenient.is_lenient = true;
    const size_t axes = work->file->axes;
    for (unsigned direction = 0; direction < 1U << (axes - 1); direction++) {
        position probe = place;
        bool is_in_domain = true;
        for (size_t turn = 0; turn + 1 < axes; turn++) {
            const size_t axis = (side / 2 + 1 + turn) % axes;
            const double *range = work->file->box + 2 * axis;
            const double distance = fmin(in_intervals * interval_at(work, axis, place.at[axis]),
                                         in_sides * (range[1] - range[0]));
            const double sign = direction >> turn & 1 ? 1 : -1;
            probe.at[axis] += sign * distance * (turn == 0 ? 1 : second_axis_share);
            is_in_domain &= probe.at[axis] > range[0] && probe.at[axis] < range[1];
        }
        if (is_in_domain && sampler_is_inside(&lenient, probe))
            return true;
    }
    return false;
}

/* Such a side is no boundary: the region goes on beyond it. */
static bool is_seam_or_axis(const problem_file *file, size_t side) {
    return file->periodic[side / 2] ||
           (side == WEST_SIDE && file->geometry.is_other && file->box[0] == 0);
}

bool region_meets_side(sampler *work, size_t side, position place) {
    if (!problem_file_has_region(work->file) || is_seam_or_axis(work->file, side))
        return true;
    const position foot = below_side(work, side, place, 0);
    if (is_inside_beside(work, side, foot, point_in_intervals, point_in_sides))
        return true;
    sampler lenient = *work;
    lenient.is_lenient = true;
    if (!sampler_is_inside(&lenient, foot))
        return false;
    /* A region that is just as narrow further in is a thin strip, and this is its end. */
    const double depth = interval_at(work, side / 2, foot.at[side / 2]) / 2;
    return !is_inside_beside(work, side, below_side(work, side, place, depth), point_in_intervals,
                             point_in_sides);
}

bool region_meets_side_nearby(sampler *work, size_t side, position place) {
    static const double distances[] = {0.23, 0.47, 0.71, 0.97}; /* in intervals */
    if (region_meets_side(work, side, place))
        return true;
    for (size_t index = 0; index < COUNT_OF(distances); index++)
        if (is_inside_beside(work, side, below_side(work, side, place, 0), distances[index], 1))
            return true;
    return false;
}

bool face_is_open(sampler *work, position place, size_t axis, double size) {
    const double *range = work->file->box + 2 * axis, shift = 4 * SAME_PLACE * size;
    const bool is_on_side = place.at[axis] == range[0] || place.at[axis] == range[1];
    if (is_on_side && work->region.count > 0 &&
        !region_meets_side(work, 2 * axis + (place.at[axis] == range[1]), place))
        return is_dirichlet(sampler_condition_at(work, CUT_EDGE, place));
    return sampler_is_in_boxes(
               work, position_with(place, axis, fmax(range[0], place.at[axis] - shift))) &&
           sampler_is_in_boxes(work,
                               position_with(place, axis, fmin(range[1], place.at[axis] + shift)));
}
