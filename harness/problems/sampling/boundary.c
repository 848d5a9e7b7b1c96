#include "problems/sampling/boundary.h"

#include "discretize/boundary_terms.h"
#include "problems/sampling/box_means.h"
#include "problems/sampling/coefficients.h"
#include "problems/sampling/cut_boxes.h"
#include "problems/sampling/exchange.h"
#include "problems/sampling/side_contact.h"

#include <math.h>

static bool lies_on_side(const sampler *work, hstar_node here, size_t side) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[side / 2];
    return !mesh->faces && here.index[side / 2] == side % 2 * mesh->intervals;
}

/* Whether a node of the region lies on a side at a place where the region merely touches it. */
static bool only_touches(sampler *work, hstar_node here, size_t side) {
    const position place = sampler_position(work, here);
    return problem_file_has_region(work->file) && lies_on_side(work, here, side) &&
           !region_meets_side(work, side, place) && sampler_is_inside(work, place);
}

double value_on_side(sampler *work, hstar_node here) {
    for (size_t side = 0; side < 2 * work->file->axes; side++) {
        if (!lies_on_side(work, here, side))
            continue;
        const condition *given = sampler_condition_at(work, side, sampler_position(work, here));
        if (is_dirichlet(given) && !only_touches(work, here, side) &&
            !(sampler_marks(work, here) & BOX_IS_CUT && cut_box_opening(work, here, side) == 0))
            return dirichlet_value(work, given, sampler_position(work, here));
    }
    return NAN;
}

bool is_point_of_contact(sampler *work, hstar_node here) {
    for (size_t side = 0; side < 2 * work->file->axes; side++)
        if (only_touches(work, here, side) &&
            is_dirichlet(sampler_condition_at(work, side, sampler_position(work, here))))
            return isnan(value_on_side(work, here));
    return false;
}

bool touches_region(sampler *work, hstar_node here, position *outside) {
    box whole[8];
    box_split(work, box_of(work, here), true, whole);
    bool touches = false;
    *outside = sampler_position(work, here);
    for (unsigned corner = 0; corner <= sampler_axes(work); corner++) {
        position near = sampler_position(work, here);
        for (size_t axis = 0; axis < work->file->axes; axis++) {
            const double *range = work->file->box + 2 * axis;
            const double shift =
                (corner >> axis & 1 ? 40 : -40) * SAME_PLACE * box_size(*whole, 1U << axis);
            near.at[axis] = fmax(range[0], fmin(range[1], near.at[axis] + shift));
        }
        const bool is_inside = sampler_is_inside(work, near);
        touches |= is_inside;
        *outside = is_inside ? *outside : near;
    }
    return touches;
}

static bool reads_cells(const problem_file *file, size_t side) {
    for (size_t turn = 0;; turn++) {
        const condition *given = problem_file_condition(file, side, turn);
        const bool reads = given->alpha.by_cells || given->beta.by_cells || given->gamma.by_cells ||
                           given->where.by_cells;
        if (reads || !given->where.line)
            return reads;
    }
}

/* An array by cells has its values for the edge in the cells outside, unless those are gaps. */
static position cells_place(sampler *work, position outside, position usual) {
    if (!reads_cells(work->file, CUT_EDGE))
        return usual;
    sampler lenient = *work;
    lenient.is_lenient = true;
    const condition *given = sampler_condition_at(&lenient, CUT_EDGE, outside);
    const double *domain = work->file->box;
    return isnan(field_at(&given->alpha, domain, outside.at) +
                 field_at(&given->beta, domain, outside.at) +
                 field_at(&given->gamma, domain, outside.at))
               ? usual
               : outside;
}

static position place_beyond_cut(sampler *work, hstar_node here) {
    position outside = sampler_position(work, here);
    if (reads_cells(work->file, CUT_EDGE))
        touches_region(work, here, &outside);
    return cells_place(work, outside, sampler_position(work, here));
}

double value_beyond_cut(sampler *work, hstar_node here) {
    const position place = place_beyond_cut(work, here);
    return dirichlet_value(work, sampler_condition_at(work, CUT_EDGE, place), place);
}

static double outflow_at(const sampler *work, size_t side, position place) {
    return (side % 2 ? 1 : -1) *
           field_at(&work->file->velocity[side / 2], work->file->box, place.at);
}

typedef struct {
    sampler *work;
    size_t side;
    hstar_node here;
    double length;        /* of the box, across the side */
    const condition *own; /* at the middle of the face, or at its node */
    exchange_sum sum;
    double area;
} side_sum;

