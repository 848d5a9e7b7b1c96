/*
 * Two-line cyclic Chebyshev with a block in each vector lane.
 *
 * A band is LANES blocks of each colour, stored column after column, so no solve needs a transpose.
 * Each block is eliminated from both ends towards the middle, which gives two independent chains.
 * Pivots settle to their limit within some twenty columns of an edge, so each column holds only an
 * index into a short list of them. Several colour sweeps run in a wavefront over the bands.
 */
#include "methods/relax/cheb2.h"
#include "methods/relax/cheb2_bands.h"
#include "parallel/wavefront.h"

typedef struct {
    block_bands bands;
    pair_vec *scratch; /* for each thread */
    size_t stages;
    double mu, omega, next_omega;
    size_t sweeps_done, count;
} simd_cheb2;

typedef struct {
    const block_bands *bands;
    pair_vec *scratch;
    size_t first_sweep;
    double omega[CHEB2_STAGES];
} cheb2_pass;

/* One colour of one band. */
typedef struct {
    pair_vec *u, *scratch;
    const pair_vec *rhs;
    const pair_vec *other,
        *across; /* the other colour, in this band and in the one that it meets */
    const uint32_t *pivot_at;
    const char *pivots;
    double omega;
} block_row;

ALWAYS_INLINE const pivot_vec *pivot_of(const block_row *row, size_t i) {
    return (const pivot_vec *)(row->pivots + row->pivot_at[i]);
}

ALWAYS_INLINE pair_vec eliminate(const block_row *row, size_t i, pair_vec carry, size_t colour) {
    const pair_vec other = row->other[i];
    const vec below = colour == 0 ? vec_before(row->across[i].upper, other.upper) : other.upper;
    const vec above = colour == 0 ? other.lower : vec_after(other.lower, row->across[i].lower);
    const pair_vec right = {row->rhs[i].lower + below + carry.lower,
                            row->rhs[i].upper + above + carry.upper};
    const pivot_vec *pivot = pivot_of(row, i);
    return row->scratch[i] = (pair_vec){pivot->lower * right.lower + pivot->cross * right.upper,
                                        pivot->upper * right.upper + pivot->cross * right.lower};
}

ALWAYS_INLINE void relax_towards(const block_row *row, size_t i, pair_vec solved) {
    pair_vec *u = &row->u[i];
    u->lower += row->omega * (solved.lower - u->lower);
    u->upper += row->omega * (solved.upper - u->upper);
}

ALWAYS_INLINE pair_vec substitute(const block_row *row, size_t i, pair_vec carry) {
    const pivot_vec *pivot = pivot_of(row, i);
    const pair_vec solved = {
        row->scratch[i].lower + pivot->lower * carry.lower + pivot->cross * carry.upper,
        row->scratch[i].upper + pivot->upper * carry.upper + pivot->cross * carry.lower};
    relax_towards(row, i, solved);
    return solved;
}

ALWAYS_INLINE void relax_colour(const cheb2_pass *pass, size_t band, size_t colour, double omega) {
    const block_bands *bands = pass->bands;
    const span columns = bands->columns[2 * band + colour];
    if (columns.first == columns.end)
        return;
    const size_t start = (2 * band + colour) * bands->stride;
    pair_vec *u = bands->u + start;
    const block_row row = {u,
                           pass->scratch,
                           bands->rhs + start,
                           colour == 0 ? u + bands->stride : u - bands->stride,
                           colour == 0 ? u - bands->stride : u + bands->stride,
                           bands->pivot_at + start,
                           (const char *)bands->pivots[band],
                           omega};
    /* The left side has as many columns as the right, or one more. */
    const size_t middle = middle_of(columns);
    const size_t right_columns = columns.end - 1 - middle;
    const bool extra = middle - columns.first > right_columns;
    pair_vec left = {0};
    pair_vec right = {0};
    if (extra)
        left = eliminate(&row, columns.first, left, colour);
    for (size_t distance = right_columns; distance > 0; distance--) {
        left = eliminate(&row, middle - distance, left, colour);
        right = eliminate(&row, middle + distance, right, colour);
    }
    const pair_vec both = {left.lower + right.lower, left.upper + right.upper};
    left = right = eliminate(&row, middle, both, colour);
    relax_towards(&row, middle, left);
    for (size_t distance = 1; distance <= right_columns; distance++) {
        left = substitute(&row, middle - distance, left);
        right = substitute(&row, middle + distance, right);
    }
    if (extra)
        substitute(&row, columns.first, left);
}

