#include "problems/sampling/cut_boxes.h"

#include "discretize/faces.h"
#include "problems/sampling/box_means.h"
#include "problems/sampling/exchange.h"

#include <math.h>

static bool has_node_on_pixel_edge(const sampler *work, const field *mask) {
    const hstar_mesh_axis *mesh = work->equation.mesh;
    for (size_t place = 0; mask->by_cells && !mesh->faces && place < mesh_nodes(mesh); place++) {
        const double share =
            field_at(mask, work->file->box, sampler_position(work, mesh_node_at(mesh, place)).at);
        if (share > 1e-3 && share < 1 - 1e-3)
            return true;
    }
    return false;
}

void cut_boxes_choose(sampler *work) {
    const problem_file *file = work->file;
    jumping_fields region = {.domain = file->box};
    jumping_add(&region, &file->inside);
    const bool has_known_edge = region.count > 0 || !file->inside.line;
    jumping_add(&region, &file->mask);
    bool lets_through = false;
    for (size_t turn = 0, more = true; more; turn++) {
        const condition *given = problem_file_condition(file, CUT_EDGE, turn);
        lets_through |=
            !is_dirichlet(given) && !(field_is_zero(&given->alpha) && field_is_zero(&given->gamma));
        jumping_add(&region, &given->where);
        more = given->where.line;
    }
    if (has_known_edge && !problem_file_fixes(file, CUT_EDGE) &&
        ((lets_through && file->inside.formula) || has_node_on_pixel_edge(work, &file->mask) ||
         has_node_on_pixel_edge(work, &file->inside)))
        work->region = region;
}

static const field one = {.constant = 1};

static double face_of(node_box own, size_t side) {
    const box_pieces *along = &own.along[side / 2];
    return side % 2 ? along->ends[along->count - 1][1] : along->ends[0][0];
}

static double length_of(node_box own, size_t axis) {
    const box_pieces *along = &own.along[axis];
    return along->ends[0][1] - along->ends[0][0] +
           (along->count == 2 ? along->ends[1][1] - along->ends[1][0] : 0);
}

double cut_box_opening(sampler *work, hstar_node node, size_t side) {
    const node_box own = box_of(work, node);
    const double face = face_of(own, side);
    return mean_of_pieces(work, (quantity){&one, "", FINITE},
                          box_with(own, side / 2, face, face + length_of(own, side / 2)), side / 2,
                          face);
}

typedef struct {
    sampler *work;
    double inside, all;
} region_sum;

static void add_to_region_sum(void *context, position point, double weight) {
    region_sum *sum = context;
    sum->inside += sampler_is_inside(sum->work, point) ? weight : 0;
    sum->all += weight;
}

/* Unlike the means over a box, it leaves out what lies beyond a Dirichlet part of the edge. */
static double share_in_region(sampler *work, node_box own, unsigned axes) {
    region_sum sum = {work, 0, 0};
    box pieces[8];
    for (size_t piece = box_split(work, own, true, pieces); piece-- > 0;)
        integrate_box(&work->region, pieces[piece], axes, 0, add_to_region_sum, &sum);
    return sum.inside / sum.all;
}

bool cut_box_meets_region(sampler *work, hstar_node node) {
    return share_in_region(work, box_of(work, node), sampler_axes(work)) > 0;
}

double sample_opening(void *context, size_t side, hstar_node node) {
    sampler *work = context;
    hstar_node beyond = node;
    if (!problem_file_holds_some(work->file, CUT_EDGE) ||
        !mesh_step(work->equation.mesh, &beyond, side / 2, side % 2) ||
        equation_has_inside(&work->equation, beyond))
        return cut_box_opening(work, node, side);
    const node_box own = box_of(work, node);
    const double face = face_of(own, side);
    return share_in_region(work, box_with(own, side / 2, face, face),
                           sampler_axes(work) & ~(1U << side / 2));
}

double cut_box_fill(sampler *work, hstar_node node) {
    for (size_t side = 0; side < 2 * work->file->axes; side++)
        if (cut_box_opening(work, node, side) > 0)
            return mean_of_pieces(work, (quantity){&one, "", FINITE}, box_of(work, node), NO_SERIES,
                                  0);
    return 0;
}

typedef struct {
    sampler *work;
    hstar_node node;
    box within;
    size_t axis;
    exchange_sum sum;
    double area, vector_area[HSTAR_AXES];
    bool has_pixels;
} edge_sum;

/* The unit normal of a level's zero, on the side that `outwards` along the axis leads to. */
static position normal_of(const edge_sum *job, expression *level, position point, double outwards) {
    position normal = {{0}};
    double squares = 0;
    for (size_t axis = 0; level && axis < job->work->file->axes; axis++) {
        const double step = 10 * SAME_PLACE * box_size(job->within, 1U << axis);
        normal.at[axis] =
            (expression_at(level, position_with(point, axis, point.at[axis] + step).at) -
             expression_at(level, position_with(point, axis, point.at[axis] - step).at)) /
            step;
        squares += normal.at[axis] * normal.at[axis];
    }
    if (!isnormal(squares))
        return position_with((position){{0}}, job->axis, outwards);
    const double scale = copysign(1 / sqrt(squares), normal.at[job->axis] * outwards);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        normal.at[axis] *= scale;
    return normal;
}

