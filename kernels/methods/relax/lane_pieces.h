/*
 * Zebra sweeps on a lane grid with fewer bands than threads, whose lines are cut into pieces too.
 * Both halves of a Thomas solve are linear recurrences. So each piece first runs one as if nothing
 * came in, and the few values that do come in then follow from the pieces' ends.
 */
#ifndef HSTAR_RELAX_LANE_PIECES_H
#define HSTAR_RELAX_LANE_PIECES_H

#include "methods/relax/lane_relax.h"

/* A cut line costs nearly twice the work, and three barriers. */
enum { FEWEST_PIECES = 4 };

/* What leaves a piece is `value` plus `gain` times what came in. */
typedef struct {
    _Alignas(64) vec value;
    vec gain;
} piece_end;

typedef struct {
    size_t count;                  /* of each line; 1 if they are whole */
    piece_end *forward, *backward; /* [band][piece] */
    vec *scratch;                  /* two vectors for each column of each band */
} lane_pieces;

/* Arrays belong to the arena. False if memory ran out. */
static inline bool lane_pieces_init(lane_pieces *pieces, void *arena, const lane_grid *grid,
                                    hstar_team team) {
    team.threads = min_size(team.threads / grid->bands, grid->nx - 1);
    const size_t count = hstar_team_size(team, grid->nx, GRAIN_LINE_PIECE);
    *pieces = (lane_pieces){.count = count < FEWEST_PIECES ? 1 : count};
    if (pieces->count == 1)
        return true;
    pieces->forward = hstar_arena_alloc(arena, grid->bands * count, sizeof(piece_end));
    pieces->backward = hstar_arena_alloc(arena, grid->bands * count, sizeof(piece_end));
    pieces->scratch = hstar_arena_alloc(arena, 2 * grid->bands * grid->stride, sizeof(vec));
    return pieces->scratch;
}

static inline span piece_columns(const lane_grid *grid, size_t piece, size_t count) {
    const span inner = even_part(grid->nx - 1, piece, count);
    return (span){inner.first + 1, inner.end + 1};
}

/* One piece of one colour of a band. */
typedef struct {
    const lane_grid *grid;
    size_t band, colour, index, count;
    span columns;
    const vec *terms;
    vec *scratch;
    piece_end *forward, *backward; /* of the band */
} lane_piece;

static inline lane_piece piece_at(const lane_grid *grid, const lane_pieces *pieces, size_t task,
                                  size_t colour) {
    const size_t count = pieces->count, band = task / count;
    return (lane_piece){grid,
                        band,
                        colour,
                        task % count,
                        count,
                        piece_columns(grid, task % count, count),
                        grid->coefficients + (2 * band + colour) * grid->stride * grid->terms,
                        pieces->scratch + 2 * band * grid->stride,
                        pieces->forward + band * count,
                        pieces->backward + band * count};
}

ALWAYS_INLINE void piece_eliminate(lane_piece own, size_t terms) {
    lane_stencil at = lane_stencil_from(own.grid, own.band, own.colour, own.columns.first);
    piece_end end = {vec_zero(), vec_splat(1)};
    for (size_t i = own.columns.first; i < own.columns.end; i++) {
        const vec *term = own.terms + i * terms;
        const vec passed = term[PIVOT] * (term - terms)[EAST];
        lane_advance(&at, i + 1, own.colour, 1);
        end = (piece_end){vec_fma(passed, end.value, term[PIVOT] * lane_rhs(&at, i, terms)),
                          passed * end.gain};
        own.scratch[2 * i] = end.value;
        own.scratch[2 * i + 1] = term[PIVOT] * term[EAST];
    }
    own.forward[own.index] = end;
}

/* Adds what came in, and sums up the back substitution on the way. */
static inline void piece_complete(lane_piece own) {
    const size_t terms = own.grid->terms;
    vec missed = vec_zero();
    for (size_t piece = 0; piece < own.index; piece++)
        missed = vec_fma(own.forward[piece].gain, missed, own.forward[piece].value);
    piece_end end = {vec_zero(), vec_splat(1)};
    for (size_t i = own.columns.first; i < own.columns.end; i++) {
        missed *= own.terms[i * terms + PIVOT] * own.terms[(i - 1) * terms + EAST];
        own.scratch[2 * i] += missed;
        end = (piece_end){vec_fma(end.gain, own.scratch[2 * i], end.value),
                          end.gain * own.scratch[2 * i + 1]};
    }
    own.backward[own.index] = end;
}

static inline void piece_substitute(lane_piece own, double omega) {
    vec *u = lane_half(own.grid, own.grid->u, 2 * own.band + own.colour);
    vec carry = vec_zero();
    for (size_t piece = own.count - 1; piece > own.index; piece--)
        carry = vec_fma(own.backward[piece].gain, carry, own.backward[piece].value);
    lane_substitute(u, own.scratch, own.columns, carry, omega);
}

/* As lane_sweeps with `solves_first`, for single lines. It ends with a barrier. */
static inline void lane_piece_sweeps(const lane_grid *grid, const lane_pieces *pieces,
                                     size_t colour_sweeps, double omega,
                                     const hstar_worker *worker) {
    const span tasks = worker_strips(worker, grid->bands * pieces->count);
    for (size_t sweep = 0; sweep < colour_sweeps; sweep++)
        for (size_t phase = 0; phase < 3; phase++) {
            for (size_t task = tasks.first; task < tasks.end; task++) {
                const lane_piece own = piece_at(grid, pieces, task, sweep % 2);
                if (phase == 0 && grid->terms == NINE_POINT_TERMS)
                    piece_eliminate(own, NINE_POINT_TERMS);
                else if (phase == 0)
                    piece_eliminate(own, FIVE_POINT_TERMS);
                else if (phase == 1)
                    piece_complete(own);
                else
                    piece_substitute(own, sweep % 2 == 0 ? 1 : omega);
            }
            hstar_team_wait(worker);
        }
}

#endif