/*
 * An array by cells that changes steadily towards a side samples a smooth field, whose value on the
 * side lies half a cell further. Returns that over the last cell's, or 1 for any other array.
 */
static double trend_to_side(const field *of, const double *domain, size_t side, position point) {
    enum { CELLS = 4 };
    const size_t axis = side / 2, count = of->data.count[axis];
    if (!of->by_cells || count < CELLS)
        return 1;
    double centres[CELLS], values[CELLS], slopes[CELLS];
    for (size_t step = 0; step < CELLS; step++) {
        const size_t cell = side % 2 ? count - 1 - step : step;
        centres[step] = (field_cell_edge(of, domain, axis, cell) +
                         field_cell_edge(of, domain, axis, cell + 1)) /
                        2;
        values[step] = field_at(of, domain, position_with(point, axis, centres[step]).at);
        if (step > 0)
            slopes[step] = (values[step] - values[step - 1]) / (centres[step] - centres[step - 1]);
    }
    const double change = slopes[1] * (point.at[axis] - centres[0]) / values[0];
    const double bend = (fabs(slopes[2] - slopes[1]) + fabs(slopes[3] - slopes[2])) *
                        fabs(point.at[axis] - centres[0]) / values[0];
    return fabs(change) < 0.2 && bend < fabs(change) ? 1 + change : 1;
}

/*
 * A cut cell is coupled to a side along the line through its centre. A smooth Dirichlet value is
 * therefore taken on that line, even if the part of the face that is open lies beside it.
 */
static position place_of_value(const side_sum *job, const condition *given, position point) {
    const size_t axis = job->side / 2;
    const position middle =
        position_with(sampler_position(job->work, job->here), axis, point.at[axis]);
    const bool is_smooth = given->gamma.formula && !given->gamma.data.values &&
                           !expression_level(given->gamma.formula, 0) &&
                           field_is_constant(&given->alpha);
    if (is_dirichlet(given) && is_smooth && sampler_marks(job->work, job->here) & BOX_IS_CUT &&
        isfinite(field_at(&given->gamma, job->work->file->box, middle.at)))
        return middle;
    return point;
}

/* With `is_piece`, the point stands for a part of the face that has a material of its own. */
static void add_side_point(side_sum *job, position point, double area, bool is_piece) {
    sampler *work = job->work;
    const size_t axis = job->side / 2;
    const bool has_cells = work->equation.mesh[axis].faces;
    const double node = sampler_position(work, job->here).at[axis], end = point.at[axis];
    const condition *given = is_piece ? sampler_condition_at(work, job->side, point) : job->own;
    if (!has_cells && is_dirichlet(given)) { /* only a node can hold a value */
        if (is_dirichlet(job->own))
            return;
        given = job->own;
        point = sampler_position(work, job->here);
    }
    const quantity diffusion = sampler_diffusion(work, axis, NOT_NEGATIVE);
    /* A difference of coordinates would give equal cells unequal row sums, through its rounding. */
    const double step = work->equation.mesh[axis].step;
    const double half_cell = step > 0 ? step / 2 : fabs(end - node);
    boundary_point at = {place_of_value(job, given, point), has_cells ? half_cell : 0,
                         .outflow = outflow_at(work, job->side, point)};
    if (!is_dirichlet(given))
        at.diffusion =
            is_piece ? sampler_at(work, diffusion, point)
                     : mean_of_samples(work, diffusion, job->here,
                                       box_with(box_of(work, job->here), axis, end, end), axis);
    const unsigned marks = sampler_marks(work, job->here);
    at.inner_diffusion = !has_cells           ? 0
                         : marks & BOX_IS_CUT ? sampler_at(work, diffusion, point)
                         : is_piece && marks  ? diffusion_on_line(work, axis, point, node)
                         : is_dirichlet(given) || diffusion.of->by_cells || marks || is_piece
                             ? half_cell_diffusion(work, axis, job->here, job->side % 2)
                             : at.diffusion;
    if (!reads_cells(work->file, job->side))
        at.diffusion *= trend_to_side(diffusion.of, work->file->box, job->side, point);
    exchange_add(work, &job->sum, given, at, area);
}

static void add_side_piece(void *context, position point, double area) {
    side_sum *job = context;
    const double radius =
        job->work->file->geometry.is_other && job->side / 2 != HSTAR_X ? point.at[HSTAR_X] : 1;
    job->area += area * radius;
    if (face_is_open(job->work, point, job->side / 2, job->length))
        add_side_point(job, point, area * radius, true);
}

