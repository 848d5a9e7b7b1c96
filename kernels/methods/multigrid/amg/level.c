#include "methods/multigrid/amg/level.h"

#include "base/arena.h"

#include <stdlib.h>
#include <string.h>

/* A flow is carried along only within a chunk, and so wants long ones. */
enum { LEAST_CHUNK = 128, LEAST_FLOWING_CHUNK = 2048, MOST_CHUNKS = 512 };

static span chunk_nodes(const amg_level *level, size_t chunk) {
    const size_t size = level->chunks.size;
    return (span){min_size(chunk * size, level->nodes.count),
                  min_size((chunk + 1) * size, level->nodes.count)};
}

/* The earlier chunks that one has edges to. */
typedef struct {
    size_t count;
    uint16_t chunk[MOST_CHUNKS];
} chunk_list;

static void survey_chunk(const amg_level *level, size_t chunk, chunk_list *touched) {
    const span own = chunk_nodes(level, chunk);
    bool is_listed[MOST_CHUNKS] = {0};
    touched->count = 0;
    edge_room room;
    for (size_t node = own.first; node < own.end; node++) {
        const edge_list edges = graph_edges(&level->nodes, node, &room);
        const double diagonal = level->nodes.row_sum[node] + edges_total(edges);
        level->inverse[node] = diagonal > 0 ? 1 / diagonal : 0;
        for (size_t edge = 0; edge < edges.count; edge++) {
            if (edges.to[edge] >= own.first)
                continue;
            const node_index other = edges.to[edge] / (node_index)level->chunks.size;
            if (!is_listed[other])
                touched->chunk[touched->count++] = (uint16_t)other;
            is_listed[other] = true;
        }
    }
}

/* The lowest that none of them has. */
static size_t free_colour(const chunk_list *touched, const size_t *colour) {
    bool taken[MOST_CHUNKS] = {0};
    for (size_t index = 0; index < touched->count; index++)
        taken[colour[touched->chunk[index]]] = true;
    size_t lowest = 0;
    while (taken[lowest])
        lowest++;
    return lowest;
}

static void colour_chunks(chunking *chunks, const chunk_list *touched) {
    for (size_t chunk = 0; chunk < chunks->count; chunk++) {
        chunks->colour[chunk] = free_colour(&touched[chunk], chunks->colour);
        chunks->colours = max_size(chunks->colours, chunks->colour[chunk] + 1);
        for (size_t index = 0; index < touched[chunk].count; index++)
            chunks->reach = max_size(chunks->reach, chunk - touched[chunk].chunk[index]);
    }
}

bool hstar_level_init(amg_level *level, void *arena, hstar_team team) {
    const graph *nodes = &level->nodes;
    chunking *chunks = &level->chunks;
    chunks->size = max_size(level->is_symmetric ? LEAST_CHUNK : LEAST_FLOWING_CHUNK,
                            divide_up(nodes->count, MOST_CHUNKS));
    chunks->count = divide_up(nodes->count, chunks->size);
    chunks->colour = hstar_arena_alloc(arena, chunks->count, sizeof(size_t));
    double **vectors[] = {&level->inverse, &level->rhs, &level->product,   &level->z,
                          &level->p,       &level->q,   &level->correction};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        *vectors[index] = hstar_arena_alloc(arena, nodes->count, sizeof(double));
    level->products = hstar_arena_alloc(arena, chunks->count, sizeof(step_products));
    level->p_q = hstar_arena_alloc(arena, 2, sizeof(double));
    chunk_list *touched = malloc((chunks->count + 1) * sizeof *touched);
    const size_t threads =
        min_size(hstar_team_size(team, nodes->count, GRAIN_GRAPH), chunks->count);
    level->is_serial = threads <= 1 || chunks->count < 4;
    const bool fits = touched && !hstar_arena_failed(arena);
    if (fits) {
        PARALLEL_FOR((int)threads, chunk, 0, chunks->count, 1,
                     survey_chunk(level, chunk, &touched[chunk]));
        colour_chunks(chunks, touched);
    }
    free(touched);
    return fits && (level->is_symmetric ? hstar_slice_graph(&level->sliced, arena, nodes,
                                                            chunks->size, (int)threads)
                                        : hstar_order_downwind(&level->downwind, arena, nodes));
}

