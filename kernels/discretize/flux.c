#include "discretize/flux.h"

typedef struct {
    const hstar_equation *of;
    const hstar_assembly *assembly;
    const hstar_forcing *forcing;
    cut_patches *patches;
    flux_balance sums;
} flux_work;

static void add_out(flux_work *work, size_t side, cut_patch through) {
    work->sums.out[side] += through.flux;
    if (side == CUT_EDGE && work->patches)
        hstar_add_cut_patch(work->patches, through);
}

static bool is_unknown(const flux_work *work, hstar_node node) {
    const hstar_grid *grid = &work->assembly->op.grid;
    return grid->unknown[grid_place(grid, node)];
}

static double value_at(const flux_work *work, hstar_node node) {
    return work->forcing->values[mesh_place(work->of->mesh, node)];
}

static bool is_held_by(const flux_work *work, size_t side, hstar_node node) {
    const hstar_equation *of = work->of;
    return !of->mesh[side / 2].ghost[side % 2] ||
           (of->condition && of->condition(of->context, side, node).kind == FACE_HELD);
}

/* A bit for each side that holds a fixed node: those with a Dirichlet condition there, or else any.
 */
static unsigned sides_holding(const flux_work *work, hstar_node node) {
    unsigned sides[2] = {0, 0};
    for (size_t side = 0;
         side < 2 * work->assembly->op.grid.axes && equation_has_inside(work->of, node); side++) {
        const hstar_mesh_axis *axis = &work->of->mesh[side / 2];
        if (!axis->periodic && !axis->faces && node.index[side / 2] == side % 2 * axis->intervals)
            sides[!is_held_by(work, side, node)] |= 1U << side;
    }
    return sides[0] ? sides[0] : sides[1];
}

/* What reaches a fixed node along an axis leaves through that axis's side, or evenly through its
 * own. */
static void pass_out(flux_work *work, hstar_node fixed, size_t axis, double amount) {
    unsigned sides = sides_holding(work, fixed);
    if (axis < HSTAR_AXES && sides & 3U << 2 * axis)
        sides &= 3U << 2 * axis;
    for (size_t side = 0; side < CUT_EDGE; side++)
        if (sides >> side & 1)
            work->sums.out[side] += amount / __builtin_popcount(sides);
}

/* Whether a node is an unknown, or is held by a side. All others lie beyond the cut edge. */
static bool is_in_region(const flux_work *work, hstar_node node) {
    return is_unknown(work, node) || sides_holding(work, node);
}

/* A term that reaches across a corner counts with one of the faces that meet at that corner. */
static cut_patch patch_towards(const flux_work *work, hstar_node node, size_t face,
                               hstar_node fixed, double flux) {
    if (face != CUT_EDGE)
        return (cut_patch){node, face, flux};
    hstar_node between = node;
    between.index[HSTAR_X] = fixed.index[HSTAR_X];
    if (is_in_region(work, between))
        return (cut_patch){between, SOUTH_SIDE + (fixed.index[HSTAR_Y] > node.index[HSTAR_Y]),
                           flux};
    return (cut_patch){node, WEST_SIDE + (fixed.index[HSTAR_X] > node.index[HSTAR_X]), flux};
}

static void add_terms(flux_work *work, size_t row) {
    const hstar_assembly *assembly = work->assembly;
    for (size_t index = assembly->first_term[row]; index < assembly->first_term[row + 1]; index++) {
        const hstar_boundary_term *term = &assembly->terms[index];
        const hstar_node node = grid_node(&assembly->op.grid, row, term->column);
        const double u = value_at(work, node);
        if (term->fixed == PRESCRIBED_FLUX) {
            const double lost = term->outflow * u - term->weight;
            add_out(work, term->side, (cut_patch){node, term->face, (1 + term->excess) * lost});
            work->sums.convected -= term->excess * lost;
            continue;
        }
        const double rise = (u - work->forcing->values[term->fixed]) / assembly->source_scale;
        const hstar_node fixed = mesh_node_at(work->of->mesh, term->fixed);
        if (sides_holding(work, fixed))
            pass_out(work, fixed, term->side / 2, term->outflow * rise);
        else
            add_out(work, CUT_EDGE,
                    patch_towards(work, node, term->face, fixed, term->outflow * rise));
        work->sums.convected += (term->weight - term->outflow) * rise;
    }
}

/* Such a face counts only with a flow, or across a periodic side. */
static void add_unknown_faces(flux_work *work, hstar_node node) {
    const hstar_operator *op = &work->assembly->op;
    const size_t at = grid_place(&op->grid, node);
    for (size_t axis = 0; !operator_is_helmholtz(op) && axis < op->grid.axes; axis++) {
        hstar_node next = node;
        if (!mesh_step(work->of->mesh, &next, axis, true))
            continue;
        double upper = op->form ? 0 : op->upper[axis][at],
               lower = op->form ? 0 : op->lower[axis][at];
        if (op->form && next.index[axis] == 0)
            hstar_face_couplings(work->of, work->assembly->width, axis, node, 1, &upper, &lower);
        if (upper == 0)
            continue;
        const double rise = value_at(work, next) - value_at(work, node);
        work->sums.convected += (lower - upper) * rise;
        if (next.index[axis] == 0) { /* it enters again through the other side */
            work->sums.out[2 * axis] += upper * rise;
            work->sums.out[2 * axis + 1] -= upper * rise;
        }
    }
}

