/*
 * The simd variant of Peaceman-Rachford, interlacing and Douglas-Rachford ADI for variable
 * coefficients in 2-D. This file orders the half steps, group_solve.h solves their lines, and
 * transposed_tiles.h describes the layout and the scaling that turns rho D into rho.
 *
 * A run of up to LONGEST_RUN iterations solves A e = r for a correction e to u, where r is the
 * residual, starting from e = 0. Rounding errors are then relative to the correction, so a large
 * offset in u does no harm.
 *
 * Within a run no stencil is applied, because each right side follows from the previous solve. Let
 * rho and rho' be the shifts along x and y, and let rho'' be the next shift along x. Then, with
 * w = (rho - V) e, one iteration of Peaceman-Rachford is
 *     (H + rho) half = r + w,
 *     (V + rho') e'  = s,        where s = (rho + rho') half - w,
 *     w' = (rho' + rho'') e' - s.
 * Douglas-Rachford has s = rho half - w + rho e instead. Interlacing solves the odd lines first,
 * and adds rho / 2 times their changes to the right sides of the even lines beside them.
 */
#include "base/phase.h"
#include "methods/adi/group_solve.h"

typedef struct {
    transposed_tiles mesh;
    two_sided_cycle cycle;
    /* This field of tiles holds w and s in turn, and e at the end of a run. */
    vec *w;
    /* This holds r, indexed by [group][step][chain] for the lines along x. */
    vec *residual;
    /* Only Douglas-Rachford keeps e here, indexed likewise for the lines along y. */
    vec *iterate;

    /*
     * Only interlacing has these. `old` is a field of tiles with the odd lines' values before the
     * half step. `changes` holds new - old on those lines, indexed by [group / 2][step][chain].
     */
    vec *old, *changes;
    /* These zeros stand for the changes in the group beyond the last one. */
    const vec *no_changes;

    size_t workspace_size;
    /* Each thread has `workspace_size` entries of `eliminated` and of `responses`. */
    eliminated_step *eliminated;
    /* Between solves, a thread also uses its responses as a buffer for rows of r and of e. */
    vec *responses;
    /* This is how many iterations the current call of `iterate` asks for. */
    size_t count;
} variable_adi;

static void solve_open_lines(const group_solve *job) {
    solve_group(job, ALL_LINES, false);
}

static void solve_cyclic_lines(const group_solve *job) {
    solve_group(job, ALL_LINES, true);
}

static void solve_odd_lines(const group_solve *job) {
    solve_group(job, ODD_LINES, false);
}

static void solve_even_lines(const group_solve *job) {
    solve_group(job, EVEN_LINES, false);
}

static void point_at_group(group_solve *job, const variable_adi *adi, hstar_axis axis,
                           size_t group) {
    const axis_layout *layout = &adi->mesh.axes[axis];
    const size_t size = group_size(layout);
    const size_t place = bundle_of(group, 0, adi->mesh.parities) * layout->bundle_stride;
    job->before = layout->before + group * size;
    job->diagonal = layout->diagonal + group * size;
    job->after = layout->after + group * size;
    job->w = adi->w + place;
    job->residual = axis == HSTAR_X ? adi->residual + group * size : NULL;
    job->iterate = axis == HSTAR_Y && adi->iterate ? adi->iterate + group * size : NULL;
    if (!adi->old)
        return;
    job->old = adi->old + place;
    job->changes = adi->changes + group / 2 * size;
    job->next_changes = group + 2 < layout->groups ? job->changes + size : adi->no_changes;
}

/* Sets e to 0 on a group's lines. */
static void clear_iterate(const group_solve *job, hstar_axis axis) {
    if (job->iterate)
        memset(job->iterate, 0, job->steps * ADI_CHAINS * sizeof(vec));
    for (size_t chain = 0; axis == HSTAR_X && chain < ADI_CHAINS; chain++) {
        /* The padding is cleared too, since a run that diverged may have left NaN there. */
        const size_t bytes = (job->old ? job->chain_stride / 2 : job->chain_stride) * sizeof(vec);
        memset(job->w + chain * job->chain_stride, 0, bytes);
        if (job->old)
            memset(job->old + chain * job->chain_stride, 0, bytes);
    }
}

/*
 * Takes one worker's share of a half step. `run` is the range of iterations that share one
 * residual, which the first of them forms.
 */
static void half_step(const variable_adi *adi, hstar_axis axis, size_t iteration, span run,
                      const hstar_worker *worker) {
    const transposed_tiles *mesh = &adi->mesh;
    const axis_layout *layout = &mesh->axes[axis];
    const two_sided_cycle *cycle = &adi->cycle;
    const double rho = cycle->rho[axis][iteration % cycle->m];
    const double next_rho = axis == HSTAR_X ? cycle->rho[HSTAR_Y][iteration % cycle->m]
                                            : cycle->rho[HSTAR_X][(iteration + 1) % cycle->m];
    group_solve job = {.length = layout->length,
                       .steps = layout->steps,
                       .chain_stride = mesh->parities * layout->bundle_stride,
                       .tile_stride = layout->tile_stride,
                       .rho = rho,
                       .gain = axis == HSTAR_X && adi->iterate ? rho : rho + next_rho,
                       .is_last = axis == HSTAR_Y && iteration + 1 == run.end,
                       .eliminated = adi->eliminated + worker->id * adi->workspace_size,
                       .responses = adi->responses + worker->id * adi->workspace_size};
    const span groups = share_of_groups(mesh, axis, worker);
    phase_begin(phase_of_axis(axis), 0);
    for (size_t parity = 0; parity < mesh->parities; parity++) {
        for (size_t group = groups.first + parity; group < groups.end; group += mesh->parities) {
            point_at_group(&job, adi, axis, group);
            if (iteration == run.first)
                clear_iterate(&job, axis);
            if (iteration == run.first && axis == HSTAR_X)
                transposed_residual(mesh, group, adi->residual + group * group_size(layout),
                                    (double *)job.responses);
            if (layout->is_cyclic)
                solve_cyclic_lines(&job);
            else if (!adi->old)
                solve_open_lines(&job);
            else if (parity == 0)
                solve_odd_lines(&job);
            else
                solve_even_lines(&job);
        }
        hstar_team_wait(worker);
    }
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_adi *adi = context;
    const size_t end = adi->mesh.grid.done + adi->count;
    for (size_t first = adi->mesh.grid.done; first < end; first += LONGEST_RUN) {
        const span run = {first, min_size(first + LONGEST_RUN, end)};
        for (size_t iteration = run.first; iteration < run.end; iteration++) {
            half_step(adi, HSTAR_X, iteration, run, worker);
            half_step(adi, HSTAR_Y, iteration, run, worker);
        }
        transposed_add_to_u(&adi->mesh, adi->w, share_of_groups(&adi->mesh, HSTAR_X, worker),
                            (double *)(adi->responses + worker->id * adi->workspace_size));
        if (run.end < end)
            hstar_team_wait(worker);
    }
}

