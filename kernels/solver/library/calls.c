/* The functions of hstar/solver.h that solve, and that tell of a solve. */
#include "hstar/solver.h"

#include "base/arena.h"
#include "discretize/cut_pieces.h"
#include "discretize/flux.h"
#include "discretize/inflows.h"
#include "methods/registry.h"
#include "solver/array_checks.h"
#include "solver/library/caller.h"
#include "solver/library/object.h"
#include "solver/library/sides.h"
#include "solver/variant_request.h"
#include "tuning/tuning.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

const char *hstar_version(void) {
    return HSTAR_LIBRARY_VERSION;
}

hstar_solver *hstar_solver_new(size_t nx, size_t ny, double hx, double hy) {
    hstar_solver *solver = malloc(sizeof *solver);
    if (solver)
        *solver = (hstar_solver){.arrays = {.mesh = {{nx, .step = hx}, {ny, .step = hy}}},
                                 .name = AUTO_NAME,
                                 .most_iterations = 100000,

                                 .tests_error = true,
                                 .core = {.isa = hstar_isa_best(),
                                          .goal.reduction = 1e-8,
                                          .last = {.residual = NAN, .error = NAN}}};
    return solver;
}

hstar_solver *hstar_solver_new_3d(size_t nx, size_t ny, size_t nz, double hx, double hy,
                                  double hz) {
    hstar_solver *solver = hstar_solver_new(nx, ny, hx, hy);
    if (solver) {
        solver->arrays.mesh[HSTAR_Z] = (hstar_mesh_axis){nz, .step = hz};
        solver->arrays.is_3d = true;
    }
    return solver;
}

void hstar_solver_free(hstar_solver *solver) {
    if (!solver)
        return;
    forget_operator(solver);
    hstar_arena_free((void *)solver->core.equation);
    hstar_pool_begin(&solver->pool);
    hstar_pool_end(&solver->pool);
    free(solver);
}

static bool builtin_name_at(size_t index, const hstar_method **method, const char **variant) {
    const hstar_kernel *kernel = hstar_kernel_at(index, HSTAR_GENERIC);
    if (!kernel || kernel->method->solves_nothing) /* those come last */
        return false;
    *method = kernel->method;
    *variant = kernel->variant;
    return true;
}

static const hstar_kernel *builtin_at(size_t index) {
    return hstar_kernel_at(index, hstar_isa_best());
}

static bool common_settings_are_valid(hstar_solver *solver) {
    failure *why = &solver->core.why;
    if (solver->threads > MOST_THREADS)
        return hstar_fail(why, "%zu threads are more than %d", solver->threads, MOST_THREADS);
    if (solver->bad_sides)
        return hstar_fail(why, "%u is no set of sides", solver->bad_sides);
    return true;
}

static bool take_settings(hstar_solver *solver) {
    solver_core *core = &solver->core;
    if (!(core->goal.reduction > 0 && core->goal.reduction < 1))
        return hstar_fail(&core->why, "the tolerance is %g; it must be above 0 and below 1",
                          core->goal.reduction);
    if (!common_settings_are_valid(solver))
        return false;
    if (core->assembly && solver->has_new_boundary) {
        if (!hstar_boundary_arrays_are_valid(&solver->arrays, &core->why))
            return false;
        if (!hstar_assembly_renew_inflows(core->assembly, core->equation))
            forget_operator(solver);
    }
    solver->has_new_boundary = false;
    if (!core->assembly && !hstar_arrays_are_valid(&solver->arrays, &core->why))
        return false;
    return core->is_chosen || hstar_variant_request_parse(
                                  solver->name, (kernel_directory){builtin_name_at, builtin_at, ""},
                                  builtin_at, &core->request, &core->why);
}

/* The barrier is measured once for each size of team, on a mesh that might use one. */
static void find_team(hstar_solver *solver, size_t threads) {
    const bool matters =
        mesh_nodes(solver->arrays.mesh) >= GRAIN_FORKING && threads <= (size_t)omp_get_num_procs();
    if (solver->core.goal.team.threads != threads)
        solver->core.goal.team =
            (hstar_team){threads, .barrier_seconds = matters ? hstar_barrier_seconds(threads) : 0};
}

static caller_state enter(const hstar_solver *solver) {
    return hstar_caller_enter(min_size(solver->threads, MOST_THREADS),
                              mesh_nodes(solver->arrays.mesh));
}

static hstar_status out_of_memory(hstar_solver *solver) {
    hstar_fail(&solver->core.why, "out of memory");
    return HSTAR_NO_MEMORY;
}

