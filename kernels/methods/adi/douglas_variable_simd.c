/*
 * Douglas-Rachford ADI for any coefficients in 3-D, read from the operator's own arrays. One pass
 * takes each plane through the residual and the solves along x and y; a second solves along z and
 * adds the correction. Lines along y and z lie side by side in memory, and those along x are
 * transposed in registers.
 *
 * The last vector of a row reads coefficients from beyond the row's end. Those lanes have a right
 * side of 0, and never reach u.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "methods/adi/variable.h"
#include "methods/adi/vector_residual.h"
#include "methods/adi/vector_thomas.h"

enum { BAND_ROWS = DOUGLAS_CHAINS * LANES, PANEL_VECTORS = DOUGLAS_PANEL_COLUMNS / LANES };

typedef struct {
    unpadded_grid grid;
    two_sided_cycle cycle;
    vec *change;       /* on the inner nodes, with each row padded to whole vectors */
    size_t row, plane; /* its strides */
    size_t workspace_size;
    eliminated_step *eliminated; /* for each thread */
    vec *responses;              /* for each thread */
    size_t count;
} variable_douglas;

/* What one thread needs for the solves along one axis. */
typedef struct {
    const variable_douglas *state;
    const double *lower, *diagonal, *upper, *volume;
    size_t length, stride; /* of a line in the operator's arrays */
    bool is_cyclic;
    double rho;
    eliminated_step *eliminated;
    vec *responses;
} axis_solve;

static size_t row_start(const unpadded_grid *grid, size_t j, size_t l) {
    return 1 + j * grid->stride[HSTAR_Y] + l * grid->stride[HSTAR_Z];
}

static vec *row_of_change(const variable_douglas *state, size_t j, size_t l) {
    return state->change + (j - 1) * state->row + (l - 1) * state->plane;
}

/* A node that is no unknown has no volume, and gets a diagonal of 1. */
ALWAYS_INLINE vec shifted_diagonal(const axis_solve *job, size_t at) {
    const vec volume = vec_load(job->volume + at);
    return job->rho * volume + vec_load(job->diagonal + at) + vec_keep(vec_splat(1), volume == 0);
}

/* Rows that are solved together. Past the end of a plane, its last row is repeated. */
typedef struct {
    size_t start[DOUGLAS_CHAINS][LANES];
    vec *change[DOUGLAS_CHAINS][LANES];
} band_of_rows;

/* The elimination of LANES rows, between one tile and the next. */
typedef struct {
    eliminated_step latest;
    vec before;
    line_cycle cycle;
} row_elimination;

/* `steps` counts those that are left. Only a cyclic line must stop exactly at its end. */
ALWAYS_INLINE void eliminate_tile(const axis_solve *job, const band_of_rows *band, size_t chain,
                                  size_t tile, size_t steps, row_elimination *rows,
                                  bool is_symmetric, bool is_cyclic) {
    vec lower[LANES];
    vec diagonal[LANES];
    vec upper[LANES];
    vec rhs[LANES];
    UNROLLED
    for (size_t lane = 0; lane < LANES; lane++) {
        const size_t at = band->start[chain][lane] + tile * LANES;
        diagonal[lane] = shifted_diagonal(job, at);
        upper[lane] = vec_load(job->upper + at);
        lower[lane] = is_symmetric ? upper[lane] : vec_load(job->lower + at);
        rhs[lane] = band->change[chain][lane][tile];
    }
    vec_transpose(lower);
    vec_transpose(diagonal);
    vec_transpose(upper);
    vec_transpose(rhs);
    UNROLLED
    for (size_t k = 0; k < LANES; k++) {
        const size_t place = (tile * LANES + k) * DOUGLAS_CHAINS + chain;
        if (is_cyclic && k >= steps) {
            set_step(&job->eliminated[place], vec_zero(), vec_zero());
            job->responses[place] = vec_zero();
            continue;
        }
        const line_equation equation = {rows->before, diagonal[k], upper[k], rhs[k]};
        thomas_eliminate(&rows->latest, &rows->latest, equation, &rows->cycle, is_cyclic);
        rows->before = lower[k];
        set_step(&job->eliminated[place], rows->latest.value, rows->latest.ratio);
        if (is_cyclic)
            job->responses[place] = rows->cycle.response;
    }
    if (is_cyclic)
        cycle_drop_negligible(&rows->cycle);
}

