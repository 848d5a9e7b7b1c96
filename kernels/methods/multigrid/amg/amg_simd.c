/*
 * Aggregation multigrid with the finest level in vectors, and in two wavefronts: the sweeps with
 * the residual on the way down, and the correction, the sweeps and the products on the way up. A
 * sweep computes every lane of a row and keeps those of its colour.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "machine/vec.h"
#include "methods/multigrid/amg/amg.h"
#include "parallel/block_wavefront.h"

enum { MOST_WAYS = 4 };

/* The couplings of a row. A way is a pair of opposite neighbours other than those along x. */
typedef struct {
    const double *west, *east, *before[MOST_WAYS], *after[MOST_WAYS];
    size_t step[MOST_WAYS];
    size_t first, end; /* the row's places */
} row_stencil;

static size_t ways_of(const hstar_operator *op) {
    return op->grid.axes - 1 + (op->corner[0] ? 2 : 0);
}

ALWAYS_INLINE row_stencil stencil_of_row(const amg_state *state, size_t row, size_t ways) {
    const hstar_operator *op = &state->op;
    const size_t width = op->grid.nx + 1;
    const size_t straight = 2 - ways % 2;
    row_stencil a = {op->lower[HSTAR_X], op->upper[HSTAR_X], .first = state->places[row].first,
                     .end = state->places[row].end};
    for (size_t way = 0; way < ways; way++) {
        a.step[way] = way < straight ? op->grid.stride[way + 1] : width + 1 - 2 * (way - straight);
        a.before[way] = way < straight ? op->lower[way + 1] : op->corner[way - straight];
        a.after[way] = way < straight ? op->upper[way + 1] : op->corner[way - straight];
    }
    return a;
}

/* All ones in the lanes of every second column from `column`, for a vector that starts at an odd
 * one. */
ALWAYS_INLINE vec_mask lanes_from(size_t column) {
    vec_mask mask;
    for (size_t lane = 0; lane < LANES; lane++)
        mask[lane] = (1 + lane + column) % 2 == 0 ? -1 : 0;
    return mask;
}

ALWAYS_INLINE void relax_row(const amg_state *state, size_t row, size_t column, size_t ways) {
    const row_stencil a = stencil_of_row(state, row, ways);
    const vec_mask kept = lanes_from(column);
    const double *restrict r = state->r;
    const double *restrict inverse = state->inverse;
    double *z = state->z;
    /* West comes from a register, since a load across the last store would wait for it. */
    vec before = vec_splat(z[a.first - 1]);
    size_t at = a.first;
    for (; at + LANES <= a.end; at += LANES) {
        const vec own = vec_load(z + at);
        vec sum = vec_load(r + at) + vec_load(a.west + at - 1) * vec_before(before, own) +
                  vec_load(a.east + at) * vec_load(z + at + 1);
        UNROLLED
        for (size_t way = 0; way < ways; way++)
            sum += vec_load(a.before[way] + at - a.step[way]) * vec_load(z + at - a.step[way]) +
                   vec_load(a.after[way] + at) * vec_load(z + at + a.step[way]);
        const vec relaxed = vec_load(inverse + at) * sum;
        vec_store(z + at, (vec)(((vec_mask)relaxed & kept) | ((vec_mask)own & ~kept)));
        before = own;
    }
    for (at += column - 1; at < a.end; at += 2)
        amg_relax_node(state, at);
}

ALWAYS_INLINE vec product_vector(const row_stencil *a, const double *row_sum, const double *z,
                                 size_t at, size_t ways) {
    const vec own = vec_load(z + at);
    vec sum =
        vec_load(row_sum + at) * own + (vec_load(a->west + at - 1) * (own - vec_load(z + at - 1)) +
                                        vec_load(a->east + at) * (own - vec_load(z + at + 1)));
    UNROLLED
    for (size_t way = 0; way < ways; way++)
        sum +=
            vec_load(a->before[way] + at - a->step[way]) * (own - vec_load(z + at - a->step[way])) +
            vec_load(a->after[way] + at) * (own - vec_load(z + at + a->step[way]));
    return sum;
}

ALWAYS_INLINE void residual_row(const amg_state *state, size_t row, size_t ways) {
    const row_stencil a = stencil_of_row(state, row, ways);
    const double *row_sum = state->op.row_sum, *z = state->z, *r = state->r;
    double *az = state->az;
    size_t at = a.first;
    for (; at + LANES <= a.end; at += LANES)
        vec_store(az + at, vec_load(r + at) - product_vector(&a, row_sum, z, at, ways));
    for (; at < a.end; at++)
        az[at] = r[at] - operator_product(&state->op, z, at);
}

ALWAYS_INLINE void product_row(const amg_state *state, size_t row, size_t ways) {
    const row_stencil a = stencil_of_row(state, row, ways);
    const double *row_sum = state->op.row_sum, *z = state->z, *r = state->r, *q = state->q;
    double *az = state->az;

    vec sums[3] = {0};
    size_t at = a.first;
    for (; at + LANES <= a.end; at += LANES) {
        const vec product = product_vector(&a, row_sum, z, at, ways);
        vec_store(az + at, product);
        const vec test = vec_load(z + at);
        sums[0] += test * product;
        sums[1] += test * vec_load(r + at);
        sums[2] += test * vec_load(q + at);
    }
    step_products total = {vec_sum(sums[0]), vec_sum(sums[1]), vec_sum(sums[2])};
    for (; at < a.end; at++)
        amg_multiply_node(state, at, &total);
    state->row_products[row] = total;
}

