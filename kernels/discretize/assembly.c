#include "discretize/assembly.h"

#include "base/arena.h"

#include "grid/partition.h"
#include "parallel/loop.h"

#include <math.h>
#include <string.h>

enum { SIDES_OF_AN_AXIS = 2 };

typedef struct {
    hstar_assembly made; /* first, since it is the arena */
    const hstar_equation *of;
    unsigned char *unknown;
    double *upper[HSTAR_AXES], *lower[HSTAR_AXES], *diagonal[HSTAR_AXES], *corner[2], *row_sum,
        *volume;
    double *mixed; /* by the south-west corner of a cell */
    hstar_boundary_term *terms;
    size_t *first_term;
} assembler;

/* One unknown, while its equation is written. */
typedef struct {
    hstar_node node;
    size_t at, column;
    hstar_boundary_term *next_term;
} box;

static void mark_unknowns(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made.op.grid;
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

/* One of the four diagonal neighbours: north-east, north-west, south-west, south-east. */
static size_t corner_neighbour(const hstar_grid *grid, size_t at, size_t way) {
    const size_t step = grid->nx + 2 - 2 * (way % 2);
    return way < 2 ? at + step : at - step;
}

/* The cell that an unknown shares with that neighbour. */
static size_t corner_cell(const hstar_grid *grid, size_t at, size_t way) {
    return at - (way == 1 || way == 2) - (way < 2 ? 0 : grid->nx + 1);
}

/* Fedorenko's seven points: a cell gains |b| on one diagonal, and loses half that on each edge. */
static bool is_joined_diagonally(const assembler *work, size_t at, size_t way) {
    return work->mixed && (work->mixed[corner_cell(&work->made.op.grid, at, way)] < 0) == way % 2;
}

static double loss_on_edge(const assembler *work, size_t axis, size_t first) {
    const size_t beside = first - work->made.op.grid.stride[1 - axis];
    return (fabs(work->mixed[first]) + fabs(work->mixed[beside])) / 2;
}

static void sample_mixed(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made.op.grid;
    if (!grid_is_inner_row(grid, row) && !grid_is_inner_row(grid, row + 1))
        return;
    const double depth = work->made.width[HSTAR_Z][row / (grid->ny + 1)];
    for (size_t i = 0; i < grid->nx; i++)
        work->mixed[row * (grid->nx + 1) + i] =
            depth * work->of->mixed(work->of->context, grid_node(grid, row, i));
}

/* Each neighbour that is no unknown gives one term: a fixed value, or a ghost's flux. */
static size_t count_terms(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made.op.grid;
    const unsigned char *unknown = work->unknown;
    const size_t start = row * (grid->nx + 1);
    size_t count = 0;
    FOR_EACH_RUN (run, &work->made.runs, row) {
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
                count += is_joined_diagonally(work, at, way) &&
                         !unknown[corner_neighbour(grid, at, way)];
    }
    return count;
}

/* Of the faces after `count` nodes that follow each other along x. */
static void sample_couplings(const assembler *work, size_t axis, hstar_node first, size_t count) {
    const size_t at = grid_place(&work->made.op.grid, first);
    hstar_face_couplings(work->of, work->made.width, axis, first, count, work->upper[axis] + at,
                         work->lower[axis] + at);
    for (size_t step = 0; work->mixed && axis != HSTAR_Z && step < count; step++)
        work->upper[axis][at + step] -= loss_on_edge(work, axis, at + step);
}

/* Samples g, and the faces between unknowns. Each belongs to the first of its two. */
static void sample_row(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made.op.grid;
    FOR_EACH_RUN (run, &work->made.runs, row) {
        const size_t at = row * (grid->nx + 1) + run->first;
        const size_t count = run->end - run->first;
        sample_couplings(work, HSTAR_X, grid_node(grid, row, run->first),
                         count -
                             !work->unknown[grid_neighbour(grid, at + count - 1, HSTAR_X, true)]);
        for (size_t axis = HSTAR_Y; axis < grid->axes; axis++) {
            const unsigned char *beyond = work->unknown + grid_neighbour(grid, at, axis, true);
            for (size_t first = 0, end = 0; first < count; first = ++end) {
                const unsigned char *gap = memchr(beyond + first, 0, count - first);
                end = gap ? (size_t)(gap - beyond) : count;
                if (end > first)
                    sample_couplings(work, axis, grid_node(grid, row, run->first + first),
                                     end - first);
            }
        }
        if (work->of->reaction)
            work->of->reaction(work->of->context, grid_node(grid, row, run->first), count,
                               work->row_sum + at);
    }
}

static double add_fixed_face(const assembler *work, box *own, size_t side, hstar_node fixed) {
    const size_t axis = side / 2;
    const hstar_node first = side % 2 ? own->node : fixed;
    double couplings[2] = {1, 1};
    if (work->row_sum)
        hstar_face_couplings(work->of, work->made.width, axis, first, 1, &couplings[1],
                             &couplings[0]);
    const double loss = work->mixed && axis != HSTAR_Z
                            ? loss_on_edge(work, axis, grid_place(&work->made.op.grid, first))
                            : 0;
    *own->next_term++ = (hstar_boundary_term){own->column,
                                              mesh_place(work->of->mesh, fixed),
                                              couplings[side % 2] - loss,
                                              couplings[1 - side % 2] - loss,
                                              side,
                                              0,
                                              side};
    return couplings[side % 2] - loss;
}

/* A face with no unknown beyond it. Returns what it adds to the diagonal. */
static double add_boundary_face(const assembler *work, box *own, size_t side) {
    const hstar_boundary_term term =
        hstar_boundary_term_at(work->of, work->made.width, side, own->node);
    if (term.fixed != PRESCRIBED_FLUX) {
        hstar_node beyond = own->node;
        mesh_step(work->of->mesh, &beyond, side / 2, side % 2);
        return add_fixed_face(work, own, side, beyond);
    }
    return (*own->next_term++ = term).outflow;
}

static void add_corners(const assembler *work, box *own) {
    const hstar_grid *grid = &work->made.op.grid;
    for (size_t way = 0; way < 4; way++) {
        if (!is_joined_diagonally(work, own->at, way))
            continue;
        const double coupling = fabs(work->mixed[corner_cell(grid, own->at, way)]);
        const size_t other = corner_neighbour(grid, own->at, way);
        work->diagonal[HSTAR_X][own->at] += coupling / 2;
        work->diagonal[HSTAR_Y][own->at] += coupling / 2;
        if (!work->unknown[other]) {
            const size_t fixed = mesh_place(
                grid->mesh, grid_node(grid, other / (grid->nx + 1), other % (grid->nx + 1)));
            const size_t side = way < 2 ? NORTH_SIDE : SOUTH_SIDE;
            *own->next_term++ =
                (hstar_boundary_term){own->column, fixed, coupling, coupling, side, 0, side};
            work->row_sum[own->at] += coupling;
        } else if (way < 2) {
            work->corner[way][own->at] = coupling;
        }
    }
    /* The edges' losses can outweigh an axis's own couplings, though the sum stays positive. */
    double *along_x = &work->diagonal[HSTAR_X][own->at],
           *along_y = &work->diagonal[HSTAR_Y][own->at];
    const double sum = *along_x + *along_y;
    if (fmin(*along_x, *along_y) < sum / 64) {
        *along_x = fmax(sum / 64, fmin(*along_x, sum - sum / 64));
        *along_y = sum - *along_x;
    }
}

/* Returns what the edge of the region within the box adds to the diagonal. */
static double add_edge_in_box(const assembler *work, box *own) {
    const size_t place = mesh_place(work->of->mesh, own->node);
    work->volume[own->at] *= work->of->fill[place];
    if (!work->of->has_edge[place])
        return 0;
    const hstar_face_condition given =
        work->of->cut_condition(work->of->context, CUT_EDGE, own->node);
    *own->next_term++ = (hstar_boundary_term){
        own->column, PRESCRIBED_FLUX, given.inflow, given.robin, CUT_EDGE, 0, CUT_EDGE};
    return given.robin;
}

static void add_variable_equation(const assembler *work, box *own, double volume) {
    const hstar_grid *grid = &work->made.op.grid;
    const size_t at = own->at;
    work->row_sum[at] *= work->volume[at] = volume;
    if (work->of->fill)
        work->row_sum[at] += add_edge_in_box(work, own);
    const double share = work->row_sum[at] / (double)grid->axes;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        double diagonal = share;
        for (size_t end = 0; end < 2; end++) {
            const size_t other = grid_neighbour(grid, at, axis, end);
            const double face = !work->unknown[other] ? add_boundary_face(work, own, 2 * axis + end)
                                : end                 ? work->upper[axis][at]
                                                      : work->lower[axis][other];
            diagonal += face;
            work->row_sum[at] += work->unknown[other] ? 0 : face;
        }
        work->diagonal[axis][at] = diagonal;
    }
    if (work->mixed)
        add_corners(work, own);
}

