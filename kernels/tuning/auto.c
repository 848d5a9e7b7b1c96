/*
 * One table lists the candidates. Each has a function that says whether it suits an operator, at
 * what cost, and why. Costs are in the unit of the machine table, for a whole solve of one unknown.
 */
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

/* Costs are predicted for the default tolerance. */
static const double usual_reduction = 1e-8;

/* Lines in single precision, a few thousand to an axis, give spacings that differ by this share. */
static const double rounded_mesh = 1e-3;

typedef struct {
    double cost;      /* INFINITY if the candidate does not suit the operator */
    double step_cost; /* of one iteration; 0 if no other candidate is to take over from it */
    const char *why;  /* NULL for a candidate that is taken only for want of a quicker one */
} assessment;

static const assessment unsuitable = {.cost = INFINITY};

/* A strong mixed derivative gives some. Errors that are smooth then differ between neighbours. */
static bool has_negative_couplings(const hstar_operator *op) {
    for (size_t at = 0; op->corner[0] && op->grid.axes == 2 && at < op->grid.nodes; at++)
        if (fmin(op->upper[HSTAR_X][at], op->upper[HSTAR_Y][at]) <
            -0.02 * (op->diagonal[HSTAR_X][at] + op->diagonal[HSTAR_Y][at]))
            return true;
    return false;
}

static assessment assess_transforms(const hstar_operator *op, hstar_team team) {
    const fft_fit fit = hstar_fft_fit(op, team);
    if (fit.departure == 0)
        return (assessment){fit.cost, fit.cost,
                            "the problem is on a full box, and uniform along all axes but one"};
    if (fit.departure > FFT_MOST_DEPARTURE)
        return unsuitable;
    /* Each iteration leaves the departure's share of the error, and has a test of its own. */
    const double iterations = ceil(log(usual_reduction) / log(fit.departure));
    const double step_cost = fit.cost + COST_RESIDUAL_TEST;
    return (assessment){
        iterations * step_cost + COST_RESIDUAL_TEST, step_cost,
        fit.departure < rounded_mesh
            ? "the problem is a box but for the rounding of its mesh lines or "
              "coefficients, so transforms and a few corrections solve it"
            : "the problem is within 1% of a box that is uniform along all axes but "
              "one, so transforms and a few corrections solve it"};
}

static assessment assess_reduction(const hstar_operator *op, hstar_team team) {
    if (op->grid.ny > MOST_ASPECT * op->grid.nx || !hstar_operator_is_separable(op, team))
        return unsuitable;
    return (assessment){COST_DIRECT_SOLVE, COST_DIRECT_SOLVE,
                        "the problem is separable, on a full rectangle"};
}

static bool is_poisson(unsigned traits) {
    return (traits & ~(unsigned)HSTAR_MASKED) == 0;
}

static assessment assess_point_multigrid(const hstar_operator *op, hstar_team team) {
    (void)team;
    if (!is_poisson(hstar_operator_traits(op)) && !op->constant.is_helmholtz)
        return unsuitable;
    return (assessment){
        COST_MULTIGRID_WHOLE, COST_MULTIGRID_CYCLE,
        op->constant.reaction > 0
            ? "the problem is Helmholtz's equation on an even mesh, with fixed sides"
            : "the problem is Poisson's equation on an even mesh, with fixed sides"};
}

static assessment assess_multigrid_in_cg(const hstar_operator *op, hstar_team team) {
    (void)team;
    if (!has_negative_couplings(op))
        return unsuitable;
    return (assessment){
        COST_CCMG_WHOLE, 0,
        "the mixed derivative makes some couplings negative, which aggregation takes badly"};
}

static assessment assess_ccmg(const hstar_operator *op, hstar_team team) {
    (void)op, (void)team;
    return (assessment){COST_CCMG_WHOLE, COST_CCMG_STEP, NULL};
}

static assessment assess_amg(const hstar_operator *op, hstar_team team) {
    (void)op, (void)team;
    return (assessment){COST_AMG_WHOLE, 0, NULL};
}

static bool has_form(const hstar_operator *op) {
    return op->form;
}

static bool is_helmholtz(const hstar_operator *op) {
    return op->constant.is_helmholtz;
}

/* The operators that a candidate suits, as far as their traits alone tell. */
typedef enum { NOT_BY_TRAITS, POISSON_ONLY, ALL_THAT_IT_TAKES } trait_range;

typedef struct {
    const hstar_method *method;
    const hstar_method *outer; /* whose Krylov steps go round it; or NULL */
    double least_cost;         /* It is not assessed once another is known to cost no more. */
    assessment (*assess)(const hstar_operator *op, hstar_team team);
    /* Whether `assess` needs none of the operator's arrays. If this is NULL, it needs them. */
    bool (*reads_only_form)(const hstar_operator *op);
    trait_range range;
} candidate;

