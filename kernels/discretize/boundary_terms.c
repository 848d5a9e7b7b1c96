#include "discretize/boundary_terms.h"

#include <math.h>

/* As between nodes, the flow may weaken a coupling by no more than 1e-30, so that it is never 0. */
static const double most_outflow = 69;
/* Against a flow, a given gradient grows exponentially towards the node. This keeps it finite. */
static const double most_inflow = 30;

hstar_boundary_term hstar_boundary_term_at(const hstar_equation *of, const box_widths widths,
                                           size_t side, hstar_node node) {
    hstar_boundary_term term = {node.index[HSTAR_X] + of->mesh[HSTAR_X].ghost[0], PRESCRIBED_FLUX,
                                .side = side, .face = side};
    hstar_face_condition given = {.kind = FACE_TO_FIXED};
    hstar_node beyond = node;
    if (!mesh_step(of->mesh, &beyond, side / 2, side % 2))
        given = of->condition ? of->condition(of->context, side, node) : (hstar_face_condition){0};
    else if (of->cut_condition && !equation_has_inside(of, beyond) &&
             !(of->held && of->held[mesh_place(of->mesh, beyond)])) {
        given = of->cut_condition(of->context, side, node);
        term.side = CUT_EDGE;
    }
    if (given.kind == FACE_TO_FIXED)
        return (hstar_boundary_term){term.column, mesh_place(of->mesh, beyond), .side = side,
                                     .face = side};
    double area = hstar_face_area(of, widths, side, node);
    if (term.side == CUT_EDGE && given.kind == FACE_EXCHANGES &&
        (given.robin != 0 || given.inflow != 0))
        area *= hstar_cut_slope(of, side, node);
    if (given.kind == FACE_OF_CUT)
        term.side = CUT_EDGE;
    term.weight = area * given.inflow;
    term.outflow = area * given.robin;
    term.excess = given.excess;
    return term;
}

/* Between the node and the boundary, u is as in a steady flow along the normal. */
boundary_factors hstar_boundary_factors(boundary_law law) {
    const bool has_way = law.distance != 0 && law.diffusion > 0;
    const double way = has_way ? law.distance * (law.unit / law.diffusion) : 0;
    const double peclet = has_way && law.distance > 0 && isfinite(law.outflow)
                              ? law.outflow * law.distance / law.diffusion
                              : 0;
    const double shortened = way * (peclet == 0 ? 1 : -expm1(-fabs(peclet)) / fabs(peclet));
    const double gain =
        exp(fmin(most_outflow, fmax(peclet, law.alpha == 0 ? -most_inflow : -INFINITY)));
    /* Beyond the edge, the condition may at most double its coefficient. */
    const double behind = way < 0 && fabs(law.alpha * way) > fabs(law.beta) / 2
                              ? -law.beta / 2
                              : law.alpha * shortened;
    return (boundary_factors){peclet > 0 ? (law.beta + behind) * gain : law.beta * gain + behind,
                              gain};
}
