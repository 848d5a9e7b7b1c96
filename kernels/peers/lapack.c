/*
 * Peaceman-Rachford ADI with LAPACK's tridiagonal solvers. Symmetric lines are solved in half
 * steps. With periodic sides or convection, it solves for corrections as the naive variant does.
 */
#include "methods/adi/stages.h"
#include "peers/peer.h"

#include <string.h>

void dpttrf_(const int *n, double *d, double *e, int *info);
void dpttrs_(const int *n, const int *nrhs, const double *d, const double *e, double *b,
             const int *ldb, int *info);
void dptsv_(const int *n, const int *nrhs, double *d, double *e, double *b, const int *ldb,
            int *info);

void dgtsv_(const int *n, const int *nrhs, double *dl, double *d, double *du, double *b,
            const int *ldb, int *info);

/* The scratch of a thread has three arrays, each with a line for each line of a batch. */
enum { RIGHT_SIDES, DIAGONALS, OFF_DIAGONALS, SCRATCH_ARRAYS };

/* A constant matrix is factored for the runs that start at the near end, and for all others. */
enum { FROM_NEAR_END, FROM_BETWEEN_ENDS, KINDS_OF_RUN };

typedef struct {
    adi_system system;
    hstar_runs columns;
    size_t leading;  /* the padded length of a line */
    double *factors; /* d and e for each shift, axis and kind of run */
    double *scratch;
} lapack_adi;

static double *own_scratch(const lapack_adi *state) {
    const size_t thread = parallel_thread(state->system.grid.threads);
    return state->scratch + thread * SCRATCH_ARRAYS * LAPACK_LINES * state->leading;
}

/* Up to LAPACK_LINES neighbouring lines. Their arrays are indexed by the position along them. */
typedef struct {
    const lapack_adi *state;
    const adi_stage *stage;
    const hstar_runs *runs;
    span lines;
    double *b, *d, *e;
    size_t leading_of_b;
} line_batch;

/* The factors of a shorter run are the start of a longer one's. Their e follows their d. */
static double *factors_of(const lapack_adi *state, const adi_stage *stage, size_t kind) {
    const size_t matrix = (2 * stage->turn + stage->axis) * KINDS_OF_RUN + kind;
    return state->factors + 2 * matrix * state->leading;
}

/* `info` stays 0 here and below, since the matrices are diagonally dominant. */
static void factor_constants(const lapack_adi *state, const adi_stage *stage, size_t kind) {
    const line_matrix matrix = hstar_stage_matrix(stage, 0);
    double *d = factors_of(state, stage, kind);
    double *e = d + state->leading;
    for (size_t depth = 0; depth < matrix.last; depth++) {
        const size_t part =
            kind == FROM_NEAR_END ? line_part_of(1 + depth, matrix.last) : BETWEEN_ENDS;
        d[depth] = matrix.shifted_diagonal[part];
        e[depth] = -1;
    }
    const int length = (int)matrix.last;
    int info = 0;
    dpttrf_(&length, d, e, &info);
}

/* Solves the same run on `count` lines, of which the first is `index` in the batch. */
static void solve_constant(const line_batch *batch, span run, size_t index, size_t count) {
    const size_t length = run.end - run.first;
    const double *d =
        factors_of(batch->state, batch->stage, run.first == 1 ? FROM_NEAR_END : FROM_BETWEEN_ENDS);
    const double *e = d + batch->state->leading;
    if (run.first > 1 && run.end == batch->runs->length) {
        const line_matrix matrix = hstar_stage_matrix(batch->stage, 0);
        memcpy(batch->d, d, length * sizeof *d);
        batch->d[length - 1] +=
            matrix.shifted_diagonal[FAR_END] - matrix.shifted_diagonal[BETWEEN_ENDS];
        d = batch->d;
    }
    int info = 0;
    dpttrs_(&(int){(int)length}, &(int){(int)count}, d, e,
            batch->b + index * batch->leading_of_b + run.first, &(int){(int)batch->leading_of_b},
            &info);
}

static void solve_variable(const line_batch *batch, span run, size_t index) {
    const int length = (int)(run.end - run.first);
    const size_t start = index * batch->state->leading + run.first;
    int info = 0;
    dptsv_(&length, &(int){1}, batch->d + start, batch->e + start,
           batch->b + index * batch->leading_of_b + run.first, &length, &info);
}

static void solve_lines(const line_batch *batch) {
    const bool is_constant = batch->state->system.is_constant;
    for (size_t line = batch->lines.first; line < batch->lines.end;) {
        size_t alike = 1;
        while (is_constant && line + alike < batch->lines.end &&
               have_same_runs(batch->runs, line, line + alike))
            alike++;
        FOR_EACH_RUN (run, batch->runs, line)
            if (is_constant)
                solve_constant(batch, *run, line - batch->lines.first, alike);
            else
                solve_variable(batch, *run, line - batch->lines.first);
        line += alike;
    }
}

