/*
 * The simd variant of Douglas-Rachford ADI for variable coefficients in 3-D. scaled_box.h describes
 * the layout and the scaling that turns rho D into rho. The 2-D kernel is in variable_simd.c.
 *
 * A run of up to LONGEST_RUN iterations solves A e = r for a correction e to u, where r is the
 * residual, starting from e = 0. An iteration solves
 *     (H + rho) (e + d1) = r + (rho - V - W) e,    (V + rho) d2 = rho d1,    (W + rho) d3 = rho d2,
 * and adds d3 to e. In this form H is never applied as a stencil, so it is stored only in the
 * transposed order that the solves along x need.
 *
 * One pass takes each plane through the solves along x and y, and a second pass solves along z.
 * Each lane of a vector holds one line. Lines along y and z already lie side by side in memory, and
 * those along x are transposed in registers.
 */
#include "base/phase.h"
#include "methods/adi/scaled_box.h"
#include "methods/adi/variable.h"
#include "methods/adi/vector_thomas.h"

enum { PANEL_VECTORS = DOUGLAS_PANEL_COLUMNS / LANES };

typedef struct {
    scaled_box box;
    two_sided_cycle cycle;
    /*
     * `residual` holds r and `iterate` holds e. `change` holds the right side along x, then e + d1,
     * and then d2. The last correction, d3, goes straight into e.
     */
    vec *residual, *iterate, *change;
    size_t workspace_size;
    /* Each thread has `workspace_size` entries of `eliminated` and of `responses`. */
    eliminated_step *eliminated;
    vec *responses;
    /* This is how many iterations the current call of `iterate` asks for. */
    size_t count;
} variable_douglas;

/* This holds what one thread needs for the solves along one axis. */
typedef struct {
    axis_terms terms;
    vec *iterate, *change;
    size_t length;
    /* A row of a field has `row` vectors. Lines along y or z advance by `stride` vectors. */
    size_t row, stride;
    bool is_cyclic;
    double rho;
    eliminated_step *eliminated;
    vec *responses;
} axis_solve;

/* Writes one row of r + (rho - V - W) e to `change`. */
static void form_right_side(const variable_douglas *state, size_t j, size_t l, double rho) {
    const scaled_box *box = &state->box;
    const size_t own = row_place(box, j, l);
    const size_t south = row_place(box, index_before(j, box->length[HSTAR_Y]), l);
    const size_t north = row_place(box, index_after(j, box->length[HSTAR_Y]), l);
    const size_t below = row_place(box, j, index_before(l, box->length[HSTAR_Z]));
    const size_t above = row_place(box, j, index_after(l, box->length[HSTAR_Z]));
    const axis_terms y = box->terms[HSTAR_Y];
    const axis_terms z = box->terms[HSTAR_Z];
    const vec *e = state->iterate;
    const vec *residual = state->residual;
    vec *restrict change = state->change;
    const size_t vectors = box->row;
    for (size_t v = 0; v < vectors; v++) {
        const size_t at = own + v;
        change[at] = residual[at] + (rho - y.diagonal[at] - z.diagonal[at]) * e[at] +
                     y.lower[south + v] * e[south + v] + y.upper[at] * e[north + v] +
                     z.lower[below + v] * e[below + v] + z.upper[at] * e[above + v];
    }
}

/*
 * Eliminates along x in the band that begins at `place`, transposing the right side one tile of
 * LANES by LANES values at a time. If the lines are cyclic, `last` gets the solution at their last
 * node.
 */
ALWAYS_INLINE void eliminate_band(const axis_solve *shared, size_t place, vec last[DOUGLAS_CHAINS],
                                  bool is_cyclic) {
    const axis_solve job = *shared;
    const size_t last_step = (job.length - 1) * DOUGLAS_CHAINS;
    const vec *before = job.terms.lower + place + last_step;
    eliminated_step latest[DOUGLAS_CHAINS] = {0};
    line_cycle cycles[DOUGLAS_CHAINS];
    UNROLLED
    for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++)
        cycles[chain] = cycle_start();
    for (size_t tile = 0; tile < job.row; tile++) {
        vec rhs[DOUGLAS_CHAINS][LANES];
        UNROLLED
        for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++) {
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                rhs[chain][lane] = job.change[place + (chain * LANES + lane) * job.row + tile];
            vec_transpose(rhs[chain]);
            if (is_cyclic)
                cycle_drop_negligible(&cycles[chain]);
        }
        UNROLLED
        for (size_t k = 0; k < LANES; k++) {
            const size_t step = (tile * LANES + k) * DOUGLAS_CHAINS;
            if (is_cyclic && step > last_step)
                break;
            UNROLLED
            for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++) {
                const size_t at = step + chain;
                const line_equation equation = {before[chain],
                                                job.terms.diagonal[place + at] + job.rho,
                                                job.terms.upper[place + at], rhs[chain][k]};
                thomas_eliminate(&latest[chain], &latest[chain], equation, &cycles[chain],
                                 is_cyclic);
                set_step(&job.eliminated[at], latest[chain].value, latest[chain].ratio);
                if (is_cyclic)
                    job.responses[at] = cycles[chain].response;
            }
            before = job.terms.lower + place + step;
        }
    }
    if (!is_cyclic)
        return;
    UNROLLED
    for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++)
        last[chain] = cycle_close(&cycles[chain], &job.eliminated[last_step + chain]);
    for (size_t at = last_step + DOUGLAS_CHAINS; at < job.row * BAND_ROWS; at++) {
        set_step(&job.eliminated[at], vec_zero(), vec_zero());
        job.responses[at] = vec_zero();
    }
}

