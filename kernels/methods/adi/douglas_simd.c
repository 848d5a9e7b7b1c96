/*
 * Douglas-Rachford ADI for constant coefficients on a full box. One pass takes each plane through
 * the residual and the solves along x and y; a second solves along z and adds the correction.
 *
 * Each equation is divided by its node's mass. The terms along an axis then depend only on the
 * index along that axis, and so all its lines share their pivots.
 */
#include "base/arena.h"
#include "base/phase.h"
#include "machine/vec.h"
#include "methods/adi/variable.h"
#include "parallel/team.h"

/* Lines along z have a second table, for an elimination that starts from their far end. */
enum { Z_DESCENDING = HSTAR_AXES, TABLES };

/*
 * Step p of a line is eliminated as y[p] = gain[p] rhs[p] + pivot[p] y[p - 1], and substituted as
 * x[p] = y[p] + pivot[p] x[p + 1]. Both arrays are 0 past the last unknown.
 */
typedef struct {
    double *pivot, *gain;
} line_factors;

/* Vector v of a row holds the nodes from v LANES + 1. Rows and planes have zeros all round. */
typedef struct {
    size_t n[HSTAR_AXES];
    size_t tiles, row, plane; /* vectors with unknowns; and the strides */
    vec *u, *rhs, *change;
    const hstar_grid *grid;
    constant_form form;
    bool is_laplace;
    /* By unknown along an axis: its links to both neighbours, or to the zeros beyond a side. */
    double *before[HSTAR_AXES], *after[HSTAR_AXES];
    two_sided_cycle cycle;
    line_factors *factors; /* [shift][table] */
    size_t threads, done, count;
} box_adi;

static size_t row_start(const box_adi *box, size_t j, size_t l) {
    return l * box->plane + j * box->row + 1;
}

/* Forms the residual of LANES rows, and solves along x. */
ALWAYS_INLINE void solve_band(const box_adi *shared, size_t j, size_t l, line_factors factors,
                              bool is_laplace) {
    const box_adi box = *shared;
    const size_t start = row_start(&box, j, l);
    const ptrdiff_t row = (ptrdiff_t)box.row;
    const ptrdiff_t plane = (ptrdiff_t)box.plane;
    const double *south = box.before[HSTAR_Y] + j - 1;
    const double *north = box.after[HSTAR_Y] + j - 1;
    const double below = box.before[HSTAR_Z][l - 1];
    const double above = box.after[HSTAR_Z][l - 1];
    vec tile[LANES];
    vec carry = vec_zero();
    for (size_t v = 0; v < box.tiles; v++) {
        const vec west = vec_load(box.before[HSTAR_X] + v * LANES);
        const vec east = vec_load(box.after[HSTAR_X] + v * LANES);
        UNROLLED
        for (size_t line = 0; line < LANES; line++) {
            const size_t at = start + line * box.row + v;
            const vec *u = box.u + at;
            /* The widest vectors shift in one shuffle, and would load from two cache lines. */
            const vec left = LANES == 8 ? vec_before(u[-1], u[0]) : vec_load((const double *)u - 1);
            const vec right = LANES == 8 ? vec_after(u[0], u[1]) : vec_load((const double *)u + 1);
            if (is_laplace) {
                tile[line] = box.rhs[at] - 6 * u[0] + (left + right) + (u[-row] + u[row]) +
                             (u[-plane] + u[plane]);
                continue;
            }
            /* In differences, a large offset in u costs no digits beside a nearly insulated side.
             */
            tile[line] = box.rhs[at] - box.form.reaction * u[0] - west * (u[0] - left) -
                         east * (u[0] - right) - south[line] * (u[0] - u[-row]) +
                         north[line] * (u[row] - u[0]) - below * (u[0] - u[-plane]) -
                         above * (u[0] - u[plane]);
        }
        vec_transpose(tile);
        UNROLLED
        for (size_t k = 0; k < LANES; k++) {
            const double pivot = factors.pivot[v * LANES + k];
            const double gain = is_laplace ? pivot : factors.gain[v * LANES + k];
            carry = vec_fma(vec_splat(pivot), carry, gain * tile[k]);
            tile[k] = carry;
        }
        UNROLLED
        for (size_t line = 0; line < LANES; line++)
            box.change[start + line * box.row + v] = tile[line];
    }
    carry = vec_zero();
    for (size_t v = box.tiles; v-- > 0;) {
        UNROLLED
        for (size_t back = 1; back <= LANES; back++) {
            const size_t k = LANES - back;
            carry = vec_fma(vec_splat(factors.pivot[v * LANES + k]), carry,
                            box.change[start + k * box.row + v]);
            tile[k] = carry;
        }
        vec_transpose(tile);
        UNROLLED
        for (size_t line = 0; line < LANES; line++)
            box.change[start + line * box.row + v] = tile[line];
    }
}

