#include "conformance/cases.h"

#include "base/arena.h"
#include "base/random.h"
#include "layouts/unpadded.h"

#include <string.h>

static bool is_inside(hstar_case_shape shape, size_t i, size_t j, uint64_t *seed) {
    const size_t period = shape.run_length + 1;
    if (shape.builtin && shape.builtin->excludes && shape.builtin->excludes(i, j, shape.nx))
        return false;
    if (shape.run_length > 0 && (i % period == 0 || j % period == 0))
        return false;
    return random_uniform(seed) >= shape.holes;
}

static void lay_out(hstar_operator *op, unsigned char *unknown, hstar_case_shape shape,
                    uint64_t *seed) {
    const size_t width = shape.nx + 1;
    for (size_t l = shape.nz > 0; l == 0 || l < shape.nz; l++)
        for (size_t j = 1; j < shape.ny; j++)
            for (size_t i = 1; i < shape.nx; i++) {
                const bool last_chance =
                    op->grid.unknowns == 0 && i + 1 == shape.nx && j + 1 == shape.ny;
                const size_t at = (l * (shape.ny + 1) + j) * width + i;
                op->grid.unknowns += unknown[at] = is_inside(shape, i, j, seed) || last_chance;
            }
}

/* Joins each unknown to a neighbour further on. Each diagonal gets half of a coupling. */
static void add_couplings(const hstar_operator *op, size_t way, double *upper, double *lower,
                          double *const diagonal[2], uint64_t *seed) {
    const bool is_corner = way >= HSTAR_AXES;
    const size_t step = is_corner ? op->grid.nx + 2 - 2 * (way - HSTAR_AXES) : op->grid.stride[way];
    for (size_t at = 0; at + step < op->grid.nodes; at++) {
        const size_t next = is_corner || !op->grid.unknown[at]
                                ? at + step
                                : grid_neighbour(&op->grid, at, way, true);
        const double face = (is_corner ? 0.2 : 1) * (0.5 + random_uniform(seed));
        const bool inner = op->grid.unknown[at] && op->grid.unknown[next];
        upper[at] = inner * face;
        lower[at] = inner * face * (lower == upper ? 1 : 1.1 + 0.3 * random_uniform(seed));
        for (size_t half = 0; half < 2; half++) {
            diagonal[half][at] += op->grid.unknown[at] * face / 2;
            diagonal[half][next] += lower[at] / 2;
        }
    }
}

/* Depends only on the index, so that every line along the axis gets the same. */
static double profile(size_t index, size_t kind) {
    return 1 + 0.5 * sin((double)(index * index + kind));
}

static double *new_field(hstar_case *made) {
    return hstar_arena_alloc(made, made->op.grid.nodes, sizeof(double));
}

static bool roughen(hstar_case *made, hstar_case_shape shape, uint64_t *seed) {
    hstar_operator *op = &made->op;
    double *volume = new_field(made);
    double *diagonal[HSTAR_AXES] = {new_field(made), new_field(made),
                                    shape.nz > 0 ? new_field(made) : NULL};
    op->row_sum = new_field(made);
    op->volume = volume;
    for (size_t at = 0; !hstar_arena_failed(made) && at < op->grid.nodes; at++) {
        volume[at] = op->grid.unknown[at] * (0.8 + 0.4 * random_uniform(seed));
        diagonal[HSTAR_X][at] = diagonal[HSTAR_Y][at] = shape.periodic ? 0.05 * volume[at] : 0;
    }
    for (size_t axis = 0; axis < min_size(op->grid.axes, HSTAR_AXES); axis++) {
        double *upper = new_field(made);
        double *lower = shape.convects ? new_field(made) : upper;
        double *corner = shape.mixed && axis < 2 ? new_field(made) : NULL;
        if (hstar_arena_failed(made))
            return false;
        add_couplings(op, axis, upper, lower, (double *[]){diagonal[axis], diagonal[axis]}, seed);
        op->upper[axis] = upper;
        op->lower[axis] = lower;
        op->diagonal[axis] = diagonal[axis];
        if (corner) {
            add_couplings(op, HSTAR_AXES + axis, corner, corner, diagonal, seed);
            op->corner[axis] = corner;
        }
    }
    return true;
}

/* With a fixed west side, a Robin north side, and the others insulated. */
static bool separate(hstar_case *made) {
    hstar_operator *op = &made->op;
    const hstar_grid *grid = &op->grid;
    double *upper[2] = {new_field(made), new_field(made)};
    double *diagonal[2] = {new_field(made), new_field(made)};
    double *volume = new_field(made), *row_sum = new_field(made);
    for (size_t at = 0; row_sum && at < grid->nodes; at++) {
        const size_t index[2] = {at % (grid->nx + 1), at / (grid->nx + 1)};
        for (size_t axis = 0; grid->unknown[at] && axis < 2; axis++) {
            const double across = profile(index[1 - axis], 1 - axis);
            const double robin =
                across * (axis == HSTAR_X ? index[axis] == 1 : 0.3 * (index[axis] + 1 == grid->ny));
            upper[axis][at] =
                grid->unknown[at + grid->stride[axis]] * across * profile(index[axis], 2 + axis);
            diagonal[axis][at] = upper[axis][at - grid->stride[axis]] + upper[axis][at] + robin;
            row_sum[at] += robin;
            volume[at] = across * profile(index[axis], axis);
        }
    }
    *op = (hstar_operator){*grid,
                           {upper[0], upper[1]},
                           {upper[0], upper[1]},
                           .row_sum = row_sum,
                           {diagonal[0], diagonal[1]},
                           volume};
    return row_sum;
}

