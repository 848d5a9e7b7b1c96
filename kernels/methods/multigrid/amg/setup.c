/* The method, and the building of its levels. */
#include "base/arena.h"
#include "grid/partition.h"
#include "methods/multigrid/amg/aggregate.h"
#include "methods/multigrid/amg/amg.h"

static const hstar_parameter parameters[AMG_PARAMETERS] = {
    [AMG_SWEEPS] = {"sweeps", "before the coarse correction, and as many after it", HSTAR_INTEGER,
                    1, MULTIGRID_MOST_SWEEPS, NULL},
    [AMG_WEIGHT] = {"weight", "of the coarse correction", HSTAR_REAL, 0, 4, NULL},
};

/* Coarse levels add about as much as the finest, if each has a quarter of the nodes and two visits.
 */
static double flops(const hstar_operator *op, const hstar_values *values) {
    const double neighbours = 2 * (double)op->grid.axes + (op->corner[0] ? 4 : 0);
    const double sweeps = 2 * values->at[AMG_SWEEPS] * (2 * neighbours + 1);
    const double products = 2 * (3 * neighbours + 1);
    return 2 * (sweeps + products + 3 + 6 + 8);
}

const hstar_method hstar_amg_method = {
    .name = "amg",
    .summary = "aggregation multigrid inside flexible CG, for any coefficients",
    .parameters = parameters,
    .parameter_count = AMG_PARAMETERS,
    .flops = flops,
};

/* A correction that is constant on each aggregate falls short of a smooth error. */
hstar_values hstar_amg_defaults(void) {
    hstar_values values = hstar_values_open();
    hstar_values_fill(&values, (double[]){[AMG_SWEEPS] = 2, [AMG_WEIGHT] = 1.3}, AMG_PARAMETERS);
    return values;
}

static double *new_field(amg_state *state) {
    return hstar_arena_alloc(state, state->op.grid.nodes, sizeof(double));
}

/* It is also the first to touch the row's groups. */
static void survey_row(const amg_state *state, const hstar_runs *runs, size_t row) {
    const graph finest = graph_of_stencil(&state->op);
    const size_t start = row * (state->op.grid.nx + 1);
    const span columns = hstar_runs_extent(runs, row);
    const span places = state->places[row] =
        columns.end == 0 ? (span){start + 1, start + 1}
                         : (span){start + ((columns.first - 1) | 1), start + columns.end};
    step_products sums = {0};
    for (size_t at = places.first; at < places.end; at++) {
        edge_room room;
        const double diagonal = finest.row_sum[at] + edges_total(graph_edges(&finest, at, &room));
        state->inverse[at] = diagonal > 0 ? 1 / diagonal : 0;
        state->groups.group[at] = NO_NODE;
        sums.z_r += finest.row_sum[at];
        sums.z_az += diagonal;
    }
    state->row_products[row] = sums;
}

static bool find_inverse(amg_state *state, const hstar_runs *runs) {
    const hstar_grid *grid = &state->op.grid;
    state->places = hstar_arena_alloc(state, grid->rows, sizeof *state->places);
    state->groups.group = hstar_arena_alloc(state, grid->nodes, sizeof(node_index));
    if (!(state->inverse = new_field(state)))
        return false;
    PARALLEL_ROWS(&state->blocks, INNER_ROWS, row, survey_row(state, runs, row));
    const step_products totals = products_total(state->row_products, grid->rows);
    state->total_row_sum = totals.z_r;
    state->total_diagonal = totals.z_az;
    return true;
}

