/*
 * Douglas-Rachford ADI for any coefficients, with a line in each lane. Lines along y and z lie side
 * by side in memory, and those along x are transposed in registers. Pivots are divided out afresh.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "discretize/residual.h"
#include "layouts/unpadded.h"
#include "machine/vec.h"
#include "methods/adi/variable.h"

typedef struct {
    unpadded_grid grid;
    adi_cycle cycle;
    double *change;
    struct eliminated *rooms;
    size_t panel, room_size, count; /* a panel is so many lines side by side */
} variable_douglas;

typedef struct eliminated {
    vec value, ratio;
} eliminated;

/* A node that is no unknown has no volume, and gets a pivot of 1. */
ALWAYS_INLINE eliminated eliminate(eliminated last, vec rhs, vec before, vec diagonal, vec after,
                                   vec shift) {
    const vec inverse =
        1 / (diagonal + shift + vec_keep(vec_splat(1), shift == 0) - before * last.ratio);
    return (eliminated){inverse * (rhs + before * last.value), inverse * after};
}

ALWAYS_INLINE void read_tile(vec tile[LANES], const double *array, const size_t starts[LANES],
                             size_t width, size_t first) {
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++)
        tile[lane] = vec_read_row(array + starts[lane], width, first);
    vec_transpose(tile);
}

/* The residual of LANES rows, and their solves along x. */
static void solve_band(const variable_douglas *state, size_t first_row, double rho,
                       eliminated *room) {
    const unpadded_grid *grid = &state->grid;
    const hstar_operator *op = grid->op;
    const size_t width = grid->width, tiles = divide_up(width, LANES);
    size_t starts[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t row = min_size(first_row + lane, grid->rows - 1);
        starts[lane] = row * width;
        hstar_residual_row(op, grid->rhs + starts[lane], grid->u, row,
                           state->change + starts[lane]);
    }
    eliminated last = {0};
    vec before = vec_zero();
    for (size_t tile = 0; tile < tiles; tile++) {
        const double *const arrays[] = {state->change, op->diagonal[HSTAR_X], op->upper[HSTAR_X],
                                        op->volume};
        vec columns[4][LANES];
        UNROLLED
        for (size_t array = 0; array < 4; array++)
            read_tile(columns[array], arrays[array], starts, width, tile * LANES);
        UNROLLED
        for (size_t k = 0; k < LANES; k++) {
            room[tile * LANES + k] = last = eliminate(last, columns[0][k], before, columns[1][k],
                                                      columns[2][k], rho * columns[3][k]);
            before = columns[2][k];
        }
    }
    vec value = vec_zero();
    for (size_t tile = tiles; tile-- > 0;) {
        vec columns[LANES];
        for (size_t k = LANES; k-- > 0;)
            columns[k] = value =
                room[tile * LANES + k].value + room[tile * LANES + k].ratio * value;
        vec_transpose(columns);
        for (size_t lane = 0; lane < LANES; lane++)
            vec_write_row(state->change + starts[lane], width, tile * LANES, columns[lane]);
    }
}

/* Of `count` lines along y or z, which start side by side. The last axis adds its answer to u. */
static void solve_panel(const variable_douglas *state, size_t axis, size_t start, size_t count,
                        double rho, eliminated *room) {
    const hstar_operator op = *state->grid.op;
    const size_t step = op.grid.stride[axis], length = op.grid.intervals[axis];
    const size_t vectors = divide_up(count, LANES);
    const bool is_last = axis + 1 == op.grid.axes;
    double *change = state->change, *u = state->grid.u;
    memset(room, 0, vectors * sizeof *room);
    for (size_t p = 1, at = start + step; p < length; p++, at += step)
        for (size_t v = 0, i = 0; v < vectors; v++, i += LANES) {
            const vec shift = rho * vec_read_row(op.volume + at, count, i);
            room[p * vectors + v] =
                eliminate(room[(p - 1) * vectors + v], shift * vec_read_row(change + at, count, i),
                          vec_read_row(op.upper[axis] + at - step, count, i),
                          vec_read_row(op.diagonal[axis] + at, count, i),
                          vec_read_row(op.upper[axis] + at, count, i), shift);
        }
    memset(room + length * vectors, 0, vectors * sizeof *room);
    for (size_t p = length - 1, at = start + p * step; p > 0; p--, at -= step)
        for (size_t v = 0, i = 0; v < vectors; v++, i += LANES) {
            eliminated *own = &room[p * vectors + v];
            own->value += own->ratio * own[vectors].value;
            vec_write_row((is_last ? u : change) + at, count, i,
                          is_last ? vec_read_row(u + at, count, i) + own->value : own->value);
        }
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_douglas *state = context;
    const unpadded_grid *grid = &state->grid;
    eliminated *room = state->rooms + worker->id * state->room_size;
    for (size_t done = grid->done; done < grid->done + state->count; done++) {
        const double rho = state->cycle.rho[done % state->cycle.m];
        phase_begin("x", 0);
        const span bands = worker_share(worker, divide_up(grid->rows, LANES));
        for (size_t band = bands.first; band < bands.end; band++)
            solve_band(state, band * LANES, rho, room);
        hstar_team_wait(worker);
        for (size_t axis = HSTAR_Y; axis < grid->axes; axis++) {
            phase_begin(phase_of_axis(axis), 0);
            const size_t side_by_side = grid->stride[axis];
            const size_t layer = side_by_side * (grid->intervals[axis] + 1);
            const size_t in_layer = divide_up(side_by_side, state->panel);
            const span panels = worker_share(worker, grid->nodes / layer * in_layer);
            for (size_t panel = panels.first; panel < panels.end; panel++)
                solve_panel(state, axis, panel / in_layer * layer + panel % in_layer * state->panel,
                            min_size(state->panel, side_by_side - panel % in_layer * state->panel),
                            rho, room);
            hstar_team_wait(worker);
        }
    }
}

static void iterate(void *context, size_t count) {
    variable_douglas *state = context;
    state->count = count;
    hstar_team_run((size_t)state->grid.threads, iterate_work, state);
    state->grid.done += count;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const size_t threads = hstar_team_size(config->team, grid->unknowns, GRAIN_DOUGLAS);
    variable_douglas *state = hstar_unpadded_new(config->op, sizeof *state, threads);
    const adi_bounds bounds = hstar_adi_covering_bounds(config->op, config->team);
    if (!state || !(bounds.low > 0) ||
        !hstar_adi_cycle_within(&state->cycle, state, &config->values, bounds))
        return hstar_arena_abandon(state);
    state->change = hstar_unpadded_array(&state->grid);
    /* Each thread gets as many panels as the next. */
    const size_t own_lines = divide_up(grid->stride[grid->axes - 1], threads);
    state->panel =
        divide_up(own_lines, divide_up(own_lines, DOUGLAS_PANEL_COLUMNS) * LANES) * LANES;
    state->room_size = max_size(grid->nx + LANES, max_size(grid->ny + 1, grid->nz + 1) *
                                                      divide_up(state->panel, LANES));
    state->rooms = hstar_arena_alloc(state, threads * state->room_size, sizeof(eliminated));
    *report = (hstar_setup_report){.threads = threads};
    return hstar_arena_failed(state) ? hstar_arena_abandon(state) : state;
}

extern const hstar_kernel FOR_THIS_ISA(hstar_douglas_simd);

const hstar_kernel FOR_THIS_ISA(hstar_douglas_variable_simd) = {
    .method = &hstar_douglas_method,
    .if_constant = &FOR_THIS_ISA(hstar_douglas_simd),
    .variant = "simd",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM | HSTAR_THREE_D,
    .arrays = 2.5,
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS};
