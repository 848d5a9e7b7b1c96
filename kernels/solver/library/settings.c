/* The functions of hstar/solver.h that describe a solve. Each forgets only what it makes stale. */
#include "solver/library/object.h"
#include "tuning/tuning.h"

#include <stdio.h>
#include <string.h>

void hstar_solver_set_kernel(hstar_solver *solver, const char *kernel) {
    const char *name =
        kernel && strlen(kernel) <= LONGEST_KERNEL_TEXT ? kernel : "(no name, or too long)";
    if (!solver || strcmp(name, solver->name) == 0)
        return;
    snprintf(solver->name, sizeof solver->name, "%s", name);
    hstar_core_forget(&solver->core, PHASE_CHOOSE);
}

void hstar_solver_set_threads(hstar_solver *solver, size_t threads) {
    if (solver)
        solver->threads = threads;
}

void hstar_solver_set_stopping(hstar_solver *solver, double tolerance, size_t most_iterations) {
    if (!solver)
        return;
    solver_core *core = &solver->core;
    if (core->is_chosen && tolerance != core->goal.reduction &&
        hstar_tuning_of(core->config.kernel->method)->heeds_reduction)
        hstar_core_forget(core, PHASE_CHOOSE);
    core->goal.reduction = tolerance;
    solver->most_iterations = most_iterations;
}

void hstar_solver_set_error_test(hstar_solver *solver, int wanted) {
    if (solver)
        solver->tests_error = wanted;
}

void hstar_solver_set_monitor(hstar_solver *solver, hstar_monitor function, void *context) {
    if (!solver)
        return;
    solver->core.monitor.function = function;
    solver->core.monitor.context = context;
}

void hstar_solver_set_monitor_interval(hstar_solver *solver, double seconds) {
    if (solver)
        solver->core.monitor.interval = seconds;
}

/* An array that is set again may hold new values. */
static void set_arrays(hstar_solver *solver, const double **kept, const double *const *given,
                       size_t count) {
    for (size_t index = 0; index < count; index++) {
        if (kept[index] || given[index])
            forget_operator(solver);
        kept[index] = given[index];
    }
}

static void set_axes(hstar_solver *solver, const double *kept[HSTAR_AXES], const double *x,
                     const double *y, const double *z) {
    set_arrays(solver, kept, (const double *[]){x, y, solver->arrays.is_3d ? z : NULL}, HSTAR_AXES);
}

void hstar_solver_set_coefficients_3d(hstar_solver *solver, const double *a, const double *c,
                                      const double *d, const double *g) {
    if (!solver)
        return;
    set_axes(solver, solver->arrays.diffusion, a, c, d);
    set_arrays(solver, &solver->arrays.reaction, &g, 1);
}

void hstar_solver_set_coefficients(hstar_solver *solver, const double *a, const double *c,
                                   const double *g) {
    hstar_solver_set_coefficients_3d(solver, a, c, NULL, g);
}

void hstar_solver_set_faces(hstar_solver *solver, const double *x, const double *y,
                            const double *z) {
    if (solver)
        set_axes(solver, solver->arrays.on_faces, x, y, z);
}

void hstar_solver_set_velocity(hstar_solver *solver, const double *vx, const double *vy,
                               const double *vz) {
    if (solver)
        set_axes(solver, solver->arrays.velocity, vx, vy, vz);
}

static void note_new_boundary(hstar_solver *solver) {
    solver->has_new_boundary = true;
    if (solver->matrix)
        solver->matrix->has_new_boundary = true;
}

void hstar_solver_set_exchange(hstar_solver *solver, const double *robin, const double *inflow) {
    if (!solver)
        return;
    solver->arrays.robin = robin;
    solver->arrays.inflow = inflow;
    note_new_boundary(solver);
}

void hstar_solver_set_fixed(hstar_solver *solver, const unsigned char *fixed) {
    if (!solver || (!fixed && !solver->arrays.held))
        return;
    solver->arrays.held = fixed;
    forget_operator(solver);
}

