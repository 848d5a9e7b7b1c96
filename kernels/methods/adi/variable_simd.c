/*
 * ADI and interlacing ADI for variable coefficients, with a line in each lane. Pivots are divided
 * out afresh, which costs less than loading them for every shift.
 *
 * As in adi/simd, each right side follows from the one before: w' = (rho + rho') D u - w.
 * Interlacing solves a group of lines twice with one set of pivots; the first solve is right in the
 * odd lanes, and the second in all.
 */
#include "base/phase.h"
#include "methods/adi/tile_thomas.h"
#include "methods/adi/transposed_tiles.h"

/* One step of a group's lines. */
typedef struct {
    vec value, ratio, rhs;
} step_scratch;

typedef struct {
    vec pivot, change; /* new - old, of the first solve */
} interlace_scratch;

typedef struct {
    transposed_tiles mesh;
    vec *u, *w, *rhs;
    two_sided_cycle cycle;
    bool interlaced;
    size_t longest;
    step_scratch *steps;
    interlace_scratch *extras;
    size_t done, count;
} variable_adi;

typedef struct {
    const variable_adi *adi;
    hstar_axis axis;
    double rho, next_rho;
    bool keeps_u;
    step_scratch *steps;
    interlace_scratch *extras;
} half_step;

ALWAYS_INLINE void eliminate(const half_step *shared, size_t group, hstar_axis axis,
                             bool interlaced) {
    const half_step job = *shared;
    const axis_layout layout = job.adi->mesh.axes[axis];
    const line_terms *terms = layout.terms + group * layout.tiles * LANES;
    vec coupling = vec_zero();
    vec pivot = vec_zero();
    vec value = vec_zero();
    for (size_t tile = 0, step = 0; tile < layout.tiles; tile++) {
        const vec *w = transposed_tile(&layout, job.adi->w, group, tile);
        const vec *rhs = transposed_tile(&layout, job.adi->rhs, group, tile);
        const size_t ahead = min_size(tile + ADI_TILES_AHEAD, layout.tiles - 1);
        tile_prefetch(transposed_tile(&layout, job.adi->w, group, ahead));
        if (interlaced)
            tile_prefetch(transposed_tile(&layout, job.adi->u, group, ahead));
        UNROLLED
        for (size_t row = 0; row < LANES; row++, step++) {
            const vec diagonal = terms[step].diagonal + job.rho * terms[step].mass;
            pivot = 1 / vec_fma(-(coupling * coupling), pivot, diagonal);
            value = pivot * vec_fma(coupling, value, axis == HSTAR_X ? w[row] + rhs[row] : w[row]);
            coupling = terms[step].coupling;
            job.steps[step] = (step_scratch){value, pivot * coupling, w[row]};
            if (interlaced)
                job.extras[step].pivot = pivot;
        }
    }
}

/* Finishes the first solve. Returns through `value` the even lanes' correction, over rho D. */
static void find_changes(const half_step *shared, size_t group) {
    const half_step job = *shared;
    const axis_layout layout = job.adi->mesh.axes[job.axis];
    vec even_lanes = vec_zero();
    for (size_t lane = 0; lane < LANES; lane += 2)
        even_lanes[lane] = 0.5;
    vec value = vec_zero();
    for (size_t step = layout.tiles * LANES; step-- > 0;) {
        value = vec_fma(job.steps[step].ratio, value, job.steps[step].value);
        const vec change =
            value - transposed_tile(&layout, job.adi->u, group, step / LANES)[step % LANES];
        job.steps[step].value =
            even_lanes * (vec_before(job.extras[step].change, change) + vec_after(change, change));
        job.extras[step].change = change;
    }
}

ALWAYS_INLINE void eliminate_again(const half_step *shared, size_t group, hstar_axis axis) {
    const half_step job = *shared;
    const axis_layout layout = job.adi->mesh.axes[axis];
    const line_terms *terms = layout.terms + group * layout.tiles * LANES;
    const vec *rhs = transposed_tile(&layout, job.adi->rhs, group, 0);
    vec passed = vec_zero();
    for (size_t step = 0; step < layout.tiles * LANES; step++) {
        step_scratch *at = &job.steps[step];
        at->rhs += job.rho * terms[step].mass * at->value;
        const vec sum = (axis == HSTAR_X ? at->rhs + rhs[step] : at->rhs) + passed;
        at->value = job.extras[step].pivot * sum;
        passed = at->ratio * sum;
    }
}