/* Solves along x in the band that begins at `place`. */
ALWAYS_INLINE void solve_band(const axis_solve *shared, size_t place, bool is_cyclic) {
    const axis_solve job = *shared;
    vec last[DOUGLAS_CHAINS] = {0};
    vec next[DOUGLAS_CHAINS] = {0};
    eliminate_band(shared, place, last, is_cyclic);
    for (size_t tile = job.row; tile-- > 0;) {
        UNROLLED
        for (size_t chain = 0; chain < DOUGLAS_CHAINS; chain++) {
            vec solution[LANES];
            UNROLLED
            for (size_t back = 1; back <= LANES; back++) {
                const size_t at = ((tile + 1) * LANES - back) * DOUGLAS_CHAINS + chain;
                next[chain] = thomas_substitute(&job.eliminated[at], next[chain],
                                                &job.responses[at], last[chain], is_cyclic);
                solution[LANES - back] = next[chain];
            }
            vec_transpose(solution);
            UNROLLED
            for (size_t lane = 0; lane < LANES; lane++)
                job.change[place + (chain * LANES + lane) * job.row + tile] = solution[lane];
        }
    }
}

__attribute__((noinline)) static void solve_along_x(const axis_solve *job, size_t place) {
    if (job->is_cyclic)
        solve_band(job, place, true);
    else
        solve_band(job, place, false);
}

/*
 * Eliminates in a panel, which is `vectors` vectors of lines along y or z that start side by side
 * at `place`. If the lines are cyclic, `last` gets the solution at their last node.
 */