/* Along y or z, for a whole row of lines at once. `u`, if not NULL, gets the result added. */
ALWAYS_INLINE void solve_across(vec *rows, vec *u, size_t tiles, size_t stride, size_t length,
                                line_factors factors) {
    for (size_t p = 0; p < length; p++) {
        const double pivot = factors.pivot[p];
        const double gain = factors.gain[p];
        vec *row = rows + p * stride;
        for (size_t v = 0; v < tiles; v++)
            row[v] = gain * row[v] + pivot * (p > 0 ? (row - stride)[v] : vec_zero());
    }
    for (size_t p = length; p-- > 0;) {
        const double pivot = factors.pivot[p];
        vec *row = rows + p * stride;
        for (size_t v = 0; v < tiles; v++) {
            if (p + 1 < length)
                row[v] += pivot * row[stride + v];
            if (u)
                u[p * stride + v] += row[v];
        }
    }
}

static void solve_in_plane(const box_adi *box, size_t l, const line_factors factors[TABLES]) {
    phase_stage("x");
    for (size_t j = 1; j < box->n[HSTAR_Y]; j += LANES)
        if (box->is_laplace)
            solve_band(box, j, l, factors[HSTAR_X], true);
        else
            solve_band(box, j, l, factors[HSTAR_X], false);
    phase_stage("y");
    solve_across(box->change + row_start(box, 1, l), NULL, box->tiles, box->row,
                 box->n[HSTAR_Y] - 1, factors[HSTAR_Y]);
    phase_stage("z");
}

/* The lines along z are shared out by rows, so most of the mesh changes hands twice. */
static void iterate_across(const box_adi *box, const hstar_worker *worker,
                           const line_factors factors[TABLES]) {
    const span planes = worker_share(worker, box->n[HSTAR_Z] - 1);
    const span rows = worker_share(worker, box->n[HSTAR_Y] - 1);
    for (size_t l = planes.first + 1; l <= planes.end; l++)
        solve_in_plane(box, l, factors);
    hstar_team_wait(worker);
    for (size_t j = rows.first + 1; j <= rows.end; j++)
        solve_across(box->change + row_start(box, j, 1), box->u + row_start(box, j, 1), box->tiles,
                     box->plane, box->n[HSTAR_Z] - 1, factors[HSTAR_Z]);
}

/* One or two threads eliminate along z from the ends as they go, and exchange only one plane. */
static void iterate_from_ends(const box_adi *box, const hstar_worker *worker,
                              const line_factors factors[TABLES]) {
    const span planes = worker_share(worker, box->n[HSTAR_Z] - 1);
    const size_t own = planes.end - planes.first, others = box->n[HSTAR_Z] - 1 - own;
    const size_t size = (box->n[HSTAR_Y] - 1) * box->row;
    const bool ascends = planes.first == 0;
    const ptrdiff_t inward = ascends ? (ptrdiff_t)box->plane : -(ptrdiff_t)box->plane;
    const double *pivots = factors[ascends ? HSTAR_Z : Z_DESCENDING].pivot;
    const double *gains = factors[ascends ? HSTAR_Z : Z_DESCENDING].gain;
    const double *other_pivots = factors[ascends ? Z_DESCENDING : HSTAR_Z].pivot;
    const size_t wall = row_start(box, 1, ascends ? 0 : box->n[HSTAR_Z]);
    vec *change = box->change + wall;
    for (size_t p = 0; p < own; p++) {
        solve_in_plane(box, ascends ? p + 1 : box->n[HSTAR_Z] - 1 - p, factors);
        change += inward;
        const double pivot = pivots[p];
        const double gain = gains[p];
        for (size_t v = 0; v < size; v++)
            change[v] = gain * change[v] + pivot * (change - inward)[v];
    }
    hstar_team_wait(worker);

    /* The middle plane stays as it is, since the other thread reads it. */
    vec *u = box->u + (change - box->change);
    const double near = pivots[own - 1], next = own > 1 ? pivots[own - 2] : 0;
    const double scale = others > 0 ? 1 / (1 - near * other_pivots[others - 1]) : 1;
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
        const line_factors *factors = box->factors + iteration % box->cycle.m * TABLES;
        if (worker->size <= 2 && worker->size < box->n[HSTAR_Z])
            iterate_from_ends(box, worker, factors);
        else
            iterate_across(box, worker, factors);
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

/* Divides a row of the right side by the masses of its nodes. */
static void divide_by_mass(const box_adi *box, vec *row, size_t j, size_t l) {
    const constant_form *form = &box->form;
    const size_t last = box->n[HSTAR_X] - 2;
    const double section =
        constant_mass(form, box->grid, HSTAR_Y, j) * constant_mass(form, box->grid, HSTAR_Z, l);
    for (size_t v = 0; section != 1 && v < box->tiles; v++)
        row[v] /= section;
    row[0][0] /= form->ends[HSTAR_X][0].mass;
    row[last / LANES][last % LANES] /= form->ends[HSTAR_X][1].mass;
}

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
            if (job->array == job->box->rhs && !job->box->is_laplace)
                divide_by_mass(job->box, row, j, l);
        }
}