ALWAYS_INLINE void solve_band(const axis_solve *shared, const band_of_rows *band, bool is_symmetric,
                              bool is_cyclic) {
    const axis_solve job = *shared;
    const size_t tiles = divide_up(job.length, LANES);
    row_elimination rows[DOUGLAS_CHAINS];
    UNROLLED
    for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++) {
        double wrap[LANES] = {0};
        for (size_t lane = 0; is_cyclic && lane < LANES; lane++)
            wrap[lane] = job.lower[band->start[chain][lane] + job.length - 1];
        set_step(&rows[chain].latest, vec_zero(), vec_zero());
        rows[chain].before = vec_load(wrap);
        rows[chain].cycle = cycle_start();
    }
    for (size_t tile = 0; tile < tiles; tile++) {
        UNROLLED
        for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++)
            eliminate_tile(&job, band, chain, tile, job.length - tile * LANES, &rows[chain],
                           is_symmetric, is_cyclic);
    }
    eliminated_step *last_step = job.eliminated + (job.length - 1) * DOUGLAS_CHAINS;
    vec last[DOUGLAS_CHAINS] = {0};
    vec next[DOUGLAS_CHAINS] = {0};
    for (size_t chain = 0; is_cyclic && chain < DOUGLAS_CHAINS; chain++)
        last[chain] = cycle_close(&rows[chain].cycle, &last_step[chain]);
    for (size_t tile = tiles; tile-- > 0;) {
        UNROLLED
        for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++) {
            vec solution[LANES];
            UNROLLED
            for (size_t back = 1; back <= LANES; back++) {
                const size_t place = ((tile + 1) * LANES - back) * DOUGLAS_CHAINS + chain;
                next[chain] = thomas_substitute(&job.eliminated[place], next[chain],
                                                &job.responses[place], last[chain], is_cyclic);
                solution[LANES - back] = next[chain];
            }
            vec_transpose(solution);
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                band->change[chain][lane][tile] = solution[lane];
        }
    }
}

/* Forms the residual of a band of rows, and solves along x. */
static void solve_along_x(const axis_solve *job, size_t first_row, size_t l) {
    const unpadded_grid *grid = &job->state->grid;
    const size_t last_row = grid->intervals[HSTAR_Y] - 1;
    band_of_rows band;
    for (size_t index = 0; index < BAND_ROWS; index++) {
        const size_t j = min_size(first_row + index, last_row);
        vec *change = row_of_change(job->state, j, l);
        band.start[index / LANES][index % LANES] = row_start(grid, j, l);
        band.change[index / LANES][index % LANES] = change;
        if (first_row + index > last_row)
            continue;
        /* A run that diverged may have left NaN in the padding. */
        change[job->state->row - 1] = vec_zero();
        vector_residual(grid, 3, (size_t[]){0, j, l}, (double *)change);
    }
    if (job->is_cyclic)
        solve_band(job, &band, false, true);
    else if (job->lower == job->upper)
        solve_band(job, &band, true, false);
    else
        solve_band(job, &band, false, false);
}

/* Lines along y or z that start side by side in one row. */
typedef struct {
    size_t start, columns;
    vec *change;
    size_t change_stride;
} panel_of_lines;

