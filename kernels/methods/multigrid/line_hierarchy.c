#include "methods/multigrid/line_hierarchy.h"

#include "base/arena.h"
#include "parallel/loop.h"

#include <string.h>

/* On a dropped row, `deficit` is what its weights lack of 1; `lost` is the part due to the region.
 */
typedef struct {
    double *ones, *deficit, *lost;
} building;

/*
 * While a level is built, u and rhs of each dropped row hold its weights for the rows below and
 * above.
 */
static void find_weights(const line_grid *fine, size_t j, const building *room) {
    const stencil *a = &fine->a;
    const double *ones = room->ones;
    double *deficit = room->deficit;
    double *lost = room->lost;
    const size_t start = j * (a->nx + 1);
    for (size_t at = start + 1; at < start + a->nx; at++) {
        fine->u[at] = stencil_from_below(a, ones, at);
        fine->rhs[at] = stencil_from_above(a, ones, at);
        deficit[at] = a->row_sum[at];
    }
    hstar_lines_solve_row(fine, j, fine->u + start);
    hstar_lines_solve_row(fine, j, fine->rhs + start);
    hstar_lines_solve_row(fine, j, deficit + start);
    for (size_t at = start + 1; at < start + a->nx; at++) {
        const bool has[2] = {a->diagonal[at - a->nx - 1] > 0, a->diagonal[at + a->nx + 1] > 0};
        lost[at] = !has[0] * fine->u[at] + !has[1] * fine->rhs[at];
        deficit[at] += lost[at];
        fine->u[at] *= has[0];
        fine->rhs[at] *= has[1];
    }
}

/* The coupling of a node to the one in the row above and `side` (-1, 0 or 1) columns along. */
static double upward(const stencil *a, size_t at, ptrdiff_t side) {
    const double *array = side == 0 ? a->north : side > 0 ? a->north_east : a->north_west;
    return array ? array[at] : 0;
}

/* The entry of A between two nodes of one row, the second `side` columns along. */
static double within_row(const stencil *a, size_t at, ptrdiff_t side) {
    return side == 0 ? a->diagonal[at] : -a->east[side > 0 ? at : at - 1];
}

/* The entry of PᵀAP between a kept node and the next of its row. */
static double coarse_within_row(const line_grid *fine, size_t at) {
    const ptrdiff_t side = 1;
    const stencil *a = &fine->a;
    const size_t width = a->nx + 1;
    const size_t other = at + (size_t)side;
    const double *over = fine->u + width; /* this row's weights in the row above it */
    const double *under = fine->rhs;      /* and, one row back, in the row below it */
    return within_row(a, at, side) + over[at] * within_row(a, at + width, side) * over[other] -
           upward(a, at, side) * over[other] - upward(a, other, -side) * over[at] +
           under[at - width] * within_row(a, at - width, side) * under[other - width] -
           upward(a, at - width, side) * under[at - width] -
           upward(a, other - width, -side) * under[other - width];
}

/* Minus the entry of PᵀAP between a kept node and one of the next kept row. */
static double coarse_upward(const line_grid *fine, size_t at, ptrdiff_t side) {
    const stencil *a = &fine->a;
    const size_t between = at + a->nx + 1;
    const double own = fine->u[between];
    const double other = fine->rhs[between + (size_t)side];
    return upward(a, at, side) * other + own * upward(a, between, side) -
           own * within_row(a, between, side) * other;
}

/* A row's sum of PᵀAP, from terms that all vanish with the row sum, so that nothing cancels. */
static double coarse_row_sum(const line_grid *fine, size_t at, const building *room) {
    const stencil *a = &fine->a;
    const size_t width = a->nx + 1;
    return a->row_sum[at] + stencil_from_below(a, room->deficit, at) +
           stencil_from_above(a, room->deficit, at) -
           fine->u[at + width] * stencil_own_row(a, room->lost, at + width) -
           fine->rhs[at - width] * stencil_own_row(a, room->lost, at - width);
}

static void coarsen_row(const line_grid *fine, const stencil *coarse, size_t j,
                        const building *room) {
    const size_t width = coarse->nx + 1;
    for (size_t i = 1; i < coarse->nx; i++) {
        const size_t from = 2 * j * width + i;
        const size_t at = j * width + i;
        coarse->row_sum[at] = coarse_row_sum(fine, from, room);
        coarse->east[at] = -coarse_within_row(fine, from);
        coarse->north[at] = coarse_upward(fine, from, 0);
        coarse->north_east[at] = coarse_upward(fine, from, 1);
        coarse->north_west[at] = coarse_upward(fine, from, -1);
    }
}

static void sum_diagonal(const stencil *a, size_t j) {
    for (size_t at = j * (a->nx + 1) + 1; at < j * (a->nx + 1) + a->nx; at++)
        a->diagonal[at] =
            a->row_sum[at] + a->east[at - 1] + a->east[at] + stencil_across_rows(a, at);
}

