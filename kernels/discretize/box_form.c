#include "discretize/box_form.h"

#include "base/arena.h"
#include "discretize/couplings.h"

#include <float.h>
#include <stdatomic.h>
#include <string.h>

enum { PADDING = 32, SAMPLES = 3 };

/* A cell's distance from a side is a difference of coordinates, and so has their rounding. */
static const double same_coupling = 256 * DBL_EPSILON, same_row_sum = 1e-11;

/* False for a NaN. */
ALWAYS_INLINE bool is_near(double value, double expected, double within) {
    return fabs(value - expected) <= within * fabs(value);
}

/* Returns the share of a value by which it misses another. It is infinite for a NaN. */
static double departure_of(double value, double expected) {
    if (value == expected)
        return 0;
    const double share = fabs(value - expected) / fabs(value);
    return isnan(share) ? INFINITY : share;
}

/* Entries come from the operator's arrays, or else from the equation. */
typedef struct {
    const hstar_operator *op;
    const hstar_assembly *assembly;
    const hstar_equation *of;
} reader;

typedef struct {
    const double *upper[HSTAR_AXES], *row_sum;
} entry_run;

typedef struct {
    double upper[HSTAR_AXES], row_sum;
} entries;

enum { ARRAYS = HSTAR_AXES + 1 };

static bool is_variable(const reader *from) {
    return from->of || from->op->row_sum;
}

/* Along x, by the indices of the unknowns. `room` has that many values for each array. */
static entry_run read_run(const reader *from, const size_t index[HSTAR_AXES], size_t count,
                          double *room) {
    const hstar_operator *op = from->op;
    const size_t row = box_grid_row(&op->grid, index[HSTAR_Y], index[HSTAR_Z]),
                 column = index[HSTAR_X] + 1, at = row * (op->grid.nx + 1) + column;
    if (!from->of)
        return (entry_run){
            {op->upper[HSTAR_X] + at, op->upper[HSTAR_Y] + at, op->upper[op->grid.axes - 1] + at},
            op->row_sum + at};
    double *x = memset(room, 0, ARRAYS * count * sizeof *room), *y = x + count, *z = y + count,
           *row_sum = z + count;
    hstar_sample_couplings(from->assembly, from->of, row, (span){column, column + count},
                           (coupling_run){{x, y, z}, {x, y, z}, row_sum});
    return (entry_run){{x, y, op->grid.axes == 3 ? z : y}, row_sum};
}

static entries read_at(const reader *from, const size_t index[HSTAR_AXES]) {
    double room[ARRAYS];
    const entry_run run = read_run(from, index, 1, room);
    return (entries){{*run.upper[HSTAR_X], *run.upper[HSTAR_Y], *run.upper[HSTAR_Z]}, *run.row_sum};
}

/* Half a box belongs to a node on an insulated side. */
static double mass_of(const box_axis *along, size_t index) {
    const bool is_end = (index == 0 && along->half_steps[0] == 0) ||
                        (index + 1 == along->count && along->half_steps[1] == 0);
    return is_end && !along->is_periodic ? 0.5 : 1;
}

static size_t inner_index(const box_axis *along) {
    return (along->count - 1) / 2;
}

/* From the mesh, and for cells from whether the last has more row sum than an inner one. */
static void find_ends(box_form *form, const reader *from, size_t axis) {
    box_axis *along = &form->along[axis];
    const hstar_mesh_axis *mesh = &from->op->grid.mesh[axis];
    size_t index[HSTAR_AXES] = {inner_index(&form->along[0]), inner_index(&form->along[1]),
                                inner_index(&form->along[2])};
    for (size_t end = 0; end < 2; end++) {
        along->half_steps[end] = mesh->faces ? 1 : mesh->ghost[end] ? 0 : 2;
        along->is_fixed[end] = along->half_steps[end] == 2;
        if (!mesh->faces || along->count < 2)
            continue;
        index[axis] = along->count == 2 ? 1 - end : inner_index(along);
        const double inner = read_at(from, index).row_sum;
        index[axis] = end * (along->count - 1);
        const double outer = read_at(from, index).row_sum;
        index[axis] = 0;
        along->is_fixed[end] = outer - inner > read_at(from, index).upper[axis];
    }
}