/* `last` gets the solution at the last step, if the lines are cyclic. */
ALWAYS_INLINE void eliminate_panel(const axis_solve *shared, panel_of_lines panel,
                                   vec last[PANEL_VECTORS], bool is_cyclic) {
    const axis_solve job = *shared;
    const size_t vectors = divide_up(panel.columns, LANES);
    line_cycle cycles[PANEL_VECTORS];
    /* A step of zeros comes before the first. */
    for (size_t v = 0; v < vectors; v++) {
        set_step(&job.eliminated[v], vec_zero(), vec_zero());
        if (is_cyclic)
            cycles[v] = cycle_start();
    }
    for (size_t step = 0; step < job.length; step++) {
        const size_t start = panel.start + step * job.stride;
        const bool wraps = is_cyclic && step == 0;
        const double *before =
            job.lower + (wraps ? start + (job.length - 1) * job.stride : start - job.stride);
        const vec *change = panel.change + step * panel.change_stride;
        const eliminated_step *previous = job.eliminated + step * vectors;
        eliminated_step *own = job.eliminated + (step + 1) * vectors;
        for (size_t v = 0; v < vectors; v++) {
            const size_t at = start + v * LANES;
            const line_equation equation = {vec_load(before + v * LANES),
                                            shifted_diagonal(&job, at), vec_load(job.upper + at),
                                            job.rho * vec_load(job.volume + at) * change[v]};
            thomas_eliminate(&own[v], &previous[v], equation, &cycles[v], is_cyclic);
            if (is_cyclic)
                job.responses[(step + 1) * vectors + v] = cycles[v].response;
        }
        for (size_t v = 0; is_cyclic && step % LANES == 0 && v < vectors; v++)
            cycle_drop_negligible(&cycles[v]);
    }
    for (size_t v = 0; v < vectors; v++)
        last[v] = is_cyclic ? cycle_close(&cycles[v], &job.eliminated[job.length * vectors + v])
                            : vec_zero();
}

/* The solution replaces the right side, unless it is to be added to `u`. */
ALWAYS_INLINE void solve_panel(const axis_solve *shared, panel_of_lines panel, double *u,
                               bool is_cyclic) {
    const axis_solve job = *shared;
    const size_t vectors = divide_up(panel.columns, LANES);
    const size_t whole_vectors = panel.columns / LANES;
    vec last[PANEL_VECTORS];
    vec solution[PANEL_VECTORS];
    eliminate_panel(shared, panel, last, is_cyclic);
    memset(solution, 0, vectors * sizeof(vec));
    const vec *next = solution;
    for (size_t step = job.length; step-- > 0;) {
        vec *own = u ? solution : panel.change + step * panel.change_stride;
        double *row = u ? u + panel.start + step * job.stride : NULL;
        for (size_t v = 0; v < vectors; v++) {
            const size_t place = (step + 1) * vectors + v;
            own[v] = thomas_substitute(&job.eliminated[place], next[v], &job.responses[place],
                                       last[v], is_cyclic);
            if (u && v < whole_vectors)
                vec_store(row + v * LANES, vec_load(row + v * LANES) + own[v]);
        }
        for (size_t lane = 0; u && lane < panel.columns % LANES; lane++)
            row[whole_vectors * LANES + lane] += own[whole_vectors][lane];
        next = own;
    }
}

/* Solves the lines along y or z that start in the row (j, l). Those along z are added to u. */
static void solve_across(const axis_solve *job, hstar_axis axis, size_t j, size_t l) {
    const variable_douglas *state = job->state;
    const size_t columns = state->grid.intervals[HSTAR_X] - 1;
    const size_t panels = divide_up(state->row, PANEL_VECTORS);
    double *u = axis == HSTAR_Z ? state->grid.u : NULL;
    for (size_t index = 0; index < panels; index++) {
        const span vectors = even_part(state->row, index, panels);
        const size_t first = vectors.first * LANES;
        const panel_of_lines panel = {.start = row_start(&state->grid, j, l) + first,
                                      .columns = min_size(vectors.end * LANES, columns) - first,
                                      .change = row_of_change(state, j, l) + vectors.first,
                                      .change_stride = u ? state->plane : state->row};
        if (job->is_cyclic)
            solve_panel(job, panel, u, true);
        else if (u)
            solve_panel(job, panel, u, false);
        else
            solve_panel(job, panel, NULL, false);
    }
}