static hstar_status prepare(hstar_solver *solver, const double *u) {
    solver_core *core = &solver->core;
    core->last = (call_report){.residual = NAN, .error = NAN};
    if (!(u || hstar_fail(&core->why, "u is NULL")) || !take_settings(solver))
        return HSTAR_BAD_INPUT;
    if (!core->assembly) {
        hstar_arena_free((void *)core->equation);
        core->equation = hstar_arrays_equation(&solver->arrays);
    }
    return core->equation ? HSTAR_OK : out_of_memory(solver);
}

/* The core reads the Dirichlet sides from u, so they are taken back if it fails. */
static hstar_status solve_with_sides(hstar_solver *solver, call_rule rule, const double *source,
                                     double *u) {
    const size_t side_nodes = hstar_sides_count(&solver->arrays);
    double *replaced = NULL;
    if (side_nodes > 0) {
        replaced = malloc(side_nodes * sizeof *replaced);
        if (!replaced)
            return out_of_memory(solver);
        hstar_sides_put(&solver->arrays, u, replaced);
    }
    const bool assembles = !solver->core.assembly;
    if (assembles)
        hstar_pool_begin(&solver->pool);
    const hstar_status status = hstar_core_solve(&solver->core, rule, source, u);
    if (assembles)
        hstar_pool_end(&solver->pool);
    solver->took_sides_back = replaced && status != HSTAR_OK;
    if (solver->took_sides_back)
        hstar_sides_take_back(&solver->arrays, u, replaced);
    free(replaced);
    return status;
}

static hstar_status run(hstar_solver *solver, call_rule rule, const double *source, double *u) {
    const caller_state caller = enter(solver);
    hstar_status status = prepare(solver, u);
    if (status == HSTAR_OK) {
        find_team(solver, caller.threads);
        status = solve_with_sides(solver, rule, source, u);
    }
    hstar_caller_leave(caller);
    return status;
}

hstar_status hstar_solver_solve(hstar_solver *solver, const double *source, double *u) {
    if (!solver)
        return HSTAR_NO_MEMORY;
    const stop_rule stop = {solver->tests_error ? STOP_WHEN_RIGHT : STOP_BY_RESIDUAL,
                            solver->core.goal.reduction, false};
    return run(solver, (call_rule){stop, .most_iterations = solver->most_iterations}, source, u);
}

hstar_status hstar_solver_iterate(hstar_solver *solver, const double *source, double *u,
                                  size_t count) {
    return solver ? run(solver, (call_rule){.most_iterations = count}, source, u) : HSTAR_NO_MEMORY;
}

static hstar_status prepare_matrix(hstar_solver *solver, size_t threads) {
    failure *why = &solver->core.why;
    if (!common_settings_are_valid(solver))
        return HSTAR_BAD_INPUT;
    hstar_matrix *kept = solver->matrix;
    if (kept && kept->has_new_boundary) {
        if (!hstar_boundary_arrays_are_valid(&solver->arrays, why))
            return HSTAR_BAD_INPUT;
        kept->has_new_boundary = false;
        if (!hstar_assembly_renew_inflows(kept->assembly, kept->equation))
            forget_matrix(solver);
    }
    if (solver->matrix)
        return HSTAR_OK;
    if (!hstar_arrays_are_valid(&solver->arrays, why))
        return HSTAR_BAD_INPUT;
    solver->matrix = hstar_matrix_new(&solver->arrays, threads);
    return solver->matrix ? HSTAR_OK : out_of_memory(solver);
}

hstar_status hstar_solver_multiply(hstar_solver *solver, const double *u, double *product) {
    if (!solver)
        return HSTAR_NO_MEMORY;
    if (!u || !product) {
        hstar_fail(&solver->core.why, "u or the product is NULL");
        return HSTAR_BAD_INPUT;
    }
    solver->core.why.text[0] = '\0';
    const caller_state caller = enter(solver);
    const hstar_status status = prepare_matrix(solver, caller.threads);
    if (status == HSTAR_OK)
        hstar_matrix_multiply(solver->matrix, u, product, caller.threads);
    hstar_caller_leave(caller);
    return status;
}

hstar_status hstar_solver_last_iterate(hstar_solver *solver, double *u) {
    if (!solver)
        return HSTAR_NO_MEMORY;
    if (!u || !solver->core.last.has_iterate) {
        hstar_fail(&solver->core.why,
                   u ? "there is no iterate: no call has run since the last change" : "u is NULL");
        return HSTAR_BAD_INPUT;
    }
    const caller_state caller = enter(solver);
    if (solver->took_sides_back)
        hstar_sides_put(&solver->arrays, u, NULL);
    hstar_passes_give(solver->core.passes, u);
    hstar_caller_leave(caller);
    return HSTAR_OK;
}