static void iterate(void *state, size_t count) {
    variable_adi *adi = state;
    adi->count = count;
    if (count > 0)
        hstar_team_run((size_t)adi->mesh.grid.threads, iterate_work, adi);
    adi->mesh.grid.done += count;
}

/* Returns the bytes that an iteration moves for an unknown, if nothing stays in cache. */
static double traffic(const variable_adi *adi) {
    const double read = sizeof(double);
    const double updated = 2 * read;
    const double residual = read;
    const double iterate = adi->iterate ? updated : 0;
    /*
     * `old` and `changes` each cover half of the lines. A half step updates both, and its pass over
     * the even lines reads the changes again.
     */
    const double old_and_changes = adi->old ? (updated + updated + read) / 2 : 0;
    double bytes = residual + iterate;
    for (hstar_axis axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        const double coefficients = (shares_couplings(&adi->mesh.axes[axis]) ? 2 : 3) * read;
        const double w = updated;
        bytes += coefficients + w + old_and_changes;
    }
    return bytes;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const bool is_interlaced = config->kernel->method == &hstar_iadi_method;
    variable_adi *adi = transposed_new(config, sizeof *adi, is_interlaced);
    if (!adi || !hstar_adi_cycle_for(&adi->cycle, adi, config))
        return hstar_arena_abandon(adi);
    transposed_tiles *mesh = &adi->mesh;
    const axis_layout *rows = &mesh->axes[HSTAR_X];
    const axis_layout *columns = &mesh->axes[HSTAR_Y];
    const size_t threads = (size_t)mesh->grid.threads;
    adi->workspace_size = max_size(group_size(rows), group_size(columns));
    adi->eliminated =
        hstar_arena_alloc(adi, threads * adi->workspace_size, sizeof(eliminated_step));
    adi->responses = hstar_arena_alloc(adi, threads * adi->workspace_size, sizeof(vec));
    adi->w = transposed_field(mesh);
    adi->residual = array_of_steps(mesh, HSTAR_X);
    if (config->kernel->method == &hstar_douglas_method)
        adi->iterate = array_of_steps(mesh, HSTAR_Y);
    if (is_interlaced) {
        const size_t all_steps =
            max_size(rows->groups * group_size(rows), columns->groups * group_size(columns));
        adi->old = transposed_field(mesh);
        adi->changes = hstar_arena_alloc(adi, all_steps / 2, sizeof(vec));
        adi->no_changes = hstar_arena_alloc(adi, adi->workspace_size, sizeof(vec));
    }
    if (hstar_arena_failed(adi))
        return hstar_arena_abandon(adi);
    *report = (hstar_setup_report){threads, traffic(adi)};
    return adi;
}

static double peek(const void *state, size_t i, size_t j) {
    const unpadded_grid *grid = state;
    return grid->u[j * grid->width + i];
}

#define VARIABLE_ADI                                                                               \
    .variant = "simd", .isa = ISA_NAME, .setup = setup, .iterate = iterate, .peek = peek,          \
    UNPADDED_GRID_FUNCTIONS

extern const hstar_kernel FOR_THIS_ISA(hstar_adi_simd), FOR_THIS_ISA(hstar_iadi_simd),
    FOR_THIS_ISA(hstar_douglas_simd);

const hstar_kernel FOR_THIS_ISA(hstar_adi_variable_simd) = {
    .method = &hstar_adi_method,
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .arrays = 11,
    .if_constant = &FOR_THIS_ISA(hstar_adi_simd),
    VARIABLE_ADI};

const hstar_kernel FOR_THIS_ISA(hstar_iadi_variable_simd) = {
    .method = &hstar_iadi_method,
    .features = ANY_2D_SYSTEM,
    .arrays = 12.5,
    .if_constant = &FOR_THIS_ISA(hstar_iadi_simd),
    VARIABLE_ADI};

extern const hstar_kernel FOR_THIS_ISA(hstar_douglas_3d_simd);

const hstar_kernel FOR_THIS_ISA(hstar_douglas_variable_simd) = {
    .method = &hstar_douglas_method,
    .features = ANY_2D_SYSTEM | HSTAR_PERIODIC | HSTAR_NONSYMMETRIC,
    .arrays = 12,
    .if_constant = &FOR_THIS_ISA(hstar_douglas_simd),
    .fallback = &FOR_THIS_ISA(hstar_douglas_3d_simd),
    VARIABLE_ADI};
