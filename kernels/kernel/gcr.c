#include "kernel/gcr.h"

#include "base/arena.h"
#include "base/phase.h"
#include "discretize/residual.h"

bool hstar_gcr_set_cycle(gcr_driver *gcr, void *arena, size_t directions) {
    for (; gcr->capacity < directions; gcr->capacity++) {
        double **pair = gcr->kept[gcr->capacity];
        pair[0] = hstar_arena_alloc(arena, gcr->op->grid.nodes, sizeof(double));
        pair[1] = hstar_arena_alloc(arena, gcr->op->grid.nodes, sizeof(double));
        if (hstar_arena_failed(arena))
            return false;
    }
    gcr->cycle = directions;
    return true;
}

bool hstar_gcr_init(gcr_driver *gcr, void *arena) {
    const hstar_grid *grid = &gcr->op->grid;
    gcr->capacity = 0;
    hstar_gcr_set_cycle(gcr, arena, GCR_DIRECTIONS);
    gcr->zeros = hstar_arena_alloc(arena, grid->nx + 1, sizeof(double));
    gcr->rows = hstar_arena_alloc(arena, grid->rows, sizeof *gcr->rows);
    return !hstar_arena_failed(arena);
}

static span places_of(const gcr_driver *gcr, size_t row) {
    const size_t width = gcr->op->grid.nx + 1;
    return (span){row * width, (row + 1) * width};
}

static double weighted_row(const gcr_driver *gcr, const double *one, const double *other,
                           span places) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
    for (size_t at = places.first; at < places.end; at++)
        sum += gcr->weights[at] * one[at] * other[at];
    return sum;
}

static double weighted_dot(const gcr_driver *gcr, const double *one, const double *other) {
    const size_t rows = gcr->op->grid.rows;
    PARALLEL_FOR(gcr->threads, row, 0, rows, 1,
                 gcr->rows[row].r_r = weighted_row(gcr, one, other, places_of(gcr, row)));
    return summary_of_rows(gcr->threads, gcr->rows, rows).r_r;
}

static void add_times(const gcr_driver *gcr, double *restrict to, double factor,
                      const double *restrict from) {
    PARALLEL_FOR(gcr->threads, at, 0, gcr->op->grid.nodes, 1, to[at] += factor * from[at]);
}

static step_summary summarize_row(const gcr_driver *gcr, const double *direction, span places) {
    step_summary own = {.u = extent_empty()};
    for (size_t at = places.first; at < places.end; at++)
        if (gcr->op->grid.unknown[at])
            own = summaries_join(own, (step_summary){fabs(direction[at]),
                                                     gcr->r[at] * gcr->r[at],
                                                     {gcr->u[at], gcr->u[at]}});
    return own;
}

static step_summary summarize(const gcr_driver *gcr, const double *direction) {
    const size_t rows = gcr->op->grid.rows;
    PARALLEL_FOR(gcr->threads, row, 0, rows, 1,
                 gcr->rows[row] = summarize_row(gcr, direction, places_of(gcr, row)));
    return summary_of_rows(gcr->threads, gcr->rows, rows);
}

static void take_step(gcr_driver *gcr, krylov_state *state) {
    if (state->is_stale) {
        phase_begin("residual", 0);
        gcr->refresh(gcr->context);
        gcr->count = 0;
    }
    double *z = gcr->kept[gcr->count][0], *product = gcr->kept[gcr->count][1];
    phase_begin("preconditioner", 0);
    gcr->precondition(gcr->context, z);
    phase_begin("krylov", 0);
    const double proposed = gcr->skips_progress ? 0 : summarize(gcr, z).largest_p;
    PARALLEL_FOR(
        gcr->threads, row, 0, gcr->op->grid.rows, 1,
        hstar_residual_row(gcr->op, gcr->zeros, z, row, product + places_of(gcr, row).first));
    const double whole = weighted_dot(gcr, product, product);
    for (size_t old = 0; old < gcr->count; old++) {
        const double share = weighted_dot(gcr, product, gcr->kept[old][1]) / gcr->norms[old];
        add_times(gcr, z, -share, gcr->kept[old][0]);
        add_times(gcr, product, -share, gcr->kept[old][1]);
    }
    const double norm = gcr->norms[gcr->count++] = weighted_dot(gcr, product, product);
    const bool is_new = norm > 1e-20 * whole && norm > 0;
    const double length = is_new ? -weighted_dot(gcr, product, gcr->r) / norm : 0;
    if (is_new) {
        add_times(gcr, gcr->u, length, z);
        add_times(gcr, gcr->r, length, product);
    }
    const step_summary summary = gcr->skips_progress ? (step_summary){0} : summarize(gcr, z);
    gcr->first_squares = gcr->count == 1 ? summary.r_r : gcr->first_squares;
    state->is_stale = !is_new || gcr->count == gcr->cycle ||
                      summary.r_r < gcr->restart_after * gcr->first_squares;
    /* A short step may leave a large error, of which the preconditioner's own proposal tells. */
    state->last = (hstar_progress){fmax(proposed, fabs(length) * summary.largest_p),
                                   sqrt(summary.r_r), summary.u};
    state->done++;
}

void hstar_gcr_run(gcr_driver *gcr, krylov_state *state, size_t count) {
    for (size_t done = 0; done < count; done++)
        take_step(gcr, state);
}
