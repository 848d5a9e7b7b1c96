#include "tuning/auto.h"

#include "discretize/separable.h"
#include "methods/direct/fft/fft.h"
#include "methods/direct/pscr.h"
#include "methods/krylov/krylov.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/multigrid/cells/ccmg.h"
#include "methods/multigrid/multigrid.h"
#include "methods/registry.h"

#include <stdio.h>

/* Finding the modes along y takes about ny² steps, and a solve nx ny. */
enum { MOST_ASPECT = 8 };

static const hstar_kernel *fastest(const hstar_method *method, unsigned traits, hstar_isa isa) {
    const hstar_values open = hstar_values_open();
    return hstar_kernel_fastest(method, isa, traits, &open);
}

const hstar_kernel *hstar_auto_guess(unsigned traits, hstar_isa isa) {
    const hstar_kernel *in_blocks = fastest(&hstar_ccmg_method, traits, isa);
    if ((traits & ~(unsigned)HSTAR_MASKED) == 0)
        return fastest(&hstar_multigrid_method, traits, isa);
    return in_blocks ? in_blocks : fastest(&hstar_amg_method, traits, isa);
}

/* A strong mixed derivative gives some. Errors that are smooth then differ between neighbours. */
static bool has_negative_couplings(const hstar_operator *op) {
    for (size_t at = 0; op->corner[0] && op->grid.axes == 2 && at < op->grid.nodes; at++)
        if (fmin(op->upper[HSTAR_X][at], op->upper[HSTAR_Y][at]) <
            -0.02 * (op->diagonal[HSTAR_X][at] + op->diagonal[HSTAR_Y][at]))
            return true;
    return false;
}

operator_detail hstar_auto_reads(const hstar_operator *op, hstar_team team) {
    if (op->constant.is_helmholtz && hstar_grid_is_masked(&op->grid))
        return OPERATOR_AS_FORM;
    double cost = 0;
    const bool may_be_separable = op->grid.axes == 2 && !grid_is_periodic(&op->grid);
    return op->form && hstar_fft_suits(op, team, &cost) &&
                   (cost <= COST_DIRECT_SOLVE || !may_be_separable)
               ? OPERATOR_AS_FORM
               : OPERATOR_AS_COUPLINGS;
}

auto_pick hstar_auto_pick(const hstar_operator *op, hstar_isa isa, hstar_team team,
                          const auto_pick *failed) {
    const unsigned traits = hstar_operator_traits(op);
    if (has_negative_couplings(op))
        return (auto_pick){
            fastest(&hstar_multigrid_method, traits, isa), fastest(&hstar_cg_method, traits, isa),
            0, "the mixed derivative makes some couplings negative, which aggregation takes badly"};
    const hstar_kernel *in_blocks = fastest(&hstar_ccmg_method, traits, isa);
    auto_pick general = {in_blocks, .patience = (double)COST_AMG_WHOLE / COST_CCMG_STEP};
    if (!in_blocks || (failed && failed->kernel == in_blocks))
        general = (auto_pick){.kernel = fastest(&hstar_amg_method, traits, isa)};
    if (failed) {
        snprintf(general.why, sizeof general.why, "%s converged too slowly",
                 failed->kernel->method->name);
        return general;
    }
    double cost = 0;
    const bool has_transforms = hstar_fft_suits(op, team, &cost);
    const bool is_separable = !(has_transforms && cost <= COST_DIRECT_SOLVE) &&
                              op->grid.ny <= MOST_ASPECT * op->grid.nx &&
                              hstar_operator_is_separable(op, team);
    if (has_transforms && !is_separable)
        return (auto_pick){fastest(&hstar_fft_method, traits, isa), NULL, COST_CCMG_WHOLE / cost,
                           "the problem is on a full box, and uniform along all axes but one"};
    if (is_separable)
        return (auto_pick){fastest(&hstar_pscr_method, traits, isa), NULL,
                           (double)COST_CCMG_WHOLE / COST_DIRECT_SOLVE,
                           "the problem is separable, on a full rectangle"};
    if ((traits & ~(unsigned)HSTAR_MASKED) == 0 || op->constant.is_helmholtz) {
        auto_pick points = {fastest(&hstar_multigrid_method, traits, isa),
                            .patience = (double)COST_CCMG_WHOLE / COST_MULTIGRID_CYCLE};
        snprintf(points.why, sizeof points.why,
                 "the problem is %s's equation on an even mesh, with fixed sides",
                 op->constant.reaction > 0 ? "Helmholtz" : "Poisson");
        return points;
    }
    snprintf(general.why, sizeof general.why, "the problem has %s",
             hstar_trait_name(traits & ~(unsigned)HSTAR_MASKED));
    return general;
}