static void substitute(const half_step *shared, size_t group) {
    const half_step job = *shared;
    const axis_layout layout = job.adi->mesh.axes[job.axis];
    const line_terms *terms = layout.terms + group * layout.tiles * LANES;
    vec value = vec_zero();
    for (size_t tile = layout.tiles; tile-- > 0;) {
        vec u[LANES];
        vec w[LANES];
        UNROLLED
        for (size_t row = LANES; row-- > 0;) {
            const step_scratch *at = &job.steps[tile * LANES + row];
            value = u[row] = vec_fma(at->ratio, value, at->value);
            w[row] = (job.rho + job.next_rho) * terms[tile * LANES + row].mass * value - at->rhs;
        }
        vec_transpose(w);
        tile_copy(transposed_tile(&layout, job.adi->w, group, tile), w);
        if (job.keeps_u) {
            vec_transpose(u);
            tile_copy(transposed_tile(&layout, job.adi->u, group, tile), u);
        }
    }
}

ALWAYS_INLINE void run_half_step(const half_step *job, hstar_axis axis,
                                 const hstar_worker *worker) {
    phase_begin(phase_of_axis(axis), 0);
    const span groups = worker_share(worker, job->adi->mesh.axes[axis].groups);
    if (job->adi->interlaced) {
        /* The first line needs the last of the group before, which another thread overwrites. */
        memset(job->extras, 0, job->adi->longest * sizeof *job->extras);
        if (groups.first > 0) {
            eliminate(job, groups.first - 1, axis, true);
            find_changes(job, groups.first - 1);
        }
        hstar_team_wait(worker);
    }
    for (size_t group = groups.first; group < groups.end; group++) {
        if (job->adi->interlaced) {
            eliminate(job, group, axis, true);
            find_changes(job, group);
            eliminate_again(job, group, axis);
        } else {
            eliminate(job, group, axis, false);
        }
        substitute(job, group);
    }
    hstar_team_wait(worker);
}

/* w = (rho D - V) u by the stencil, worked with the columns in the lanes. */
static void start_from_u(const variable_adi *adi, double rho, const hstar_worker *worker) {
    const axis_layout *layout = &adi->mesh.axes[HSTAR_Y];
    const span groups = worker_share(worker, layout->groups);
    for (size_t group = groups.first; group < groups.end; group++) {
        const line_terms *terms = layout->terms + group * layout->tiles * LANES;
        vec from_before = vec_zero();
        vec u[2 * LANES];
        tile_copy(u + LANES, transposed_tile(layout, adi->u, group, 0));
        vec_transpose(u + LANES);
        for (size_t tile = 0; tile < layout->tiles; tile++, terms += LANES) {
            vec w[LANES];
            tile_copy(u, u + LANES);
            tile_copy(u + LANES, transposed_tile(layout, adi->u, group,
                                                 min_size(tile + 1, layout->tiles - 1)));
            vec_transpose(u + LANES);
            UNROLLED
            for (size_t row = 0; row < LANES; row++) {
                w[row] = (rho * terms[row].mass - terms[row].diagonal) * u[row] + from_before +
                         terms[row].coupling * u[row + 1];
                from_before = terms[row].coupling * u[row];
            }
            vec_transpose(w);
            tile_copy(transposed_tile(layout, adi->w, group, tile), w);
        }
    }
    hstar_team_wait(worker);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_adi *adi = context;
    double *const *rho = adi->cycle.rho;
    half_step job = {adi, .steps = adi->steps + worker->id * adi->longest,
                     .extras = adi->extras + worker->id * adi->longest};
    start_from_u(adi, rho[HSTAR_X][adi->done % adi->cycle.m], worker);
    for (size_t iteration = adi->done; iteration < adi->done + adi->count; iteration++) {
        const size_t shift = iteration % adi->cycle.m;
        job = (half_step){
            adi,       HSTAR_X,   rho[HSTAR_X][shift], rho[HSTAR_Y][shift], adi->interlaced,
            job.steps, job.extras};
        run_half_step(&job, HSTAR_X, worker);
        job = (half_step){adi,
                          HSTAR_Y,
                          rho[HSTAR_Y][shift],
                          rho[HSTAR_X][(shift + 1) % adi->cycle.m],
                          adi->interlaced || iteration + 1 == adi->done + adi->count,
                          job.steps,
                          job.extras};
        run_half_step(&job, HSTAR_Y, worker);
    }
}