static bool coarsen(const line_grid *fine, stencil *coarse, void *arena, const building *room) {
    if (!hstar_stencil_alloc(coarse, arena, fine->a.nx, divide_up(fine->a.ny, 2), true))
        return false;
    PARALLEL_FOR(fine->threads, j, 1, fine->a.ny, 2, find_weights(fine, j, room));
    PARALLEL_FOR(fine->threads, j, 1, coarse->ny, 1, coarsen_row(fine, coarse, j, room));
    PARALLEL_FOR(fine->threads, j, 1, coarse->ny, 1, sum_diagonal(coarse, j));
    const size_t width = fine->a.nx + 1;
    double *const used[] = {fine->u, fine->rhs, room->deficit, room->lost};
    PARALLEL_FOR(fine->threads, j, 1, fine->a.ny, 2,
                 for (size_t array = 0; array < COUNT_OF(used); array++)
                     memset(used[array] + j * width, 0, width * sizeof(double)));
    return true;
}

static building *new_room(size_t nodes, int threads) {
    building *room = hstar_arena_new(sizeof *room);
    if (!room)
        return NULL;
    room->ones = hstar_arena_alloc(room, nodes, sizeof(double));
    room->deficit = hstar_arena_alloc(room, nodes, sizeof(double));
    room->lost = hstar_arena_alloc(room, nodes, sizeof(double));
    if (hstar_arena_failed(room))
        return hstar_arena_abandon(room);
    PARALLEL_FOR(threads, at, 0, nodes, 1, room->ones[at] = 1);
    return room;
}

bool hstar_hierarchy_init(line_hierarchy *hierarchy, void *arena, const hstar_operator *op,
                          hstar_axis axis, size_t threads) {
    building *room = new_room(op->grid.nodes, (int)threads);
    bool good = room && hstar_stencil_of(&hierarchy->levels[0].a, arena, op, axis, (int)threads);
    for (hierarchy->count = 0; good;) {
        line_grid *level = &hierarchy->levels[hierarchy->count++];
        const bool last = level->a.ny <= 2 || hierarchy->count == MULTIGRID_MOST_LEVELS;
        const bool small = hierarchy->count > 1 && level->a.nx * level->a.ny < GRAIN_FORKING;
        good = hstar_lines_init(level, arena, 1, small ? 1 : threads);
        if (last)
            break;
        good = good && coarsen(level, &level[1].a, arena, room);
    }
    hierarchy->levels->view = view_along(op, axis);
    hstar_arena_free(room);
    return good;
}

static const line_grid *grid_of(cycle_level on) {
    return &((const line_hierarchy *)on.hierarchy)->levels[on.depth];
}

static void smooth(cycle_level on, size_t sweeps, double omega) {
    const line_grid *level = grid_of(on);
    hstar_lines_relax_colour(level, DROPPED_ROWS, 1);
    for (size_t sweep = 0; sweep < sweeps; sweep++) {
        hstar_lines_relax_colour(level, KEPT_ROWS, omega);
        hstar_lines_relax_colour(level, DROPPED_ROWS, 1);
    }
}

static void restrict_residual(cycle_level on) {
    const line_grid *fine = grid_of(on);
    const line_grid *coarse = fine + 1;
    const stencil *a = &fine->a;
    const size_t width = a->nx + 1;
    PARALLEL_FOR(fine->threads, j, 1, coarse->a.ny, 1, {
        for (size_t i = 1, at = 2 * j * width + 1; i < a->nx; i++, at++) {
            coarse->rhs[j * width + i] = fine->rhs[at] + stencil_from_below(a, fine->u, at) +
                                         stencil_from_above(a, fine->u, at) -
                                         stencil_own_row(a, fine->u, at);
            coarse->u[j * width + i] = 0;
        }
    });
}

static void interpolate(cycle_level on) {
    const line_grid *fine = grid_of(on);
    const line_grid *coarse = fine + 1;
    const size_t width = fine->a.nx + 1;
    PARALLEL_FOR(fine->threads, j, 1, coarse->a.ny, 1, {
        for (size_t i = 1; i < fine->a.nx; i++)
            fine->u[2 * j * width + i] += coarse->u[j * width + i];
    });
}

/* It has one row, which one solve settles. */
static void solve_coarsest(cycle_level on, size_t visits) {
    (void)visits;
    smooth(on, 0, 1);
}

void hstar_hierarchy_cycles(const line_hierarchy *hierarchy, cycle_settings settings,
                            size_t count) {
    static const cycle_operations operations = {smooth, restrict_residual, interpolate,
                                                .solve_coarsest = solve_coarsest};
    hstar_run_cycles(&(multigrid_cycle){&operations, hierarchy, hierarchy->count, settings}, count,
                     1);
}
