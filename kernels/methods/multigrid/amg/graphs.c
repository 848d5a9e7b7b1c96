#include "methods/multigrid/amg/graphs.h"

#include "base/arena.h"
#include "methods/multigrid/amg/aggregate.h"

/* A level gets two visits only while the work of all its visits falls this fast with the depth. */
static const double work_falls_by = 0.85;

static const amg_level *level_of(cycle_level on) {
    return &((const graph_hierarchy *)on.hierarchy)->levels[on.depth];
}

static void fused(cycle_level on, cycle_pass pass) {
    const graph_hierarchy *graphs = on.hierarchy;
    if (pass.interpolates)
        hstar_level_ascend(level_of(on), pass.ended - 1, graphs->sweeps, graphs->weight, on.worker);
    if (pass.restricts)
        hstar_level_descend(level_of(on), graphs->sweeps, on.worker);
}

static void solve_coarsest(cycle_level on, size_t visits) {
    (void)visits;
    hstar_band_solve(&((const graph_hierarchy *)on.hierarchy)->coarsest, level_of(on)->rhs,
                     level_of(on)->correction);
}

static size_t visits(cycle_level on) {
    return level_of(on)->visits;
}

static bool is_serial(cycle_level on) {
    const graph_hierarchy *graphs = on.hierarchy;
    return level_of(on)->is_serial || on.depth + 1 == graphs->cycle.levels;
}

bool hstar_graphs_build(graph_hierarchy *graphs, void *arena, banding *bands, hstar_team team) {
    static const cycle_operations operations = {
        .fused = fused, .solve_coarsest = solve_coarsest, .visits = visits, .is_serial = is_serial};
    const double first_work = (double)(graphs->first_steps * graphs->levels->nodes.count);
    double allowed_work =
        first_work > 0 ? first_work / work_falls_by : (double)graphs->finest_unknowns;
    double all_visits = 1;
    for (size_t depth = 0;; depth++) {
        amg_level *level = &graphs->levels[depth];
        allowed_work *= work_falls_by;
        level->is_symmetric = graphs->is_symmetric;
        level->visits = depth == 0 && graphs->first_steps ? graphs->first_steps
                        : 2 * all_visits * (double)level->nodes.count <= allowed_work ? 2
                                                                                      : 1;
        all_visits *= (double)level->visits;
        if (!hstar_level_init(level, arena, team))
            return false;
        graphs->cycle = (multigrid_cycle){&operations, graphs, depth + 1, {.shape = CYCLE_W}};
        /* A direct solve stands for two steps or more, but is no single cycle. */
        const bool wants_cycle = depth == 0 && graphs->first_steps == 1;
        if ((!wants_cycle && hstar_band_pays(&level->nodes, graphs->finest_unknowns)) ||
            depth + 1 == MULTIGRID_MOST_LEVELS)
            return hstar_band_factor(&graphs->coarsest, arena, &level->nodes, level->is_symmetric);
        level->groups.group = hstar_arena_alloc(arena, level->nodes.count, sizeof(node_index));
        const aggregation how = {level->is_symmetric, depth == 0 && graphs->starts_in_eights};
        if (!hstar_aggregate(&level[1].nodes, &level->groups, bands, arena, &level->nodes, how,
                             team))
            return false;
    }
}

void hstar_graphs_solve(const graph_hierarchy *graphs, const hstar_worker *worker) {
    hstar_cycles_in_team(&graphs->cycle, graphs->levels->visits, worker);
}
