#include "core/search.h"

#include <math.h>

enum { GRID_STEPS = 6, REFINEMENTS = 3 };

typedef struct {
    const hstar_search *search;
    size_t parameter;
    double limit;
    double best_exponent, best_work;
} gap_search;

static void try_gap(gap_search *state, double exponent) {
    hstar_values values = state->search->theory;
    double *value = &values.at[state->parameter];
    *value = state->limit - (state->limit - *value) * exp(exponent);
    if (*value <= 0)
        return;
    const double work = state->search->trial(state->search->context, &values);
    if (work < state->best_work) {
        state->best_work = work;
        state->best_exponent = exponent;
    }
}

void hstar_search_gap(const hstar_search *search, size_t parameter, double limit, double spread) {
    if (!isnan(search->given.at[parameter]))
        return;
    gap_search state = {search, parameter, limit, 0, INFINITY};
    double step = log(spread) / GRID_STEPS;
    try_gap(&state, 0);
    for (size_t index = 1; index <= GRID_STEPS; index++) {
        try_gap(&state, -step * (double)index);
        try_gap(&state, step * (double)index);
    }
    for (size_t round = 0; round < REFINEMENTS; round++) {
        const double centre = state.best_exponent;
        step /= 2;
        try_gap(&state, centre - step);
        try_gap(&state, centre + step);
    }
}