/* Of the unknowns from `at` on, the number that have only unknowns for neighbours along y and z. */
static size_t count_surrounded(const assembler *work, size_t at, size_t most) {
    const hstar_grid *grid = &work->made.op.grid;
    for (size_t side = SOUTH_SIDE; side < 2 * grid->axes && most > 0; side++) {
        const unsigned char *beyond =
            work->unknown + (side % 2 ? at + grid->stride[side / 2] : at - grid->stride[side / 2]);
        const unsigned char *gap = memchr(beyond, 0, most);
        most = gap ? (size_t)(gap - beyond) : most;
    }
    return most;
}

/* add_variable_equation for such unknowns, in vectors. */
static void add_inner_equations(const assembler *work, size_t at, size_t count,
                                const double *restrict width, double section) {
    const hstar_grid *grid = &work->made.op.grid;
    double *restrict row_sum = work->row_sum + at, *restrict volume = work->volume + at;
    const double axes = (double)grid->axes;
    const bool has_reaction = work->of->reaction;
    for (size_t step = 0; step < count; step++)
        volume[step] = section * width[step];
    for (size_t step = 0; has_reaction && step < count; step++)
        row_sum[step] *= volume[step];
    for (size_t axis = 0; axis < grid->axes; axis++) {
        const double *restrict before = work->lower[axis] + at - grid->stride[axis],
                               *restrict after = work->upper[axis] + at;
        double *restrict diagonal = work->diagonal[axis] + at;
        for (size_t step = 0; step < count; step++)
            diagonal[step] = (has_reaction ? row_sum[step] / axes : 0) + before[step] + after[step];
    }
}

