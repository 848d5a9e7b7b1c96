/* The method, and its blocks with their eigenvectors. */
#include "base/random.h"
#include "methods/direct/pscr.h"

enum { MOST_RADIX = 10 };

typedef struct {
    size_t slabs, levels, radix;
} dissection;

static dissection dissect(size_t ny) {
    dissection cut = {divide_up(ny, PSCR_MOST_OWN + 1), 1, 2};
    for (size_t reach = 1; reach < cut.slabs; reach *= MOST_RADIX)
        cut.levels++;
    while (cut.levels > 1 && pow((double)cut.radix, (double)cut.levels - 1) < (double)cut.slabs)
        cut.radix++;
    return cut;
}

/* A pass through a level costs a Thomas solve of 10, and 2 for each row in or out. */
static double flops(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    const dissection cut = dissect(op->grid.ny);
    const double residual = 16;
    const double slab = (double)op->grid.ny / (double)cut.slabs - 1;
    const double own = (double)cut.radix - 1;
    if (cut.levels == 1)
        return residual + 10 + 4 * slab;
    return 2 * residual + (20 + 6 * slab + 4) + (double)(cut.levels - 2) * (20 + 6 * own + 8) + 10 +
           4 * own;
}

static const char *refuses(const hstar_operator *op) {
    return hstar_operator_is_separable(op, ONE_THREAD) ? NULL : "a problem that is not separable";
}

const hstar_method hstar_pscr_method = {
    .name = "pscr",
    .summary = "direct solve of a separable problem by cyclic reduction; more iterations refine it",
    .refuses_operator = refuses,
    .flops = flops,
};

static size_t border_row(const pscr_state *state, dissection cut, size_t slab) {
    return slab * state->grid.ny / cut.slabs;
}

static void add_block(pscr_state *state, dissection cut, size_t depth, span slabs) {
    pscr_block block = {
        .rows = {border_row(state, cut, slabs.first) + 1, border_row(state, cut, slabs.end)}};
    for (size_t j = block.rows.first; depth == 0 && j < block.rows.end; j++)
        block.kept[block.own++] = j;
    const size_t children = depth == 0 ? 0 : min_size(cut.radix, slabs.end - slabs.first);
    for (size_t child = 0, first = slabs.first; child < children; child++) {
        const size_t end = slabs.first + (slabs.end - slabs.first) * (child + 1) / children;
        add_block(state, cut, depth - 1, (span){first, end});
        if (end < slabs.end)
            state->slot[block.kept[block.own++] = border_row(state, cut, end)] = end;
        first = end;
    }
    if (block.own == 0)
        return;
    block.kept[block.own] = block.rows.first;
    block.kept[block.own + 1] = block.rows.end - 1;
    const size_t stride = divide_up(block.rows.end - block.rows.first, PSCR_GROUP) * PSCR_GROUP;
    block.ground = hstar_arena_alloc(state, stride, sizeof(double));
    block.modes = (block_modes){
        stride, hstar_arena_alloc(state, stride, sizeof(double)),
        hstar_arena_alloc(state, (block.own + PSCR_BORDERS) * stride, sizeof(double))};
    state->level[depth].blocks[state->level[depth].count++] = block;
}

static void complete_block(const pscr_state *state, const pscr_block *block, bool singular) {
    const axis_factor *y = &state->factors[HSTAR_Y];
    const block_modes *modes = &block->modes;
    hstar_find_modes(modes, y, block->rows, block->kept, block->own + PSCR_BORDERS, block->ground);
    const size_t count = block->rows.end - block->rows.first;
    size_t lowest = 0;
    for (size_t mode = 0; mode < modes->stride; mode++) {
        modes->values[mode] = mode < count ? modes->values[mode] : 1;
        modes->vectors[block->own * modes->stride + mode] *= y->coupling[block->rows.first - 1];
        modes->vectors[(block->own + 1) * modes->stride + mode] *= y->coupling[block->rows.end - 1];
        block->ground[mode] = 0;
        lowest = mode < count && modes->values[mode] < modes->values[lowest] ? mode : lowest;
    }
    bool floats = count + 1 == state->grid.ny;
    for (size_t j = 1; floats && j < state->grid.ny; j++)
        floats = y->row_sum[j] == 0;
    if (floats) { /* and rounding must not stand in for a tiny g */
        modes->values[lowest] = 0;
        block->ground[lowest] = !singular ? 0 : state->grid.nx > 2 ? state->line.upper[0] : 1;
    }
}

/* Each level costs about the same, so a part is a stretch of the levels' rows laid end to end. */
static void complete_blocks(const pscr_state *state, size_t part, bool singular) {
    const size_t ny = state->grid.ny;
    const span own = even_part(state->levels * ny, part, (size_t)state->grid.threads);
    for (size_t depth = own.first / ny; depth * ny < own.end; depth++)
        for (size_t index = 0; index < state->level[depth].count; index++) {
            const pscr_block *block = &state->level[depth].blocks[index];
            const size_t middle = depth * ny + (block->rows.first + block->rows.end - 1) / 2;
            if (own.first <= middle && middle < own.end)
                complete_block(state, block, singular);
        }
}

