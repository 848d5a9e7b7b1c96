/* Peaceman-Rachford ADI with LAPACK's tridiagonal solver, on a panel of equal lines a call. */
#include "methods/adi/half_steps.h"
#include "methods/adi/panels.h"
#include "peers/peer.h"

void dpttrf_(const int *n, double *d, double *e, int *info);
void dpttrs_(const int *n, const int *nrhs, const double *d, const double *e, double *b,
             const int *ldb, int *info);

typedef struct {
    adi_grid adi;
    panel_list panels[2];
    size_t longest;  /* padded, as the leading dimension */
    double *factors; /* d and e for each shift; a shorter line's are the start of a longer one's */
    double *batches; /* for each thread */
} lapack_adi;

/* Visits a panel in the order of the mesh's memory. */
ALWAYS_INLINE void transfer(half_step step, const panel *lines, double *restrict batch,
                            size_t leading, bool gathers) {
    const size_t length = lines->common_end - lines->first;
    const size_t origin = lines->first_line * step.across + lines->first * step.along;
    const bool by_line = step.axis == HSTAR_X;
    const size_t stride = by_line ? step.across : step.along;
    step.across = by_line ? stride : 1;
    for (size_t row = 0; row < (by_line ? lines->lines : length); row++)
        for (size_t column = 0; column < (by_line ? length : lines->lines); column++) {
            const size_t at = origin + row * stride + column;
            double *entry =
                by_line ? batch + row * leading + column : batch + column * leading + row;
            if (gathers)
                *entry = adi_rhs(&step, at);
            else
                step.new[at] = *entry;
        }
}

ALWAYS_INLINE void solve_panel(const lapack_adi *state, half_step step, hstar_axis axis,
                               const panel *lines) {
    const size_t thread = parallel_thread(state->adi.grid.threads);
    double *batch = state->batches + thread * LAPACK_LINES * state->longest;
    const double *d = state->factors + 2 * step.shift * state->longest;
    const int length = (int)(lines->common_end - lines->first);
    const int count = (int)lines->lines;
    const int leading = (int)state->longest;
    int info = 0;
    step.axis = axis;
    transfer(step, lines, batch, state->longest, true);
    dpttrs_(&length, &count, d, d + state->longest, batch, &leading, &info);
    transfer(step, lines, batch, state->longest, false);
}

static void solve_half_step(adi_grid *adi, const half_step *step) {
    const lapack_adi *state = (const lapack_adi *)adi;
    const panel_list *panels = &state->panels[step->axis];
    PARALLEL_FOR(adi->grid.threads, index, 0, panels->count, 1, {
        if (step->axis == HSTAR_X)
            solve_panel(state, *step, HSTAR_X, &panels->all[index]);
        else
            solve_panel(state, *step, HSTAR_Y, &panels->all[index]);
    });
}

static void iterate(void *state, size_t count) {
    adi_alternate(state, count, solve_half_step);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    lapack_adi *state = adi_grid_new(config, sizeof *state, forking_threads(config));
    if (!state)
        return NULL;
    adi_grid *adi = &state->adi;
    const panel_rule rule = {1, 1, LAPACK_LINES, 0};
    hstar_panels_find(&state->panels[HSTAR_X], state, &adi->grid.rows, rule);
    hstar_panels_find(&state->panels[HSTAR_Y], state, &adi->columns, rule);
    const size_t longest = state->longest = plain_stride(max_size(adi->grid.nx, adi->grid.ny));
    state->batches =
        hstar_arena_alloc(state, forking_threads(config) * LAPACK_LINES * longest, sizeof(double));
    state->factors = hstar_arena_alloc(state, 2 * adi->cycle.m * longest, sizeof(double));
    for (size_t shift = 0; state->factors && shift < adi->cycle.m; shift++) {
        double *d = state->factors + 2 * shift * longest;
        for (size_t at = 0; at < longest; at++) {
            d[at] = 2 + adi->cycle.rho[shift];
            d[longest + at] = -1;
        }
        int info = 0; /* stays 0: the matrix is diagonally dominant */
        dpttrf_(&(int){(int)longest}, d, d + longest, &info);
    }
    return hstar_plain_finish(&adi->grid, 2 * 32, report);
}

const hstar_kernel hstar_peer_kernel = {
    .note = "the library's own threading is off",
    .features = HSTAR_MASKED,
    .arrays = 3,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