/* What an end adds to the row sum of its last unknown, for a coupling of 1. */
static double end_row_sum(const box_axis *along, size_t index) {
    double sum = 0;
    for (size_t end = 0; end < 2 && !along->is_periodic && along->count > 1; end++)
        sum += index == end * (along->count - 1) && along->is_fixed[end]
                   ? 2 / (double)along->half_steps[end]
                   : 0;
    return sum;
}

/*
 * Returns the largest share by which the entries on one line differ from those of a uniform axis.
 * Differences that are within rounding count as none.
 */
static double unevenness_of(const box_form *form, const reader *from, size_t axis) {
    const box_axis *along = &form->along[axis];
    size_t index[HSTAR_AXES] = {0};
    const double coupling = read_at(from, index).upper[axis];
    index[axis] = inner_index(along);
    const entries inner = read_at(from, index);
    const double inner_mass = mass_of(along, index[axis]);
    const double shared = (inner.row_sum - coupling * end_row_sum(along, index[axis])) / inner_mass;
    double of_couplings = 0;
    double of_row_sums = 0;
    for (size_t line = 0; line < along->count; line++) {
        index[axis] = line;
        const entries found = read_at(from, index);
        const double mass = mass_of(along, line);
        if (line + 1 < along->count || along->is_periodic)
            of_couplings = fmax(of_couplings, departure_of(found.upper[axis], coupling));
        for (size_t other = 0; other < form->axes; other++)
            if (other != axis)
                of_couplings =
                    fmax(of_couplings,
                         departure_of(found.upper[other], inner.upper[other] * mass / inner_mass));
        const double row_sum = shared * mass + coupling * end_row_sum(along, line);
        of_row_sums = fmax(of_row_sums, departure_of(found.row_sum, row_sum));
    }
    return fmax(of_couplings > same_coupling ? of_couplings : 0,
                of_row_sums > same_row_sum ? of_row_sums : 0);
}

/*
 * Thomas solves go along the axis that is farthest from uniform. If all are uniform, they go along
 * the one whose transforms would cost most, but along x they need more passes.
 */
static size_t choose_thomas_axis(const box_form *form, const reader *from, transform_cost *cost) {
    size_t best = 0;
    double most_uneven = 0;
    double most_saved = 0;
    for (size_t axis = 0; axis < form->axes; axis++) {
        const double uneven = is_variable(from) ? unevenness_of(form, from, axis) : 0;
        const double saved = cost(&form->along[axis]) * (axis == HSTAR_X ? 0.4 : 1);
        if (uneven > 0 ? uneven >= most_uneven : most_uneven == 0 && saved >= most_saved)
            best = axis;
        most_uneven = fmax(most_uneven, uneven);
        most_saved = fmax(most_saved, saved);
    }
    return best;
}

/* Of the mean over a few lines along the Thomas axis. It reads none of the ends that it can avoid.
 */
static void read_thomas_axis(const box_form *form, const reader *from, size_t line) {
    const size_t own = form->thomas_axis;
    const box_axis *thomas = &form->along[own];
    double sums[HSTAR_AXES + 1] = {0};
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        size_t index[HSTAR_AXES] = {0};
        double mass = 1;
        for (size_t axis = 0; axis < form->axes; axis++) {
            const size_t count = form->along[axis].count;
            index[axis] = axis == own ? line
                          : count < 3 ? 0
                                      : 1 + (2 * sample + 1) * (count - 2) / (2 * SAMPLES);
            mass *= axis == own ? 1 : mass_of(&form->along[axis], index[axis]);
        }
        const entries found = read_at(from, index);
        double row_sum = found.row_sum;
        for (size_t axis = 0; axis < form->axes; axis++) {
            sums[axis] += found.upper[axis] / mass *
                          (axis == own ? 1 : mass_of(&form->along[axis], index[axis]));
            row_sum -=
                axis == own ? 0 : found.upper[axis] * end_row_sum(&form->along[axis], index[axis]);
        }
        sums[HSTAR_AXES] += row_sum > same_row_sum * found.row_sum ? row_sum / mass : 0;
    }
    for (size_t axis = 0; axis < form->axes; axis++)
        (axis == own ? thomas->coupling : thomas->weight[axis])[line] = sums[axis] / SAMPLES;
    thomas->row_sum[line] = sums[HSTAR_AXES] / SAMPLES;
}