/* Each has two chunks or more, since those side by side differ in colour. */
static size_t active_workers(const chunking *chunks, const hstar_worker *worker) {
    return max_size(1, min_size(worker->size, chunks->count / 2));
}

static span own_chunks(const amg_level *level, const hstar_worker *worker) {
    const size_t count = level->chunks.count, active = active_workers(&level->chunks, worker);
    return worker->id < active ? even_part(count, worker->id, active) : (span){count, count};
}

/* For the workers whose chunks may touch this one's. A downwind sweep touches all. */
static void wait_for_touching(const amg_level *level, const hstar_worker *worker) {
    const size_t active = active_workers(&level->chunks, worker);
    if (level->downwind.count == 0 && active * level->chunks.reach <= level->chunks.count)
        hstar_team_wait_near(worker, active);
    else
        hstar_team_wait(worker);
}

static span own_nodes(const amg_level *level, const hstar_worker *worker) {
    const span chunks = own_chunks(level, worker);
    return (span){chunk_nodes(level, chunks.first).first, chunk_nodes(level, chunks.end).first};
}

/* `order` is NULL for the natural one. */
ALWAYS_INLINE void relax_chunk(const amg_level *level, double *z, const node_index *order,
                               span nodes, bool backwards) {
    const node_index *restrict start = level->nodes.start;
    const node_index *restrict end = level->nodes.end;
    const node_index *restrict to = level->nodes.to;
    const double *restrict weight = level->nodes.weight;
    const double *restrict rhs = level->rhs;
    const double *restrict inverse = level->inverse;
    for (size_t step = nodes.first; step < nodes.end; step++) {
        const size_t node = order       ? order[step]
                            : backwards ? nodes.first + nodes.end - 1 - step
                                        : step;
        double sum = rhs[node];
        for (size_t edge = start[node]; edge < end[node]; edge++)
            sum += weight[edge] * z[to[edge]];
        z[node] = inverse[node] * sum;
    }
}

/* Gauss-Seidel. A backward sweep is the adjoint of a forward one. */
static void sweep(const amg_level *level, double *z, bool backwards, const hstar_worker *worker) {
    const chunking *chunks = &level->chunks;
    if (level->downwind.count > 0) {
        if (worker->id == 0)
            relax_chunk(level, z, level->downwind.nodes, (span){0, level->downwind.count}, false);
        hstar_team_wait(worker);
        return;
    }
    const span own = own_chunks(level, worker);
    for (size_t turn = 0; turn < chunks->colours; turn++) {
        for (size_t chunk = own.first; chunk < own.end; chunk++) {
            if (chunks->colour[chunk] != (backwards ? chunks->colours - 1 - turn : turn))
                continue;
            const span nodes = chunk_nodes(level, chunk);
            if (level->is_symmetric)
                hstar_slices_relax(&level->sliced, chunk, backwards, level->inverse, level->rhs, z);
            else if (backwards)
                relax_chunk(level, z, NULL, nodes, true);
            else
                relax_chunk(level, z, NULL, nodes, false);
        }
        wait_for_touching(level, worker);
    }
}

/* In differences, so that a large constant costs no digits. */
ALWAYS_INLINE double product_at(const graph *nodes, const double *z, size_t node) {
    double sum = nodes->row_sum[node] * z[node];
    for (size_t edge = nodes->start[node]; edge < nodes->end[node]; edge++)
        sum += nodes->weight[edge] * (z[node] - z[nodes->to[edge]]);
    return sum;
}