static bool build_levels(amg_state *state, hstar_team team) {
    const graph finest = graph_of_stencil(&state->op);
    graph_hierarchy *graphs = &state->graphs;
    graphs->is_symmetric = operator_is_symmetric(&state->op);
    graphs->finest_unknowns = state->op.grid.unknowns;
    banding bands;
    hstar_bands_of_grid(&bands, &state->op.grid);
    const aggregation how = {graphs->is_symmetric,
                             graphs->is_symmetric && state->op.grid.axes == 3};
    return (graphs->is_symmetric || hstar_order_downwind(&state->downwind, state, &finest)) &&
           hstar_aggregate(&graphs->levels->nodes, &state->groups, &bands, state, &finest, how,
                           team) &&
           hstar_graphs_build(graphs, state, &bands, team);
}

static bool repeat_couplings(amg_state *state) {
    const hstar_grid *grid = &state->op.grid;
    const bool is_symmetric = operator_is_symmetric(&state->op);
    for (size_t axis = 0; axis < grid->axes; axis++) {
        if (!grid->mesh[axis].periodic)
            continue;
        double *lower = new_field(state);
        if (!lower)
            return false;
        hstar_blocks_copy(&state->blocks, grid->nx + 1, lower, state->op.lower[axis]);
        hstar_repeat_beyond(grid, axis, lower, (span){0, grid_lines(grid, axis)});
        state->op.lower[axis] = lower;
        state->op.upper[axis] = is_symmetric ? lower : state->op.upper[axis];
    }
    return true;
}

/*
 * The finest level has a trip down and one up, or one for each sweep, and then the step. Each visit
 * of a graph reads its edges four times, and the K-cycle makes about two for each of the level
 * above.
 */
static double modelled_bytes(const amg_state *state) {
    const double trip = 8 * ((double)state->op.grid.axes + 6);
    const double trips = state->variant == &hstar_amg_plain_loops
                             ? 2 * (double)(state->sweeps * state->colours) + 2
                             : 2;
    double graphs = 0;
    for (size_t depth = 0; depth + 1 < state->graphs.cycle.levels; depth++)
        graphs += exp2((double)depth + 1) * (double)state->graphs.levels[depth].nodes.count *
                  (4 * 12 * 2 * (double)state->op.grid.axes + 160);
    return state->gcr.op ? 0 : trips * trip + 80 + graphs / (double)state->op.grid.unknowns;
}

void *hstar_amg_new(const hstar_config *config, const amg_variant *variant, size_t threads,
                    hstar_setup_report *report) {
    amg_state *state = hstar_arena_new(sizeof *state);
    const hstar_grid *grid = &config->op->grid;
    hstar_runs runs;
    if (!state || !hstar_runs_find(&runs, state, grid, HSTAR_X, config->team) ||
        !hstar_partition(&state->blocks, state, grid, &runs, threads) ||
        !hstar_operator_with_arrays(&state->op, state, config->op, &state->blocks) ||
        !repeat_couplings(state))
        return hstar_arena_abandon(state);
    hstar_team team = config->team;
    team.threads = blocks_count(&state->blocks);
    state->variant = variant;
    state->graphs.sweeps = state->sweeps = (size_t)config->values.at[AMG_SWEEPS];
    state->graphs.weight = config->values.at[AMG_WEIGHT];
    state->colours = state->op.corner[0] ? 4 : 2;
    double **vectors[] = {&state->u, &state->r, &state->z, &state->az, &state->p, &state->q};
    for (size_t index = 0; index < COUNT_OF(vectors); index++)
        *vectors[index] = new_field(state);
    state->row_products = hstar_arena_alloc(state, state->op.grid.rows, sizeof(step_products));
    state->part_products = hstar_arena_alloc(state, MOST_PARTS, sizeof(step_products));
    state->summaries = hstar_arena_alloc(state, team.threads, sizeof(step_summary));

    if (!find_inverse(state, &runs) || !build_levels(state, team) ||
        (!operator_is_symmetric(&state->op) && !hstar_amg_init_gcr(state)))
        return hstar_arena_abandon(state);
    if (state->downwind.count > 0)
        state->variant = &hstar_amg_plain_loops;
    *report = (hstar_setup_report){team.threads, modelled_bytes(state)};
    return state;
}
