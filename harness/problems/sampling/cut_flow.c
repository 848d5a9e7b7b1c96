#include "problems/sampling/cut_flow.h"

#include "discretize/faces.h"
#include "problems/sampling/cut_boxes.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>

/* A flow follows the edge if no box gains or loses this share of the most that passes any box. */
static const double least_crossing = 0.01;

/* The scaling fades out between these cell Péclet numbers. Beyond them the scheme is of first order
 * everywhere, and it matters more that the boxes conserve what the flow carries. */
static const double full_peclet = 1;
static const double last_peclet = 2;

/* A coupling keeps at least this share of what it was, or of what it would be with no flow. */
static const double least_coupling = 0.25;

/* A share that is this close to 1 differs from it only by rounding. */
static const double rounding = 1e-12;

typedef struct {
    link_coefficients means;
    double opening;  /* NaN until it is needed */
    double scale[2]; /* of the coupling in the first node's equation, and in the second's */
    bool is_sampled;
} cut_link;

typedef struct {
    cut_link after[HSTAR_AXES];
} node_links;

struct cut_flow {
    uint32_t *number; /* by node: 1 more than its place in `links`, or 0 */
    node_links *links;
    size_t count, capacity;
};

static cut_link *kept_link(const cut_flow *flow, const sampler *work, size_t axis,
                           hstar_node node) {
    const uint32_t number = flow->number[mesh_place(work->equation.mesh, node)];
    if (number == 0 || !flow->links[number - 1].after[axis].is_sampled)
        return NULL;
    return &flow->links[number - 1].after[axis];
}

const link_coefficients *cut_flow_link(const sampler *work, size_t axis, hstar_node node) {
    const cut_link *link = work->flow ? kept_link(work->flow, work, axis, node) : NULL;
    return link ? &link->means : NULL;
}

/* Returns the link through a face of a box, or NULL if no node of the region lies beyond it. */
static cut_link *link_towards(const cut_flow *flow, const sampler *work, hstar_node node,
                              size_t side) {
    if (side % 2 == 0 && !mesh_step(work->equation.mesh, &node, side / 2, false))
        return NULL;
    return kept_link(flow, work, side / 2, node);
}

static bool is_unknown(const sampler *work, hstar_node node) {
    const size_t place = mesh_place(work->equation.mesh, node);
    return work->equation.inside[place] && !work->equation.held[place];
}

static bool is_cut_unknown(const sampler *work, hstar_node node) {
    return sampler_marks(work, node) & BOX_IS_CUT && is_unknown(work, node) &&
           mesh_place(work->equation.mesh, mesh_original(work->equation.mesh, node)) ==
               mesh_place(work->equation.mesh, node);
}

static void keep_link(cut_flow *flow, sampler *work, size_t axis, hstar_node first) {
    uint32_t *number = &flow->number[mesh_place(work->equation.mesh, first)];
    if (*number == 0) {
        if (flow->count == flow->capacity) {
            flow->capacity = 2 * flow->capacity + 64;
            flow->links = resize(flow->links, flow->capacity, sizeof *flow->links);
        }
        flow->links[flow->count] = (node_links){0};
        *number = (uint32_t)++flow->count;
    }
    cut_link *link = &flow->links[*number - 1].after[axis];
    if (link->is_sampled)
        return;
    *link = (cut_link){.opening = NAN, .scale = {1, 1}, .is_sampled = true};
    work->equation.diffusion(work, axis, first, 1, &link->means.diffusion);
    work->equation.velocity(work, axis, first, 1, &link->means.velocity);
}

static void keep_links_of(cut_flow *flow, sampler *work, hstar_node node) {
    for (size_t side = 0; side < 2 * work->file->axes; side++) {
        hstar_node beyond = node;
        if (mesh_step(work->equation.mesh, &beyond, side / 2, side % 2) &&
            equation_has_inside(&work->equation, beyond))
            keep_link(flow, work, side / 2, side % 2 ? node : beyond);
    }
}

static double box_length(const sampler *work, hstar_node node, size_t axis) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    return hstar_box_reach(mesh, node.index[axis], false) +
           hstar_box_reach(mesh, node.index[axis], true);
}

static double link_length(const sampler *work, hstar_node node, size_t side) {
    if (side % 2 == 0)
        mesh_step(work->equation.mesh, &node, side / 2, false);
    return mesh_spacing(&work->equation.mesh[side / 2], node.index[side / 2]);
}

static bool is_whole(const sampler *work, hstar_node node) {
    return work->equation.fill[mesh_place(work->equation.mesh, node)] > 1 - rounding;
}

/* The velocity at the middle of a face that is no link, times the share of it that is open. */
static double flow_through_boundary(sampler *work, hstar_node node, size_t side, double opening) {
    if (opening == 0)
        return 0;
    const size_t axis = side / 2;
    position middle = sampler_position(work, node);
    middle.at[axis] += (side % 2 ? 1 : -1) *
                       hstar_box_reach(&work->equation.mesh[axis], node.index[axis], side % 2);
    const double velocity = field_at(&work->file->velocity[axis], work->file->box, middle.at);
    return isfinite(velocity) ? velocity * opening : 0;
}

