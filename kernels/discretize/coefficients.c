#include "discretize/coefficients.h"

#include "base/arena.h"
#include "discretize/constant.h"
#include "discretize/couplings.h"
#include "discretize/mixed.h"
#include "grid/partition.h"

#include <string.h>

typedef struct {
    hstar_assembly *made;
    const hstar_equation *of;
    hstar_blocks blocks;
    coupling_run all;
    double *corner[2], *diagonal[HSTAR_AXES], *volume;
} writer;

static void write_couplings(const writer *work, size_t row) {
    const hstar_assembly *made = work->made;
    const hstar_grid *grid = &made->op.grid;
    FOR_EACH_RUN (run, &made->runs, row) {
        const span places = {row * (grid->nx + 1) + run->first, row * (grid->nx + 1) + run->end};
        coupling_run to = work->all;
        to.row_sum += places.first;
        for (size_t axis = 0; axis < grid->axes; axis++) {
            to.upper[axis] += places.first;
            to.lower[axis] += places.first;
        }
        hstar_sample_couplings(made, work->of, row, *run, to);
        for (size_t way = 0; way < 2 && work->corner[way]; way++)
            for (size_t at = places.first; at < places.end; at++)
                if (is_joined_diagonally(grid, made->mixed, at, way) &&
                    grid->unknown[corner_neighbour(grid, at, way)])
                    work->corner[way][at] = fabs(mixed_towards(grid, made->mixed, at, way));
    }
}

static void add_corners(const writer *work, size_t at) {
    const hstar_operator *op = &work->made->op;
    double *along_x = &work->diagonal[HSTAR_X][at], *along_y = &work->diagonal[HSTAR_Y][at];
    for (size_t way = 0; way < 2; way++) {
        const double both =
            op->corner[way][at] + op->corner[way][corner_neighbour(&op->grid, at, way + 2)];
        *along_x += both / 2;
        *along_y += both / 2;
    }
    /* The edges' losses can outweigh an axis's own couplings, though the sum stays positive. */
    const double sum = *along_x + *along_y;
    if (fmin(*along_x, *along_y) < sum / 64) {
        *along_x = fmax(sum / 64, fmin(*along_x, sum - sum / 64));
        *along_y = sum - *along_x;
    }
}

/* `shares` has the part of each row sum that goes to every axis. */
static void add_faces(const writer *work, size_t axis, span places, const double *restrict shares) {
    const hstar_operator *op = &work->made->op;
    const size_t seam = grid_neighbour(&op->grid, places.first, axis, false),
                 behind = axis == HSTAR_X ? places.first - 1 : seam;
    const double *restrict before = op->lower[axis] + behind, *restrict after =
                                                                  op->upper[axis] + places.first;
    double *restrict diagonal = work->diagonal[axis] + places.first;
    if (seam != behind)
        *diagonal += op->lower[axis][seam];
    for (size_t step = 0; step < places.end - places.first; step++)
        diagonal[step] += shares[step] + before[step] + after[step];
}

/* Until they are written, the volumes hold what the boundary's faces add to the row sums. */
static void write_diagonals(const writer *work, size_t row) {
    const hstar_assembly *made = work->made;
    const hstar_grid *grid = &made->op.grid;
    const size_t start = row * (grid->nx + 1);
    double *restrict volume = work->volume + start;
    for (const hstar_boundary_term *term = made->terms + made->first_term[row];
         term < made->terms + made->first_term[row + 1]; term++)
        if (term->face != CUT_EDGE) {
            work->diagonal[term->face / 2][start + term->column] += term_diagonal(term);
            volume[term->column] += term_diagonal(term);
        }
    const double *restrict row_sum = made->op.row_sum + start, *restrict width =
                                                                   made->width[HSTAR_X];
    const double axes = (double)grid->axes, section = assembly_row_section(made, row);
    FOR_EACH_RUN (run, &made->runs, row) {
        const span columns = *run;
        for (size_t i = columns.first; i < columns.end; i++)
            volume[i] = (row_sum[i] - volume[i]) / axes;
        for (size_t axis = 0; axis < grid->axes; axis++)
            add_faces(work, axis, (span){start + columns.first, start + columns.end},
                      volume + columns.first);
        for (size_t i = columns.first; i < columns.end; i++)
            volume[i] = section * width[i];
        for (size_t i = columns.first; work->of->fill && i < columns.end; i++)
            volume[i] *= work->of->fill[mesh_place(grid->mesh, grid_node(grid, row, i))];
        for (size_t i = columns.first; made->mixed && i < columns.end; i++)
            add_corners(work, start + i);
    }
}

