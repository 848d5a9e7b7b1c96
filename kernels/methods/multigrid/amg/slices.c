#include "methods/multigrid/amg/slices.h"

#include "base/arena.h"

/* Nodes that find no free colour share the last, and a slice may then relax two as Jacobi does. */
enum { COLOURS = 16, LENGTHS = 32, KEYS = COLOURS * LENGTHS };

typedef struct {
    const graph *of;
    uint16_t *key; /* by node: its colour, and then its number of edges */
    node_index *sorted;
} slicer;

static size_t edge_count(const graph *of, size_t node) {
    return of->end[node] - of->start[node];
}

static void sort_chunk(const slicer *work, span nodes) {
    const graph *of = work->of;
    node_index place[KEYS + 1] = {0};
    for (size_t node = nodes.first; node < nodes.end; node++) {
        unsigned taken = 0;
        for (size_t edge = of->start[node]; edge < of->end[node]; edge++) {
            const bool is_earlier = of->to[edge] - nodes.first < node - nodes.first;
            taken |= (unsigned)is_earlier << work->key[is_earlier ? of->to[edge] : node] / LENGTHS;
        }
        const size_t colour = min_size((size_t)__builtin_ctz(~taken), COLOURS - 1);
        work->key[node] =
            (uint16_t)(colour * LENGTHS + min_size(edge_count(of, node), LENGTHS - 1));
        place[work->key[node] + 1]++;
    }
    for (size_t key = 1; key < KEYS; key++)
        place[key] += place[key - 1];
    for (size_t node = nodes.first; node < nodes.end; node++)
        work->sorted[nodes.first + place[work->key[node]]++] = (node_index)node;
}

/* Returns the slice after the last that it wrote, with its first row. */
static slice *cut_chunk(const slicer *work, span nodes, slice *next) {
    next->first_row = 0;
    for (size_t turn = nodes.first; turn < nodes.end; next++) {
        const size_t colour = work->key[work->sorted[turn]] / LENGTHS;
        size_t rows = 0;
        for (size_t lane = 0; lane < SLICE; lane++) {
            turn += turn < nodes.end && work->key[work->sorted[turn]] / LENGTHS == colour;
            next->node[lane] = work->sorted[turn - 1];
            rows = max_size(rows, edge_count(work->of, next->node[lane]));
        }
        next[1].first_row = next->first_row + (node_index)rows;
    }
    return next;
}

static void fill_slice(edge_row *rows, const slice *own, const graph *of) {
    for (size_t row = own->first_row, step = 0; row < own[1].first_row; row++, step++)
        for (size_t lane = 0; lane < SLICE; lane++) {
            const node_index node = own->node[lane];
            const size_t edge = of->start[node] + step;
            const bool exists = edge < of->end[node];
            rows[row].weight[lane] = exists ? of->weight[edge] : 0;
            rows[row].to[lane] = exists ? of->to[edge] : node;
        }
}

static void fill_chunk(const sliced_graph *sliced, const graph *of, span own, size_t first_row) {
    for (size_t turn = own.first; turn <= own.end; turn++)
        sliced->slices[turn].first_row += (node_index)first_row;
    for (size_t turn = own.first; turn < own.end; turn++)
        fill_slice(sliced->rows, &sliced->slices[turn], of);
}

bool hstar_slice_graph(sliced_graph *sliced, void *arena, const graph *of, size_t chunk_size,
                       int threads) {
    const size_t chunks = divide_up(of->count, chunk_size);
    const size_t room = chunk_size / SLICE + COLOURS + 1;
    slicer *work = hstar_arena_new(sizeof *work);
    if (!work)
        return false;
    *work = (slicer){of, hstar_arena_alloc(work, of->count, sizeof *work->key),
                     hstar_arena_alloc(work, of->count, sizeof *work->sorted)};
    size_t *first_row = hstar_arena_alloc(work, chunks + 1, sizeof *first_row);
    *sliced = (sliced_graph){hstar_arena_alloc(arena, chunks, sizeof(span)),
                             hstar_arena_alloc(arena, chunks * room, sizeof(slice)), NULL};
    if (!hstar_arena_failed(work) && !hstar_arena_failed(arena)) {
        PARALLEL_FOR(threads, chunk, 0, chunks, 1, {
            const span nodes = {chunk * chunk_size, min_size((chunk + 1) * chunk_size, of->count)};
            sort_chunk(work, nodes);
            const slice *end = cut_chunk(work, nodes, sliced->slices + chunk * room);
            sliced->chunks[chunk] = (span){chunk * room, (size_t)(end - sliced->slices)};
            first_row[chunk + 1] = end->first_row;
        });
        for (size_t chunk = 0; chunk < chunks; chunk++)
            first_row[chunk + 1] += first_row[chunk];
        sliced->rows = hstar_arena_alloc(arena, first_row[chunks], sizeof(edge_row));
    }
    if (sliced->rows)
        PARALLEL_FOR(threads, chunk, 0, chunks, 1,
                     fill_chunk(sliced, of, sliced->chunks[chunk], first_row[chunk]));
    hstar_arena_free(work);
    return sliced->rows;
}

/* Every CPU has vectors this wide, and wider ones would only wait for the gathering. */
typedef double pair __attribute__((vector_size(2 * sizeof(double))));

ALWAYS_INLINE pair pair_at(const double *values, const node_index *nodes) {
    return (pair){values[nodes[0]], values[nodes[1]]};
}

ALWAYS_INLINE pair weights_at(const edge_row *row, size_t lane) {
    return (pair){row->weight[lane], row->weight[lane + 1]};
}

ALWAYS_INLINE void scatter(double *values, const slice *own, pair low, pair high) {
    values[own->node[0]] = low[0];
    values[own->node[1]] = low[1];
    values[own->node[2]] = high[0];
    values[own->node[3]] = high[1];
}

void hstar_slices_relax(const sliced_graph *sliced, size_t chunk, bool backwards,
                        const double *inverse, const double *rhs, double *z) {
    const size_t first = sliced->chunks[chunk].first, end = sliced->chunks[chunk].end;
    const edge_row *rows = sliced->rows;
    for (size_t turn = first; turn < end; turn++) {
        const slice *own = &sliced->slices[backwards ? first + end - 1 - turn : turn];
        pair low = pair_at(rhs, own->node), high = pair_at(rhs, own->node + 2);
        for (const edge_row *row = rows + own->first_row; row < rows + own[1].first_row; row++) {
            low += weights_at(row, 0) * pair_at(z, row->to);
            high += weights_at(row, 2) * pair_at(z, row->to + 2);
        }
        scatter(z, own, low * pair_at(inverse, own->node), high * pair_at(inverse, own->node + 2));
    }
}

void hstar_slices_multiply(const sliced_graph *sliced, size_t chunk, const double *row_sum,
                           const double *z, double *product) {
    const edge_row *rows = sliced->rows;
    for (size_t turn = sliced->chunks[chunk].first; turn < sliced->chunks[chunk].end; turn++) {
        const slice *own = &sliced->slices[turn];
        const pair z_low = pair_at(z, own->node), z_high = pair_at(z, own->node + 2);
        pair low = z_low * pair_at(row_sum, own->node),
             high = z_high * pair_at(row_sum, own->node + 2);
        for (const edge_row *row = rows + own->first_row; row < rows + own[1].first_row; row++) {
            low += weights_at(row, 0) * (z_low - pair_at(z, row->to));
            high += weights_at(row, 2) * (z_high - pair_at(z, row->to + 2));
        }
        scatter(product, own, low, high);
    }
}