/* The rise of the fixed values over the link before or after a node; NaN if there is no such link.
 */
static double fixed_rise(const flux_work *work, hstar_node node, size_t axis, bool after) {
    hstar_node other = node;
    if (!mesh_step(work->of->mesh, &other, axis, after) || is_unknown(work, other) ||
        !sides_holding(work, other))
        return NAN;
    return (after ? 1 : -1) * (value_at(work, other) - value_at(work, node));
}

/*
 * Along a side, the fixed values carry a flux into the boxes at its ends. A jump in them, as where
 * two unequal sides meet, is no gradient: the links beside it then give the rise.
 */
static double smooth_rise(const flux_work *work, hstar_node node, hstar_node next, size_t axis) {
    const double rise = value_at(work, next) - value_at(work, node);
    const double before = fixed_rise(work, node, axis, false),
                 after = fixed_rise(work, next, axis, true);
    const double beside = isnan(after) || fabs(before) > fabs(after) ? before : after;
    return fabs(rise) > 4 * fabs(beside) ? beside : rise;
}

/* Those between two fixed nodes on the sides, and those on a side that is not fixed. */
static void add_fixed_faces(flux_work *work, hstar_node node) {
    const hstar_equation *of = work->of;
    if (of->has_edge && of->has_edge[mesh_place(of->mesh, node)]) {
        const hstar_face_condition given = of->cut_condition(of->context, CUT_EDGE, node);
        add_out(work, CUT_EDGE,
                (cut_patch){node, CUT_EDGE, given.robin * value_at(work, node) - given.inflow});
        pass_out(work, node, HSTAR_AXES, given.inflow - given.robin * value_at(work, node));
    }
    for (size_t side = 0; side < 2 * work->assembly->op.grid.axes; side++) {
        hstar_node other = node;
        if (!mesh_step(of->mesh, &other, side / 2, side % 2)) {
            if (sides_holding(work, node) >> side & 1 || !of->condition)
                continue;
            const hstar_face_condition given = of->condition(of->context, side, node);
            const double out = hstar_face_area(of, work->assembly->width, side, node) *
                               (given.robin * value_at(work, node) - given.inflow);
            work->sums.out[side] += out;
            pass_out(work, node, HSTAR_AXES, -out);
        } else if (!is_in_region(work, other)) {
            add_out(work, CUT_EDGE, (cut_patch){node, side, 0});
        } else if (side % 2 && !is_unknown(work, other) && sides_holding(work, other)) {
            double couplings[2];
            hstar_face_couplings(of, work->assembly->width, side / 2, node, 1, &couplings[0],
                                 &couplings[1]);
            const double rise = smooth_rise(work, node, other, side / 2);
            if (!isfinite(rise * couplings[0]))
                continue;
            pass_out(work, node, side / 2, couplings[0] * rise);
            pass_out(work, other, side / 2, -couplings[1] * rise);
            work->sums.convected += (couplings[1] - couplings[0]) * rise;
        }
    }
}

/* Returns what the box puts in. */
static double add_volume(flux_work *work, hstar_node node) {
    const hstar_assembly *assembly = work->assembly;
    const hstar_forcing *forcing = work->forcing;
    const size_t at = grid_place(&assembly->op.grid, node);
    const size_t width = assembly->op.grid.nx + 1;
    const double volume =
        assembly_row_section(assembly, at / width) * assembly->width[HSTAR_X][at % width];
    const double given =
        forcing->source ? forcing->source[mesh_source_place(work->of->mesh, node)] : 0;
    const double source =
        (isfinite(given) ? given : 0) -
        (forcing->part_means ? forcing->part_means[assembly->floating.of_node[at]]
                             : forcing->mean) *
            (work->of->fill ? work->of->fill[mesh_place(work->of->mesh, node)] : 1);
    double g = 0;
    if (work->of->reaction)
        work->of->reaction(work->of->context, node, 1, &g);
    const double absorbed = isfinite(value_at(work, node)) ? g * value_at(work, node) : 0;
    work->sums.source += volume * source;
    work->sums.absorbed += volume * absorbed;
    return volume * (source - absorbed);
}

flux_balance hstar_flux_balance(const hstar_equation *equation, const hstar_assembly *assembly,
                                const hstar_forcing *forcing, cut_patches *patches) {
    flux_work work = {equation, assembly, forcing, patches, {.source = 0}};
    const hstar_mesh_axis *mesh = equation->mesh;
    for (size_t row = 0; row < assembly->op.grid.rows; row++)
        add_terms(&work, row);
    FOR_EACH_NODE(node, mesh) {
        if (is_unknown(&work, node)) {
            add_volume(&work, node);
            add_unknown_faces(&work, node);
            /* A caller's insulated cut boxes have no terms, but their edge is a piece too. */
            if (equation->fill && equation->fill[mesh_place(mesh, node)] < 1 &&
                !equation->has_edge[mesh_place(mesh, node)])
                add_out(&work, CUT_EDGE, (cut_patch){node, CUT_EDGE, 0});
        } else if (mesh_place(mesh, mesh_original(mesh, node)) == mesh_place(mesh, node) &&
                   sides_holding(&work, node)) {
            pass_out(&work, node, HSTAR_AXES, add_volume(&work, node));
            add_fixed_faces(&work, node);
        }
    }
    return work.sums;
}
