#include "discretize/even.h"

#include "base/arena.h"
#include "discretize/couplings.h"
#include "parallel/loop.h"

#include <stdatomic.h>
#include <string.h>

static const double same_coupling = 1e-14, same_row_sum = 1e-11;

enum { ARRAYS = 3 };

/* The links of an unknown that lead to no other. */
static double cut_links(const hstar_grid *grid, size_t at) {
    const unsigned char *own = grid->unknown + at;
    return 4 - own[1] - *(own - 1) - own[grid->nx + 1] - *(own - grid->nx - 1);
}

static double edge_row_sum(const hstar_assembly *assembly, size_t row, size_t column) {
    double sum = 0;
    for (size_t term = assembly_first_term_from(assembly, row, column);
         term < assembly->first_term[row + 1] && assembly->terms[term].column == column; term++)
        sum += term_diagonal(&assembly->terms[term]);
    return sum;
}

double hstar_even_way_to_edge(const hstar_operator *op, size_t at) {
    const size_t width = op->grid.nx + 1;
    return op->even.coupling * cut_links(&op->grid, at) /
           edge_row_sum(op->even.edge, at / width, at % width);
}

static bool edge_is_near(const hstar_assembly *assembly, size_t row, double coupling) {
    const hstar_grid *grid = &assembly->op.grid;
    for (size_t term = assembly->first_term[row]; term < assembly->first_term[row + 1]; term++) {
        const size_t column = assembly->terms[term].column;
        const double least = coupling * cut_links(grid, row * (grid->nx + 1) + column),
                     sum = edge_row_sum(assembly, row, column);
        if (least > 0 ? !(sum >= least * (1 - same_row_sum)) : sum != 0)
            return false;
    }
    return true;
}

static coupling_run sample(const hstar_assembly *assembly, const hstar_equation *of, size_t row,
                           span columns, double *room) {
    const size_t count = columns.end - columns.first;
    double *x = memset(room, 0, ARRAYS * count * sizeof *room), *y = x + count;
    const coupling_run found = {{x, y}, {x, y}, y + count};
    hstar_sample_couplings(assembly, of, row, columns, found);
    return found;
}

static bool are_all(const double *values, size_t count, double coupling) {
    double wrong = 0;
#pragma omp simd reduction(+ : wrong) simdlen(8)
    for (size_t at = 0; at < count; at++)
        wrong += fabs(values[at] - coupling) <= same_coupling * coupling ? 0 : 1;
    return wrong == 0;
}

static bool row_is_even(const hstar_assembly *assembly, const hstar_equation *of, size_t row,
                        double coupling, double *room) {
    const hstar_grid *grid = &assembly->op.grid;
    FOR_EACH_RUN (run, &assembly->runs, row) {
        const size_t count = run->end - run->first;
        const coupling_run found = sample(assembly, of, row, *run, room);
        const unsigned char *above = grid->unknown + (row + 1) * (grid->nx + 1) + run->first;
        for (const unsigned char *gap = memchr(above, 0, count); gap;
             gap = memchr(gap + 1, 0, count - (size_t)(gap + 1 - above)))
            found.upper[HSTAR_Y][gap - above] = coupling;
        if (!are_all(found.upper[HSTAR_X], count - 1, coupling) ||
            !are_all(found.upper[HSTAR_Y], count, coupling))
            return false;
    }
    return edge_is_near(assembly, row, coupling);
}

/* Of the first face along x that joins two unknowns, or 0. */
static double first_coupling(const hstar_assembly *assembly, const hstar_equation *of) {
    double room[ARRAYS];
    for (size_t row = 1; row < assembly->op.grid.ny; row++)
        FOR_EACH_RUN (run, &assembly->runs, row)
            if (run->end - run->first > 1)
                return *sample(assembly, of, row, (span){run->first, run->first + 1}, room)
                            .upper[HSTAR_X];
    return 0;
}

bool hstar_even_adopt(hstar_assembly *assembly, const hstar_equation *of, hstar_team team) {
    const hstar_grid *grid = &assembly->op.grid;
    if (assembly->detail != OPERATOR_AS_FORM || !hstar_grid_is_masked(grid) || grid->axes == 3 ||
        grid_is_periodic(grid) || of->velocity || of->reaction || of->mixed)
        return false;
    const double coupling = first_coupling(assembly, of);
    const int threads = of->is_serial ? 1 : team_for_pass(team, grid->nodes);
    const size_t room = ARRAYS * grid->nx;
    double *rooms = hstar_arena_alloc(assembly, (size_t)threads * room, sizeof *rooms);
    if (!rooms || !isnormal(coupling))
        return false;
    atomic_bool is_even = true;
    PARALLEL_FOR(threads, row, 1, grid->ny, 1,
                 if (is_even && !row_is_even(assembly, of, row, coupling,
                                             rooms + parallel_thread(threads) * room)) is_even =
                     false);
    if (is_even)
        assembly->op.even = (even_form){coupling, assembly};
    return is_even && !of->fill;
}

bool hstar_even_with_arrays(hstar_operator *full, void *arena, const hstar_operator *op) {
    *full = *op;
    if (!operator_is_even(op) || op->row_sum)
        return true;
    const hstar_grid *grid = &op->grid;
    const hstar_assembly *edge = op->even.edge;
    double *row_sum = hstar_arena_alloc(arena, ARRAYS * grid->nodes, sizeof *row_sum);
    if (!(full->row_sum = row_sum))
        return false;
    for (size_t axis = 0; axis < grid->axes; axis++) {
        double *coupling = row_sum + (axis + 1) * grid->nodes;
        for (size_t at = 0, step = grid->stride[axis]; at + step < grid->nodes; at++)
            coupling[at] = op->even.coupling * (grid->unknown[at] & grid->unknown[at + step]);
        full->upper[axis] = full->lower[axis] = coupling;
    }
    for (size_t row = 0; row < grid->rows; row++)
        for (size_t term = edge->first_term[row]; term < edge->first_term[row + 1]; term++)
            row_sum[row * (grid->nx + 1) + edge->terms[term].column] +=
                term_diagonal(&edge->terms[term]);
    return true;
}