/* Laplace's stencil has no arrays. An axis with one unknown leaves its ends to the Thomas axis. */
static void fill_axis(const box_form *form, const reader *from, size_t axis) {
    const box_axis *along = &form->along[axis];
    double lone_ends = 0;
    for (size_t other = 0; axis == form->thomas_axis && other < form->axes; other++)
        lone_ends += form->along[other].count == 1 ? 2 : 0;
    for (size_t line = 0; line < along->count; line++) {
        along->coupling[line] = line + 1 < along->count || along->is_periodic;
        along->row_sum[line] = end_row_sum(along, line) + lone_ends;
        for (size_t other = 0; other < HSTAR_AXES; other++)
            along->weight[other][line] = axis == form->thomas_axis
                                             ? other < form->axes && form->along[other].count > 1
                                             : mass_of(along, line);
        if (axis == form->thomas_axis && is_variable(from))
            read_thomas_axis(form, from, line);
    }
}

static bool lay_out(box_form *form, void *arena, const reader *from) {
    const hstar_operator *op = from->op;
    *form = (box_form){.axes = op->grid.axes};
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        box_axis *along = &form->along[axis];
        *along = (box_axis){axis < form->axes ? op->grid.intervals[axis] - 1 : 1,
                            op->grid.mesh[axis].periodic, .half_steps = {2, 2}};
        double **arrays[] = {&along->coupling, &along->row_sum, &along->weight[0],
                             &along->weight[1], &along->weight[2]};
        for (size_t index = 0; index < COUNT_OF(arrays); index++)
            *arrays[index] = hstar_arena_alloc(arena, along->count + PADDING, sizeof(double));
    }
    if (hstar_arena_failed(arena))
        return false;
    for (size_t axis = 0; axis < form->axes; axis++)
        if (form->along[axis].count > 1)
            find_ends(form, from, axis);
    return true;
}

static void fill(box_form *form, const reader *from, transform_cost *cost) {
    form->thomas_axis = choose_thomas_axis(form, from, cost);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        fill_axis(form, from, axis);
}

/* The factors that the axes y and z give to the entries of one row. */
typedef struct {
    const box_axis *x;
    const double *weight_z;
    double of_x, coupling_y, coupling_z, row_sum_y, row_sum_z;
} row_factors;

static row_factors factors_of_row(const box_form *form, size_t j, size_t l) {
    const box_axis *x = &form->along[HSTAR_X];
    const box_axis *y = &form->along[HSTAR_Y];
    const box_axis *z = &form->along[HSTAR_Z];
    const double of_y = z->weight[HSTAR_Y][l];
    const double of_z = y->weight[HSTAR_Z][j];
    const double coupling_y = of_y * y->coupling[j];
    /* In 2-D, the entries along y stand in for those along z, as in an entry_run. */
    return (row_factors){x,
                         x->weight[form->axes - 1],
                         .of_x = y->weight[HSTAR_X][j] * z->weight[HSTAR_X][l],
                         .coupling_y = coupling_y,
                         .coupling_z = form->axes == 3 ? of_z * z->coupling[l] : coupling_y,
                         .row_sum_y = of_y * y->row_sum[j],
                         .row_sum_z = of_z * z->row_sum[l]};
}

ALWAYS_INLINE double coupling_of_form(const row_factors *row, size_t axis, size_t i) {
    if (axis == HSTAR_X)
        return row->of_x * row->x->coupling[i];
    return axis == HSTAR_Y ? row->x->weight[HSTAR_Y][i] * row->coupling_y
                           : row->weight_z[i] * row->coupling_z;
}

ALWAYS_INLINE double row_sum_of_form(const row_factors *row, size_t i) {
    const box_axis *x = row->x;
    return row->of_x * x->row_sum[i] + x->weight[HSTAR_Y][i] * row->row_sum_y +
           x->weight[HSTAR_Z][i] * row->row_sum_z;
}

static bool row_agrees(const box_form *form, const reader *from, size_t j, size_t l, double *room) {
    const size_t count = form->along[HSTAR_X].count;
    const entry_run found = read_run(from, (size_t[]){0, j, l}, count, room);
    const row_factors row = factors_of_row(form, j, l);
    double wrong = 0;
#pragma omp simd reduction(+ : wrong)
    for (size_t i = 0; i < count; i++) {
        wrong +=
            (is_near(found.upper[HSTAR_X][i], coupling_of_form(&row, HSTAR_X, i), same_coupling)
                 ? 0
                 : 1.0) +
            (is_near(found.upper[HSTAR_Y][i], coupling_of_form(&row, HSTAR_Y, i), same_coupling)
                 ? 0
                 : 1.0) +
            (is_near(found.upper[HSTAR_Z][i], coupling_of_form(&row, HSTAR_Z, i), same_coupling)
                 ? 0
                 : 1.0) +
            (is_near(found.row_sum[i], row_sum_of_form(&row, i), same_row_sum) ? 0 : 1.0);
    }
    return wrong == 0;
}

