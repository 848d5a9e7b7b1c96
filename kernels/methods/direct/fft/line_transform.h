/* The pieces of line_plan.h, in place on a batch of lines. The includer defines `run_dft`. */
#ifndef HSTAR_METHODS_DIRECT_FFT_LINE_TRANSFORM_H
#define HSTAR_METHODS_DIRECT_FFT_LINE_TRANSFORM_H

#include "methods/direct/fft/batch.h"
#include "methods/direct/fft/line_plan.h"

/* Between fixed ends the odd half comes first, and between insulated ones the even half. */
static void fold(batch_line line, const line_piece *piece, bool back) {
    const double sign = piece->is_sine && !back ? -1 : 1, turn = piece->is_sine && back ? -1 : 1;
    for (size_t near = 0, far = piece->count - 1; near < far; near++, far--) {
        const batch one = line_get(line, near), other = times(sign, line_get(line, far));
        line_set(line, near, plus(one, other));
        line_set(line, far, times(turn, minus(one, other)));
    }
}

static void hartley(batch_line line, const line_piece *piece, batch *room, fetcher *ahead) {
    const size_t count = piece->count;
    const uint32_t *place = piece->dft.place;
    for (size_t at = 0; at < count; at++)
        room[at] = line_get(line, at);
    run_dft(&piece->dft, room, ahead);
    line_set(line, 0, room[place[0]]);
    for (size_t mode = 1; 2 * mode <= count; mode++) {
        fetch_more(ahead);
        const batch own = room[place[mode]], mirror = room[place[count - mode]];
        const batch cosine = times(0.5, plus(own, mirror)),
                    sine = times(0.5, times_i(minus(own, mirror)));
        line_set(line, mode, plus(cosine, sine));
        line_set(line, count - mode, minus(cosine, sine));
    }
}

/* Sums over places at half steps. Alternating signs turn the cosines into sines. */
static void from_half_steps(batch_line line, const line_piece *piece, batch *room, fetcher *ahead) {
    const size_t count = piece->count;
    const uint32_t *place = piece->dft.place;
    const double sign = piece->is_sine ? -1 : 1;
    for (size_t pair = 0; pair < count / 2; pair++) {
        fetch_more(ahead);
        room[pair] = line_get(line, 2 * pair);
        room[count - 1 - pair] = times(sign, line_get(line, 2 * pair + 1));
    }
    if (count % 2 == 1)
        room[count / 2] = line_get(line, count - 1);
    run_dft(&piece->dft, room, ahead);
    line_set(line, 0, room[place[0]]);
    for (size_t mode = 1; 2 * mode <= count; mode++) {
        fetch_more(ahead);
        const rotation by = {piece->twiddles[2 * mode].cosine / 2,
                             piece->twiddles[2 * mode].sine / 2};
        const batch own = rotated(room[place[mode]], by),
                    mirror = rotated_back(room[place[count - mode]], by);
        line_set(line, count - mode, times_i(minus(own, mirror)));
        line_set(line, mode, plus(own, mirror));
    }
}

/* Its transpose. */
static void to_half_steps(batch_line line, const line_piece *piece, batch *room, fetcher *ahead) {
    const size_t count = piece->count;
    const uint32_t *place = piece->dft.place;
    const double sign = piece->is_sine ? -1 : 1;
    room[0] = line_get(line, 0);
    for (size_t mode = 1; 2 * mode <= count; mode++) {
        fetch_more(ahead);
        const rotation by = {piece->twiddles[2 * mode].cosine / 2,
                             piece->twiddles[2 * mode].sine / 2};
        const batch own = line_get(line, mode), mirror = times_i(line_get(line, count - mode));
        room[mode] = rotated(plus(own, mirror), by);
        room[count - mode] = rotated_back(minus(own, mirror), by);
    }
    run_dft(&piece->dft, room, ahead);
    for (size_t pair = 0; pair < count / 2; pair++) {
        fetch_more(ahead);
        line_set(line, 2 * pair, room[place[pair]]);
        line_set(line, 2 * pair + 1, times(sign, room[place[count - 1 - pair]]));
    }
    if (count % 2 == 1)
        line_set(line, count - 1, room[place[count / 2]]);
}

static void by_extension(batch_line line, const line_piece *piece, batch *room, fetcher *ahead) {
    const size_t half = piece->dft.length / 2, shift = piece->is_sine;
    room[0] = shift ? (batch){0} : line_get(line, 0);
    room[half] = shift ? (batch){0} : line_get(line, half);
    for (size_t at = 1; at < half; at++) {
        const batch own = times(0.5, line_get(line, at - shift));
        room[at] = shift ? times_i(own) : own;
        room[2 * half - at] = times(shift ? -1 : 1, room[at]);
    }
    run_dft(&piece->dft, room, ahead);
    for (size_t mode = 0; mode < piece->count; mode++)
        line_set(line, mode, room[piece->dft.place[mode + shift]]);
}

static void by_quarters(batch_line line, const line_piece *piece, batch *room, fetcher *ahead) {
    const size_t count = piece->count;
    for (size_t at = 0; at < count; at++) {
        room[at] = rotated(times(0.5, line_get(line, at)), piece->twiddles[2 * at]);
        room[count + at] = (batch){0};
    }
    run_dft(&piece->dft, room, ahead);
    for (size_t mode = 0; mode < count; mode++)
        line_set(line, mode,
                 plus(rotated(room[piece->dft.place[mode]], piece->twiddles[2 * mode + 1]),
                      rotated_back(room[piece->dft.place[2 * count - 1 - mode]],
                                   piece->twiddles[2 * mode + 1])));
}

static void transform_lines(const line_plan *plan, batch_line lines, bool back, batch *room,
                            fetcher *ahead) {
    for (size_t turn = 0; turn < plan->piece_count; turn++) {
        const line_piece *piece = &plan->pieces[back ? plan->piece_count - 1 - turn : turn];
        const batch_line own = {lines.first + (ptrdiff_t)piece->first * lines.step,
                                piece->direction * lines.step};
        if (piece->kind == PIECE_FOLD)
            fold(own, piece, back);
        else if (piece->kind == PIECE_HARTLEY)
            hartley(own, piece, room, ahead);
        else if (piece->kind == PIECE_EXTENSION)
            by_extension(own, piece, room, ahead);
        else if (piece->kind == PIECE_QUARTERS)
            by_quarters(own, piece, room, ahead);
        else if ((piece->kind == PIECE_CELLS) != back)
            from_half_steps(own, piece, room, ahead);
        else
            to_half_steps(own, piece, room, ahead);
    }
}

#endif