static double *new_rows(pscr_state *state, size_t rows) {
    return hstar_arena_alloc(state, rows * state->grid.stride, sizeof(double));
}

static bool lay_line(pscr_state *state) {
    const axis_factor *x = &state->factors[HSTAR_X];
    pscr_line *line = &state->line;
    *line = (pscr_line){divide_up(state->grid.nx - 1, PSCR_GROUP) * PSCR_GROUP, new_rows(state, 1),
                        new_rows(state, 1), new_rows(state, 1)};
    if (!(state->inverse_mass = new_rows(state, 1)))
        return false;
    for (size_t i = 1; i < state->grid.nx; i++) {
        state->inverse_mass[i] = 1 / x->mass[i];
        line->lower[i - 1] = i == 1 ? 1 : x->coupling[i - 1] / x->mass[i];
        line->upper[i - 1] = x->coupling[i] / x->mass[i];
    }
    for (size_t i = 1; i <= line->columns; i++)
        line->row_sum[i - 1] = i < state->grid.nx ? x->row_sum[i] : 1;
    return true;
}

static bool build_levels(pscr_state *state, bool singular) {
    const dissection cut = dissect(state->grid.ny);
    const size_t threads = (size_t)state->grid.threads;
    state->levels = cut.levels;
    state->slot = hstar_arena_alloc(state, state->grid.ny + 1, sizeof *state->slot);
    for (size_t depth = 0; depth < cut.levels; depth++)
        state->level[depth].blocks = hstar_arena_alloc(state, cut.slabs, sizeof(pscr_block));
    if (hstar_arena_failed(state))
        return false;
    add_block(state, cut, cut.levels - 1, (span){0, cut.slabs});
    size_t responses = PSCR_BORDERS * cut.slabs;
    for (size_t depth = 0; depth < cut.levels && !hstar_arena_failed(state); depth++) {
        pscr_level *level = &state->level[depth];
        level->parts = 1;
        while (depth > 0 && level->count * level->parts % threads != 0 &&
               level->count * level->parts < 8 * threads)
            level->parts++;
        responses = max_size(responses, depth > 0 ? level->count * level->parts * cut.radix : 0);
    }
    if (hstar_arena_failed(state))
        return false;
    PARALLEL_FOR((int)threads, part, 0, threads, 1, complete_blocks(state, part, singular));
    state->reduced_rhs = new_rows(state, cut.slabs);
    state->correction = new_rows(state, cut.slabs);
    state->responses = new_rows(state, responses);
    state->room = new_rows(state, threads * PSCR_ROOM_ROWS);
    return !hstar_arena_failed(state);
}

/* The thread that solves a slab is the first to touch it. */
static void touch_slab(const plain_grid *grid, span rows) {
    const size_t start = rows.first * grid->stride, count = (rows.end + 1) * grid->stride - start;
    touch_pages(grid->u + start, count);
    touch_pages(grid->rhs + start, count);
}

static void fill_signs(const plain_grid *grid, size_t j) {
    uint64_t seed = j * 0x9e3779b97f4a7c15U;
    for (size_t i = 1; i < grid->nx; i++)
        grid->rhs[j * grid->stride + i] = random_uniform(&seed) < 0.5 ? -1 : 1;
}

/* The answer to random signs has, at each node, the 2-norm of that row of A⁻¹ as its deviation. */
static double estimate_inverse(pscr_state *state) {
    const plain_grid *grid = &state->grid;
    PARALLEL_FOR(grid->threads, j, 1, grid->ny, 1, fill_signs(grid, j));
    hstar_pscr_iterate(state, 1);
    extent answer = extent_empty();
    for (size_t j = 1; j < grid->ny; j += 1 + grid->ny / 64)
        for (size_t i = 1; i < grid->nx; i++)
            answer = extent_with(answer, grid->u[j * grid->stride + i]);
    return answer.high >= answer.low ? 8 * extent_largest(answer) : INFINITY;
}

void *hstar_pscr_new(const hstar_config *config, const pscr_variant *variant,
                     hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    pscr_state *state = hstar_arena_new(sizeof *state);
    if (!state)
        return NULL;
    plain_grid *grid = &state->grid;
    *grid =
        (plain_grid){op->grid.nx, op->grid.ny, plain_stride(op->grid.nx + PSCR_GROUP + 8),
                     .threads = (int)hstar_team_size(config->team, op->grid.unknowns, GRAIN_PSCR)};
    grid->u = new_rows(state, grid->ny + 1);
    grid->rhs = new_rows(state, grid->ny + 1);
    state->variant = variant;
    if (!hstar_separate(state->factors, state, op) || !lay_line(state) ||
        !build_levels(state, op->singular))
        return hstar_arena_abandon(state);
    PARALLEL_FOR(grid->threads, slab, 0, state->level->count, 1,
                 touch_slab(grid, state->level->blocks[slab].rows));
    grid->u += 7; /* which puts the first inner column on a cache line */
    grid->rhs += 7;
    state->error_per_residual = operator_is_variable(op) ? estimate_inverse(state) : INFINITY;
    return hstar_plain_finish(grid, 16 + 24, report);
}

double hstar_pscr_error_per_residual(const void *state) {
    return ((const pscr_state *)state)->error_per_residual;
}
