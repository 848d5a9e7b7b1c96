#include "methods/multigrid/cells/hierarchy.h"

#include "base/arena.h"
#include "base/phase.h"
#include "methods/multigrid/amg/amg.h"
#include "methods/multigrid/cells/block.h"
#include "methods/multigrid/cells/coarsen.h"
#include "methods/multigrid/cells/finest.h"

/* The last level's nodes as a graph. Each row has its extras after its places. */
typedef struct {
    const block_level *level;
    size_t *first_node; /* by row */
    node_index *number; /* in the graph, by node of the level */
    node_index *nodes, *start, *end, *to;
    double *row_sum, *weight;
    size_t *reach; /* by row */
} flattening;

static size_t row_length(const block_level *level, size_t row) {
    return level->count[HSTAR_X] + level->first_extra[2 * row + 2] - level->first_extra[2 * row];
}

/* False if that one is off the region. */
static bool row_node(const block_level *level, size_t row, size_t turn, block_members *one) {
    const size_t columns = level->count[HSTAR_X];
    one->node[0] =
        (node_index)(turn < columns ? level_row_start(level, row) + level_column(level, turn)
                                    : level_extras(level, 2 * row, 2).first + turn - columns);
    one->half_row[0] = (node_index)(2 * row + turn % 2);
    return real_at(level->inverse, one->node[0], level->is_double) > 0;
}

static void number_row(const flattening *work, size_t row) {
    size_t count = 0;
    block_members one;
    for (size_t turn = 0; turn < row_length(work->level, row); turn++)
        if (row_node(work->level, row, turn, &one)) {
            if (work->nodes)
                work->nodes[work->number[one.node[0]] =
                                (node_index)(work->first_node[row] + count)] = one.node[0];
            count++;
        }
    if (!work->nodes)
        work->first_node[row + 1] = count;
}

static void flatten_row(const flattening *work, size_t row, size_t all) {
    const block_level *level = work->level;
    size_t edge = 2 * level->axes * work->first_node[row] + level->first_link[2 * row];
    block_members one;
    for (size_t turn = 0; turn < row_length(level, row); turn++) {
        if (!row_node(level, row, turn, &one))
            continue;
        const size_t node = work->number[one.node[0]];
        work->row_sum[node] = real_at(level->row_sum, one.node[0], level->is_double);
        work->start[node] = (node_index)edge;
        FOR_EDGES_OF(link, level, one.node[0], one.half_row[0] % 2, {
            const size_t other = work->to[edge] = work->number[link->other],
                         apart = max_size(node, other) - min_size(node, other);
            work->weight[edge++] = link->weight;
            work->reach[row] = max_size(work->reach[row], min_size(apart, all - apart));
        });
        work->end[node] = (node_index)edge;
    }
}

static void find_bands(banding *bands, const flattening *work) {
    const block_level *level = work->level;
    const size_t layers = level->count[level->axes - 1], layer_rows = level_rows(level) / layers;
    const size_t thickness = band_thickness(layers);
    *bands = (banding){.count = divide_up(layers, thickness)};
    for (size_t band = 1; band <= bands->count; band++)
        bands->first[band] = work->first_node[min_size(band * thickness, layers) * layer_rows];
}

static bool flatten(block_hierarchy *hierarchy, void *arena, banding *bands, flattening *work) {
    const block_level *level = work->level = &hierarchy->level[hierarchy->last];
    const size_t rows = level_rows(level);
    work->first_node = hstar_arena_alloc(work, rows + 1, sizeof(size_t));
    work->reach = hstar_arena_alloc(work, rows, sizeof(size_t));
    if (!(work->number =
              hstar_arena_alloc(work, level->places + level->extras, sizeof(node_index))))
        return false;
    PARALLEL_ROWS(&level->blocks, INNER_ROWS, row, number_row(work, row));
    for (size_t row = 0; row < rows; row++)
        work->first_node[row + 1] += work->first_node[row];
    const size_t count = work->first_node[rows],
                 edges = 2 * level->axes * count + level->link_count;
    hierarchy->last_nodes = work->nodes = hstar_arena_alloc(arena, count, sizeof(node_index));
    work->start = hstar_arena_alloc(arena, count, sizeof(node_index));
    work->end = hstar_arena_alloc(arena, count, sizeof(node_index));
    work->row_sum = hstar_arena_alloc(arena, count, sizeof(double));
    work->to = hstar_arena_alloc(arena, edges, sizeof(node_index));
    work->weight = hstar_arena_alloc(arena, edges, sizeof(double));
    if (hstar_arena_failed(arena) || edges >= NO_NODE)
        return false;
    PARALLEL_ROWS(&level->blocks, INNER_ROWS, row, number_row(work, row));
    PARALLEL_ROWS(&level->blocks, INNER_ROWS, row, flatten_row(work, row, count));
    graph *nodes = &hierarchy->graphs.levels->nodes;
    *nodes = (graph){count, work->row_sum, work->start, work->end, work->to, work->weight, NULL, 0};
    for (size_t row = 0; row < rows; row++)
        nodes->reach = max_size(nodes->reach, work->reach[row]);
    find_bands(bands, work);
    return true;
}