ALWAYS_INLINE void relax(const void *context, size_t band, span stages) {
    const cheb2_pass *pass = context;
    for (size_t stage = stages.first; stage < stages.end; stage++, band--)
        if ((pass->first_sweep + stage) % 2 == 0)
            relax_colour(pass, band, 0, pass->omega[stage]);
        else
            relax_colour(pass, band, 1, pass->omega[stage]);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    simd_cheb2 *state = context;
    const size_t end = state->sweeps_done + 2 * state->count;
    double omega = state->omega;
    cheb2_pass pass = {
        &state->bands, state->scratch + worker->id * state->bands.stride, state->sweeps_done, {0}};
    for (; pass.first_sweep < end; pass.first_sweep += state->stages) {
        const size_t stages = min_size(end - pass.first_sweep, state->stages);
        for (size_t stage = 0; stage < stages; stage++)
            pass.omega[stage] = omega = cheb2_omega(state->mu, pass.first_sweep + stage, omega);
        wavefront_run(worker, &state->bands.strips, stages, relax, &pass);
    }
    if (worker->id == 0)
        state->next_omega = omega;
}

static void iterate(void *context, size_t count) {
    simd_cheb2 *state = context;
    state->count = count;
    hstar_team_run(state->bands.strips.count, iterate_work, state);
    state->omega = state->next_omega;
    state->sweeps_done += 2 * count;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    simd_cheb2 *state = hstar_arena_new(sizeof *state);
    if (!state || !bands_init(&state->bands, state, op,
                              hstar_team_size(config->team, op->grid.unknowns, GRAIN_CHEB2)))
        return hstar_arena_abandon(state);
    const block_bands *bands = &state->bands;
    state->mu = config->values.at[CHEB2_MU];
    state->stages = wavefront_stages(&bands->strips, CHEB2_STAGES);
    state->scratch =
        hstar_arena_alloc(state, bands->strips.count * bands->stride, sizeof(pair_vec));
    if (hstar_arena_failed(state))
        return hstar_arena_abandon(state);
    *report = (hstar_setup_report){bands->strips.count,
                                   wavefront_bytes(&bands->strips, state->stages, 24)};
    return state;
}

static void set_rhs(void *state, const double *rhs) {
    const block_bands *bands = &((const simd_cheb2 *)state)->bands;
    bands_copy((bands_transfer){bands, bands->rhs, rhs, NULL});
}

static void load(void *context, const double *u) {
    simd_cheb2 *state = context;
    bands_copy((bands_transfer){&state->bands, state->bands.u, u, NULL});
    state->sweeps_done = 0;
}

static void store(void *context, double *u) {
    const block_bands *bands = &((const simd_cheb2 *)context)->bands;
    bands_copy((bands_transfer){bands, bands->u, NULL, u});
    clear_frame(u, bands->nx, bands->ny);
}

static double peek(const void *context, size_t i, size_t j) {
    const block_bands *bands = &((const simd_cheb2 *)context)->bands;
    const size_t row = (j - 1) % CHEB2_BAND_ROWS;
    return (*bands_vector(bands, bands->u, (j - 1) / CHEB2_BAND_ROWS, row % 4, i))[row / 4];
}

extern const hstar_kernel FOR_THIS_ISA(hstar_cheb2_variable_simd);

const hstar_kernel FOR_THIS_ISA(hstar_cheb2_simd) = {
    .method = &hstar_cheb2_method,
    .variant = "simd",
    .summary = "a block in each vector lane, and several sweeps in a wavefront",
    .isa = ISA_NAME,
    .features = HSTAR_MASKED,
    .arrays = 2 + 0.5 / LANES,
    .fallback = &FOR_THIS_ISA(hstar_cheb2_variable_simd),
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .peek = peek,
    .free = hstar_arena_free,
};