static hstar_status check_solved(hstar_solver *solver, bool has_arrays) {
    if (!solver)
        return HSTAR_NO_MEMORY;
    if (has_arrays && solver->core.passes && !solver->has_new_boundary)
        return HSTAR_OK;
    hstar_fail(&solver->core.why,
               has_arrays ? "there is no solution: no call has run since the last change"
                          : "u or out is NULL");
    return HSTAR_BAD_INPUT;
}

static flux_balance balance_of(const hstar_solver *solver, const double *source, const double *u,
                               cut_patches *patches) {
    const solver_core *core = &solver->core;
    hstar_forcing forcing = {.source = source, .values = u};
    const caller_state caller = hstar_caller_enter(1, 0);
    hstar_forcing_balance(&forcing, core->assembly, 1, core->passes->balance_room);
    const flux_balance balance =
        hstar_flux_balance(core->equation, core->assembly, &forcing, patches);
    hstar_caller_leave(caller);
    return balance;
}

hstar_status hstar_solver_fluxes(hstar_solver *solver, const double *source, const double *u,
                                 double out[7]) {
    const hstar_status status = check_solved(solver, u && out);
    if (status != HSTAR_OK)
        return status;
    const flux_balance balance = balance_of(solver, source, u, NULL);
    memcpy(out, balance.out, sizeof balance.out);
    return HSTAR_OK;
}

hstar_status hstar_solver_integrals(hstar_solver *solver, const double *source, const double *u,
                                    double out[3]) {
    const hstar_status status = check_solved(solver, u && out);
    if (status != HSTAR_OK)
        return status;
    const flux_balance balance = balance_of(solver, source, u, NULL);
    memcpy(out, (double[]){balance.source, balance.absorbed, balance.convected}, 3 * sizeof *out);
    return HSTAR_OK;
}

hstar_status hstar_solver_cut_fluxes(hstar_solver *solver, const double *source, const double *u,
                                     double *out, size_t *count) {
    const hstar_status status = check_solved(solver, u && count && (out || *count == 0));
    if (status != HSTAR_OK)
        return status;
    const caller_state caller = hstar_caller_enter(1, 0);
    cut_patches patches = {0};
    balance_of(solver, source, u, &patches);
    size_t found = 0;
    cut_piece *pieces = hstar_cut_pieces(solver->core.equation, &patches, &found);
    const bool fits = pieces || hstar_fail(&solver->core.why, "out of memory");
    for (size_t index = 0; pieces && index < min_size(found, *count); index++) {
        out[4 * index] = pieces[index].flux;
        memcpy(out + 4 * index + 1, pieces[index].centre, sizeof pieces->centre);
    }
    hstar_caller_leave(caller);
    *count = found;
    free(pieces);
    return fits ? HSTAR_OK : HSTAR_NO_MEMORY;
}

hstar_status hstar_solver_volumes(hstar_solver *solver, double *out) {
    const bool has_multiplied = solver && out && solver->matrix;
    const hstar_status status = has_multiplied ? HSTAR_OK : check_solved(solver, out);
    if (status != HSTAR_OK)
        return status;
    const hstar_assembly *assembly =
        has_multiplied ? solver->matrix->assembly : solver->core.assembly;
    const hstar_grid *grid = &assembly->op.grid;
    FOR_EACH_NODE(node, grid->mesh) {
        const size_t at = grid_place(grid, node), width = grid->nx + 1;
        out[mesh_place(grid->mesh, node)] =
            grid->unknown[at]
                ? assembly_row_section(assembly, at / width) * assembly->width[HSTAR_X][at % width]
                : 0;
    }
    return HSTAR_OK;
}

size_t hstar_solver_floating_parts(const hstar_solver *solver) {
    return solver && solver->core.assembly
               ? solver->core.assembly->floating.count + solver->core.assembly->op.singular
               : 0;
}

const char *hstar_solver_kernel(const hstar_solver *solver) {
    return solver ? solver->core.kernel_name : "";
}

const char *hstar_solver_kernel_reason(const hstar_solver *solver) {
    return solver ? solver->core.pick.why : "";
}

double hstar_solver_error(const hstar_solver *solver) {
    return solver ? solver->core.last.error : NAN;
}

const char *hstar_solver_message(const hstar_solver *solver) {
    return solver ? solver->core.why.text : "out of memory";
}

size_t hstar_solver_iterations(const hstar_solver *solver) {
    return solver ? solver->core.last.iterations : 0;
}

double hstar_solver_residual(const hstar_solver *solver) {
    return solver ? solver->core.last.residual : NAN;
}

double hstar_solver_removed_mean(const hstar_solver *solver) {
    return solver ? solver->core.last.removed_mean : 0;
}

size_t hstar_solver_setups(const hstar_solver *solver) {
    return solver ? solver->core.setups : 0;
}