/* By least cost. Of two that cost the same, the earlier is taken. */
static const candidate candidates[] = {
    {&hstar_fft_method, .least_cost = 0, assess_transforms, has_form},
    {&hstar_pscr_method, .least_cost = COST_DIRECT_SOLVE, assess_reduction},
    {&hstar_multigrid_method, .least_cost = COST_MULTIGRID_WHOLE, assess_point_multigrid,
     is_helmholtz, POISSON_ONLY},
    {&hstar_multigrid_method, &hstar_cg_method, COST_CCMG_WHOLE, .assess = assess_multigrid_in_cg},
    {&hstar_ccmg_method, .least_cost = COST_CCMG_WHOLE, assess_ccmg, .range = ALL_THAT_IT_TAKES},
    {&hstar_amg_method, .least_cost = COST_AMG_WHOLE, assess_amg, .range = ALL_THAT_IT_TAKES},
};
static const candidate *const past_candidates = candidates + COUNT_OF(candidates);

/* Returns NULL if no variant of the method takes these traits. */
static const hstar_kernel *fastest(const hstar_method *method, unsigned traits, hstar_isa isa) {
    const hstar_values open = hstar_values_open();
    return hstar_kernel_fastest(method, isa, traits, &open);
}

static bool takes(const candidate *one, unsigned traits) {
    return fastest(one->method, traits, HSTAR_GENERIC);
}

/* Returns the first candidate from `first` on that suits all operators with these traits, or NULL.
 */
static const candidate *first_general(const candidate *first, unsigned traits) {
    for (const candidate *one = first; one < past_candidates; one++)
        if (one->range == ALL_THAT_IT_TAKES && takes(one, traits))
            return one;
    return NULL;
}

static const hstar_kernel *first_by_traits(unsigned traits, bool counts_as_poisson, hstar_isa isa) {
    for (const candidate *one = candidates; one < past_candidates; one++)
        if (one->range == POISSON_ONLY && counts_as_poisson)
            return fastest(one->method, traits, isa);
    const candidate *general = first_general(candidates, traits);
    return general ? fastest(general->method, traits, isa) : NULL;
}

const hstar_kernel *hstar_auto_guess(unsigned traits, hstar_isa isa) {
    return first_by_traits(traits, is_poisson(traits), isa);
}

/* A region may have walls or pores, which point multigrid takes badly. */
const hstar_kernel *hstar_auto_reliable(unsigned traits, hstar_isa isa) {
    return first_by_traits(traits, traits == 0, isa);
}

typedef struct {
    const candidate *chosen; /* NULL if there is none, or if arrays are needed to find it */
    assessment found;
} selection;

static selection select_cheapest(const hstar_operator *op, hstar_team team, bool has_arrays) {
    const unsigned traits = hstar_operator_traits(op);
    selection best = {NULL, unsuitable};
    for (const candidate *one = candidates;
         one < past_candidates && one->least_cost < best.found.cost; one++) {
        if (!takes(one, traits))
            continue;
        if (!has_arrays && !(one->reads_only_form && one->reads_only_form(op)))
            return (selection){NULL, unsuitable};
        const assessment found = one->assess(op, team);
        if (found.cost < best.found.cost)
            best = (selection){one, found};
    }
    return best;
}

operator_detail hstar_auto_reads(const hstar_operator *op, hstar_team team) {
    return select_cheapest(op, team, false).chosen ? OPERATOR_AS_FORM : OPERATOR_AS_COUPLINGS;
}

static selection select_successor(const hstar_operator *op, hstar_team team,
                                  const hstar_method *failed) {
    const candidate *row = candidates;
    while (row + 1 < past_candidates && row->method != failed)
        row++;
    const candidate *next = first_general(row + 1, hstar_operator_traits(op));
    return next ? (selection){next, next->assess(op, team)} : (selection){NULL, unsuitable};
}

/* Returns what keeps the quicker candidates from an operator that a general one has got. */
static const char *obstacle_to_quicker(const hstar_operator *op) {
    const unsigned traits = hstar_operator_traits(op);
    if (traits & HSTAR_NONSYMMETRIC)
        return "the problem has convection";
    if (traits & HSTAR_MIXED)
        return "the problem has a mixed derivative";
    if (!(traits & HSTAR_MASKED))
        return "the problem has variable coefficients, uneven spacings or Robin or mixed sides "
               "along "
               "more than one axis, which rules out transforms";
    if (traits & HSTAR_THREE_D)
        return "the region is not a full box, which rules out transforms";
    return "the region is not a full rectangle, and the problem is not Poisson's or Helmholtz's on "
           "an even mesh with a fixed staircase edge";
}

auto_pick hstar_auto_pick(const hstar_operator *op, hstar_isa isa, hstar_team team,
                          const auto_pick *failed) {
    const unsigned traits = hstar_operator_traits(op);
    const selection best = failed ? select_successor(op, team, failed->kernel->method)
                                  : select_cheapest(op, team, true);
    auto_pick pick = {0};
    if (!best.chosen)
        return pick;
    pick.kernel = fastest(best.chosen->method, traits, isa);
    pick.outer = best.chosen->outer ? fastest(best.chosen->outer, traits, isa) : NULL;
    /* It is given up when its iterations would cost more than the next one's whole solve. */
    const candidate *next = first_general(best.chosen + 1, traits);
    if (next && best.found.step_cost > 0)
        pick.patience = next->least_cost / best.found.step_cost;
    if (failed)
        snprintf(pick.why, sizeof pick.why, "%s converged too slowly",
                 failed->kernel->method->name);
    else if (best.found.why)
        snprintf(pick.why, sizeof pick.why, "%s", best.found.why);
    else
        snprintf(pick.why, sizeof pick.why, "%s", obstacle_to_quicker(op));
    return pick;
}