/* Copies the matrix at a row's `columns` to d and e, from `to` on and `step` apart. */
ALWAYS_INLINE void gather_matrix(const line_batch *batch, size_t row, span columns, size_t to,
                                 size_t step) {
    const adi_system *system = &batch->state->system;
    const size_t first = row * (system->grid.nx + 1) + columns.first;
    const double *diagonal = system->op->diagonal[batch->stage->axis] + first;
    const double *coupling = system->op->upper[batch->stage->axis] + first;
    const double *mass = system->mass + first;
    const double rho = batch->stage->rho;
    for (size_t i = 0; i < columns.end - columns.first; i++) {
        batch->d[to + i * step] = diagonal[i] + rho * mass[i];
        batch->e[to + i * step] = -coupling[i];
    }
}

/* Rows are solved where they lie. */
static void solve_rows(line_batch batch) {
    const adi_system *system = &batch.state->system;
    const span columns = all_columns(system);
    batch.b = batch.stage->new + batch.lines.first * system->grid.stride;
    batch.leading_of_b = system->grid.stride;
    for (size_t row = batch.lines.first; row < batch.lines.end; row++) {
        const size_t to = (row - batch.lines.first) * batch.state->leading + columns.first;
        hstar_stage_right_side(batch.stage, one_row(row), columns);
        if (!system->is_constant)
            gather_matrix(&batch, row, columns, to, 1);
    }
    solve_lines(&batch);
}

/* Columns are copied out and back in the order of memory. Their right sides must be ready. */
static void solve_columns(line_batch batch) {
    const adi_system *system = &batch.state->system;
    const size_t count = batch.lines.end - batch.lines.first;
    const size_t leading = batch.leading_of_b;
    double *first_column = batch.stage->new + batch.lines.first;
    for (size_t row = 1; row < system->grid.ny; row++) {
        for (size_t line = 0; line < count; line++)
            batch.b[line * leading + row] = first_column[row * system->grid.stride + line];
        if (!system->is_constant)
            gather_matrix(&batch, row, batch.lines, row, leading);
    }
    solve_lines(&batch);
    for (size_t row = 1; row < system->grid.ny; row++)
        for (size_t line = 0; line < count; line++)
            first_column[row * system->grid.stride + line] = batch.b[line * leading + row];
}

static void solve_batch(const lapack_adi *state, const adi_stage *stage, size_t first_line) {
    const plain_grid *grid = &state->system.grid;
    const hstar_runs *runs = stage->axis == HSTAR_X ? &grid->rows : &state->columns;
    const size_t size = LAPACK_LINES * state->leading;
    double *scratch = own_scratch(state);
    const line_batch batch = {
        .state = state,
        .stage = stage,
        .runs = runs,
        .lines = {first_line, min_size(first_line + LAPACK_LINES, runs->lines)},
        .b = scratch + RIGHT_SIDES * size,
        .d = scratch + DIAGONALS * size,
        .e = scratch + OFF_DIAGONALS * size,
        .leading_of_b = state->leading};
    if (stage->axis == HSTAR_X)
        solve_rows(batch);
    else
        solve_columns(batch);
}

static void take_half_steps(const lapack_adi *state, size_t iteration) {
    const adi_system *system = &state->system;
    const plain_grid *grid = &system->grid;
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        const adi_stage stage = hstar_adi_stage(system, iteration, axis);
        phase_begin(phase_of_axis(axis), 0);
        if (axis == HSTAR_Y)
            PARALLEL_FOR(grid->threads, row, 1, grid->ny, 1,
                         hstar_stage_right_side(&stage, one_row(row), all_columns(system)));
        PARALLEL_FOR(grid->threads, line, 0, system->op->grid.intervals[1 - axis], LAPACK_LINES,
                     solve_batch(state, &stage, line));
    }
}

/*
 * A line that need not be symmetric, indexed by the position along it. On a periodic line,
 * `response` is a second right side: the one that a unit value at the last node gives.
 */
typedef struct {
    double *below, *diagonal, *above, *values, *response;
} general_line;

/* A node that is no unknown gets the equation x = 0, so that one call solves all of a line. */
static void gather_line(general_line line, const line_matrix *matrix, bool scales, const double *x,
                        size_t step) {
    for (size_t p = 1; p <= matrix->last; p++) {
        const size_t at = p * matrix->step;
        const bool is_unknown = matrix->unknown[at];
        const double shift = matrix->rho * matrix->mass[at];
        const double right_side = scales ? shift * x[p * step] : x[p * step];
        line.below[p] = is_unknown ? -matrix->lower[at - matrix->step] : 0;
        line.diagonal[p] = is_unknown ? matrix->diagonal[at] + shift : 1;
        line.above[p] = is_unknown ? -matrix->upper[at] : 0;
        line.values[p] = is_unknown ? right_side : 0;
    }
}

static void solve_general(general_line line, size_t length, size_t right_sides) {
    const int leading = (int)(line.response - line.values);
    int info = 0;
    dgtsv_(&(int){(int)length}, &(int){(int)right_sides}, line.below + 2, line.diagonal + 1,
           line.above + 1, line.values + 1, &leading, &info);
}

