#include "tuning/tuning.h"

#include "methods/adi/adi.h"
#include "methods/krylov/krylov.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/multigrid/cells/ccmg.h"
#include "methods/multigrid/multigrid.h"
#include "methods/relax/line_sor.h"
#include "methods/relax/sor.h"
#include "tuning/builtin.h"

/* What a choice holds, in mesh-sized arrays of doubles. */
enum {
    ARRAYS_OF_LANCZOS = 8,
    ARRAYS_OF_ADI_TRIAL = 14,
    ARRAYS_OF_INVERSE_ITERATION = 28 /* It solves by multigrid. */
};

static const struct {
    const hstar_method *method;
    const hstar_tuning *tuning;
    double arrays_for_laplace, arrays_otherwise;
} builtin[] = {
    {&hstar_sor_method, &hstar_sor_tuning, 0, ARRAYS_OF_INVERSE_ITERATION},
    {&hstar_rbsor_method, &hstar_sor_tuning, 0, ARRAYS_OF_INVERSE_ITERATION},
    {&hstar_cheb2_method, &hstar_cheb2_tuning, 0, ARRAYS_OF_INVERSE_ITERATION},
    {&hstar_line_sor_method, &hstar_line_sor_tuning, ARRAYS_OF_INVERSE_ITERATION,
     ARRAYS_OF_INVERSE_ITERATION},
    {&hstar_adi_method, &hstar_adi_tuning, 0, ARRAYS_OF_ADI_TRIAL},
    {&hstar_iadi_method, &hstar_iadi_tuning, 0, ARRAYS_OF_ADI_TRIAL},
    {&hstar_douglas_method, &hstar_douglas_tuning, 0, ARRAYS_OF_ADI_TRIAL},
    {&hstar_multigrid_method, &hstar_multigrid_tuning, 0, 0},
    {&hstar_amg_method, &hstar_amg_tuning, 0, 0},
    {&hstar_ccmg_method, &hstar_ccmg_tuning, 0, 0},
    {&hstar_jacobi_method, &hstar_jacobi_tuning, ARRAYS_OF_LANCZOS, ARRAYS_OF_LANCZOS},
    {&hstar_richardson_method, &hstar_richardson_tuning, ARRAYS_OF_LANCZOS, ARRAYS_OF_LANCZOS},
    {&hstar_descent_method, &hstar_descent_tuning, 0, 0},
    {&hstar_gcr_method, &hstar_descent_tuning, 0, 0},
    {&hstar_cg_method, &hstar_descent_tuning, 0, 0},
};

/* The Krylov steps do the rest, so the inner method needs no more than a digit. */
static bool choose_inner(const hstar_goal *goal, hstar_values *values) {
    hstar_goal inner = *goal;
    inner.kernel = goal->kernel->method->inner;
    inner.reduction = 0.1;
    const hstar_tuning *tuning = hstar_tuning_of(inner.kernel->method);
    if (tuning->as_preconditioner)
        tuning->as_preconditioner(values);
    return hstar_choose(&inner, values);
}

static void search_inner(const hstar_operator *op, const hstar_search *search) {
    const hstar_tuning *tuning = hstar_tuning_of(search->method->inner->method);
    if (tuning->search && !tuning->as_preconditioner)
        tuning->search(op, search);
}

const hstar_tuning *hstar_tuning_of(const hstar_method *method) {
    static const hstar_tuning of_pair = {choose_inner, .search = search_inner};
    if (method->inner)
        return &of_pair;
    static const hstar_tuning none = {0};
    for (size_t index = 0; index < COUNT_OF(builtin); index++)
        if (builtin[index].method == method)
            return builtin[index].tuning;
    return method->tuning ? method->tuning : &none;
}

bool hstar_choose(const hstar_goal *goal, hstar_values *values) {
    const hstar_method *method = goal->kernel->method;
    const hstar_tuning *tuning = hstar_tuning_of(method);
    hstar_values shared = hstar_values_of_method(method, values);
    const bool is_chosen = !tuning->choose || tuning->choose(goal, &shared);
    *values = hstar_values_joined(method, &shared, values);
    return is_chosen;
}

double hstar_choosing_arrays(const hstar_method *method, unsigned traits) {
    if (method->inner)
        return hstar_choosing_arrays(method->inner->method, traits);
    for (size_t index = 0; index < COUNT_OF(builtin); index++)
        if (builtin[index].method == method)
            return traits & HSTAR_VARIABLE ? builtin[index].arrays_otherwise
                                           : builtin[index].arrays_for_laplace;
    return 0;
}