static void iterate(void *state, size_t count) {
    variable_adi *adi = state;
    adi->count = count;
    if (count > 0)
        hstar_team_run(adi->mesh.threads, iterate_work, adi);
    adi->done += count;
}

static void *setup(const hstar_config *config, bool interlaced, hstar_setup_report *report) {
    variable_adi *adi = hstar_arena_new(sizeof *adi);
    if (!adi || !hstar_adi_two_sided_cycle(&adi->cycle, adi, config) ||
        !transposed_init(
            &adi->mesh, adi, config,
            hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_ADI_VARIABLE)))
        return hstar_arena_abandon(adi);
    const transposed_tiles *mesh = &adi->mesh;
    adi->interlaced = interlaced;
    adi->u = transposed_field(mesh, adi);
    adi->w = transposed_field(mesh, adi);
    adi->rhs = transposed_field(mesh, adi);
    adi->longest = max_size(mesh->axes[HSTAR_X].tiles, mesh->axes[HSTAR_Y].tiles) * LANES;
    adi->steps = hstar_arena_alloc(adi, mesh->threads * adi->longest, sizeof *adi->steps);
    adi->extras = hstar_arena_alloc(adi, mesh->threads * adi->longest, sizeof *adi->extras);
    if (hstar_arena_failed(adi))
        return hstar_arena_abandon(adi);
    /* Each half step: three coefficients, w in and out, and u too if interlaced; rhs once. */
    *report = (hstar_setup_report){mesh->threads, 2 * (24 + 16 + (interlaced ? 16 : 0)) + 8};
    return adi;
}

static void *setup_adi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, false, report);
}

static void *setup_iadi(const hstar_config *config, hstar_setup_report *report) {
    return setup(config, true, report);
}

static void set_rhs(void *state, const double *rhs) {
    const variable_adi *adi = state;
    transposed_copy((transposed_transfer){&adi->mesh, adi->rhs, rhs, NULL});
}

static void load(void *state, const double *u) {
    variable_adi *adi = state;
    transposed_copy((transposed_transfer){&adi->mesh, adi->u, u, NULL});
    adi->done = 0;
}

static void store(void *state, double *u) {
    const variable_adi *adi = state;
    transposed_copy((transposed_transfer){&adi->mesh, adi->u, NULL, u});
    clear_frame(u, adi->mesh.nx, adi->mesh.ny);
}

static double peek(const void *state, size_t i, size_t j) {
    const variable_adi *adi = state;
    return transposed_tile(&adi->mesh.axes[HSTAR_X], adi->u, j / LANES,
                           i / LANES)[i % LANES][j % LANES];
}

#define VARIABLE_ADI                                                                               \
    .variant = "simd", .isa = ISA_NAME, .features = ANY_2D_SYSTEM, .arrays = 9,                    \
    .set_rhs = set_rhs, .load = load, .iterate = iterate, .store = store, .peek = peek,            \
    .free = hstar_arena_free

extern const hstar_kernel FOR_THIS_ISA(hstar_adi_simd), FOR_THIS_ISA(hstar_iadi_simd);

const hstar_kernel FOR_THIS_ISA(hstar_adi_variable_simd) = {
    .method = &hstar_adi_method,
    .if_constant = &FOR_THIS_ISA(hstar_adi_simd),
    .setup = setup_adi,
    VARIABLE_ADI};
const hstar_kernel FOR_THIS_ISA(hstar_iadi_variable_simd) = {
    .method = &hstar_iadi_method,
    .if_constant = &FOR_THIS_ISA(hstar_iadi_simd),
    .setup = setup_iadi,
    VARIABLE_ADI};