/* `rooms` is for the reading, with a row's for each thread. */
static bool agrees(const box_form *form, const reader *from, int threads, double *rooms) {
    const size_t rows = form->along[HSTAR_Y].count, room = ARRAYS * form->along[HSTAR_X].count;
    atomic_bool all_agree = true;
    PARALLEL_FOR(threads, row, 0, rows * form->along[HSTAR_Z].count, 1,
                 if (all_agree && !row_agrees(form, from, row % rows, row / rows,
                                              rooms ? rooms + parallel_thread(threads) * room
                                                    : NULL)) all_agree = false);
    return all_agree;
}

bool hstar_box_form_find(box_form *form, void *arena, const hstar_operator *op,
                         transform_cost *cost) {
    const reader from = {.op = op};
    if (op->form)
        *form = *op->form;
    else if (lay_out(form, arena, &from))
        fill(form, &from, cost);
    else
        return false;
    return true;
}

static double row_departure(const box_form *form, const reader *from, size_t j, size_t l) {
    const size_t count = form->along[HSTAR_X].count;
    const entry_run found = read_run(from, (size_t[]){0, j, l}, count, NULL);
    const row_factors row = factors_of_row(form, j, l);
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        double own = departure_of(found.row_sum[i], row_sum_of_form(&row, i));
        for (size_t axis = 0; axis < form->axes; axis++) {
            const double share =
                departure_of(found.upper[axis][i], coupling_of_form(&row, axis, i));
            own = share > own ? share : own;
        }
        largest = own > largest ? own : largest;
    }
    return largest;
}

double hstar_box_form_departure(const box_form *form, const hstar_operator *op, hstar_team team,
                                double limit) {
    const reader from = {.op = op};
    if (!op->row_sum || agrees(form, &from, team_for_pass(team, op->grid.nodes), NULL))
        return 0;
    const size_t rows = form->along[HSTAR_Y].count;
    double largest = 0;
    for (size_t row = 0; row < rows * form->along[HSTAR_Z].count && largest <= limit; row++)
        largest = fmax(largest, row_departure(form, &from, row % rows, row / rows));
    return largest;
}

/* A face without a coupling may leave a part of the box floating. */
static bool has_wall(const box_form *form) {
    const box_axis *thomas = &form->along[form->thomas_axis];
    for (size_t line = 0; line < thomas->count; line++)
        for (size_t axis = 0; axis < form->axes; axis++)
            if (axis == form->thomas_axis
                    ? line + 1 < thomas->count && thomas->coupling[line] == 0
                    : form->along[axis].count > 1 && thomas->weight[axis][line] == 0)
                return true;
    return false;
}

bool hstar_box_form_adopt(hstar_assembly *assembly, const hstar_equation *of, transform_cost *cost,
                          hstar_team team) {
    const hstar_grid *grid = &assembly->op.grid;
    if (assembly->detail != OPERATOR_AS_FORM || hstar_grid_is_masked(grid) || of->velocity ||
        of->mixed || of->fill)
        return false;
    const reader from = {&assembly->op, assembly, of};
    const int threads = of->is_serial ? 1 : team_for_pass(team, grid->nodes);
    box_form *form = hstar_arena_alloc(assembly, 1, sizeof *form);
    double *rooms = hstar_arena_alloc(assembly, (size_t)threads * ARRAYS * grid->nx, sizeof *rooms);
    if (!rooms || !lay_out(form, assembly, &from))
        return false;
    size_t varying = 0;
    for (size_t axis = 0; axis < form->axes; axis++)
        if ((varying += unevenness_of(form, &from, axis) > 0) > 1)
            return false;
    fill(form, &from, cost);
    if (has_wall(form) || !agrees(form, &from, threads, rooms))
        return false;
    const box_axis *thomas = &form->along[form->thomas_axis];
    assembly->op.form = form;
    hstar_assembly_find_anchor(assembly, thomas->row_sum, of->reaction ? thomas->count : 0);
    return true;
}
