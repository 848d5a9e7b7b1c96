#include "discretize/assembly.h"

#include "base/arena.h"
#include "discretize/mixed.h"
#include "grid/partition.h"
#include "parallel/loop.h"

#include <string.h>

enum { SIDES_OF_AN_AXIS = 2 };

typedef struct {
    hstar_assembly *made;
    const hstar_equation *of;
    unsigned char *unknown;
    double *mixed;
} assembler;

/* One unknown, while its terms are written. */
typedef struct {
    hstar_node node;
    size_t at, column;
    hstar_boundary_term *next_term;
} box;

static void mark_unknowns(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made->op.grid;
    if (!grid_is_inner_row(grid, row))
        return;
    unsigned char *restrict unknown = work->unknown + row * (grid->nx + 1) + 1;
    const size_t count = grid->nx - 1;
    const size_t first = mesh_place(grid->mesh, grid_node(grid, row, 1));
    const unsigned char *inside = work->of->inside;
    const unsigned char *held = work->of->held;
    memset(unknown, 1, count);
    for (size_t i = 0; inside && i < count; i++)
        unknown[i] = inside[first + i] != 0;
    for (size_t i = 0; held && i < count; i++)
        unknown[i] &= held[first + i] == 0;
}

static void sample_mixed(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made->op.grid;
    if (!grid_is_inner_row(grid, row) && !grid_is_inner_row(grid, row + 1))
        return;
    const double depth = work->made->width[HSTAR_Z][row / (grid->ny + 1)];
    for (size_t i = 0; i < grid->nx; i++)
        work->mixed[row * (grid->nx + 1) + i] =
            depth * work->of->mixed(work->of->context, grid_node(grid, row, i));
}

/* Each neighbour that is no unknown gives one term: a fixed value, or a ghost's flux. */
static size_t count_terms(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made->op.grid;
    const unsigned char *unknown = work->unknown;
    const size_t start = row * (grid->nx + 1);
    size_t count = 0;
    FOR_EACH_RUN (run, &work->made->runs, row) {
        const span places = {start + run->first, start + run->end};
        count += (size_t)(SIDES_OF_AN_AXIS -
                          unknown[grid_neighbour(grid, places.first, HSTAR_X, false)] -
                          unknown[grid_neighbour(grid, places.end - 1, HSTAR_X, true)]);
        for (size_t side = SOUTH_SIDE; side < 2 * grid->axes; side++) {
            const unsigned char *beyond =
                unknown + grid_neighbour(grid, places.first, side / 2, side % 2);
            for (size_t step = 0; step < places.end - places.first; step++)
                count += beyond[step] == 0;
        }
        for (size_t i = run->first; work->of->has_edge && i < run->end; i++)
            count += work->of->has_edge[mesh_place(grid->mesh, grid_node(grid, row, i))];
        for (size_t at = places.first; work->mixed && at < places.end; at++)
            for (size_t way = 0; way < 4; way++)
                count += is_joined_diagonally(grid, work->mixed, at, way) &&
                         !unknown[corner_neighbour(grid, at, way)];
    }
    return count;
}

static void add_fixed_face(const assembler *work, box *own, size_t side, hstar_node fixed) {
    const size_t axis = side / 2;
    const hstar_node first = side % 2 ? own->node : fixed;
    double couplings[2] = {1, 1};
    if (work->of->laplace_coupling == 0)
        hstar_face_couplings(work->of, work->made->width, axis, first, 1, &couplings[1],
                             &couplings[0]);
    const double loss = loss_on_edge(&work->made->op.grid, work->mixed, axis,
                                     grid_place(&work->made->op.grid, first));
    *own->next_term++ = (hstar_boundary_term){own->column,
                                              mesh_place(work->of->mesh, fixed),
                                              couplings[side % 2] - loss,
                                              couplings[1 - side % 2] - loss,
                                              side,
                                              0,
                                              side};
}

