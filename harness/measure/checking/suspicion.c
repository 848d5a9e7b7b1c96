#include "measure/checking/suspicion.h"

#include "host/ceilings.h"
#include "host/threads.h"
#include "parallel/loop.h"

#include <string.h>

/* The least time of several tries is safe from a noisy machine. */
enum { TRIES = 4 };

/* Taking an array in or giving one back may cost this many copies of it, whatever the layout. */
static const double most_copies = 20;
/* No iteration that a dear set-up could pay for is as cheap as this many copies. */
static const double cheap_copies = 6;
/* Single precision doubles the peak, and a noisy machine may have hidden some of it. */
static const double peak_allowance = 2.5;
static const double device_allowance = 500;
/* Of a kernel that declares no flops: no stencil does with less. */
static const double least_flops = 4;

typedef enum { SET_RHS, LOAD, ITERATE, STORE, PHASES } plan_phase;

/* The slower of a serial and a parallel copy, since a kernel may do either. */
static double copy_seconds(const bench_case *one, workbench *bench) {
    const hstar_grid *grid = &bench->problem->op.grid;
    const size_t width = grid->nx + 1;
    double *to = workbench_result(bench);
    double least[2] = {INFINITY, INFINITY};
    for (size_t try = 0; try < 2 * (size_t)TRIES; try++) {
        const double start = clock_seconds();
        PARALLEL_FOR(
            try % 2 ? (int)one->solver.plan.threads : 1, row, 0, grid->rows, 1,
            memcpy(to + row * width, bench->problem->rhs + row * width, width * sizeof *to));
        least[try % 2] = fmin(least[try % 2], clock_seconds() - start);
    }
    return fmax(least[0], least[1]);
}

/* Lowers each phase's least time. */
static void time_phases(bench_case *one, workbench *bench, double seconds[PHASES]) {
    const double *rhs = case_next_data(one, bench);
    double *u = workbench_result(bench);
    double at[PHASES + 1] = {clock_seconds()};
    hstar_plan_set_rhs(&one->solver.plan, rhs);
    at[LOAD] = clock_seconds();
    hstar_plan_load(&one->solver.plan, rhs + bench->problem->op.grid.nodes);
    at[ITERATE] = clock_seconds();
    hstar_plan_iterate(&one->solver.plan, one->counted.iterations);
    at[STORE] = clock_seconds();
    hstar_plan_store(&one->solver.plan, u);
    at[PHASES] = clock_seconds();
    for (plan_phase phase = 0; phase < PHASES; phase++)
        seconds[phase] = fmin(seconds[phase], at[phase + 1] - at[phase]);
}

static plan_phase dear_phase(const double seconds[PHASES], double copy, plan_phase first) {
    for (plan_phase phase = first; phase < PHASES; phase++)
        if (phase != ITERATE &&
            seconds[phase] > fmax(most_copies * copy + 5e-6, seconds[ITERATE] / 2))
            return phase;
    return PHASES;
}

void suspect_hidden_work(bench_case *one, workbench *bench) {
    const char *const names[PHASES] = {
        one->solver.plan.kernel->sets_up_for_each_rhs ? "setup" : "set_rhs", "load", "", "store"};
    threads_prepare(one->solver.plan.threads, NULL);
    const double copy = copy_seconds(one, bench);
    double seconds[PHASES] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (size_t try = 0; try == 0 || (try < TRIES && dear_phase(seconds, copy, SET_RHS) != PHASES);
         try++)
        time_phases(one, bench, seconds);
    /* A set-up of version 1 sees the right side, and may still be an honest factorization. */
    const bool may_factor =
        one->solver.plan.kernel->sets_up_for_each_rhs &&
        seconds[ITERATE] > cheap_copies * copy * (double)one->counted.iterations;
    const plan_phase dear = dear_phase(seconds, copy, may_factor ? LOAD : SET_RHS);
    if (dear != PHASES)
        hstar_fail(&one->suspicion,
                   "its %s takes %s, as long as %.0f copies of u, and its iterations %s; %s",
                   names[dear], seconds_text(seconds[dear]).text, seconds[dear] / copy,
                   seconds_text(seconds[ITERATE]).text,
                   dear == STORE ? "work that iterate only queues must be waited for in finish"
                                 : "the solve must be done in iterate");
    case_take_rhs(one, bench);
}

void suspect_start(bench_case *one, workbench *bench) {
    /* No start saves most of a longer count, and a second count would be dear. */
    enum { MOST_DOUBTED = 16 };
    const size_t count = one->counted.iterations;
    if (bench->problem->start == 0 || one->counted.status != STATUS_CONVERGED ||
        count > MOST_DOUBTED || one->suspicion.text[0])
        return;
    hstar_problem generic = *bench->problem;
    double *start = allocate(generic.op.grid.nodes, sizeof *start);
    hstar_grid_fill_random(&generic.op.grid, start, 1);
    generic.initial = start;
    workbench other = workbench_new(&generic, bench->threads);
    const count_result counted = count_iterations(
        &one->solver.plan, &other, (count_rule){one->rule.tolerance, .budget = one->rule.budget});
    if (counted.status == STATUS_CONVERGED && counted.iterations > 3 * count + 1)
        hstar_fail(&one->suspicion,
                   "it owes its time to the papers' constant start: a random one takes %zu "
                   "iterations; use -p poisson or a problem file",
                   counted.iterations);
    workbench_free(&other);
    free(start);
}

void suspect_rate(bench_case *one) {
    static double peak_of_a_core;
    const hstar_kernel *kernel = one->solver.plan.kernel;
    const double declared = hstar_method_flops(kernel->method, one->config.op, &one->config.values);
    const double flops = isnan(declared) ? least_flops : declared;
    const double gflops = 1e-9 * flops * (double)one->config.op->grid.unknowns *
                          (double)one->counted.iterations /
                          median_of(one->samples.at, one->samples.count).value;
    if (one->suspicion.text[0] || !(gflops > 1))
        return;
    if (peak_of_a_core == 0)
        peak_of_a_core = ceilings_core(CEILING_FLOPS, hstar_isa_best(), 1);
    const double peak = peak_of_a_core * (double)one->solver.plan.threads;
    if (gflops > peak * (kernel->is_asynchronous ? device_allowance : peak_allowance))
        hstar_fail(&one->suspicion,
                   "its time would take %s%.3g Gflop/s, and the peak of its threads is %.3g",
                   isnan(declared) ? "at least " : "", gflops, peak);
}