static axis_solve solves_along(const variable_douglas *state, hstar_axis axis, size_t iteration,
                               const hstar_worker *worker) {
    const hstar_operator *op = state->grid.op;
    return (axis_solve){.state = state,
                        .lower = op->lower[axis],
                        .diagonal = op->diagonal[axis],
                        .upper = op->upper[axis],
                        .volume = op->volume,
                        .length = op->grid.intervals[axis] - 1,
                        .stride = op->grid.stride[axis],
                        .is_cyclic = op->grid.mesh[axis].periodic,
                        .rho = state->cycle.rho[HSTAR_X][iteration % state->cycle.m],
                        .eliminated = state->eliminated + worker->id * state->workspace_size,
                        .responses = state->responses + worker->id * state->workspace_size};
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_douglas *state = context;
    const unpadded_grid *grid = &state->grid;
    const span planes = worker_share(worker, grid->intervals[HSTAR_Z] - 1);
    const span rows = worker_share(worker, grid->intervals[HSTAR_Y] - 1);
    for (size_t iteration = grid->done; iteration < grid->done + state->count; iteration++) {
        const axis_solve along_x = solves_along(state, HSTAR_X, iteration, worker);
        const axis_solve along_y = solves_along(state, HSTAR_Y, iteration, worker);
        const axis_solve along_z = solves_along(state, HSTAR_Z, iteration, worker);
        phase_begin("x", 0);
        for (size_t l = planes.first + 1; l <= planes.end; l++) {
            phase_stage("x");
            for (size_t j = 1; j < grid->intervals[HSTAR_Y]; j += BAND_ROWS)
                solve_along_x(&along_x, j, l);
            phase_stage("y");
            solve_across(&along_y, HSTAR_Y, 1, l);
        }
        hstar_team_wait(worker);
        phase_begin("z", 0);
        for (size_t j = rows.first + 1; j <= rows.end; j++)
            solve_across(&along_z, HSTAR_Z, j, 1);
        hstar_team_wait(worker);
    }
}

static void iterate(void *context, size_t count) {
    variable_douglas *state = context;
    state->count = count;
    hstar_team_run((size_t)state->grid.threads, iterate_work, state);
    state->grid.done += count;
}

/* Returns the bytes that an iteration moves for an unknown, out of cache. */
static double traffic(const hstar_operator *op) {
    const double read = sizeof(double);
    const double written = 2 * read;
    const double coupling = operator_is_symmetric(op) ? read : 2 * read;
    const double residual = 3 * coupling + 3 * read; /* with the row sums, rhs and u */
    const double along_x_and_y = 3 * read + written; /* two diagonals, volumes, and the change */
    const double along_z = coupling + 3 * read + written; /* a diagonal, volumes, the change; u */
    return residual + along_x_and_y + along_z;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const size_t threads = hstar_team_size(config->team, grid->unknowns, GRAIN_DOUGLAS);
    variable_douglas *state = hstar_unpadded_new(config->op, sizeof *state, threads);
    if (!state || !hstar_adi_cycle_for(&state->cycle, state, config))
        return hstar_arena_abandon(state);
    state->row = divide_up(grid->nx - 1, LANES);
    state->plane = (state->row * (grid->ny - 1)) | 1;
    state->change = hstar_arena_alloc(state, state->plane * (grid->nz - 1), sizeof(vec));
    const size_t for_band = state->row * BAND_ROWS;
    const size_t for_panel = max_size(grid->ny, grid->nz) * min_size(state->row, PANEL_VECTORS);
    state->workspace_size = max_size(for_band, for_panel);
    state->eliminated =
        hstar_arena_alloc(state, threads * state->workspace_size, sizeof(eliminated_step));
    state->responses = hstar_arena_alloc(state, threads * state->workspace_size, sizeof(vec));
    *report = (hstar_setup_report){threads, traffic(config->op)};
    return hstar_arena_failed(state) ? hstar_arena_abandon(state) : state;
}

extern const hstar_kernel FOR_THIS_ISA(hstar_douglas_box_simd);

const hstar_kernel FOR_THIS_ISA(hstar_douglas_3d_simd) = {
    .method = &hstar_douglas_method,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM | GENERAL_TRAITS,
    .arrays = 3,
    .if_constant = &FOR_THIS_ISA(hstar_douglas_box_simd),
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS};
