/*
 * Zebra sweeps on a lane grid with fewer bands than threads, whose lines are cut into pieces too.
 * Both halves of a Thomas solve are linear recurrences. So each piece first eliminates as if
 * nothing came in, and the two values that do come in then follow from all the pieces' ends.
 */
#ifndef HSTAR_RELAX_LANE_PIECES_H
#define HSTAR_RELAX_LANE_PIECES_H

#include "methods/relax/lane_relax.h"

/* A cut line costs about half as much work again, and two barriers. */
enum { FEWEST_PIECES = 4 };

/* A linear function of the value that the elimination brings into a piece. */
typedef struct {
    vec value, gain;
} piece_term;

typedef struct {
    _Alignas(64) piece_term eliminated; /* in the last column */
    piece_term solved;                  /* in the first, if the solution beyond the piece is 0 */
    vec reach;                          /* the weight there of the solution beyond it */
} piece_ends;

typedef struct {
    size_t count;        /* of each line; 1 if they are whole */
    piece_ends *ends;    /* [band][piece] */
    piece_term *scratch; /* [band][column] */
} lane_pieces;

/* Arrays belong to the arena. False if memory ran out. */
static inline bool lane_pieces_init(lane_pieces *pieces, void *arena, const lane_grid *grid,
                                    hstar_team team) {
    team.threads = min_size(team.threads / grid->bands, grid->nx - 1);
    const size_t count = hstar_team_size(team, grid->nx, GRAIN_LINE_PIECE);
    *pieces = (lane_pieces){.count = count < FEWEST_PIECES ? 1 : count};
    if (pieces->count == 1)
        return true;
    pieces->ends = hstar_arena_alloc(arena, grid->bands * count, sizeof(piece_ends));
    pieces->scratch = hstar_arena_alloc(arena, grid->bands * grid->stride, sizeof(piece_term));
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
    piece_term *scratch;
    piece_ends *ends; /* of the band */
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
                        pieces->scratch + band * grid->stride,
                        pieces->ends + band * count};
}

ALWAYS_INLINE vec term_for(piece_term term, vec incoming) {
    return vec_fma(term.gain, incoming, term.value);
}

/* It sums up the back substitution on the way. */
ALWAYS_INLINE void piece_eliminate(lane_piece own, size_t terms) {
    lane_stencil at = lane_stencil_from(own.grid, own.band, own.colour, own.columns.first);
    piece_term last = {vec_zero(), vec_splat(1)}, first = {vec_zero(), vec_zero()};
    vec reach = vec_splat(1);
    for (size_t i = own.columns.first; i < own.columns.end; i++) {
        const vec *term = own.terms + i * terms;
        const vec passed = term[PIVOT] * (term - terms)[EAST];
        lane_advance(&at, i + 1, own.colour, 1);
        last = own.scratch[i] = (piece_term){
            vec_fma(passed, last.value, term[PIVOT] * lane_rhs(&at, i, terms)), passed * last.gain};
        first = (piece_term){vec_fma(reach, last.value, first.value),
                             vec_fma(reach, last.gain, first.gain)};
        reach *= term[PIVOT] * term[EAST];
    }
    own.ends[own.index] = (piece_ends){last, first, reach};
}

static inline void piece_substitute(lane_piece own, double omega) {
    vec incoming = vec_zero();
    for (size_t piece = 0; piece < own.index; piece++)
        incoming = term_for(own.ends[piece].eliminated, incoming);
    vec carry = vec_zero(), passed = incoming, reach = vec_splat(1);
    for (size_t piece = own.index + 1; piece < own.count; piece++) {
        passed = term_for(own.ends[piece - 1].eliminated, passed);
        carry = vec_fma(reach, term_for(own.ends[piece].solved, passed), carry);
        reach *= own.ends[piece].reach;
    }
    vec *u = lane_half(own.grid, own.grid->u, 2 * own.band + own.colour);
    for (size_t i = own.columns.end - 1, terms = own.grid->terms; i >= own.columns.first; i--) {
        const vec *term = own.terms + i * terms;
        carry = vec_fma(term[PIVOT] * term[EAST], carry, term_for(own.scratch[i], incoming));
        u[i] += omega * (carry - u[i]);
    }
}

/* As lane_sweeps with `solves_first`, for single lines. It ends with a barrier. */
static inline void lane_piece_sweeps(const lane_grid *grid, const lane_pieces *pieces,
                                     size_t colour_sweeps, double omega,
                                     const hstar_worker *worker) {
    const span tasks = worker_strips(worker, grid->bands * pieces->count);
    for (size_t sweep = 0; sweep < colour_sweeps; sweep++)
        for (size_t phase = 0; phase < 2; phase++) {
            for (size_t task = tasks.first; task < tasks.end; task++) {
                const lane_piece own = piece_at(grid, pieces, task, sweep % 2);
                if (phase == 0 && grid->terms == NINE_POINT_TERMS)
                    piece_eliminate(own, NINE_POINT_TERMS);
                else if (phase == 0)
                    piece_eliminate(own, FIVE_POINT_TERMS);
                else
                    piece_substitute(own, sweep % 2 == 0 ? 1 : omega);
            }
            hstar_team_wait(worker);
        }
}

#endif
