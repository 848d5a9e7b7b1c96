/* Red-black SOR for any operator, with the colours stored apart and sweeps in a wavefront. */
#include "methods/relax/sor_vectors.h"

/*
 * Runs one front of the wavefront in 2-D. A stage is a sweep over one colour, and each stage of a
 * front works one row below the stage before. Several stages share a loop where that is faster.
 */
ALWAYS_INLINE void relax_front(const vector_sor *sor, span stages, size_t layer,
                               vector_source source) {
    size_t j = layer + 1;
    size_t left = stages.end - stages.first;
    const size_t parity = (j + stages.first) % 2;
    for (; source == FROM_TABLE && left >= RBSOR_FUSED_STAGES;
         left -= RBSOR_FUSED_STAGES, j -= RBSOR_FUSED_STAGES) {
        if (sor->constants.alike_before[j] >= RBSOR_FUSED_STAGES - 1)
            relax_half_rows(sor, j, parity,
                            (loop_kind){2, source, RBSOR_FUSED_STAGES, .are_alike = true});
        else
            relax_half_rows(sor, j, parity,
                            (loop_kind){2, source, RBSOR_FUSED_STAGES, .are_alike = false});
    }
    /* Periodic rows cannot share a loop, as add_link must finish one before the next stage. */
    for (; source != FROM_PERIODIC_COUPLINGS && left >= 2; left -= 2, j -= 2)
        relax_half_rows(sor, j, parity, (loop_kind){2, source, .stages = 2});
    for (; left > 0; left--, j--)
        relax_half_rows(sor, j, parity, (loop_kind){2, source, .stages = 1});
}

/* The wavefront counts layers and rows from the first unknown, which has index 1 in the mesh. */
ALWAYS_INLINE void relax_window(const vector_sor *sor, span stages, size_t layer, span rows,
                                loop_kind kind) {
    relax_plane(sor, layer + 1, (span){rows.first + 1, rows.end + 1}, stages.first % 2, kind);
}

static void step_constant_2d(const void *sor, span stages, size_t layer, span rows) {
    (void)rows;
    relax_front(sor, stages, layer, FROM_TABLE);
}

static void step_variable_2d(const void *sor, span stages, size_t layer, span rows) {
    (void)rows;
    relax_front(sor, stages, layer, FROM_COUPLINGS);
}

static void step_periodic_2d(const void *sor, span stages, size_t layer, span rows) {
    (void)rows;
    relax_front(sor, stages, layer, FROM_PERIODIC_COUPLINGS);
}

/*
 * Runs one stage on some rows of a plane. The loop is bound by its loads, so where it can, it loads
 * only the weight along z and computes those along x and y from it.
 */
static void step_constant_window(const void *context, span stages, size_t layer, span rows) {
    const vector_sor *sor = context;
    if (sor->has_ratios)
        relax_window(sor, stages, layer, rows,
                     (loop_kind){3, FROM_TABLE, .stages = 1, .uses_ratios = true});
    else
        relax_window(sor, stages, layer, rows, (loop_kind){3, FROM_TABLE, .stages = 1});
}

/*
 * Runs the stages of one front on whole planes. Planes with the same weights share a loop, which
 * saves loads. A window cannot do so, because each of its stages lags a row behind the one before.
 */
static void step_constant_planes(const void *context, span stages, size_t layer, span rows) {
    const vector_sor *sor = context;
    const span all_rows = {0, sor->grid.mesh->ny - 1};
    (void)rows;
    while (stages.first < stages.end) {
        const size_t alike = 1 + sor->constants.alike_before[layer + 1];
        const size_t fused =
            min_size(min_size(alike, MOST_FUSED_PLANES), stages.end - stages.first);
        if (fused == MOST_FUSED_PLANES)
            relax_alike_planes(sor, layer + 1, stages.first % 2, MOST_FUSED_PLANES);
        else if (fused == 2)
            relax_alike_planes(sor, layer + 1, stages.first % 2, 2);
        else
            step_constant_window(sor, stages, layer, all_rows);
        stages.first += fused;
        layer -= fused;
    }
}

/* The periodic copy serves all 3-D meshes, since its extra tests lie outside the long loops. */
static void step_variable_3d(const void *sor, span stages, size_t layer, span rows) {
    relax_window(sor, stages, layer, rows, (loop_kind){3, FROM_PERIODIC_COUPLINGS, .stages = 1});
}

static sweep_step *step_for(const vector_sor *sor) {
    const bool is_constant = sor->constants.entries;
    if (sor->has_windows)
        return is_constant ? step_constant_window : step_variable_3d;
    if (sor->grid.mesh->axes == 3)
        return step_constant_planes;
    if (is_constant)
        return step_constant_2d;
    return grid_is_periodic(sor->grid.mesh) ? step_periodic_2d : step_variable_2d;
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const vector_sor *sor = context;
    sweep_wavefront_run(worker, &sor->plan, sor->has_windows, 2 * sor->iterations, step_for(sor),
                        sor);
}

static void iterate(void *state, size_t count) {
    vector_sor *sor = state;
    sor->iterations = count;
    hstar_team_run(blocks_count(&sor->grid.blocks), iterate_work, sor);
}

static void put_rhs_row(const vector_sor *sor, size_t row, const double *rhs) {
    const parity_grid *grid = &sor->grid;
    const lane_weight_table *table = &sor->constants;
    parity_put_row(grid, grid->rhs, row, rhs);
    for (size_t parity = 0; table->entries && parity < 2; parity++) {
        const size_t start = parity_half_row(grid, parity_row_index(grid, row), parity);
        for (size_t v = start; v < start + grid->half_row_size; v++)
            grid->rhs[v] *= lane_weights_at(table->entries, table->offsets[v])->rhs;
    }
}

