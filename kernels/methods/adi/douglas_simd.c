/*
 * Douglas-Rachford ADI on a full box. One pass takes each plane through the residual and the solves
 * along x and y; a second solves along z and adds the correction.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "methods/adi/tile_thomas.h"
#include "parallel/team.h"

/* Vector v of a row holds the nodes from v LANES + 1. Rows and planes have zeros all round. */
typedef struct {
    size_t n[HSTAR_AXES];
    size_t tiles, row, plane; /* vectors with unknowns; and the strides */
    vec *u, *rhs, *change;
    adi_cycle cycle;
    size_t table_size;
    double *pivots; /* [shift][axis][unknown], and 0 past the last */
    size_t threads, done, count;
} box_adi;

static void solve_band(const box_adi *box, size_t start, const double *pivots) {
    const ptrdiff_t row = (ptrdiff_t)box->row;
    const ptrdiff_t plane = (ptrdiff_t)box->plane;
    const shift_pivots table = {.table = pivots};
    vec tile[LANES];
    vec pivot[LANES];
    vec carry = vec_zero();
    for (size_t v = 0; v < box->tiles; v++) {
        UNROLLED
        for (size_t line = 0; line < LANES; line++) {
            const size_t at = start + line * box->row + v;
            const vec *u = box->u + at;
            tile[line] = box->rhs[at] - 6 * u[0] +
                         (vec_before(u[-1], u[0]) + vec_after(u[0], u[1])) + (u[-row] + u[row]) +
                         (u[-plane] + u[plane]);
        }
        vec_transpose(tile);
        tile_pivots(pivot, &table, (int32_t)(v * LANES));
        carry = chain_eliminate(tile, pivot, carry, ASCENDING);
        UNROLLED
        for (size_t line = 0; line < LANES; line++)
            box->change[start + line * box->row + v] = tile[line];
    }
    carry = vec_zero();
    for (size_t v = box->tiles; v-- > 0;) {
        UNROLLED
        for (size_t line = 0; line < LANES; line++)
            tile[line] = box->change[start + line * box->row + v];
        tile_pivots(pivot, &table, (int32_t)(v * LANES));
        carry = chain_substitute(tile, pivot, carry, ASCENDING);
        vec_transpose(tile);
        UNROLLED
        for (size_t line = 0; line < LANES; line++)
            box->change[start + line * box->row + v] = tile[line];
    }
}

/* Along y or z, for a whole row of lines at once. `u`, if not NULL, gets the result added. */
ALWAYS_INLINE void solve_across(vec *rows, vec *u, size_t tiles, size_t stride, size_t length,
                                const double *pivots, double rho) {
    for (size_t p = 0; p < length; p++) {
        vec *row = rows + p * stride;
        for (size_t v = 0; v < tiles; v++)
            row[v] = pivots[p] * (rho * row[v] + (p > 0 ? (row - stride)[v] : vec_zero()));
    }
    for (size_t p = length; p-- > 0;) {
        vec *row = rows + p * stride;
        for (size_t v = 0; v < tiles; v++) {
            if (p + 1 < length)
                row[v] += pivots[p] * row[stride + v];
            if (u)
                u[p * stride + v] += row[v];
        }
    }
}

static size_t row_start(const box_adi *box, size_t j, size_t l) {
    return l * box->plane + j * box->row + 1;
}

typedef struct {
    double rho;
    const double *pivots[HSTAR_AXES];
} box_shift;

static void solve_in_plane(const box_adi *box, size_t l, const box_shift *shift) {
    phase_stage("x");
    for (size_t j = 1; j < box->n[HSTAR_Y]; j += LANES)
        solve_band(box, row_start(box, j, l), shift->pivots[HSTAR_X]);
    phase_stage("y");
    solve_across(box->change + row_start(box, 1, l), NULL, box->tiles, box->row,
                 box->n[HSTAR_Y] - 1, shift->pivots[HSTAR_Y], shift->rho);
    phase_stage("z");
}

/* The lines along z are shared out by rows, so most of the mesh changes hands twice. */
static void iterate_across(const box_adi *box, const hstar_worker *worker, const box_shift *shift) {
    const span planes = worker_share(worker, box->n[HSTAR_Z] - 1);
    const span rows = worker_share(worker, box->n[HSTAR_Y] - 1);
    for (size_t l = planes.first + 1; l <= planes.end; l++)
        solve_in_plane(box, l, shift);
    hstar_team_wait(worker);
    for (size_t j = rows.first + 1; j <= rows.end; j++)
        solve_across(box->change + row_start(box, j, 1), box->u + row_start(box, j, 1), box->tiles,
                     box->plane, box->n[HSTAR_Z] - 1, shift->pivots[HSTAR_Z], shift->rho);
}