ALWAYS_INLINE void eliminate_panel(const axis_solve *shared, hstar_axis axis, size_t place,
                                   size_t vectors, vec last[PANEL_VECTORS], bool is_cyclic) {
    const axis_solve job = *shared;
    line_cycle cycles[PANEL_VECTORS];
    /* The workspace starts with a step of zeros, which serves as the first step's predecessor. */
    for (size_t v = 0; v < vectors; v++) {
        set_step(&job.eliminated[v], vec_zero(), vec_zero());
        if (is_cyclic)
            cycles[v] = cycle_start();
    }
    for (size_t step = 0; step < job.length; step++) {
        const size_t start = place + step * job.stride;
        const vec *before = job.terms.lower + place + index_before(step, job.length) * job.stride;
        const eliminated_step *previous = job.eliminated + step * vectors;
        eliminated_step *own = job.eliminated + (step + 1) * vectors;
        for (size_t v = 0; v < vectors; v++) {
            const size_t at = start + v;
            const vec change = axis == HSTAR_Y ? job.change[at] - job.iterate[at] : job.change[at];
            const line_equation equation = {before[v], job.terms.diagonal[at] + job.rho,
                                            job.terms.upper[at], job.rho * change};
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

/* Solves a panel. Along y the solution replaces `change`, and along z it is added to e. */
ALWAYS_INLINE void solve_panel(const axis_solve *shared, hstar_axis axis, size_t place,
                               size_t vectors, bool is_cyclic) {
    const axis_solve job = *shared;
    vec last[PANEL_VECTORS];
    vec solution[PANEL_VECTORS];
    eliminate_panel(shared, axis, place, vectors, last, is_cyclic);
    memset(solution, 0, vectors * sizeof(vec));
    const vec *next = solution;
    for (size_t step = job.length; step-- > 0;) {
        const size_t start = place + step * job.stride;
        vec *own = axis == HSTAR_Y ? job.change + start : solution;
        for (size_t v = 0; v < vectors; v++) {
            const size_t at = (step + 1) * vectors + v;
            own[v] = thomas_substitute(&job.eliminated[at], next[v], &job.responses[at], last[v],
                                       is_cyclic);
            if (axis == HSTAR_Z)
                job.iterate[start + v] += own[v];
        }
        next = own;
    }
}

/*
 * Solves the lines along y or z that start at the vectors `places`. They are divided into panels of
 * nearly equal width.
 */
ALWAYS_INLINE void solve_across(const axis_solve *job, hstar_axis axis, span places) {
    const size_t panels = divide_up(places.end - places.first, PANEL_VECTORS);
    for (size_t index = 0; index < panels; index++) {
        const span panel = even_part(places.end - places.first, index, panels);
        if (job->is_cyclic)
            solve_panel(job, axis, places.first + panel.first, panel.end - panel.first, true);
        else
            solve_panel(job, axis, places.first + panel.first, panel.end - panel.first, false);
    }
}

__attribute__((noinline)) static void solve_along_y(const axis_solve *job, span places) {
    solve_across(job, HSTAR_Y, places);
}

__attribute__((noinline)) static void solve_along_z(const axis_solve *job, span places) {
    solve_across(job, HSTAR_Z, places);
}

static axis_solve solves_along(const variable_douglas *state, hstar_axis axis, double rho,
                               const hstar_worker *worker) {
    const scaled_box *box = &state->box;
    return (axis_solve){.terms = box->terms[axis],
                        .iterate = state->iterate,
                        .change = state->change,
                        .length = box->length[axis],
                        .row = box->row,
                        .stride = axis == HSTAR_Z ? box->plane : box->row,
                        .is_cyclic = box->grid.op->grid.mesh[axis].periodic,
                        .rho = rho,
                        .eliminated = state->eliminated + worker->id * state->workspace_size,
                        .responses = state->responses + worker->id * state->workspace_size};
}

/* Starts a run on one row: forms the residual and sets e to 0, so that the right side is r. */
static void start_row(const variable_douglas *state, size_t j, size_t l) {
    const size_t place = row_place(&state->box, j, l);
    scaled_residual(&state->box, j, l, state->residual);
    for (size_t at = place; at < place + state->box.row; at++) {
        state->change[at] = state->residual[at];
        state->iterate[at] = vec_zero();
    }
}

static void iterate_once(const variable_douglas *state, double rho, bool starts_run,
                         const hstar_worker *worker) {
    const scaled_box *box = &state->box;
    const size_t rows = box->length[HSTAR_Y];
    const axis_solve along_x = solves_along(state, HSTAR_X, rho, worker);
    const axis_solve along_y = solves_along(state, HSTAR_Y, rho, worker);
    const axis_solve along_z = solves_along(state, HSTAR_Z, rho, worker);
    const span planes = worker_share(worker, box->length[HSTAR_Z]);
    phase_begin("x", 0);
    for (size_t l = planes.first; l < planes.end; l++) {
        phase_stage("x");
        for (size_t first = 0; first < rows; first += BAND_ROWS) {
            for (size_t j = first; j < min_size(first + BAND_ROWS, rows); j++)
                if (starts_run)
                    start_row(state, j, l);
                else
                    form_right_side(state, j, l, rho);
            solve_along_x(&along_x, row_place(box, first, l));
        }
        phase_stage("y");
        solve_along_y(&along_y, (span){row_place(box, 0, l), row_place(box, 1, l)});
    }
    hstar_team_wait(worker);
    phase_begin("z", 0);
    solve_along_z(&along_z, worker_share(worker, rows * box->row));
    hstar_team_wait(worker);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_douglas *state = context;
    const span planes = worker_share(worker, state->box.length[HSTAR_Z]);
    const size_t end = state->box.grid.done + state->count;
    for (size_t first = state->box.grid.done; first < end; first += LONGEST_RUN) {
        const span run = {first, min_size(first + LONGEST_RUN, end)};
        for (size_t iteration = run.first; iteration < run.end; iteration++)
            iterate_once(state, state->cycle.rho[HSTAR_X][iteration % state->cycle.m],
                         iteration == run.first, worker);
        for (size_t l = planes.first; l < planes.end; l++)
            scaled_add_to_u(&state->box, l, state->iterate);
        if (run.end < end)
            hstar_team_wait(worker);
    }
}

static void iterate(void *context, size_t count) {
    variable_douglas *state = context;
    state->count = count;
    hstar_team_run((size_t)state->box.grid.threads, iterate_work, state);
    state->box.grid.done += count;
}

/* Returns the bytes that an iteration moves for an unknown, if nothing stays in cache. */
static double traffic(const hstar_operator *op) {
    const double read = sizeof(double);
    const double written = 2 * read;
    const double terms_of_axis = (operator_is_symmetric(op) ? 2 : 3) * read;
    const double residual_and_iterate = 2 * read;
    const double along_x_and_y = HSTAR_AXES * terms_of_axis + residual_and_iterate + written;
    const double change_and_iterate = read + written;
    const double along_z = terms_of_axis + change_and_iterate;
    return along_x_and_y + along_z;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const size_t threads = hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_DOUGLAS);
    variable_douglas *state = scaled_box_new(config->op, sizeof *state, threads);
    if (!state || !hstar_adi_cycle_for(&state->cycle, state, config))
        return hstar_arena_abandon(state);
    scaled_box *box = &state->box;
    state->residual = box_field(box);
    state->iterate = box_field(box);
    state->change = box_field(box);
    const size_t for_band = box->row * BAND_ROWS;
    const size_t for_y = (box->length[HSTAR_Y] + 1) * min_size(box->row, PANEL_VECTORS);
    const size_t for_z = (box->length[HSTAR_Z] + 1) * min_size(box->plane, PANEL_VECTORS);
    state->workspace_size = max_size(for_band, max_size(for_y, for_z));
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
    .arrays = 13,
    .if_constant = &FOR_THIS_ISA(hstar_douglas_box_simd),
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS};
