#include "discretize/box_form.h"

#include "base/arena.h"

#include <float.h>
#include <stdatomic.h>

enum { PADDING = 32, SAMPLES = 3 };

/* A cell's distance from a side is a difference of coordinates, and so has their rounding. */
static const double same_coupling = 256 * DBL_EPSILON, same_row_sum = 1e-11;

/* False for a NaN. */
ALWAYS_INLINE bool is_near(double value, double expected, double within) {
    return fabs(value - expected) <= within * fabs(value);
}

static size_t place_of(const hstar_operator *op, const size_t index[HSTAR_AXES]) {
    size_t at = 0;
    for (size_t axis = 0; axis < min_size(op->grid.axes, HSTAR_AXES); axis++)
        at += (index[axis] + 1) * op->grid.stride[axis];
    return at;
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
static void find_ends(box_form *form, const hstar_operator *op, size_t axis) {
    box_axis *along = &form->along[axis];
    const hstar_mesh_axis *mesh = &op->grid.mesh[axis];
    size_t index[HSTAR_AXES] = {inner_index(&form->along[0]), inner_index(&form->along[1]),
                                inner_index(&form->along[2])};
    for (size_t end = 0; end < 2; end++) {
        along->half_steps[end] = mesh->faces ? 1 : mesh->ghost[end] ? 0 : 2;
        along->is_fixed[end] = along->half_steps[end] == 2;
        if (!mesh->faces || along->count < 2)
            continue;
        index[axis] = along->count == 2 ? 1 - end : inner_index(along);
        const double inner = op->row_sum[place_of(op, index)];
        index[axis] = end * (along->count - 1);
        const double outer = op->row_sum[place_of(op, index)];
        index[axis] = 0;
        along->is_fixed[end] = outer - inner > op->upper[axis][place_of(op, index)];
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

static bool is_uniform(const box_form *form, const hstar_operator *op, size_t axis) {
    const box_axis *along = &form->along[axis];
    size_t index[HSTAR_AXES] = {0};
    index[axis] = inner_index(along);
    const size_t inner = place_of(op, index), step = op->grid.stride[axis],
                 first = inner - index[axis] * step;
    const double coupling = op->upper[axis][first], inner_mass = mass_of(along, index[axis]);
    const double shared =
        (op->row_sum[inner] - coupling * end_row_sum(along, index[axis])) / inner_mass;
    for (size_t line = 0, at = first; line < along->count; line++, at += step) {
        const double mass = mass_of(along, line);
        for (size_t other = 0; other < form->axes; other++)
            if (other == axis
                    ? (line + 1 < along->count || along->is_periodic) &&
                          !is_near(op->upper[axis][at], coupling, same_coupling)
                    : !is_near(op->upper[other][at], op->upper[other][inner] * mass / inner_mass,
                               same_coupling))
                return false;
        if (!is_near(op->row_sum[at], shared * mass + coupling * end_row_sum(along, line),
                     same_row_sum))
            return false;
    }
    return true;
}

/* The one that must be, or else that whose transforms would cost most. Along x, Thomas needs more
 * passes. */
static size_t choose_thomas_axis(const box_form *form, const hstar_operator *op,
                                 transform_cost *cost) {
    size_t best = 0;
    double most = 0;
    for (size_t axis = 0; axis < form->axes; axis++) {
        const double saved = op->row_sum && !is_uniform(form, op, axis)
                                 ? INFINITY
                                 : cost(&form->along[axis]) * (axis == HSTAR_X ? 0.4 : 1);
        best = saved >= most ? axis : best;
        most = fmax(most, saved);
    }
    return best;
}

/* Of the mean over a few lines along the Thomas axis. It reads none of the ends that it can avoid.
 */
static void read_thomas_axis(const box_form *form, const hstar_operator *op, size_t line) {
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
        const size_t at = place_of(op, index);
        double row_sum = op->row_sum[at];
        for (size_t axis = 0; axis < form->axes; axis++) {
            sums[axis] += op->upper[axis][at] / mass *
                          (axis == own ? 1 : mass_of(&form->along[axis], index[axis]));
            row_sum -= axis == own
                           ? 0
                           : op->upper[axis][at] * end_row_sum(&form->along[axis], index[axis]);
        }
        sums[HSTAR_AXES] += row_sum > same_row_sum * op->row_sum[at] ? row_sum / mass : 0;
    }
    for (size_t axis = 0; axis < form->axes; axis++)
        (axis == own ? thomas->coupling : thomas->weight[axis])[line] = sums[axis] / SAMPLES;
    thomas->row_sum[line] = sums[HSTAR_AXES] / SAMPLES;
}

/* Laplace's stencil has no arrays. An axis with one unknown leaves its ends to the Thomas axis. */
static void fill_axis(const box_form *form, const hstar_operator *op, size_t axis) {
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
        if (axis == form->thomas_axis && op->row_sum)
            read_thomas_axis(form, op, line);
    }
}

bool hstar_box_form_find(box_form *form, void *arena, const hstar_operator *op,
                         transform_cost *cost) {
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
            find_ends(form, op, axis);
    form->thomas_axis = choose_thomas_axis(form, op, cost);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        fill_axis(form, op, axis);
    return true;
}

static bool row_agrees(const box_form *form, const hstar_operator *op, size_t j, size_t l) {
    const box_axis *x = &form->along[HSTAR_X], *y = &form->along[HSTAR_Y],
                   *z = &form->along[HSTAR_Z];
    const size_t first = place_of(op, (size_t[]){0, j, l});
    const double of_x = y->weight[HSTAR_X][j] * z->weight[HSTAR_X][l], of_y = z->weight[HSTAR_Y][l],
                 of_z = y->weight[HSTAR_Z][j];
    const double coupling[2] = {of_y * y->coupling[j], of_z * z->coupling[l]},
                 row_sum[2] = {of_y * y->row_sum[j], of_z * z->row_sum[l]};
    const double *upper_z = form->axes == 3 ? op->upper[HSTAR_Z] : op->upper[HSTAR_Y],
                 *weight_z = x->weight[form->axes - 1];
    const double coupling_z = coupling[form->axes - 2];
    double wrong = 0;
#pragma omp simd reduction(+ : wrong)
    for (size_t i = 0; i < x->count; i++) {
        const double sum = of_x * x->row_sum[i] + x->weight[HSTAR_Y][i] * row_sum[0] +
                           x->weight[HSTAR_Z][i] * row_sum[1];
        wrong +=
            (is_near(op->upper[HSTAR_X][first + i], of_x * x->coupling[i], same_coupling) ? 0
                                                                                          : 1.0) +
            (is_near(op->upper[HSTAR_Y][first + i], x->weight[HSTAR_Y][i] * coupling[0],
                     same_coupling)
                 ? 0
                 : 1.0) +
            (is_near(upper_z[first + i], weight_z[i] * coupling_z, same_coupling) ? 0 : 1.0) +
            (is_near(op->row_sum[first + i], sum, same_row_sum) ? 0 : 1.0);
    }
    return wrong == 0;
}

bool hstar_box_form_agrees(const box_form *form, const hstar_operator *op, hstar_team team) {
    const size_t rows = form->along[HSTAR_Y].count,
                 all = op->row_sum ? rows * form->along[HSTAR_Z].count : 0;
    atomic_bool agrees = true;
    PARALLEL_FOR(team_for_pass(team, op->grid.nodes), row, 0, all, 1,
                 if (agrees && !row_agrees(form, op, row % rows, row / rows)) agrees = false);
    return agrees;
}