static void set_rhs(void *state, const double *rhs) {
    const vector_sor *sor = state;
    PARALLEL_ROWS(&sor->grid.blocks, INNER_ROWS, row, put_rhs_row(sor, row, rhs));
}

static void load_row(const vector_sor *sor, size_t row, const double *u) {
    const size_t nx = sor->grid.mesh->nx;
    parity_put_row(&sor->grid, sor->grid.u, row, u);
    if (sor->links)
        sor->links[row].last = u[row * (nx + 1) + nx - 1];
}

static void load(void *state, const double *u) {
    const vector_sor *sor = state;
    PARALLEL_ROWS(&sor->grid.blocks, INNER_ROWS, row, load_row(sor, row, u));
}

static void put_coefficients(const vector_sor *sor, const hstar_operator *op, size_t row) {
    const parity_grid *grid = &sor->grid;
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        parity_put_row(grid, sor->upper[axis], row, op->upper[axis]);
        if (!operator_is_symmetric(op))
            parity_put_row(grid, sor->lower[axis], row, op->lower[axis]);
    }
    const row_index index = parity_row_index(grid, row);
    const size_t nx = op->grid.nx;
    const size_t start = row * (nx + 1);
    double *weight = (double *)sor->weight;
    for (size_t i = 1; i < nx; i++)
        if (op->grid.unknown[start + i])
            weight[parity_node(grid, index, i)] =
                sor->omega / operator_diagonal_entry(op, start + i);
    if (!sor->links)
        return;
    const size_t last = start + nx - 1;
    sor->links[row].into_first = weight[parity_node(grid, index, 1)] * op->lower[HSTAR_X][last];
    sor->links[row].into_last = weight[parity_node(grid, index, nx - 1)] * op->upper[HSTAR_X][last];
}

/* Copies variable coefficients into the parity layout. Returns false if memory ran out. */
static bool copy_coefficients(vector_sor *sor, const hstar_operator *op) {
    const parity_grid *grid = &sor->grid;
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        sor->upper[axis] = parity_array(grid, sor);
        sor->lower[axis] = operator_is_symmetric(op) ? sor->upper[axis] : parity_array(grid, sor);
    }
    sor->weight = parity_array(grid, sor);
    if (axis_wraps(&op->grid, HSTAR_X))
        sor->links = hstar_arena_alloc(sor, op->grid.rows, sizeof *sor->links);
    if (hstar_arena_failed(sor))
        return false;
    PARALLEL_ROWS(&grid->blocks, INNER_ROWS, row, put_coefficients(sor, op, row));
    return true;
}

static void find_ratios(vector_sor *sor, const hstar_operator *op) {
    const constant_form form = operator_constants(op);
    sor->has_ratios = true;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        sor->ratios[axis] = form.coupling[axis] / form.coupling[HSTAR_Z];
        if (form.ends[axis][0].mass != 1 || form.ends[axis][1].mass != 1)
            sor->has_ratios = false;
    }
}

/* Returns whether every block spans all rows of its planes, and one window holds them. */
static bool planes_fit_window(const sweep_plan *plan) {
    const hstar_strips *across = &plan->blocks->across;
    return across->count == 1 && plan->window >= strips_units(across);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const bool is_constant = operator_is_constant(op);
    const size_t grain = is_constant || op->grid.axes == 3 ? GRAIN_RBSOR : GRAIN_RBSOR_VARIABLE;
    const size_t threads = hstar_team_size(config->team, op->grid.unknowns, grain);
    vector_sor *sor = hstar_arena_new(sizeof *sor);
    if (!sor || !parity_grid_init(&sor->grid, sor, &op->grid, threads))
        return hstar_arena_abandon(sor);
    sor->omega = config->values.at[SOR_OMEGA];
    sor->plan = hstar_rbsor_plan(config, &sor->grid.blocks, report);
    sor->has_windows = op->grid.axes == 3 && !(is_constant && planes_fit_window(&sor->plan));
    if (is_constant && op->grid.axes == 3)
        find_ratios(sor, op);
    const bool is_ready =
        is_constant ? lane_weight_table_init(&sor->constants, sor, &sor->grid, op, sor->omega)
                    : copy_coefficients(sor, op);
    return is_ready ? sor : hstar_arena_abandon(sor);
}

/*
 * The three descriptors run the same code and differ only in how much memory they declare. The
 * factor allows for rounding the short rows of a 3-D mesh up to whole vectors.
 */
#define PADDING_IN_3D 1.25
#define GENERAL_RBSOR                                                                              \
    .method = &hstar_rbsor_method, .variant = "simd", .isa = ISA_NAME,                             \
    .own = {&hstar_rbsor_depth, .count = 1}, .setup = setup, .set_rhs = set_rhs, .load = load,     \
    .iterate = iterate, .store = parity_store, .peek = parity_peek, .free = hstar_arena_free

static const hstar_kernel for_any_system = {.features = ANY_TWO_COLOUR_SYSTEM,
                                            .arrays = 6 * PADDING_IN_3D,
                                            .sweeps_all_nodes = true,
                                            GENERAL_RBSOR};

static const hstar_kernel for_laplace_in_3d = {.features = ANY_LAPLACIAN,
                                               .arrays = (2 + 0.5 / LANES) * PADDING_IN_3D,
                                               .sweeps_all_nodes = true,
                                               .fallback = &for_any_system,
                                               GENERAL_RBSOR};

const hstar_kernel FOR_THIS_ISA(hstar_rbsor_general_simd) = {.features = ANY_TWO_COLOUR_SYSTEM &
                                                                         ~HSTAR_THREE_D,
                                                             .arrays = 5 + 0.5 / LANES,
                                                             .fallback = &for_laplace_in_3d,
                                                             GENERAL_RBSOR};