/*
 * Sets the fields whose jumps cut a face, and returns whether a jump lies in it. A jump in the
 * values of a derivative's condition alone is resolved only as finely as the mesh is.
 */
static bool find_jumps(const sampler *work, size_t side, hstar_node here, box face,
                       jumping_fields *cutting) {
    jumping_fields all = sampler_marks(work, here) & BOX_IS_CUT
                             ? work->region
                             : (jumping_fields){.domain = work->file->box};
    jumping_add(&all, problem_file_diffusion(work->file, side / 2));
    bool is_exact = jumps_lie_on(&all, face) || sampler_marks(work, here) & BOX_IS_CUT;
    for (size_t turn = 0, more = true; more; turn++) {
        const condition *given = problem_file_condition(work->file, side, turn);
        const field *parts[] = {&given->alpha, &given->beta, &given->gamma, &given->where};
        for (size_t part = 0; part < COUNT_OF(parts); part++)
            jumping_add(&all, parts[part]);
        is_exact |= given->form != BY_DERIVATIVE;
        more = given->where.line;
    }
    *cutting = is_exact ? all : (jumping_fields){.domain = all.domain};
    return sampler_marks(work, here) & BOX_IS_CUT || jumps_lie_on(&all, face);
}

static hstar_face_condition condition_of_side(sampler *work, size_t side, hstar_node here) {
    const size_t axis = side / 2;
    const double end = work->file->box[side];
    const position middle = position_with(sampler_position(work, here), axis, end);
    box pieces[8];
    box_split(work, box_of(work, here), true, pieces);
    side_sum job = {work, side, here, box_size(*pieces, 1U << axis),
                    .own = sampler_condition_at(work, side, middle)};
    const node_box face = box_with(box_of(work, here), axis, end, end);
    jumping_fields cutting = {0};
    bool has_jump = false;
    for (size_t piece = box_split(work, face, true, pieces); !has_jump && piece-- > 0;)
        has_jump = find_jumps(work, side, here, pieces[piece], &cutting);
    const size_t count = box_split(work, face, false, pieces);
    has_jump &= count > 1 || cutting.count > 0 || sampler_position(work, here).at[axis] == end;
    for (size_t piece = 0; has_jump && piece < count; piece++)
        integrate_box(&cutting, pieces[piece], sampler_axes(work) & ~(1U << axis), 0,
                      add_side_piece, &job);
    if (!has_jump)
        add_side_point(&job, middle, job.area = 1, false);
    hstar_face_condition total = exchange_total(job.sum, job.area);
    total.kind = is_dirichlet(job.own) ? FACE_HELD : FACE_EXCHANGES;
    return total;
}

/* Brings a place that lies beyond a periodic side back into the domain. */
static position wrapped(const sampler *work, position place, size_t axis) {
    const double *range = work->file->box + 2 * axis;
    if (work->file->periodic[axis] && work->equation.mesh[axis].faces) {
        if (place.at[axis] < range[0])
            place.at[axis] += range[1] - range[0];
        else if (place.at[axis] > range[1])
            place.at[axis] -= range[1] - range[0];
    }
    return place;
}

/* The first place outside the region on the way from a point inside to one that is not. */
static position edge_on_link(sampler *work, position inside, size_t axis, double outside) {
    enum { HALVINGS = 24 };
    for (size_t step = 0; step < HALVINGS; step++) {
        const position middle = position_with(inside, axis, (inside.at[axis] + outside) / 2);
        if (sampler_is_inside(work, wrapped(work, middle, axis)))
            inside = middle;
        else
            outside = middle.at[axis];
    }
    return position_with(inside, axis, outside);
}