void hstar_solver_set_periodic(hstar_solver *solver, unsigned sides) {
    if (!solver || sides == solver->arrays.periodic)
        return;
    solver->arrays.periodic = sides;
    forget_operator(solver);
}

void hstar_solver_set_axisymmetric(hstar_solver *solver, double first_radius) {
    if (!solver || (solver->arrays.is_axisymmetric && first_radius == solver->arrays.first_radius))
        return;
    solver->arrays.is_axisymmetric = true;
    solver->arrays.first_radius = first_radius;
    forget_operator(solver);
}

void hstar_solver_set_region(hstar_solver *solver, const unsigned char *inside) {
    if (!solver || (!inside && !solver->arrays.inside))
        return;
    solver->arrays.inside = inside;
    forget_operator(solver);
}

void hstar_solver_set_insulated(hstar_solver *solver, unsigned sides) {
    if (!solver || sides == solver->arrays.insulated)
        return;
    solver->arrays.insulated = sides;
    forget_operator(solver);
}

void hstar_solver_set_cells(hstar_solver *solver, int wanted) {
    if (!solver || solver->arrays.has_cells == (wanted != 0))
        return;
    solver->arrays.has_cells = wanted;
    forget_operator(solver);
}

void hstar_solver_set_coordinates(hstar_solver *solver, const double *x, const double *y,
                                  const double *z) {
    for (size_t axis = 0; solver && axis < arrays_axes(&solver->arrays); axis++)
        set_arrays(solver, &solver->arrays.mesh[axis].coordinates,
                   (const double *[]){x, y, z} + axis, 1);
}

void hstar_solver_set_strides(hstar_solver *solver, unsigned arrays, size_t row, size_t plane) {
    for (size_t group = 0; solver && group < ARRAY_GROUPS; group++) {
        size_t *strides = solver->arrays.strides[group];
        if (!(arrays >> group & 1) || (strides[HSTAR_Y] == row && strides[HSTAR_Z] == plane))
            continue;
        strides[HSTAR_Y] = row;
        strides[HSTAR_Z] = plane;
        forget_operator(solver);
    }
}

void hstar_solver_set_face_velocity(hstar_solver *solver, const double *vx, const double *vy,
                                    const double *vz) {
    if (solver)
        set_axes(solver, solver->arrays.face_velocity, vx, vy, vz);
}

void hstar_solver_set_mixed(hstar_solver *solver, const double *b) {
    if (solver)
        set_arrays(solver, &solver->arrays.mixed, &b, 1);
}

void hstar_solver_set_fitted_edge(hstar_solver *solver, const double *level) {
    if (solver)
        set_arrays(solver, &solver->arrays.level, &level, 1);
}

void hstar_solver_set_cut_boxes(hstar_solver *solver, const double *fill, const double *leak,
                                const double *inflow) {
    if (!solver)
        return;
    set_arrays(solver, &solver->arrays.fill, &fill, 1);
    set_arrays(solver, &solver->arrays.edge_robin, &leak, 1);
    set_arrays(solver, &solver->arrays.edge_inflow, &inflow, 1);
}

void hstar_solver_set_side(hstar_solver *solver, unsigned sides, hstar_condition kind,
                           const double *h, const double *values) {
    if (!solver)
        return;
    solver->bad_sides = sides >> BOUNDARY_PARTS ? sides : 0;
    note_new_boundary(solver);
    for (size_t side = 0; side < BOUNDARY_PARTS; side++) {
        if (!(sides >> side & 1))
            continue;
        if (solver->arrays.sides[side].kind != kind)
            forget_operator(solver);
        solver->arrays.sides[side] =
            (side_arrays){kind, kind == HSTAR_FILM || kind == HSTAR_EXCHANGE ? h : NULL,
                          kind == HSTAR_UNSET ? NULL : values};
    }
}