/* The flows are for each unit of a box's volume. Boxes with an open boundary are passed over. */
static bool crosses_edge(const cut_flow *flow, sampler *work) {
    double most_net = 0;
    double most_gross = 0;
    FOR_EACH_NODE(node, work->equation.mesh) {
        if (!is_cut_unknown(work, node))
            continue;
        double net = 0;
        double gross = 0;
        bool is_enclosed = true;
        for (size_t side = 0; is_enclosed && side < 2 * work->file->axes; side++) {
            const cut_link *link = link_towards(flow, work, node, side);
            is_enclosed = link || cut_box_opening(work, node, side) == 0;
            double out = link ? link->means.velocity / box_length(work, node, side / 2) : 0;
            if (link && side / 2 == HSTAR_X && work->equation.is_axisymmetric) {
                const hstar_mesh_axis *mesh = work->equation.mesh;
                const double radius = mesh->coordinates[node.index[HSTAR_X]];
                const double reach = hstar_box_reach(mesh, node.index[HSTAR_X], side % 2);
                out *= radius > 0 ? 1 + (side % 2 ? reach : -reach) / radius : 1;
            }
            net += side % 2 ? out : -out;
            gross += fabs(out) / 2;
        }
        if (is_enclosed) {
            most_net = fmax(most_net, fabs(net));
            most_gross = fmax(most_gross, gross);
        }
    }
    return most_net > least_crossing * most_gross;
}

static double peclet_of(const cut_link *link, double length) {
    return link && link->means.diffusion > 0 ? link->means.velocity * length / link->means.diffusion
                                             : 0;
}

/* Returns the share of its scaling that a box gets. */
static double strength_at(const cut_flow *flow, const sampler *work, hstar_node node) {
    double peclet = 0;
    for (size_t side = 0; side < 2 * work->file->axes; side++) {
        const cut_link *link = link_towards(flow, work, node, side);
        if (link)
            peclet = fmax(peclet, fabs(peclet_of(link, link_length(work, node, side))));
    }
    return fmax(0, fmin(1, (last_peclet - peclet) / (last_peclet - full_peclet)));
}

/* The face of a whole box is taken to be either open or closed, which saves most of the work. */
static double opening_of(sampler *work, hstar_node node, size_t side, cut_link *link) {
    if (!link)
        return cut_box_opening(work, node, side);
    if (link->means.diffusion == 0)
        return 0;
    if (is_whole(work, node))
        return 1;
    if (isnan(link->opening))
        link->opening = cut_box_opening(work, node, side);
    return link->opening;
}

/* All terms are for a u that rises by 1 over a unit of length, and for each unit of a whole face.
 */
static void scale_along(cut_flow *flow, sampler *work, hstar_node node, size_t axis,
                        double strength) {
    cut_link *links[2];
    double couplings[2] = {0, 0};
    double convected = 0;
    double flows = 0;
    double openings = 0;
    for (size_t far = 0; far < 2; far++) {
        const size_t side = 2 * axis + far;
        const double sign = far ? 1 : -1;
        cut_link *link = link_towards(flow, work, node, side);
        const double opening = opening_of(work, node, side, link);
        links[far] = link;
        openings += opening;
        if (link) {
            const double peclet = peclet_of(link, link_length(work, node, side));
            couplings[far] = link->means.diffusion * hstar_fitting_factor(sign * peclet);
            convected += sign * (link->means.diffusion - couplings[far]);
            flows += link->means.velocity;
        } else {
            const double through = flow_through_boundary(work, node, side, opening);
            convected +=
                through * hstar_box_reach(&work->equation.mesh[axis], node.index[axis], far);
            flows += through;
        }
    }
    if (!(couplings[0] + couplings[1] > 0 && openings > 0) ||
        (is_whole(work, node) && openings > 2 - rounding))
        return;
    const double volume =
        work->equation.fill[mesh_place(work->equation.mesh, node)] * box_length(work, node, axis);
    const double missing = strength * (flows / openings * volume - convected);
    const double change = missing / (couplings[0] + couplings[1]);
    for (size_t far = 0; far < 2; far++)
        if (couplings[far] > 0) {
            const double least =
                least_coupling * fmin(1, links[far]->means.diffusion / couplings[far]);
            links[far]->scale[1 - far] = fmax(least, far ? 1 - change : 1 + change);
        }
}

/* Any two positive couplings are those of some diffusion and velocity, by exponential fitting. */
static void apply_scales(cut_link *link, double length) {
    if (link->scale[0] == 1 && link->scale[1] == 1)
        return;
    const double peclet = peclet_of(link, length);
    const double first = link->scale[0] * link->means.diffusion * hstar_fitting_factor(peclet);
    const double scaled_peclet = peclet + log(link->scale[1] / link->scale[0]);
    link->means.diffusion = first / hstar_fitting_factor(scaled_peclet);
    link->means.velocity = scaled_peclet * link->means.diffusion / length;
}

cut_flow *cut_flow_new(sampler *work) {
    const hstar_mesh_axis *mesh = work->equation.mesh;
    cut_flow *flow = allocate(1, sizeof *flow);
    flow->number = allocate(mesh_nodes(mesh), sizeof *flow->number);
    FOR_EACH_NODE(node, mesh) {
        if (is_cut_unknown(work, node))
            keep_links_of(flow, work, node);
    }
    if (work->failed || !crosses_edge(flow, work))
        return flow;
    FOR_EACH_NODE(node, mesh) {
        const double strength = is_cut_unknown(work, node) ? strength_at(flow, work, node) : 0;
        for (size_t axis = 0; strength > 0 && axis < work->file->axes; axis++)
            scale_along(flow, work, node, axis, strength);
    }
    FOR_EACH_NODE(node, mesh) {
        for (size_t axis = 0; axis < work->file->axes; axis++) {
            cut_link *link = kept_link(flow, work, axis, node);
            if (link)
                apply_scales(link, mesh_spacing(&mesh[axis], node.index[axis]));
        }
    }
    return flow;
}

void cut_flow_free(cut_flow *flow) {
    if (!flow)
        return;
    free(flow->number);
    free(flow->links);
    free(flow);
}