/* Laplace's equation needs no arrays, and so only its boundary terms. */
static void add_constant_equation(const assembler *work, box *own) {
    const hstar_grid *grid = &work->made.op.grid;
    for (size_t axis = 0; axis < grid->axes; axis++)
        for (size_t end = 0; end < 2; end++)
            if (!work->unknown[end ? own->at + grid->stride[axis] : own->at - grid->stride[axis]])
                add_boundary_face(work, own, 2 * axis + end);
}

static void add_equations(const assembler *work, size_t row) {
    const hstar_grid *grid = &work->made.op.grid;
    const hstar_runs *runs = &work->made.runs;
    const double section = assembly_row_section(&work->made, row);
    const size_t terms = work->first_term[row + 1] - work->first_term[row];
    const bool only_ends =
        !work->row_sum &&
        terms == SIDES_OF_AN_AXIS * (size_t)(runs_end(runs, row) - runs_begin(runs, row));
    box own = {.node = grid_node(grid, row, 1), .next_term = work->terms + work->first_term[row]};
    FOR_EACH_RUN (run, runs, row) {
        const size_t step = only_ends ? max_size(1, run->end - run->first - 1) : 1;
        for (own.column = run->first; own.column < run->end; own.column += step) {
            own.at = row * (grid->nx + 1) + own.column;
            own.node.index[HSTAR_X] = own.column - grid->mesh[HSTAR_X].ghost[0];
            const size_t inner =
                work->row_sum && !work->mixed && !work->of->fill && own.column > run->first
                    ? count_surrounded(work, own.at, run->end - 1 - own.column)
                    : 0;
            if (inner > 0) {
                add_inner_equations(work, own.at, inner, work->made.width[HSTAR_X] + own.column,
                                    section);
                own.column += inner - 1;
            } else if (work->row_sum)
                add_variable_equation(work, &own, section * work->made.width[HSTAR_X][own.column]);
            else
                add_constant_equation(work, &own);
        }
    }
}

static bool allocate_coefficients(assembler *work) {
    hstar_operator *op = &work->made.op;
    const size_t nodes = op->grid.nodes;
    op->row_sum = work->row_sum = hstar_arena_alloc(work, nodes, sizeof(double));
    op->volume = work->volume = hstar_arena_alloc(work, nodes, sizeof(double));
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        op->upper[axis] = work->upper[axis] = hstar_arena_alloc(work, nodes, sizeof(double));
        op->lower[axis] = work->lower[axis] =
            work->of->velocity ? hstar_arena_alloc(work, nodes, sizeof(double)) : work->upper[axis];
        op->diagonal[axis] = work->diagonal[axis] = hstar_arena_alloc(work, nodes, sizeof(double));
    }
    for (size_t way = 0; work->of->mixed && way < 2; way++)
        op->corner[way] = work->corner[way] = hstar_arena_alloc(work, nodes, sizeof(double));
    if (work->of->mixed)
        work->mixed = hstar_arena_alloc(work, nodes, sizeof(double));
    return !hstar_arena_failed(work);
}