static void multiply_chunk(const amg_level *level, size_t chunk, const double *z, double *product) {
    const span own = chunk_nodes(level, chunk);
    if (level->is_symmetric)
        hstar_slices_multiply(&level->sliced, chunk, level->nodes.row_sum, z, product);
    for (size_t node = own.first; !level->is_symmetric && node < own.end; node++)
        product[node] = product_at(&level->nodes, z, node);
}

void hstar_level_descend(const amg_level *level, size_t sweeps, const hstar_worker *worker) {
    double *z = level->z;
    const span own = own_nodes(level, worker);
    memset(z + own.first, 0, (own.end - own.first) * sizeof *z);
    wait_for_touching(level, worker);
    for (size_t done = 0; done < sweeps; done++)
        sweep(level, z, false, worker);
    const span chunks = own_chunks(level, worker);
    for (size_t chunk = chunks.first; chunk < chunks.end; chunk++)
        multiply_chunk(level, chunk, z, level->product);
    hstar_team_wait(worker);
    const grouping groups = level->groups;
    const span share = worker_share(worker, groups.count);
    for (size_t group = share.first; group < share.end; group++) {
        double sum = 0;
        for (size_t member = groups.start[group]; member < groups.start[group + 1]; member++)
            sum += level->rhs[groups.members[member]] - level->product[groups.members[member]];
        level[1].rhs[group] = sum;
    }
    hstar_team_wait(worker);
}

static void find_products(const amg_level *level, const hstar_worker *worker) {
    const double *z = level->z;
    const span chunks = own_chunks(level, worker);
    for (size_t chunk = chunks.first; chunk < chunks.end; chunk++) {
        const span own = chunk_nodes(level, chunk);
        multiply_chunk(level, chunk, z, level->product);
        step_products sums = {0};
        for (size_t node = own.first; node < own.end; node++) {
            const double product = level->product[node];
            products_add(&sums, level->is_symmetric ? z[node] : level->inverse[node] * product,
                         product, level->rhs[node], level->q[node]);
        }
        level->products[chunk] = sums;
    }
    hstar_team_wait(worker);
}

static void take_step(const amg_level *level, size_t step, const hstar_worker *worker) {
    const span own = own_nodes(level, worker);
    const double last_p_q = step == 0 ? 0 : level->p_q[(step - 1) % 2];
    const step_lengths lengths =
        level->takes_whole_steps
            ? (step_lengths){.alpha = 1}
            : lengths_of(products_total(level->products, level->chunks.count), last_p_q);
    if (worker->id == 0)
        level->p_q[step % 2] = lengths.p_q;
    const double *restrict z = level->z, *restrict az = level->product;
    double *restrict p = level->p, *restrict q = level->q, *restrict rhs = level->rhs,
                     *restrict u = level->correction;
    for (size_t node = own.first; step == 0 && node < own.end; node++)
        u[node] = lengths.alpha * (p[node] = z[node]);
    for (size_t node = own.first; step > 0 && node < own.end; node++)
        u[node] += lengths.alpha * (p[node] = z[node] - lengths.beta * p[node]);
    for (size_t node = own.first; step + 1 < level->visits && node < own.end; node++)
        rhs[node] -=
            lengths.alpha * (q[node] = az[node] - (step == 0 ? 0 : lengths.beta * q[node]));
}

void hstar_level_ascend(const amg_level *level, size_t step, size_t sweeps, double weight,
                        const hstar_worker *worker) {
    double *z = level->z;
    const span own = own_nodes(level, worker);
    for (size_t node = own.first; node < own.end; node++)
        if (level->groups.group[node] != NO_NODE)
            z[node] += weight * level[1].correction[level->groups.group[node]];
    wait_for_touching(level, worker);
    for (size_t done = 0; done < sweeps; done++)
        sweep(level, z, true, worker);
    find_products(level, worker);
    take_step(level, step, worker);
    hstar_team_wait(worker);
}
