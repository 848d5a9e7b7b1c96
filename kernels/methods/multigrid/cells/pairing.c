#include "methods/multigrid/cells/pairing.h"

#include "base/arena.h"

#include <math.h>

enum { SAMPLES = 7, WINDOW = 5, MOST_SAMPLED_LINES = 64 };

/* Couplings go as the inverse square of a width, and smoothing copes with a third of the strongest.
 */
static const double widest_paired = 1.75;
/* Widths that differ less along an axis are the noise of a rough field. */
static const double even_spread = 1.6;
/* A level that keeps more of its nodes is not worth its sweeps, so wider lines are joined too. */
static const double most_kept = 0.9;

static double median_of(double *values, size_t count) {
    for (size_t sorted = 1; sorted < count; sorted++)
        for (size_t at = sorted; at > 0 && values[at - 1] > values[at]; at--) {
            const double greater = values[at - 1];
            values[at - 1] = values[at];
            values[at] = greater;
        }
    return count > 0 ? values[count / 2] : 0;
}

/* A node's coupling along an axis over that along the next; 0 if it lacks either. */
static double ratio_at(const block_level *level, const size_t index[HSTAR_AXES], size_t axis) {
    const size_t at =
        level_start(level, index[HSTAR_Y], index[HSTAR_Z]) + level_column(level, index[HSTAR_X]);
    double along[2];
    for (size_t turn = 0; turn < 2; turn++, axis = (axis + 1) % level->axes) {
        const double after = real_at(level->coupling[axis], at, level->is_double);
        const double before =
            real_at(level->coupling[axis],
                    level_neighbour(level, at, index[HSTAR_X] % 2, axis, false), level->is_double);
        along[turn] = after > 0 && before > 0 ? (after + before) / 2 : after + before;
    }
    return along[1] > 0 ? along[0] / along[1] : 0;
}

/*
 * The logarithm of the width of a line, less that of a typical line along the next axis. Every line
 * is sampled at the same places across it, so that on a tensor mesh the typical one is the same.
 */
static double log_width(const block_level *level, size_t axis, size_t line, bool *is_known) {
    double ratios[SAMPLES];
    size_t found = 0;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        size_t index[HSTAR_AXES] = {0};
        for (size_t turn = 1; turn < level->axes; turn++) {
            const size_t other = (axis + turn) % level->axes;
            index[other] =
                (2 * (sample * (2 * turn - 1) % SAMPLES) + 1) * level->count[other] / (2 * SAMPLES);
        }
        index[axis] = line;
        found += (ratios[found] = ratio_at(level, index, axis)) > 0;
    }
    *is_known = found > SAMPLES / 3;
    return *is_known ? -log(median_of(ratios, found)) / 2 : 0;
}

/* Fills in the logarithms. Returns the one of the typical line, at the places of the samples. */
static double find_along(const block_level *level, size_t axis, double *logs) {
    const size_t count = level->count[axis], lines = min_size(count, MOST_SAMPLED_LINES);
    double raw[MOST_SAMPLED_LINES], smooth[MOST_SAMPLED_LINES + 1] = {0}, known[MOST_SAMPLED_LINES];
    bool is_known[MOST_SAMPLED_LINES];
    size_t knowns = 0;
    for (size_t line = 0; line < lines; line++) {
        known[knowns] = raw[line] =
            log_width(level, axis, line * (count - 1) / max_size(1, lines - 1), &is_known[line]);
        knowns += is_known[line];
    }
    const double usual = median_of(known, knowns);
    extent spread = extent_empty();
    for (size_t line = 0; line < lines; line++) {
        double window[WINDOW];
        size_t found = 0;
        for (size_t near = line - min_size(line, WINDOW / 2);
             near < min_size(lines, line + WINDOW / 2 + 1); near++)
            window[found++] = is_known[near] ? raw[near] : usual;
        spread = extent_with(spread, smooth[line] = median_of(window, found));
    }
    for (size_t index = 0; index < count; index++) {
        const double place = (double)(index * (lines - 1)) / (double)max_size(1, count - 1),
                     share = place - floor(place);
        logs[index] = extent_range(spread) < log(even_spread)
                          ? usual
                          : (1 - share) * smooth[(size_t)place] + share * smooth[(size_t)place + 1];
    }
    double typical[SAMPLES];
    for (size_t sample = 0; sample < SAMPLES; sample++)
        typical[sample] = logs[(2 * sample + 1) * count / (2 * SAMPLES)];
    return median_of(typical, SAMPLES);
}