static bool allocate_terms(assembler *work, int threads) {
    const size_t rows = work->made.op.grid.rows;
    size_t *first = hstar_arena_alloc(work, rows + 1, sizeof *first);
    if (!first)
        return false;
    PARALLEL_FOR(threads, row, 0, rows, 1, first[row + 1] = count_terms(work, row));
    for (size_t row = 0; row < rows; row++)
        first[row + 1] += first[row];
    work->made.first_term = work->first_term = first;
    work->made.terms = work->terms = hstar_arena_alloc(work, first[rows], sizeof *work->terms);
    return work->terms;
}

/* So that the pages lie near the threads that will read them. */
static void touch_row(const assembler *work, size_t row) {
    const size_t width = work->made.op.grid.nx + 1;
    double *const *const arrays[] = {work->upper, work->lower, work->diagonal,
                                     (double *const[HSTAR_AXES]){work->row_sum, work->volume},
                                     (double *const[HSTAR_AXES]){work->corner[0], work->corner[1]}};
    for (size_t index = 0; index < COUNT_OF(arrays) * HSTAR_AXES; index++) {
        double *array = arrays[index / HSTAR_AXES][index % HSTAR_AXES];
        if (array)
            touch_pages(array + row * width, width);
    }
}

static bool write_equations(assembler *work) {
    hstar_blocks blocks = work->made.blocks;
    if (work->row_sum && blocks_count(&blocks) > 1)
        PARALLEL_ROWS(&blocks, WITH_FRAME, row, touch_row(work, row));
    if (work->of->is_serial && !hstar_partition(&blocks, work, &work->made.op.grid, NULL, 1))
        return false;
    if (work->row_sum)
        PARALLEL_ROWS(&blocks, INNER_ROWS, row, sample_row(work, row));
    PARALLEL_ROWS(&blocks, INNER_ROWS, row, add_equations(work, row));
    return true;
}

/* Whether anything ties the solution down, so that it is unique. */
static bool is_anchored(const hstar_operator *op) {
    for (size_t at = 0; op->row_sum && at < op->grid.nodes; at++)
        if (op->row_sum[at] != 0)
            return true;
    return !op->row_sum;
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

hstar_assembly *hstar_assemble(const hstar_equation *equation, hstar_team team) {
    assembler *work = hstar_arena_new(sizeof *work);
    if (!work)
        return NULL;
    work->of = equation;
    hstar_grid *grid = &work->made.op.grid;
    *grid = hstar_grid_over(equation->mesh);
    const bool variable = equation->laplace_coupling == 0;
    const int threads = (int)hstar_team_size(team, grid->nodes, GRAIN_ASSEMBLY);
    grid->unknown = work->unknown = hstar_arena_alloc(work, grid->nodes, 1);
    if (!hstar_lay_widths(work->made.width, work, equation, grid) ||
        (variable && !allocate_coefficients(work)))
        return hstar_arena_abandon(work);
    PARALLEL_FOR(threads, row, 0, grid->rows, 1, mark_unknowns(work, row));
    PARALLEL_FOR(equation->is_serial ? 1 : threads, row, 0, work->mixed ? grid->rows - 1 : 0, 1,
                 sample_mixed(work, row));
    if (!hstar_runs_find(&work->made.runs, work, grid, HSTAR_X, team) ||
        !hstar_partition(&work->made.blocks, work, grid, &work->made.runs, (size_t)threads))
        return hstar_arena_abandon(work);
    grid->unknowns = work->made.runs.before[grid->rows];
    if (!allocate_terms(work, threads) || !write_equations(work))
        return hstar_arena_abandon(work);
    work->made.source_scale = variable ? 1 : 1 / equation->laplace_coupling;
    work->made.has_cut_boxes = equation->fill;
    if (!equation->may_fall_apart || !variable || !hstar_operator_has_walls(&work->made.op, team)) {
        if ((work->made.op.singular = !is_anchored(&work->made.op)))
            work->made.volume = region_volume(&work->made);
        return &work->made;
    }
    return hstar_ground_floating_parts(&work->made.floating, work, &work->made.op, work->row_sum,
                                       work->diagonal)
               ? &work->made
               : hstar_arena_abandon(work);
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
