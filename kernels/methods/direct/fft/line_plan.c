#include "methods/direct/fft/line_plan.h"

#include "base/arena.h"

#include <math.h>

enum { MOST_PIECES = 64, SHORTEST_FOLDED = 8, PADDING = 32 };

static size_t intervals_of(const line_piece *piece) {
    return piece->is_sine ? piece->count + 1 : piece->count - 1;
}

/* Returns their number. */
static size_t list_pieces(const box_axis *along, line_piece pieces[MOST_PIECES]) {
    const bool is_cells = along->half_steps[0] == 1, turns = along->is_fixed[0];
    line_piece rest = {.count = along->count, .direction = 1, .is_sine = along->is_fixed[0]};
    if (along->is_periodic || along->count == 1)
        rest.kind = PIECE_HARTLEY;
    else if (along->is_fixed[0] != along->is_fixed[1])
        rest = (line_piece){turns ? along->count - 1 : 0, along->count, .direction = turns ? -1 : 1,
                            .kind = is_cells ? PIECE_QUARTERS : PIECE_UNLIKE};
    else
        rest.kind = is_cells ? PIECE_CELLS : PIECE_EXTENSION;
    size_t count = 0;
    while (rest.kind == PIECE_EXTENSION && intervals_of(&rest) % 2 == 0 &&
           intervals_of(&rest) >= SHORTEST_FOLDED) {
        const size_t half = intervals_of(&rest) / 2;
        pieces[count] = rest;
        pieces[count++].kind = PIECE_FOLD;
        pieces[count++] = (line_piece){rest.is_sine ? half - 1 : rest.count - 1, half,
                                       .direction = rest.is_sine ? 1 : -1, .kind = PIECE_UNLIKE};
        rest.count -= half;
    }
    pieces[count] = rest;
    return count + 1;
}

static size_t dft_length(const line_piece *piece) {
    return piece->kind == PIECE_EXTENSION  ? 2 * intervals_of(piece)
           : piece->kind == PIECE_QUARTERS ? 2 * piece->count
                                           : piece->count;
}

double hstar_line_cost(const box_axis *along) {
    line_piece pieces[MOST_PIECES];
    double cost = 0;
    for (size_t index = list_pieces(along, pieces); index-- > 0;)
        if (pieces[index].kind != PIECE_FOLD)
            cost += (2 + hstar_dft_cost(dft_length(&pieces[index]))) *
                    (double)dft_length(&pieces[index]);
    return cost / (double)along->count;
}

/* A mode turns by π times this from one unknown to the next. */
static double frequency(const line_piece *piece, size_t mode) {
    const double count = (double)piece->count, own = (double)mode;
    if (piece->kind == PIECE_HARTLEY)
        return 2 * fmin(own, count - own) / count;
    if (piece->kind == PIECE_CELLS)
        return (piece->is_sine ? count - own : own) / count;
    return piece->kind == PIECE_EXTENSION ? (own + piece->is_sine) / (double)intervals_of(piece)
                                          : (own + 0.5) / count;
}

static bool plan_piece(line_plan *plan, void *arena, line_piece *piece, double length,
                       dft_planner *planner) {
    const size_t steps = piece->kind == PIECE_QUARTERS ? 2 * piece->count
                         : piece->kind == PIECE_CELLS || piece->kind == PIECE_UNLIKE
                             ? piece->count + 1
                             : 0;
    piece->twiddles = hstar_arena_alloc(arena, steps, sizeof(rotation));
    if (!piece->twiddles || !planner(&piece->dft, arena, dft_length(piece)))
        return false;
    plan->room = max_size(plan->room, piece->dft.room);
    for (size_t step = 0; step < steps; step += piece->kind == PIECE_QUARTERS ? 1 : 2)
        piece->twiddles[step] = hstar_rotation(step, 4 * piece->count);
    for (size_t mode = 0; mode < piece->count; mode++) {
        const size_t at = piece->direction > 0 ? piece->first + mode : piece->first - mode;
        const double turn = frequency(piece, mode), half_chord = sin(M_PI / 2 * turn);
        plan->eigenvalue[at] = 4 * half_chord * half_chord;
        plan->inverse_norm[at] =
            (piece->kind == PIECE_HARTLEY || turn == 0 || turn == 1 ? 1 : 2) / length;
    }
    return true;
}

bool hstar_line_plan(line_plan *plan, void *arena, const box_axis *along, dft_planner *planner) {
    line_piece pieces[MOST_PIECES];
    *plan = (line_plan){.piece_count = list_pieces(along, pieces)};
    plan->pieces = hstar_arena_alloc(arena, plan->piece_count, sizeof *pieces);
    plan->eigenvalue = hstar_arena_alloc(arena, along->count + PADDING, sizeof(double));
    plan->inverse_norm = hstar_arena_alloc(arena, along->count + PADDING, sizeof(double));
    if (hstar_arena_failed(arena))
        return false;
    for (size_t at = along->count; at < along->count + PADDING; at++)
        plan->eigenvalue[at] = 1;
    const double length =
        pieces->kind == PIECE_HARTLEY
            ? (double)along->count
            : (double)along->count - 1 + (double)(along->half_steps[0] + along->half_steps[1]) / 2;
    for (size_t index = 0; index < plan->piece_count; index++) {
        plan->pieces[index] = pieces[index];
        if (pieces[index].kind != PIECE_FOLD &&
            !plan_piece(plan, arena, &plan->pieces[index], length, planner))
            return false;
    }
    return true;
}