/* A face with no unknown beyond it. */
static void add_boundary_face(const assembler *work, box *own, size_t side) {
    const hstar_boundary_term term =
        hstar_boundary_term_at(work->of, work->made->width, side, own->node);
    if (term.fixed == PRESCRIBED_FLUX) {
        *own->next_term++ = term;
        return;
    }
    hstar_node beyond = own->node;
    mesh_step(work->of->mesh, &beyond, side / 2, side % 2);
    add_fixed_face(work, own, side, beyond);
}

static void add_fixed_corners(const assembler *work, box *own) {
    const hstar_grid *grid = &work->made->op.grid;
    for (size_t way = 0; way < 4; way++) {
        const size_t other = corner_neighbour(grid, own->at, way);
        if (!is_joined_diagonally(grid, work->mixed, own->at, way) || work->unknown[other])
            continue;
        const double coupling = fabs(mixed_towards(grid, work->mixed, own->at, way));
        const size_t fixed =
            mesh_place(grid->mesh, grid_node(grid, other / (grid->nx + 1), other % (grid->nx + 1)));
        *own->next_term++ = (hstar_boundary_term){
            own->column, fixed, coupling, coupling, way < 2 ? NORTH_SIDE : SOUTH_SIDE, 0, CUT_EDGE};
    }
}

static void add_terms_of(const assembler *work, box *own) {
    const hstar_grid *grid = &work->made->op.grid;
    if (work->of->has_edge && work->of->has_edge[mesh_place(work->of->mesh, own->node)]) {
        const hstar_face_condition given =
            work->of->cut_condition(work->of->context, CUT_EDGE, own->node);
        *own->next_term++ = (hstar_boundary_term){
            own->column, PRESCRIBED_FLUX, given.inflow, given.robin, CUT_EDGE, 0, CUT_EDGE};
    }
    for (size_t side = 0; side < 2 * grid->axes; side++)
        if (!work->unknown[grid_neighbour(grid, own->at, side / 2, side % 2)])
            add_boundary_face(work, own, side);
    if (work->mixed)
        add_fixed_corners(work, own);
}

/* Of the unknowns from `at` on, the number that have only unknowns for neighbours along y and z. */
static size_t count_surrounded(const assembler *work, size_t at, size_t most) {
    const hstar_grid *grid = &work->made->op.grid;
    for (size_t side = SOUTH_SIDE; side < 2 * grid->axes && most > 0; side++) {
        const unsigned char *beyond =
            work->unknown + (side % 2 ? at + grid->stride[side / 2] : at - grid->stride[side / 2]);
        const unsigned char *gap = memchr(beyond, 0, most);
        most = gap ? (size_t)(gap - beyond) : most;
    }
    return most;
}

static void write_terms(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made->op.grid;
    const size_t start = row * (grid->nx + 1), *first = work->made->first_term + row;
    box own = {.node = grid_node(grid, row, 1), .next_term = work->made->terms + first[0]};
    FOR_EACH_RUN (run, &work->made->runs, row)
        for (own.column = run->first;
             own.column < run->end && own.next_term < work->made->terms + first[1]; own.column++) {
            if (own.column > run->first && !work->mixed && !work->of->has_edge)
                own.column += count_surrounded(work, start + own.column, run->end - 1 - own.column);
            own.at = start + own.column;
            own.node.index[HSTAR_X] = own.column - grid->mesh[HSTAR_X].ghost[0];
            add_terms_of(work, &own);
        }
}

static bool add_terms(const assembler *work, int threads) {
    hstar_assembly *made = work->made;
    const size_t rows = made->op.grid.rows;
    size_t *first = hstar_arena_alloc(made, rows + 1, sizeof *first);
    if (!(made->first_term = first))
        return false;
    PARALLEL_FOR(threads, row, 0, rows, 1, first[row + 1] = count_terms(work, row));
    for (size_t row = 0; row < rows; row++)
        first[row + 1] += first[row];
    hstar_blocks blocks = made->blocks;
    if (!(made->terms = hstar_arena_alloc(made, first[rows], sizeof *made->terms)) ||
        (work->of->is_serial && !hstar_partition(&blocks, made, &made->op.grid, NULL, 1)))
        return false;
    PARALLEL_ROWS(&blocks, INNER_ROWS, row, write_terms(work, row));
    return true;
}