/* With 1, the form is Helmholtz's on unequal spacings. Any other number mixes the kinds of side. */
static constant_form draw_constants(unsigned number) {
    static const line_end kinds[] = {
        {1, 1},     /* fixed nodes */
        {0.5, 0},   /* insulated nodes */
        {1, 2},     /* cells with a fixed value */
        {0.5, 0.3}, /* nodes with a film */
        {1, 0},     /* insulated cells */
    };
    constant_form form = {
        .coupling = {0.7, 1.6, 1.1}, .reaction = 0.06, .volume = 0.9, .has_uniform_ends = true};
    for (size_t side = 0; side < 2 * (size_t)HSTAR_AXES; side++)
        form.ends[side / 2][side % 2] = kinds[number == 1 ? 0 : (number + side) % COUNT_OF(kinds)];
    return form;
}

/* Gives the operator a constant form, and the arrays that the form stands for. */
static bool make_constant(hstar_case *made, unsigned number) {
    hstar_operator *op = &made->op;
    const hstar_grid *grid = &op->grid;
    const constant_form form = draw_constants(number);
    double *volume = new_field(made);
    op->constant = form;
    op->volume = volume;
    op->row_sum = new_field(made);
    for (size_t axis = 0; axis < min_size(grid->axes, HSTAR_AXES); axis++) {
        double *upper = new_field(made);
        double *diagonal = new_field(made);
        if (hstar_arena_failed(made))
            return false;
        for (size_t at = 0; at < grid->nodes; at++) {
            if (!grid->unknown[at])
                continue;
            const size_t row = at / (grid->nx + 1);
            const size_t index[] = {at % (grid->nx + 1), row % (grid->ny + 1),
                                    row / (grid->ny + 1)};
            double mass = 1;
            for (size_t other = 0; other < min_size(grid->axes, HSTAR_AXES); other++)
                mass *= constant_mass(&form, grid, other, index[other]);
            const double coupling =
                form.coupling[axis] * mass / constant_mass(&form, grid, axis, index[axis]);
            upper[at] = coupling * grid->unknown[at + grid->stride[axis]];
            diagonal[at] = coupling * constant_links(&form, grid, axis, index[axis]) +
                           form.reaction * mass / (double)grid->axes;
            volume[at] = form.volume * mass;
        }
        op->upper[axis] = upper;
        op->lower[axis] = upper;
        op->diagonal[axis] = diagonal;
    }
    return true;
}

/* Returns false if memory ran out. */
static bool give_coefficients(hstar_case *made, hstar_case_shape shape, uint64_t *seed) {
    if (shape.constants)
        return make_constant(made, shape.constants);
    if (shape.separable)
        return separate(made);
    return !shape.rough || roughen(made, shape, seed);
}

hstar_case *hstar_case_new(hstar_case_shape shape) {
    hstar_case *made = hstar_arena_new(sizeof *made);
    if (!made)
        return NULL;
    hstar_operator *op = &made->op;
    *op = (hstar_operator){.grid = hstar_grid_of(shape.nx, shape.ny, shape.nz)};
    for (size_t axis = 0; axis < op->grid.axes; axis++)
        op->grid.mesh[axis].periodic = shape.periodic >> axis & 1;
    const size_t nodes = op->grid.nodes;
    unsigned char *unknown = hstar_arena_alloc(made, nodes, 1);
    double *rhs = hstar_arena_alloc(made, nodes, sizeof *rhs);
    double *start = hstar_arena_alloc(made, nodes, sizeof *start);
    double *solution = hstar_arena_alloc(made, nodes, sizeof *solution);
    if (hstar_arena_failed(made))
        return hstar_arena_abandon(made);
    uint64_t seed = shape.nx * 1000 + shape.ny;
    op->grid.unknown = unknown;
    made->rhs = rhs;
    lay_out(op, unknown, shape, &seed);
    for (size_t at = 0; at < nodes; at++) {
        start[at] = unknown[at] * random_uniform(&seed);
        solution[at] = unknown[at] ? random_uniform(&seed) - 0.5 : 0;
    }
    unpadded_grid *grid =
        give_coefficients(made, shape, &seed) ? hstar_unpadded_new(op, sizeof *grid, 1) : NULL;
    if (!grid)
        return hstar_arena_abandon(made);
    hstar_unpadded_apply(grid, NULL, solution, rhs);
    if (op->row_sum && !shape.separable) { /* A times 1 */
        for (size_t at = 0; at < nodes; at++)
            grid->u[at] = unknown[at];
        hstar_unpadded_apply(grid, NULL, grid->u, (double *)op->row_sum);
    }
    hstar_arena_free(grid);
    made->name = shape.name;
    made->start = start;
    made->solution = solution;
    return made;
}

unsigned long long hstar_case_checksum(const hstar_case *on) {
    const hstar_operator *op = &on->op;
    const double *const arrays[] = {on->start,     on->rhs,        op->volume,      op->row_sum,
                                    op->upper[0],  op->upper[1],   op->diagonal[0], op->diagonal[1],
                                    op->corner[0], op->corner[1],  op->lower[0],    op->lower[1],
                                    op->upper[2],  op->diagonal[2]};
    const size_t nodes = op->grid.nodes;
    uint64_t sum = 0;
    for (size_t array = 0; array < COUNT_OF(arrays); array++)
        for (size_t at = 0; arrays[array] && at < nodes; at++) {
            uint64_t bits = 0;
            memcpy(&bits, &arrays[array][at], sizeof bits);
            sum = 31 * sum + (bits ^ bits >> 32) + op->grid.unknown[at];
        }
    return sum;
}