/* Lines along every axis meet the edge. Weights of n⁴ share it among them, and fade where one
 * grazes. */
static void add_crossing(edge_sum *job, position point, expression *level, double outwards,
                         double section) {
    sampler *work = job->work;
    const double shift = 4 * SAME_PLACE * box_size(job->within, 1U << job->axis) * outwards;
    const position inner = position_with(point, job->axis, point.at[job->axis] - shift);
    if (!sampler_is_inside(work, inner))
        return;
    const position normal = normal_of(job, level, point, outwards),
                   node = sampler_position(work, job->node);
    boundary_point at = {.at = position_with(point, job->axis, point.at[job->axis] + shift)};
    const condition *given = sampler_condition_at(work, CUT_EDGE, at.at);
    at.at = given->gamma.by_cells ? at.at : inner;
    double fourths = 0;
    for (size_t axis = 0; axis < work->file->axes; axis++) {
        const double along = normal.at[axis], *range = work->file->box + 2 * axis;
        fourths += pow(along, 4);
        at.distance +=
            along * remainder(point.at[axis] - node.at[axis],
                              work->file->periodic[axis] ? range[1] - range[0] : INFINITY);
        at.diffusion +=
            along * along * sampler_at(work, sampler_diffusion(work, axis, POSITIVE), inner);
    }
    at.inner_diffusion = at.diffusion;
    const double area =
        section * pow(fabs(normal.at[job->axis]), 3) / fourths *
        (level ? 1 : hstar_cut_slope(&work->equation, 2 * job->axis + (outwards > 0), job->node));
    job->has_pixels |= !level;
    job->area += area;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        job->vector_area[axis] += area * normal.at[axis];
    exchange_add(work, &job->sum, given, at,
                 area * (work->file->geometry.is_other ? 2 * M_PI * point.at[HSTAR_X] : 1));
}

static expression *level_near(const jump_list *list, double at, double close) {
    for (const jump *found = list->of; found < list->of + list->count; found++)
        if (fabs(found->at - at) <= close)
            return found->level;
    return NULL;
}

/* An edge that lies on a face belongs to the box on its inner side. */
static void follow_line(void *context, position point, double section) {
    edge_sum *job = context;
    const size_t axis = job->axis;
    const double *ends = job->within.ends + 2 * axis, *range = job->work->file->box + 2 * axis;
    const double shift = 4 * SAME_PLACE * (ends[1] - ends[0]);
    const double beyond[2] = {fmax(range[0], ends[0] - shift), fmin(range[1], ends[1] + shift)};
    jump_list list = {0};
    jump cuts[MOST_JUMPS + 2];
    jumps_on_line(&job->work->region, point, axis, (double[]){ends[0] - shift, ends[1] + shift},
                  &list);
    const size_t pieces = jumps_cut(&list, ends, cuts);
    bool was_inside = sampler_is_in_boxes(job->work, position_with(point, axis, beyond[0]));
    for (size_t cut = 0; cut <= pieces; cut++) {
        const double next = cut < pieces ? (cuts[cut].at + cuts[cut + 1].at) / 2 : beyond[1];
        const bool is_inside = sampler_is_in_boxes(job->work, position_with(point, axis, next));
        if (is_inside != was_inside && (is_inside ? cut < pieces : cut > 0))
            add_crossing(job, position_with(point, axis, cuts[cut].at),
                         level_near(&list, cuts[cut].at, shift), is_inside ? -1 : 1, section);
        was_inside = is_inside;
    }
}

/* For a nearly flat piece of edge, the openings give the area more closely than a few lines do. */
static double flat_correction(const edge_sum *job, node_box own) {
    const double *sums = job->vector_area;
    if (job->work->file->axes == 2 || job->has_pixels ||
        !(hypot(hypot(sums[0], sums[1]), sums[2]) > 0.95 * job->area))
        return 1;
    double squares = 0;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        squares += pow((cut_box_opening(job->work, job->node, 2 * axis) -
                        cut_box_opening(job->work, job->node, 2 * axis + 1)) *
                           length_of(own, (axis + 1) % HSTAR_AXES) *
                           length_of(own, (axis + 2) % HSTAR_AXES),
                       2);
    const double ratio = sqrt(squares) / hypot(hypot(sums[0], sums[1]), sums[2]);
    return ratio > 0.5 && ratio < 2 ? ratio : 1;
}

hstar_face_condition cut_box_edge(sampler *work, hstar_node node) {
    edge_sum job = {work, .node = node};
    const node_box own = box_of(work, node);
    box pieces[8];
    for (size_t piece = box_split(work, own, true, pieces); piece-- > 0;)
        for (job.axis = 0; job.axis < work->file->axes; job.axis++)
            integrate_box(&work->region, job.within = pieces[piece],
                          sampler_axes(work) & ~(1U << job.axis), 1U << job.axis, follow_line,
                          &job);
    return exchange_total(job.sum, 1 / flat_correction(&job, own));
}