/* The first colour's sweep from 0, which needs no neighbours. */
static void start_row(const amg_state *state, size_t row) {
    const size_t column = amg_first_column(state, row, 0);
    const vec_mask kept = column > 0 ? lanes_from(column) : (vec_mask){0};
    const double *r = state->r, *inverse = state->inverse;
    double *z = state->z;
    const size_t start = row * (state->op.grid.nx + 1);
    const size_t end = state->places[row].end;
    size_t at = state->places[row].first;
    for (; at + LANES <= end; at += LANES)
        vec_store(z + at, vec_keep(vec_load(inverse + at) * vec_load(r + at), kept));
    for (; at < end; at++)
        z[at] = column > 0 && (at - start + column) % 2 == 0 ? inverse[at] * r[at] : 0;
}

typedef struct {
    const amg_state *state;
    bool upwards;
    size_t last_stage;
} finest_pass;

ALWAYS_INLINE void run_stage(const finest_pass *pass, size_t stage, size_t row, size_t ways) {
    const amg_state *state = pass->state;
    phase_stage(stage == 0 && pass->upwards ? "interpolation"
                : stage < pass->last_stage  ? "smoothing"
                : pass->upwards             ? "krylov"
                                            : "restriction");
    if (stage == 0) {
        (pass->upwards ? amg_correct_row : start_row)(state, row);
    } else if (stage < pass->last_stage) {
        const size_t colour =
            (pass->upwards ? pass->last_stage - 1 - stage : stage) % state->colours;
        const size_t column = amg_first_column(state, row, colour);
        if (column > 0)
            relax_row(state, row, column, ways);
    } else if (pass->upwards) {
        product_row(state, row, ways);
    } else {
        residual_row(state, row, ways);
    }
}

static void step(const void *context, size_t stage, size_t layer, size_t across) {
    const finest_pass *pass = context;
    const size_t row = blocks_row(&pass->state->blocks, layer, across);
    const size_t ways = ways_of(&pass->state->op);
    if (ways == 1)
        run_stage(pass, stage, row, 1);
    else if (ways == 2)
        run_stage(pass, stage, row, 2);
    else if (ways == 3)
        run_stage(pass, stage, row, 3);
    else
        run_stage(pass, stage, row, 4);
}

/* Between periodic sides, each stage is a trip of its own. */
static void run_pass(const amg_state *state, bool upwards, const hstar_worker *worker) {
    const hstar_grid *grid = &state->op.grid;
    const finest_pass pass = {state, upwards, state->sweeps * state->colours + upwards};
    const size_t most = grid_is_periodic(grid) ? 1 : pass.last_stage + 1;
    const size_t window = max_size(16, AMG_WINDOW_NODES / ((most + 1) * grid->nx));
    for (size_t first = 0; first <= pass.last_stage; first += most) {
        hstar_amg_repeat_z(state, worker);
        block_wavefront_run(worker, &state->blocks, grid->axes == 3,
                            (block_pass){{first, first + most}, window, &pass}, step);
        hstar_team_wait(worker);
    }
}

static void smooth_down(const amg_state *state, const hstar_worker *worker) {
    run_pass(state, false, worker);
}

static void smooth_up(const amg_state *state, const hstar_worker *worker) {
    run_pass(state, true, worker);
}

static step_summary step_row(const amg_state *state, size_t row, step_lengths lengths) {
    const double *z = state->z, *az = state->az;
    double *u = state->u, *r = state->r, *p = state->p, *q = state->q;
    const vec_mask remembers = vec_splat(lengths.beta) != 0;
    const size_t end = state->places[row].end;
    size_t at = state->places[row].first;
    vec sizes = vec_zero(), squares = vec_zero();
    vec highs = vec_splat(-INFINITY), minus_lows = highs;
    for (; at + LANES <= end; at += LANES) {
        const vec direction =
            vec_load(z + at) - lengths.beta * vec_keep(vec_load(p + at), remembers);
        const vec product =
            vec_load(az + at) - lengths.beta * vec_keep(vec_load(q + at), remembers);
        vec_store(p + at, direction);
        vec_store(q + at, product);
        const vec stepped = vec_load(u + at) + lengths.alpha * direction;
        const vec residual = vec_load(r + at) - lengths.alpha * product;
        vec_store(u + at, stepped);
        vec_store(r + at, residual);
        squares += residual * residual;
        /* All ones is a NaN, which vec_max passes over. */
        const vec inside = (vec)((vec_mask)stepped | (vec_load(state->inverse + at) == 0));
        highs = vec_max(highs, inside);
        minus_lows = vec_max(minus_lows, -inside);
        sizes = vec_max(sizes, vec_max(direction, -direction));
    }
    step_summary summary = {
        vec_largest(sizes), vec_sum(squares), {-vec_largest(minus_lows), vec_largest(highs)}};
    for (; at < end; at++)
        amg_step_node(state, at, lengths, &summary);
    return summary;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const amg_variant variant = {smooth_down, smooth_up, step_row};
    return hstar_amg_new(config, &variant,
                         hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_AMG),
                         report);
}

const hstar_kernel FOR_THIS_ISA(hstar_amg_simd) = {
    .variant = "simd",
    .summary = "the finest level in vectors, with one wavefront down and one up",
    .isa = ISA_NAME,
    .setup = setup,
    .method = &hstar_amg_method,
    AMG_FUNCTIONS};
