#include "problems/sampling/box_means.h"

#include "problems/sampling/side_contact.h"

#include <math.h>

static box_pieces pieces_of(const hstar_mesh_axis *mesh, size_t index) {
    if (mesh->intervals == 0)
        return (box_pieces){1, {{0, 0}}};
    if (mesh->faces)
        return (box_pieces){1, {{mesh->faces[index], mesh->faces[index + 1]}}};
    box_pieces pieces = {0};
    const double *own =
        mesh->coordinates + (index == 0 && mesh->periodic ? mesh->intervals : index);
    if (own > mesh->coordinates)
        pieces = (box_pieces){1, {{(own[-1] + own[0]) / 2, own[0]}}};
    if (index < mesh->intervals) {
        own = mesh->coordinates + index;
        pieces.ends[pieces.count][0] = own[0];
        pieces.ends[pieces.count++][1] = (own[0] + own[1]) / 2;
    }
    return pieces;
}

node_box box_of(const sampler *work, hstar_node node) {
    node_box own;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        own.along[axis] = pieces_of(&work->equation.mesh[axis], node.index[axis]);
    return own;
}

node_box box_with(node_box own, size_t axis, double from, double to) {
    own.along[axis] = (box_pieces){1, {{fmin(from, to), fmax(from, to)}}};
    return own;
}

size_t box_split(const sampler *work, node_box own, bool joins, box pieces[8]) {
    size_t count = 1;
    pieces[0] = (box){{0}};
    for (size_t axis = 0; axis < work->file->axes; axis++) {
        box_pieces *along = &own.along[axis];
        if (joins && along->count == 2 && along->ends[0][1] == along->ends[1][0])
            *along = (box_pieces){1, {{along->ends[0][0], along->ends[1][1]}}};
        for (size_t piece = count * along->count; piece-- > 0;) {
            pieces[piece] = pieces[piece % count];
            pieces[piece].ends[2 * axis] = along->ends[piece / count][0];
            pieces[piece].ends[2 * axis + 1] = along->ends[piece / count][1];
        }
        count *= along->count;
    }
    return count;
}

double box_size(box of, unsigned axes) {
    double size = 1;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        size *= axes >> axis & 1 ? of.ends[2 * axis + 1] - of.ends[2 * axis] : 1;
    return size;
}

double mean_of_samples(sampler *work, quantity which, hstar_node here, node_box over,
                       size_t along) {
    const double *domain = work->file->box;
    const field *of = which.of;
    box pieces[8];
    const size_t all = box_split(work, over, false, pieces),
                 count = field_is_constant(of) ? 1 : all;
    double sum = 0;
    double size = 0;
    for (const box *piece = pieces; piece < pieces + count && !work->failed; piece++) {
        const position middle = box_middle(*piece);
        const double weight =
            count == 1 ? 1 : box_size(*piece, sampler_axes(work) & ~(1U << along));
        double value = of->by_cells ? field_cell_mean(of, domain, piece->ends, along)
                                    : field_at(of, domain, middle.at);
        for (size_t end = 0; end < 2 && of->has_gaps && isnan(value); end++) {
            const position node = sampler_position(work, here);
            value = field_at(of, domain,
                             along == NO_SERIES
                                 ? node.at
                                 : position_with(node, along, piece->ends[2 * along + end]).at);
        }
        sum += weight * sampler_checked(work, which, middle, value);
        size += weight;
    }
    return work->failed ? 1 : sum / size;
}

typedef struct {
    sampler *work;
    quantity which;
    jumping_fields fields;
    size_t along;
    const double *ends; /* on that axis */
    double face, sum;
} piece_sum;

static double in_series(piece_sum *job, position point) {
    jump_list list = {0};
    jump cuts[MOST_JUMPS + 2];
    jumps_on_line(&job->fields, point, job->along, job->ends, &list);
    double length = 0, resistance = 0;
    for (size_t piece = jumps_cut(&list, job->ends, cuts); piece-- > 0;) {
        point.at[job->along] = (cuts[piece].at + cuts[piece + 1].at) / 2;
        if (!sampler_is_in_boxes(job->work, point))
            continue;
        length += cuts[piece + 1].at - cuts[piece].at;
        resistance +=
            (cuts[piece + 1].at - cuts[piece].at) / sampler_at(job->work, job->which, point);
    }
    return length > 0 ? length / resistance : 0;
}

double diffusion_on_line(sampler *work, size_t axis, position point, double to) {
    piece_sum job = {work, sampler_diffusion(work, axis, POSITIVE), work->region, axis,
                     .ends = (double[]){fmin(point.at[axis], to), fmax(point.at[axis], to)}};
    jumping_add(&job.fields, job.which.of);
    return in_series(&job, point);
}

static void add_piece(void *context, position point, double weight) {
    piece_sum *job = context;
    if (job->along == NO_SERIES) {
        job->sum += sampler_is_in_boxes(job->work, point)
                        ? weight * sampler_at(job->work, job->which, point)
                        : 0;
        return;
    }
    point.at[job->along] = job->face;
    if (face_is_open(job->work, point, job->along, job->ends[1] - job->ends[0]))
        job->sum +=
            weight * (job->which.wanted == POSITIVE ? in_series(job, point)
                                                    : sampler_at(job->work, job->which, point));
}

double mean_of_pieces(sampler *work, quantity which, node_box over, size_t along, double face) {
    piece_sum job = {work, which, work->region, along, .face = face};
    jumping_add(&job.fields, which.of);
    const unsigned axes = sampler_axes(work) & ~(1U << along);
    box pieces[8];
    double size = 0;
    for (size_t piece = box_split(work, over, true, pieces); piece-- > 0;) {
        box across = pieces[piece];
        if (along != NO_SERIES) {
            job.ends = pieces[piece].ends + 2 * along;
            across.ends[2 * along] = across.ends[2 * along + 1] = face;
        }
        integrate_box(&job.fields, across, axes, 0, add_piece, &job);
        size += box_size(across, axes);
    }
    return work->failed ? 1 : job.sum / size;
}

double mean_in_box(sampler *work, quantity which, hstar_node here) {
    bool has_layer = false;
    for (size_t index = 0; sampler_marks(work, here) & BOX_HAS_LAYER && index < work->layered.count;
         index++)
        has_layer |= work->layered.of[index] == which.of;
    if (!field_is_zero(which.of) && (has_layer || sampler_marks(work, here) & BOX_IS_CUT))
        return mean_of_pieces(work, which, box_of(work, here), NO_SERIES, 0);
    return which.of->by_cells ? mean_of_samples(work, which, here, box_of(work, here), NO_SERIES)
                              : sampler_at(work, which, sampler_position(work, here));
}
