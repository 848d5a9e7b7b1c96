#include "grid/partition.h"

/* Beside its unknowns, a row costs the start of its loops, and a little for each node it skips. */
enum { UNKNOWNS_A_START = 64, SKIPPED_AN_UNKNOWN = 16 };

static size_t work_before(const hstar_runs *rows, size_t row) {
    return rows->before[min_size(row, rows->lines)] +
           row * (UNKNOWNS_A_START + rows->length / SKIPPED_AN_UNKNOWN);
}

bool hstar_strips_balance(hstar_strips *strips, void *arena, const hstar_runs *rows,
                          size_t first_row, size_t unit_rows, size_t units, size_t wanted) {
    if (!hstar_strips_even(strips, arena, units, wanted))
        return false;
    const size_t least = work_before(rows, first_row);
    const size_t total = work_before(rows, first_row + units * unit_rows) - least;
    for (size_t strip = 1; strip < strips->count; strip++) {
        const size_t target = least + total * strip / strips->count;
        /* Bisects for the first unit whose middle lies beyond the target. */
        span open = {strips->bound[strip - 1] + 1, units - (strips->count - strip)};
        while (open.first < open.end) {
            const size_t unit = (open.first + open.end) / 2, row = first_row + unit * unit_rows;
            if (work_before(rows, row) + work_before(rows, row + unit_rows) >= 2 * target)
                open.end = unit;
            else
                open.first = unit + 1;
        }
        strips->bound[strip] = open.first;
    }
    return true;
}

bool hstar_partition(hstar_blocks *blocks, void *arena, const hstar_grid *grid,
                     const hstar_runs *rows, size_t wanted) {
    const bool is_3d = grid->axes == 3;
    const size_t layers = grid->intervals[grid->axes - 1] - 1;
    const size_t pitch = blocks->layer_rows = is_3d ? grid->ny + 1 : 1;
    blocks->first_row = pitch + is_3d;
    if (!hstar_strips_even(&blocks->across, arena, is_3d ? grid->ny - 1 : 1,
                           blocks_across(layers, wanted)))
        return false;
    wanted /= blocks->across.count;
    return rows ? hstar_strips_balance(&blocks->layers, arena, rows, pitch, pitch, layers, wanted)
                : hstar_strips_even(&blocks->layers, arena, layers, wanted);
}
