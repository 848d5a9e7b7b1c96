/*
 * Gaussian elimination in the manner of Grassmann, Taksar and Heyman (1985): a pivot is summed from
 * the row sum and the couplings that are left. Nothing is subtracted, so the tiniest row sum
 * survives, and a singular operator's last pivot is exactly 0.
 */
#include "methods/multigrid/amg/coarsest.h"

#include "base/arena.h"
#include "machine/vec_arrays.h"

#include <string.h>

enum { ALWAYS_DIRECT = 80, MOST_NODES = 4096, MOST_ENTRIES = 64 * 1024 };

/* An entry streams through a vector twice, where an edge is gathered in each of a dozen passes. */
enum { ENTRIES_AN_EDGE = 16, UPDATES_AN_UNKNOWN = 200 };

/* Fills zeros with the number of each pivot's entries. */
static void find_widths(size_t *width, const graph *of) {
    for (size_t node = 0; node < of->count; node++)
        for (size_t edge = of->start[node]; edge < of->end[node]; edge++) {
            const size_t low = min_size(node, of->to[edge]);
            width[low] = max_size(width[low], max_size(node, of->to[edge]) - low);
        }
    for (size_t node = 1; node < of->count; node++)
        width[node] = max_size(width[node] + 1, width[node - 1]) - 1;
}

bool hstar_band_pays(const graph *of, size_t finest_unknowns) {
    if (of->count <= ALWAYS_DIRECT || of->count > MOST_NODES)
        return of->count <= ALWAYS_DIRECT;
    size_t width[MOST_NODES] = {0};
    find_widths(width, of);
    size_t edges = 0;
    size_t entries = 0;
    size_t updates = 0;
    for (size_t node = 0; node < of->count; node++) {
        edges += of->end[node] - of->start[node];
        entries += width[node];
        updates += width[node] * width[node] / 2;
    }
    return entries <= min_size(MOST_ENTRIES, ENTRIES_AN_EDGE * edges) &&
           updates <= UPDATES_AN_UNKNOWN * finest_unknowns;
}

static void eliminate(const band_factor *factor, double *row_sum, size_t node, size_t width) {
    const size_t *start = factor->start;
    const bool is_symmetric = factor->passed == factor->share;
    double *row = factor->share + start[node], *column = factor->passed + start[node];
    double pivot = row_sum[node];
    for (size_t entry = 0; entry < width; entry++)
        pivot += row[entry];
    const double inverse = factor->inverse[node] = pivot > 0 ? 1 / pivot : 0;
    for (size_t entry = 0; entry < width; entry++) {
        const size_t later = node + 1 + entry, beyond = width - entry - 1;
        const double passed = column[entry] * inverse, share = row[entry] * inverse;
        row_sum[later] += passed * row_sum[node];
        if (passed != 0)
            array_combine(passed, row + entry + 1, 1, factor->share + start[later], beyond);
        if (share != 0 && !is_symmetric)
            array_combine(share, column + entry + 1, 1, factor->passed + start[later], beyond);
        column[entry] = passed;
        row[entry] = share;
    }
}

bool hstar_band_factor(band_factor *factor, void *arena, const graph *of, bool is_symmetric) {
    const size_t count = of->count;
    size_t *start = hstar_arena_alloc(arena, count + 1, sizeof *start);
    size_t *width = hstar_arena_alloc(arena, count, sizeof *width);
    if (!width)
        return false;
    find_widths(width, of);
    for (size_t node = 0; node < count; node++)
        start[node + 1] = start[node] + divide_up(width[node], ARRAY_GROUP) * ARRAY_GROUP;
    double *share = hstar_arena_alloc(arena, start[count], sizeof *share);
    double *passed = is_symmetric ? share : hstar_arena_alloc(arena, start[count], sizeof *passed);
    double *row_sum = hstar_arena_alloc(arena, count, sizeof *row_sum);
    *factor = (band_factor){count,
                            start,
                            share,
                            passed,
                            hstar_arena_alloc(arena, count, sizeof(double)),
                            hstar_arena_alloc(arena, count + ARRAY_GROUP, sizeof(double))};
    if (hstar_arena_failed(arena))
        return false;
    for (size_t node = 0; node < count; node++) {
        row_sum[node] = of->row_sum[node];
        for (size_t edge = of->start[node]; edge < of->end[node]; edge++) {
            const size_t other = of->to[edge];
            if (other > node)
                share[start[node] + other - node - 1] += of->weight[edge];
            else if (other < node && !is_symmetric)
                passed[start[other] + node - other - 1] += of->weight[edge];
        }
    }
    for (size_t node = 0; node < count; node++)
        eliminate(factor, row_sum, node, width[node]);
    return true;
}

void hstar_band_solve(const band_factor *factor, const double *rhs, double *u) {
    const size_t *start = factor->start;
    double *work = memcpy(factor->work, rhs, factor->count * sizeof *rhs);
    for (size_t node = 0; node < factor->count; node++)
        array_combine(work[node], factor->passed + start[node], 1, work + node + 1,
                      start[node + 1] - start[node]);
    memset(work + factor->count, 0, ARRAY_GROUP * sizeof *work); /* an overflow would stay there */
    for (size_t node = factor->count; node-- > 0;)
        u[node] = work[node] =
            factor->inverse[node] * work[node] +
            array_dot(factor->share + start[node], work + node + 1, start[node + 1] - start[node]);
}
