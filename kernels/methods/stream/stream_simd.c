/* The stream pass at its fastest: unknowns packed without gaps, and no barrier between passes. */
#include "base/arena.h"
#include "discretize/stencil.h"
#include "grid/runs.h"
#include "machine/vec.h"
#include "methods/stream/stream.h"
#include "parallel/team.h"

typedef struct {
    size_t nx, ny;
    hstar_runs rows;
    size_t groups; /* of STREAM_VECTORS vectors */
    vec *u, *rhs;
    size_t threads, count;
    double factor;
} simd_stream;

/* Several streams at once keep more cache misses in flight than one does. */
static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_stream *stream = context;
    const span share = worker_share(worker, stream->groups);
    const size_t length = share.end - share.first;
    vec *restrict u = stream->u + share.first * STREAM_VECTORS;
    const vec *restrict rhs = stream->rhs + share.first * STREAM_VECTORS;
    const double factor = stream->factor;
    for (size_t pass = 0; pass < stream->count; pass++) {
        for (size_t v = 0; v < length; v++) {
            UNROLLED
            for (size_t part = 0; part < STREAM_VECTORS; part++)
                u[part * length + v] = factor * u[part * length + v] + rhs[part * length + v];
        }
        __asm__ volatile("" ::: "memory"); /* or the compiler may merge two passes into one */
    }
}

static void iterate(void *state, size_t count) {
    simd_stream *stream = state;
    stream->count = count;
    hstar_team_run(stream->threads, iterate_work, stream);
}

static void first_touch(void *context, const hstar_worker *worker) {
    const simd_stream *stream = context;
    const span share = worker_share(worker, stream->groups);
    for (size_t v = share.first * STREAM_VECTORS; v < share.end * STREAM_VECTORS; v++)
        stream->u[v] = stream->rhs[v] = vec_zero();
}

/* Packs `from`, or unpacks into `to`. */
static void copy_unknowns(const simd_stream *stream, vec *array, const double *from, double *to) {
    double *packed = (double *)array;
    for (size_t j = 1; j < stream->ny; j++)
        FOR_EACH_RUN (run, &stream->rows, j) {
            const size_t at = j * (stream->nx + 1) + run->first;
            const size_t length = run->end - run->first;
            memcpy(to ? to + at : packed, to ? packed : from + at, length * sizeof *packed);
            packed += length;
        }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    simd_stream *stream = hstar_arena_new(sizeof *stream);
    if (!stream)
        return NULL;
    *stream =
        (simd_stream){.nx = op->grid.nx,
                      .ny = op->grid.ny,
                      .groups = divide_up(op->grid.unknowns, (size_t)STREAM_VECTORS * LANES),
                      .threads = hstar_team_size(config->team, op->grid.unknowns, GRAIN_STREAM),
                      .factor = STREAM_FACTOR};
    stream->u = hstar_arena_alloc(stream, stream->groups * STREAM_VECTORS, sizeof(vec));
    stream->rhs = hstar_arena_alloc(stream, stream->groups * STREAM_VECTORS, sizeof(vec));
    if (!hstar_runs_find(&stream->rows, stream, &op->grid, HSTAR_X, config->team))
        return hstar_arena_abandon(stream);
    hstar_team_run(stream->threads, first_touch, stream);
    *report = (hstar_setup_report){stream->threads, 24};
    return stream;
}

static void set_rhs(void *state, const double *rhs) {
    const simd_stream *stream = state;
    copy_unknowns(stream, stream->rhs, rhs, NULL);
}

static void load(void *state, const double *u) {
    const simd_stream *stream = state;
    copy_unknowns(stream, stream->u, u, NULL);
}

static void store(void *state, double *u) {
    const simd_stream *stream = state;
    memset(u, 0, (stream->nx + 1) * (stream->ny + 1) * sizeof *u);
    copy_unknowns(stream, stream->u, NULL, u);
}

const hstar_kernel FOR_THIS_ISA(hstar_stream_simd) = {
    .method = &hstar_stream_method,
    .variant = "simd",
    .summary = "packed, aligned and vectorized",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM,
    .arrays = 2,
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .free = hstar_arena_free,
};