/* One or two threads eliminate along z from the ends as they go, and exchange only one plane. */
static void iterate_from_ends(const box_adi *box, const hstar_worker *worker,
                              const box_shift *shift) {
    const span planes = worker_share(worker, box->n[HSTAR_Z] - 1);
    const size_t own = planes.end - planes.first, others = box->n[HSTAR_Z] - 1 - own;
    const size_t size = (box->n[HSTAR_Y] - 1) * box->row;
    const bool ascends = planes.first == 0;
    const ptrdiff_t inward = ascends ? (ptrdiff_t)box->plane : -(ptrdiff_t)box->plane;
    const double *pivots = shift->pivots[HSTAR_Z];
    const double rho = shift->rho;
    const size_t wall = row_start(box, 1, ascends ? 0 : box->n[HSTAR_Z]);
    vec *change = box->change + wall;
    for (size_t p = 0; p < own; p++) {
        solve_in_plane(box, ascends ? p + 1 : box->n[HSTAR_Z] - 1 - p, shift);
        change += inward;
        const double pivot = pivots[p];
        for (size_t v = 0; v < size; v++)
            change[v] = pivot * (rho * change[v] + (change - inward)[v]);
    }
    hstar_team_wait(worker);

    /* The middle plane stays as it is, since the other thread reads it. */
    vec *u = box->u + (change - box->change);
    const double near = pivots[own - 1], next = own > 1 ? pivots[own - 2] : 0;
    const double scale = others > 0 ? 1 / (1 - near * pivots[others - 1]) : 1;
    for (size_t v = 0; v < size; v++) {
        const vec middle = scale * (change[v] + near * (change + inward)[v]);
        u[v] += middle;
        if (own > 1)
            (change - inward)[v] += next * middle;
    }
    for (size_t p = own - 1; p-- > 0;) {
        change -= inward;
        u -= inward;
        const double pivot = p > 0 ? pivots[p - 1] : 0;
        for (size_t v = 0; v < size; v++) {
            u[v] += change[v];
            if (p > 0)
                (change - inward)[v] += pivot * change[v];
        }
    }
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const box_adi *box = context;
    for (size_t iteration = box->done; iteration < box->done + box->count; iteration++) {
        const size_t turn = iteration % box->cycle.m, size = box->table_size;
        const double *pivots = box->pivots + turn * HSTAR_AXES * size + 1;
        const box_shift shift = {box->cycle.rho[turn], {pivots, pivots + size, pivots + 2 * size}};
        if (worker->size <= 2 && worker->size < box->n[HSTAR_Z])
            iterate_from_ends(box, worker, &shift);
        else
            iterate_across(box, worker, &shift);
        hstar_team_wait(worker);
    }
}

static void iterate(void *state, size_t count) {
    box_adi *box = state;
    box->count = count;
    hstar_team_run(box->threads, iterate_work, box);
    box->done += count;
}

typedef struct {
    const box_adi *box;
    vec *array;
    const double *from;
    double *to;
} box_transfer;

static void transfer_work(void *context, const hstar_worker *worker) {
    const box_transfer *job = context;
    const size_t *n = job->box->n;
    const span planes = worker_share(worker, n[HSTAR_Z] + 1);
    for (size_t l = planes.first; l < planes.end; l++)
        for (size_t j = 0; j <= n[HSTAR_Y]; j++) {
            const size_t at = (l * (n[HSTAR_Y] + 1) + j) * (n[HSTAR_X] + 1);
            vec *row = job->array + row_start(job->box, j, l);
            if (job->to)
                job->to[at] = job->to[at + n[HSTAR_X]] = 0;
            for (size_t v = 0; v < job->box->tiles; v++)
                if (job->to)
                    vec_write_row(job->to + at, n[HSTAR_X], 1 + v * LANES, row[v]);
                else
                    row[v] = vec_read_row(job->from + at, n[HSTAR_X], 1 + v * LANES);
        }
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    box_adi *box = hstar_arena_new(sizeof *box);
    if (!box || !hstar_adi_cycle(&box->cycle, box, config))
        return hstar_arena_abandon(box);
    memcpy(box->n, (size_t[]){op->grid.nx, op->grid.ny, op->grid.nz}, sizeof box->n);
    box->tiles = divide_up(op->grid.nx - 1, LANES);
    box->row = (box->tiles + 1) | 1;
    box->plane = (box->row * (divide_up(op->grid.ny - 1, LANES) * LANES + 2) + 1) | 1;
    box->threads = hstar_team_size(config->team, op->grid.unknowns, GRAIN_DOUGLAS);
    box->table_size = max_size(op->grid.nx, max_size(op->grid.ny, op->grid.nz)) + LANES;
    vec **arrays[] = {&box->u, &box->rhs, &box->change};
    for (size_t index = 0; index < COUNT_OF(arrays); index++)
        *arrays[index] = hstar_arena_alloc(box, box->plane * (op->grid.nz + 1), sizeof(vec));
    box->pivots =
        hstar_arena_alloc(box, box->cycle.m * HSTAR_AXES * box->table_size, sizeof(double));
    if (hstar_arena_failed(box))
        return hstar_arena_abandon(box);
    for (size_t table = 0; table < box->cycle.m * HSTAR_AXES; table++)
        hstar_adi_pivots(box->cycle.rho[table / HSTAR_AXES], box->n[table % HSTAR_AXES] - 1,
                         box->pivots + table * box->table_size);

    *report = (hstar_setup_report){box->threads, 32 + 32};
    return box;
}

static void set_rhs(void *state, const double *rhs) {
    box_adi *box = state;
    hstar_team_run(box->threads, transfer_work, &(box_transfer){box, box->rhs, rhs, NULL});
}

static void load(void *state, const double *u) {
    box_adi *box = state;
    hstar_team_run(box->threads, transfer_work, &(box_transfer){box, box->u, u, NULL});
    box->done = 0;
}

static void store(void *state, double *u) {
    const box_adi *box = state;
    hstar_team_run(box->threads, transfer_work, &(box_transfer){box, box->u, NULL, u});
}

extern const hstar_kernel FOR_THIS_ISA(hstar_douglas_variable_simd);

const hstar_kernel FOR_THIS_ISA(hstar_douglas_box_simd) = {
    .method = &hstar_douglas_method,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = HSTAR_THREE_D,
    .arrays = 3,
    .fallback = &FOR_THIS_ISA(hstar_douglas_variable_simd),
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .free = hstar_arena_free};