/* Solves the line without its last node, whose own equation then gives its value. */
static void solve_periodic(general_line line, const line_matrix *matrix) {
    const size_t last = matrix->last;
    memset(line.response, 0, (last + 1) * sizeof *line.response);
    line.response[1] = matrix->lower[last * matrix->step];
    line.response[last - 1] -= line.above[last - 1];
    solve_general(line, last - 1, 2);
    const double right_side = line.values[last] - line.above[last] * line.values[1] -
                              line.below[last] * line.values[last - 1];
    const double pivot = line.diagonal[last] + line.above[last] * line.response[1] +
                         line.below[last] * line.response[last - 1];
    line.values[last] = right_side / pivot;
    for (size_t p = 1; p < last; p++)
        line.values[p] += line.response[p] * line.values[last];
}

static void solve_correction_line(const lapack_adi *state, const adi_stage *stage, size_t index) {
    const adi_system *system = &state->system;
    const size_t across = 1 - stage->axis;
    const line_matrix matrix = hstar_stage_matrix(stage, index * system->op->grid.stride[across]);
    double *x = stage->new + index * system->stride[across];
    const size_t step = system->stride[stage->axis];
    double *scratch = own_scratch(state);
    const size_t size = state->leading;
    const general_line line = {scratch, scratch + size, scratch + 2 * size, scratch + 3 * size,
                               scratch + 4 * size};
    gather_line(line, &matrix, stage_scales(stage), x, step);
    if (matrix.is_cyclic)
        solve_periodic(line, &matrix);
    else
        solve_general(line, matrix.last, 1);
    for (size_t p = 1; p <= matrix.last; p++)
        if (matrix.unknown[p * matrix.step])
            x[p * step] = line.values[p];
}

static void take_correction(const lapack_adi *state, size_t iteration) {
    const adi_system *system = &state->system;
    const plain_grid *grid = &system->grid;
    adi_stage stage = hstar_adi_stage(system, iteration, HSTAR_X);
    phase_begin("residual", 0);
    PARALLEL_FOR(grid->threads, row, 1, grid->ny, 1,
                 hstar_stage_residual(&stage, one_row(row), all_columns(system)));
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        stage = hstar_adi_stage(system, iteration, axis);
        phase_begin(phase_of_axis(axis), 0);
        PARALLEL_FOR(grid->threads, line, 1, system->op->grid.intervals[1 - axis], 1,
                     solve_correction_line(state, &stage, line));
    }
    phase_begin("step", 0);
    PARALLEL_FOR(grid->threads, row, 1, grid->ny, 1,
                 hstar_stage_update(&stage, one_row(row), all_columns(system)));
}

static void iterate(void *context, size_t count) {
    lapack_adi *state = context;
    plain_grid *grid = &state->system.grid;
    for (const size_t end = grid->done + count; grid->done < end; grid->done++)
        if (state->system.scheme == IN_CORRECTIONS)
            take_correction(state, grid->done);
        else
            take_half_steps(state, grid->done);
}

/* Returns the bytes that move for an unknown and iteration. */
static double traffic(const adi_system *system) {
    const adi_traffic bytes = hstar_adi_traffic(system);
    if (system->scheme == IN_CORRECTIONS)
        return bytes.residual + 2 * bytes.solve_in_place + bytes.update;
    /* The columns' right sides are read again, and replaced by their solutions. */
    const double second_pass = 2 * sizeof(double);
    return 2 * bytes.half_step + second_pass;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const size_t threads = forking_threads(config);
    lapack_adi *state =
        hstar_adi_system_new(config, sizeof *state, threads, hstar_adi_scheme(config));
    if (!state)
        return NULL;
    adi_system *system = &state->system;
    hstar_runs_find(&state->columns, state, grid, HSTAR_Y, config->team);
    state->leading = thomas_scratch_line(grid);
    state->scratch = hstar_arena_alloc(
        state, threads * SCRATCH_ARRAYS * LAPACK_LINES * state->leading, sizeof(double));
    const size_t matrices = system->cycle.m * grid->axes * KINDS_OF_RUN;
    if (system->is_constant)
        state->factors = hstar_arena_alloc(state, 2 * matrices * state->leading, sizeof(double));
    for (size_t turn = 0; state->factors && turn < system->cycle.m; turn++)
        for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
            const adi_stage stage = hstar_adi_stage(system, turn, axis);
            factor_constants(state, &stage, FROM_NEAR_END);
            if (hstar_grid_is_masked(grid))
                factor_constants(state, &stage, FROM_BETWEEN_ENDS);
        }
    return hstar_plain_finish(&system->grid, traffic(system), report);
}

const hstar_kernel hstar_peer_kernel = {
    .note = "the library's own threading is off",
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .arrays = 4,
    .setup = setup,
    .iterate = iterate,
    PLAIN_GRID_FUNCTIONS,
};