hstar_assembly *hstar_assemble_boundary(const hstar_equation *equation, hstar_team team) {
    hstar_assembly *made = hstar_arena_new(sizeof *made);
    if (!made)
        return NULL;
    hstar_grid *grid = &made->op.grid;
    *grid = hstar_grid_over(equation->mesh);
    const int threads = (int)hstar_team_size(team, grid->nodes, GRAIN_ASSEMBLY);
    const assembler work = {made, equation, hstar_arena_alloc(made, grid->nodes, 1),
                            equation->mixed ? hstar_arena_alloc(made, grid->nodes, sizeof(double))
                                            : NULL};
    grid->unknown = work.unknown;
    made->mixed = work.mixed;
    if (!hstar_lay_widths(made->width, made, equation, grid))
        return hstar_arena_abandon(made);
    PARALLEL_FOR(threads, row, 0, grid->rows, 1, mark_unknowns(&work, row));
    PARALLEL_FOR(equation->is_serial ? 1 : threads, row, 0, work.mixed ? grid->rows - 1 : 0, 1,
                 sample_mixed(&work, row));
    if (!hstar_runs_find(&made->runs, made, grid, HSTAR_X, team) ||
        !hstar_partition(&made->blocks, made, grid, &made->runs, (size_t)threads) ||
        !add_terms(&work, threads))
        return hstar_arena_abandon(made);
    grid->unknowns = made->runs.before[grid->rows];
    const bool is_laplace = equation->laplace_coupling != 0;
    made->source_scale = is_laplace ? 1 / equation->laplace_coupling : 1;
    made->detail = is_laplace ? OPERATOR_IN_FULL : OPERATOR_AS_FORM;
    made->has_cut_boxes = equation->fill;
    return made;
}

/* Of a region that has no walls, and so fills the grid. */
static double region_volume(const hstar_assembly *assembly) {
    const hstar_grid *grid = &assembly->op.grid;
    if (assembly->has_cut_boxes)
        return sum_in_order(assembly->op.volume, grid->nodes);
    double volume = 1;
    for (size_t axis = 0; axis < grid->axes; axis++)
        volume *= sum_in_order(assembly->width[axis] + 1, grid->intervals[axis] - 1);
    return volume;
}

void hstar_assembly_find_anchor(hstar_assembly *assembly, const double *row_sums, size_t count) {
    for (size_t term = 0; term < assembly->first_term[assembly->op.grid.rows]; term++)
        if (term_diagonal(&assembly->terms[term]) != 0)
            return;
    for (size_t at = 0; at < count; at++)
        if (row_sums[at] != 0)
            return;
    assembly->op.singular = true;
    assembly->volume = region_volume(assembly);
}

bool hstar_assembly_can_balance(const hstar_assembly *assembly) {
    const hstar_operator *op = &assembly->op;
    for (size_t at = 0; !operator_is_symmetric(op) && at < op->grid.nodes; at++) {
        if (!op->grid.unknown[at] ||
            !(op->singular || (assembly->floating.of_node && assembly->floating.of_node[at])))
            continue;
        double gain = 0;
        for (size_t axis = 0; axis < op->grid.axes; axis++) {
            const size_t before = grid_neighbour(&op->grid, at, axis, false);
            gain += op->lower[axis][before] - op->upper[axis][before] + op->upper[axis][at] -
                    op->lower[axis][at];
        }
        if (fabs(gain) > 1e-13 * operator_diagonal_entry(op, at))
            return false;
    }
    return true;
}