static void fill_links(const box_adi *box, size_t axis) {
    const constant_form *form = &box->form;
    const size_t last = box->n[axis] - 1;
    for (size_t index = 1; index <= last; index++) {
        const double link = form->coupling[axis] / constant_mass(form, box->grid, axis, index);
        box->before[axis][index - 1] = link * (index == 1 ? form->ends[axis][0].outflow : 1);
        box->after[axis][index - 1] = link * (index == last ? form->ends[axis][1].outflow : 1);
    }
}

/* Each equation is multiplied by its mass over the coupling, which makes the links -1. */
static void factorise(const box_adi *box, size_t table, double rho, line_factors factors) {
    const constant_form *form = &box->form;
    const size_t axis = table == Z_DESCENDING ? HSTAR_Z : table;
    const size_t length = box->n[axis] - 1;
    const double shift = rho * form->volume;
    double pivot = 0;
    for (size_t p = 0; p < length; p++) {
        const size_t index = table == Z_DESCENDING ? length - p : p + 1;
        const double weight = constant_mass(form, box->grid, axis, index) / form->coupling[axis];
        const double diagonal = constant_links(form, box->grid, axis, index) +
                                weight * (shift + form->reaction / HSTAR_AXES);
        pivot = 1 / (diagonal - pivot);
        factors.pivot[p] = pivot;
        factors.gain[p] = pivot * weight * (axis == HSTAR_X ? 1 : shift);
    }
}

/* Returns false if memory ran out. */
static bool make_tables(box_adi *box) {
    const size_t size =
        max_size(box->n[HSTAR_X], max_size(box->n[HSTAR_Y], box->n[HSTAR_Z])) + LANES;
    const size_t tables = box->cycle.m * TABLES;
    double *pivots = hstar_arena_alloc(box, tables * size, sizeof(double));
    double *gains = hstar_arena_alloc(box, tables * size, sizeof(double));
    box->factors = hstar_arena_alloc(box, tables, sizeof *box->factors);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        box->before[axis] = hstar_arena_alloc(box, size, sizeof(double));
        box->after[axis] = hstar_arena_alloc(box, size, sizeof(double));
    }
    if (hstar_arena_failed(box))
        return false;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        fill_links(box, axis);
    for (size_t table = 0; table < tables; table++) {
        box->factors[table] = (line_factors){pivots + table * size, gains + table * size};
        factorise(box, table % TABLES, box->cycle.rho[HSTAR_X][table / TABLES],
                  box->factors[table]);
    }
    return true;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    box_adi *box = hstar_arena_new(sizeof *box);
    if (!box || !hstar_adi_cycle_for(&box->cycle, box, config))
        return hstar_arena_abandon(box);
    memcpy(box->n, (size_t[]){op->grid.nx, op->grid.ny, op->grid.nz}, sizeof box->n);
    box->tiles = divide_up(op->grid.nx - 1, LANES);
    box->row = (box->tiles + 1) | 1;
    box->plane = (box->row * (divide_up(op->grid.ny - 1, LANES) * LANES + 2) + 1) | 1;
    box->threads = hstar_team_size(config->team, op->grid.unknowns, GRAIN_DOUGLAS);
    box->grid = &op->grid;
    box->form = operator_constants(op);
    box->is_laplace = !operator_is_variable(op);
    vec **arrays[] = {&box->u, &box->rhs, &box->change};
    for (size_t index = 0; index < COUNT_OF(arrays); index++)
        *arrays[index] = hstar_arena_alloc(box, box->plane * (op->grid.nz + 1), sizeof(vec));
    if (!make_tables(box))
        return hstar_arena_abandon(box);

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

static bool takes_form(const hstar_operator *op, const hstar_values *values) {
    (void)values;
    return operator_is_constant(op) && !hstar_grid_is_masked(&op->grid) &&
           !hstar_adi_is_loosely_tied(op);
}

extern const hstar_kernel FOR_THIS_ISA(hstar_douglas_variable_simd);

const hstar_kernel FOR_THIS_ISA(hstar_douglas_box_simd) = {
    .method = &hstar_douglas_method,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = HSTAR_THREE_D,
    .arrays = 3,
    .fallback = &FOR_THIS_ISA(hstar_douglas_variable_simd),
    .takes_form = takes_form,
    .setup = setup,
    .set_rhs = set_rhs,
    .load = load,
    .iterate = iterate,
    .store = store,
    .free = hstar_arena_free};