bool hstar_line_widths_find(line_widths *widths, void *arena, const block_level *finest) {
    widths->finest = INFINITY;
    double next_typical = 0; /* the logarithm of a typical width along the next axis */
    for (size_t axis = finest->axes; axis-- > 0;) {
        double *own = widths->of[axis] = hstar_arena_alloc(arena, finest->count[axis], sizeof *own);
        if (!own)
            return false;
        const double typical = find_along(finest, axis, own);
        next_typical = axis + 1 == finest->axes ? -typical : next_typical;
        for (size_t line = 0; line < finest->count[axis]; line++) {
            own[line] = exp(fmax(-200, fmin(200, own[line] + next_typical)));
            widths->finest =
                finest->count[axis] > 1 ? fmin(widths->finest, own[line]) : widths->finest;
        }
        next_typical += typical;
    }
    return true;
}

static size_t pair_along(const block_level *level, size_t axis, const line_widths *widths) {
    const double *own = widths->of[axis];
    size_t blocks = 0;
    for (size_t line = 0; line < level->count[axis]; blocks++) {
        const bool pairs = line + 1 < level->count[axis] &&
                           own[line] + own[line + 1] <= 2 * widest_paired * widths->finest;
        level->first[axis][blocks] = (node_index)line;
        for (const size_t end = line + 1 + pairs; line < end; line++)
            level->block[axis][line] = (node_index)blocks;
    }
    level->first[axis][blocks] = (node_index)level->count[axis];
    return blocks;
}

bool hstar_pair_lines(block_level *level, void *arena, line_widths *widths) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        level->block[axis] = hstar_arena_alloc(arena, level->count[axis], sizeof(node_index));
        level->first[axis] = hstar_arena_alloc(arena, level->count[axis] + 1, sizeof(node_index));
    }
    if (hstar_arena_failed(arena))
        return false;
    size_t *count = level[1].count;
    const double nodes = (double)(level->count[HSTAR_X] * level_rows(level));
    do {
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            count[axis] = pair_along(level, axis, widths);
        widths->finest *= 2;
    } while ((double)(count[0] * count[1] * count[2]) > most_kept * nodes && nodes > 1);
    for (size_t axis = 0; axis < level->axes; axis++)
        for (size_t block = 0; block < count[axis]; block++) {
            const node_index *first = level->first[axis] + block;
            widths->of[axis][block] = widths->of[axis][*first] +
                                      (first[1] - *first == 2 ? widths->of[axis][*first + 1] : 0);
        }
    return true;
}

bool hstar_map_columns(block_level *level, void *arena) {
    const block_level *next = level + 1;
    const size_t count = level->count[HSTAR_X];
    level->block_column = hstar_arena_alloc(arena, 2 * level->half, sizeof(node_index));
    for (size_t member = 0; member < 2; member++)
        level->member_column[member] = hstar_arena_alloc(arena, 2 * next->half, sizeof(node_index));
    if (hstar_arena_failed(arena))
        return false;
    for (size_t at = 0; at < 2 * level->half; at++)
        level->block_column[at] = (node_index)level_zero_column(next);
    for (size_t at = 0; at < 2 * next->half; at++)
        level->member_column[0][at] = level->member_column[1][at] =
            (node_index)level_zero_column(level);
    level->columns = COLUMNS_PAIRED;
    for (size_t i = 0; i < count; i++) {
        const size_t block = level->block[HSTAR_X][i];
        level->block_column[level_column(level, i)] = (node_index)level_column(next, block);
        level->member_column[i - level->first[HSTAR_X][block]][level_column(next, block)] =
            (node_index)level_column(level, i);
        if (block != i / 2)
            level->columns = next->count[HSTAR_X] == count ? COLUMNS_KEPT : COLUMNS_MIXED;
    }
    return true;
}