/* Its pages lie near the threads that will read them. */
static double *new_array(const writer *work) {
    hstar_assembly *made = work->made;
    double *array = hstar_arena_alloc(made, made->op.grid.nodes, sizeof *array);
    const size_t width = made->op.grid.nx + 1;
    if (!hstar_arena_failed(made) && blocks_count(&work->blocks) > 1)
        PARALLEL_ROWS(&work->blocks, WITH_FRAME, row, touch_pages(array + row * width, width));
    return array;
}

static bool add_couplings(writer *work) {
    hstar_operator *op = &work->made->op;
    work->all.row_sum = new_array(work);
    for (size_t axis = 0; axis < op->grid.axes; axis++) {
        work->all.upper[axis] = new_array(work);
        work->all.lower[axis] = work->of->velocity ? new_array(work) : work->all.upper[axis];
    }
    for (size_t way = 0; work->made->mixed && way < 2; way++)
        work->corner[way] = new_array(work);
    hstar_blocks blocks = work->blocks;
    if (hstar_arena_failed(work->made) ||
        (work->of->is_serial && !hstar_partition(&blocks, work->made, &op->grid, NULL, 1)))
        return false;
    PARALLEL_ROWS(&blocks, INNER_ROWS, row, write_couplings(work, row));
    *op = (hstar_operator){op->grid, .corner = {work->corner[0], work->corner[1]},
                           work->all.row_sum, .constant = op->constant};
    memcpy(op->upper, work->all.upper, sizeof op->upper);
    memcpy(op->lower, work->all.lower, sizeof op->lower);
    work->made->detail = OPERATOR_AS_COUPLINGS;
    return true;
}

static bool add_diagonals(writer *work) {
    hstar_operator *op = &work->made->op;
    work->volume = new_array(work);
    work->diagonal[HSTAR_X] = new_array(work);
    work->diagonal[HSTAR_Y] = new_array(work);
    work->diagonal[HSTAR_Z] = op->grid.axes == 3 ? new_array(work) : NULL;
    if (hstar_arena_failed(work->made))
        return false;
    PARALLEL_ROWS(&work->blocks, INNER_ROWS, row, write_diagonals(work, row));
    op->volume = work->volume;
    memcpy(op->diagonal, work->diagonal, sizeof op->diagonal);
    work->made->detail = OPERATOR_IN_FULL;
    return true;
}

bool hstar_assembly_expand(hstar_assembly *assembly, const hstar_equation *of,
                           operator_detail wanted, hstar_team team) {
    writer work = {assembly, of, .blocks = assembly->blocks};
    if (assembly->detail <= wanted)
        return true;
    hstar_constant_adopt(assembly, of, team);
    /* A later call may have fewer threads than the first. */
    if (team.threads < blocks_count(&work.blocks) &&
        !hstar_partition(&work.blocks, assembly, &assembly->op.grid, &assembly->runs, team.threads))
        return false;
    if (assembly->detail == OPERATOR_AS_COUPLINGS)
        return add_diagonals(&work);
    if (!add_couplings(&work))
        return false;
    const hstar_operator *op = &assembly->op;
    const bool may_float =
        of->may_fall_apart && !op->constant.is_helmholtz && hstar_operator_has_walls(op, team);
    if ((wanted == OPERATOR_IN_FULL || may_float || of->velocity || of->mixed || of->fill) &&
        !add_diagonals(&work))
        return false;
    if (may_float)
        return hstar_ground_floating_parts(&assembly->floating, assembly, op, work.all.row_sum,
                                           work.diagonal);
    hstar_assembly_find_anchor(assembly, op->row_sum, of->reaction ? op->grid.nodes : 0);
    return true;
}

hstar_assembly *hstar_assemble(const hstar_equation *equation, hstar_team team) {
    hstar_assembly *assembly = hstar_assemble_boundary(equation, team);
    return assembly && hstar_assembly_expand(assembly, equation, OPERATOR_IN_FULL, team)
               ? assembly
               : hstar_arena_abandon(assembly);
}
