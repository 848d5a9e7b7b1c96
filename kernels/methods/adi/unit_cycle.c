/*
 * Scales a cycle of shifts and the matrices of the lines to the form that unit_cycle.h defines, for
 * the simd ADI kernels with constant coefficients in 2-D.
 */
#include "methods/adi/unit_cycle.h"

#include "base/arena.h"
#include "methods/adi/variable.h"

/* Fills in T and M along one axis. Returns false if memory ran out. */
static bool fill_line_matrix(line_matrix *line, void *arena, const hstar_grid *grid,
                             const constant_form *form, size_t axis) {
    const size_t count = grid->intervals[axis] + LINE_PADDING;
    line->intervals = grid->intervals[axis];
    line->links = hstar_arena_alloc(arena, count, sizeof *line->links);
    line->mass = hstar_arena_alloc(arena, count, sizeof *line->mass);
    line->has_masses = form->ends[axis][0].mass != 1 || form->ends[axis][1].mass != 1;
    if (hstar_arena_failed(arena))
        return false;
    for (size_t index = 0; index < count; index++) {
        line->links[index] = constant_links(form, grid, axis, index);
        line->mass[index] = constant_mass(form, grid, axis, index);
    }
    return true;
}

bool hstar_unit_cycle(unit_cycle *cycle, void *arena, const hstar_config *config) {
    const constant_form form = operator_constants(config->op);
    two_sided_cycle shifts;
    if (!hstar_adi_cycle_for(&shifts, arena, config))
        return false;
    const double coupling = form.coupling[HSTAR_Y];
    *cycle = (unit_cycle){.m = shifts.m,
                          .reaction = form.reaction / (2 * coupling),
                          .anisotropy = form.coupling[HSTAR_X] / coupling,
                          .coupling = coupling};
    for (size_t axis = HSTAR_X; axis <= HSTAR_Y; axis++) {
        cycle->rho[axis] = hstar_arena_alloc(arena, shifts.m, sizeof(double));
        cycle->sigma[axis] = hstar_arena_alloc(arena, shifts.m, sizeof(double));
        if (!fill_line_matrix(&cycle->lines[axis], arena, &config->op->grid, &form, axis))
            return false;
        const double own_coupling = axis == HSTAR_X ? cycle->anisotropy : 1;
        for (size_t shift = 0; shift < shifts.m; shift++) {
            cycle->rho[axis][shift] = shifts.rho[axis][shift] * form.volume / coupling;
            cycle->sigma[axis][shift] = (cycle->rho[axis][shift] + cycle->reaction) / own_coupling;
        }
    }
    return true;
}