/* Between nodes, it is the node beyond that chooses the condition, since it may hold the value. */
hstar_face_condition sample_cut(void *context, size_t side, hstar_node here) {
    sampler *work = context;
    if (side == CUT_EDGE)
        return cut_box_edge(work, here);
    const size_t axis = side / 2;
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    const box_pieces pieces = box_of(work, here).along[axis];
    const double *piece = pieces.ends[side % 2 ? pieces.count - 1 : 0];
    const double sign = side % 2 ? 1 : -1, reach = (piece[1] - piece[0]) / (mesh->faces ? 2 : 1);
    const position face = position_with(sampler_position(work, here), axis, piece[side % 2]);
    const position node = position_with(face, axis, face.at[axis] - sign * reach);
    hstar_node beyond = here;
    mesh_step(work->equation.mesh, &beyond, axis, side % 2);
    const double link = mesh_spacing(mesh, side % 2 ? here.index[axis] : beyond.index[axis]);
    const bool finds_edge = (work->file->edge.is_other || reads_cells(work->file, CUT_EDGE)) &&
                            sampler_is_inside(work, node);
    const position edge =
        finds_edge ? edge_on_link(work, node, axis, node.at[axis] + sign * link) : face;
    const position past =
        wrapped(work, position_with(edge, axis, edge.at[axis] + sign * 1e-4 * link), axis);
    boundary_point at = {cells_place(work, past, face), reach,
                         .outflow = outflow_at(work, side, face)};
    const bool by_face = mesh->faces && work->region.count == 0;
    const position chooser = work->file->edge.is_other && finds_edge ? past : at.at;
    const condition *given =
        sampler_condition_at(work, CUT_EDGE, by_face ? chooser : place_beyond_cut(work, beyond));
    const bool is_fitted = work->file->edge.is_other && is_dirichlet(given) && finds_edge;
    if (is_dirichlet(given) ? !mesh->faces && !is_fitted : work->region.count > 0)
        return (hstar_face_condition){.kind = is_dirichlet(given) ? FACE_TO_FIXED : FACE_EXCHANGES};
    if (is_fitted) {
        at.at = cells_place(work, past, wrapped(work, edge, axis));
        at.distance = fmax(fabs(edge.at[axis] - node.at[axis]), LEAST_FITTED_SHARE * link);
    }
    const position halfway = position_with(node, axis, node.at[axis] + sign * at.distance / 2);
    at.diffusion = at.inner_diffusion =
        mesh->faces && !is_fitted ? half_cell_diffusion(work, axis, here, side % 2)
                                  : sampler_at(work, sampler_diffusion(work, axis, POSITIVE),
                                               is_fitted ? halfway : sampler_position(work, here));
    if (at.diffusion == 0) /* The face lies behind a part of the edge with another condition. */
        return (hstar_face_condition){.kind = FACE_EXCHANGES};
    exchange_sum sum = {0};
    exchange_add(work, &sum, given, at, 1);
    return exchange_total(sum, 1);
}

/* Whether the region ends between the centre of a cell and the side that the cell lies on. */
static bool ends_before_side(sampler *work, size_t side, hstar_node cell) {
    if (!work->equation.mesh[side / 2].faces || !problem_file_has_region(work->file))
        return false;
    const position centre = sampler_position(work, cell);
    const bool meets = work->file->edge.is_other ? region_meets_side(work, side, centre)
                                                 : region_meets_side_nearby(work, side, centre);
    return !meets && sampler_is_inside(work, centre);
}

/* Such a cell takes the cut's condition on its face, just as if there were a cell beyond it. */
static hstar_face_condition condition_before_side(sampler *work, size_t side, hstar_node cell) {
    const size_t axis = side / 2;
    const position centre = sampler_position(work, cell);
    const position face = position_with(centre, axis, work->file->box[side]);
    const position edge = edge_on_link(work, centre, axis, face.at[axis]);
    const position beyond = position_with(face, axis, (edge.at[axis] + face.at[axis]) / 2);
    const position place = cells_place(work, beyond, edge);
    const condition *given = sampler_condition_at(work, CUT_EDGE, place);
    if (!is_dirichlet(given) && work->region.count > 0)
        return condition_of_side(work, side, cell); /* The box ends at the edge already. */

    const double half_cell = fabs(face.at[axis] - centre.at[axis]);
    boundary_point at = {place, half_cell, .outflow = outflow_at(work, side, edge)};
    if (work->file->edge.is_other && is_dirichlet(given))
        at.distance =
            fmax(fabs(edge.at[axis] - centre.at[axis]), LEAST_FITTED_SHARE * 2 * half_cell);
    const position halfway = position_with(centre, axis, (centre.at[axis] + edge.at[axis]) / 2);
    at.diffusion = sampler_at(work, sampler_diffusion(work, axis, POSITIVE), halfway);
    at.inner_diffusion = at.diffusion;
    exchange_sum sum = {0};
    exchange_add(work, &sum, given, at, 1);
    hstar_face_condition total = exchange_total(sum, 1);
    total.kind = FACE_OF_CUT;
    return total;
}

hstar_face_condition sample_side(void *context, size_t side, hstar_node here) {
    sampler *work = context;
    if (only_touches(work, here, side))
        return (hstar_face_condition){.kind = FACE_EXCHANGES};
    if (ends_before_side(work, side, here))
        return condition_before_side(work, side, here);
    return condition_of_side(work, side, here);
}
