#include "problems/sampling/classify.h"

#include "problems/sampling/boundary.h"
#include "problems/sampling/box_means.h"
#include "problems/sampling/coefficients.h"
#include "problems/sampling/condition_uses.h"
#include "problems/sampling/cut_boxes.h"
#include "problems/sampling/cut_flow.h"
#include "problems/sampling/thin.h"

#include <math.h>
#include <stdlib.h>

/* Samples misjudge a resistance of under two intervals by half, and mostly miss a source of under a
 * half. */
static void find_layered_fields(sampler *work) {
    const problem_file *file = work->file;
    const field *fields[] = {&file->g,
                             &file->s,
                             &file->any_diffusion,
                             &file->diffusion[0],
                             &file->diffusion[1],
                             &file->diffusion[2]};
    for (size_t index = 0; index < COUNT_OF(fields) && !problem_file_is_mixed(file); index++)
        if (thin_layer_between_jumps(work, fields[index]).intervals <
            (index < 2 ? 0.5 : 2) * WHOLE_INTERVAL)
            jumping_add(&work->layered, fields[index]);
}

/* The box is centred on the node and a little too large, so that a jump on a face counts. */
static unsigned char marks_of(const sampler *work, hstar_node node) {
    box pieces[8];
    unsigned marks = 0;
    for (size_t piece = box_split(work, box_of(work, node), true, pieces); piece-- > 0;) {
        box round = pieces[piece];
        for (size_t side = 0; side < 2 * work->file->axes; side++)
            round.ends[side] += (side % 2 ? 1e-3 : -1e-3) * box_size(pieces[piece], 1U << side / 2);
        marks |= (jumps_may_lie_in(&work->region, round) ? BOX_IS_CUT : 0U) |
                 (jumps_may_lie_in(&work->layered, round) ? BOX_HAS_LAYER : 0U);
    }
    return (unsigned char)marks;
}

/* A node at which the region only touches a Dirichlet side belongs to the cut edge. */
static bool is_in_region(sampler *work, hstar_node node) {
    if (!problem_file_has_region(work->file))
        return true;
    return sampler_is_inside(work, sampler_position(work, node)) &&
           !is_point_of_contact(work, node);
}

/* Returns the share of the box that is inside, or 0 if the node takes no part. */
static double classify_cut_box(sampler *work, hstar_node node, unsigned char *marks) {
    position outside;
    if (!is_in_region(work, node)) {
        const bool touches = touches_region(work, node, &outside);
        if (is_dirichlet(sampler_condition_at(work, CUT_EDGE, outside)))
            return 0;
        if (problem_file_holds_some(work->file, CUT_EDGE) && !cut_box_meets_region(work, node))
            return 0;
        if (!touches)
            *marks |= NODE_IS_OUTSIDE;
    }
    return cut_box_fill(work, node);
}

void sampler_classify(sampler *work, double *values) {
    const problem_file *file = work->file;
    hstar_mesh_axis *axes = work->equation.mesh;
    const size_t nodes = mesh_nodes(axes);
    work->layered.domain = work->region.domain = file->box;
    cut_boxes_choose(work);
    find_layered_fields(work);
    const bool cuts_boxes = work->region.count > 0;
    bool holds_parts = cuts_boxes; /* a node on a Dirichlet side may then have no part in it */
    for (size_t side = 0; side < 2 * file->axes; side++) {
        holds_parts |= problem_file_holds_some(file, side) && !problem_file_fixes(file, side);
        axes[side / 2].ghost[side % 2] |= cuts_boxes && !axes[side / 2].periodic;
    }
    unsigned char *inside = allocate(nodes, 1), *held = holds_parts ? allocate(nodes, 1) : NULL;
    unsigned char *has_edge = cuts_boxes ? allocate(nodes, 1) : NULL;
    double *fill = cuts_boxes ? allocate(nodes, sizeof *fill) : NULL;
    work->marks = cuts_boxes || work->layered.count > 0 ? allocate(nodes, 1) : NULL;
    for (size_t place = 0; place < nodes && !work->failed; place++) {
        const hstar_node here = mesh_original(axes, mesh_node_at(axes, place));
        if (work->marks)
            work->marks[place] = marks_of(work, here);
        const bool is_cut = cuts_boxes && (work->marks[place] & BOX_IS_CUT) != 0;
        const double share =
            is_cut ? classify_cut_box(work, here, &work->marks[place]) : is_in_region(work, here);
        inside[place] = share > 0;
        values[place] = inside[place] ? value_on_side(work, here) : NAN;
        if (held)
            held[place] = (unsigned char)!isnan(values[place]);
        if (cuts_boxes) {
            fill[place] = share;
            has_edge[place] = is_cut;
        }
    }
    work->equation.inside = inside;
    work->equation.held = held;
    work->equation.fill = fill;
    work->equation.has_edge = has_edge;
    sampler_connect(work);
    if (cuts_boxes && problem_file_convects(file))
        work->flow = cut_flow_new(work);
}

void sampler_connect(sampler *work) {
    const problem_file *file = work->file;
    hstar_equation *equation = &work->equation;
    equation->context = work;
    equation->is_axisymmetric = file->geometry.is_other;
    equation->may_fall_apart = problem_file_has_region(file) && !problem_file_fixes(file, CUT_EDGE);
    equation->diffusion = sample_diffusion;
    equation->velocity = problem_file_convects(file) ? sample_velocity : NULL;
    equation->reaction = field_is_zero(&file->g) ? NULL : sample_reaction;
    equation->condition = sample_side;
    equation->cut_condition =
        equation->may_fall_apart || problem_file_has_cells(file) || file->edge.is_other ? sample_cut
                                                                                        : NULL;
    equation->opening = work->region.count > 0 ? sample_opening : NULL;
    equation->mixed = problem_file_is_mixed(file) ? sample_mixed : NULL;
}

void sampler_free(sampler *work) {
    cut_flow_free(work->flow);
    const hstar_equation *equation = &work->equation;
    const void *owned[] = {work->marks, equation->inside, equation->held, equation->fill,
                           equation->has_edge};
    for (size_t index = 0; index < COUNT_OF(owned); index++)
        free((void *)owned[index]);
    condition_uses_free(work->uses);
}