static bool build_graphs(block_hierarchy *hierarchy, void *arena, const hstar_config *config) {
    graph_hierarchy *graphs = &hierarchy->graphs;
    graphs->sweeps = 1;
    graphs->weight = hstar_amg_defaults().at[AMG_WEIGHT];
    graphs->is_symmetric = true;
    graphs->first_steps = (size_t)config->values.at[CCMG_STEPS];
    graphs->finest_unknowns = config->op->grid.unknowns;
    graphs->starts_in_eights = config->op->grid.axes == 3;
    banding bands;
    flattening *work = hstar_arena_new(sizeof *work);
    const bool fits = work && flatten(hierarchy, arena, &bands, work);
    hstar_arena_free(work);
    hierarchy->graph_threads =
        hstar_team_size(config->team, graphs->levels->nodes.count, GRAIN_AMG);
    return fits && hstar_graphs_build(graphs, arena, &bands, config->team);
}

static double places_of(const block_level *level) {
    return (double)(level->count[HSTAR_X] * level_rows(level));
}

/* A small level costs little as a graph, whose Krylov steps suit split blocks better than a V cycle
 * does. */
static bool has_long_lists(const block_level *level) {
    enum { SMALL = 1500, FEW = 50 };
    return (double)level->extras > places_of(level) / (places_of(level) < SMALL ? FEW : 1);
}

bool hstar_blocks_build(block_hierarchy *hierarchy, void *arena, const hstar_config *config,
                        const whole_block_passes *const passes[2]) {
    line_widths widths;
    if (!hstar_blocks_take_operator(hierarchy->level, &hierarchy->scale, arena, config) ||
        !hstar_line_widths_find(&widths, arena, hierarchy->level))
        return false;
    block_level *level = hierarchy->level;
    /* The rounding up of odd counts must not call for a further level. */
    const double enough =
        1.7 * places_of(level) / exp2((double)level->axes * config->values.at[CCMG_LEVELS]);
    bool is_crowded = false;
    do {
        if (!hstar_coarsen_blocks(level++, arena, &widths, passes[hierarchy->level->is_double],
                                  config->team, &is_crowded))
            return false;
    } while (++hierarchy->last + 1 < MULTIGRID_MOST_LEVELS && places_of(level) > fmax(enough, 8) &&
             !is_crowded && !has_long_lists(level));
    return build_graphs(hierarchy, arena, config);
}

static void solve_last(void *context, const hstar_worker *worker) {
    const block_hierarchy *hierarchy = context;
    const block_level *last = &hierarchy->level[hierarchy->last];
    const amg_level *first = hierarchy->graphs.levels;
    const span own = worker_share(worker, first->nodes.count);
    for (size_t node = own.first; node < own.end; node++)
        first->rhs[node] = real_at(last->rhs, hierarchy->last_nodes[node], last->is_double);
    hstar_team_wait(worker);
    phase_count_from(hierarchy->last);
    hstar_graphs_solve(&hierarchy->graphs, worker);
    phase_count_from(0);
    for (size_t node = own.first; node < own.end; node++)
        set_real(last->z, hierarchy->last_nodes[node], first->correction[node], last->is_double);
}

void hstar_blocks_solve_last(const block_hierarchy *hierarchy) {
    hstar_team_run(hierarchy->graph_threads, solve_last, (void *)hierarchy);
}
