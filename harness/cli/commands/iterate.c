/* A fixed number of iterations and nothing else, for a profiler to watch. */
#include "catalog/catalog.h"
#include "cli/commands/commands.h"
#include "cli/sweep_run.h"
#include "host/threads.h"
#include "measure/counters/markers.h"
#include "measure/searching/tune.h"

/* Valgrind and other tools find the iterations by this name, so it must stay a real function. */
__attribute__((noinline, visibility("default"))) void
hstar_profiled_iterations(const hstar_plan *plan, size_t count);

void hstar_profiled_iterations(const hstar_plan *plan, size_t count) {
    hstar_plan_iterate(plan, count);
    __asm__ volatile(""); /* or the call above becomes a jump out of this function */
}

int run_iterate(const options *given) {
    if (given->kernels.count > 1 || given->sizes.count > 1 || given->threads.count > 1 ||
        given->iterations == 0)
        quit(EXIT_BAD_INPUT,
             "iterate takes one kernel, one size, one thread count and --iterations");
    sweep run = sweep_start(given, "iterate", &given->sizes);
    if (run.point_count > 1)
        quit(EXIT_BAD_INPUT, "iterate takes one value for each --vary");
    source_set(&run.source, &run.points->sets);
    release_interrupts(); /* there is nothing to keep */
    const hstar_problem *problem = &source_mesh(&run.source, given->sizes.at[0])->problem;
    failure why;
    if (!hstar_kernel_takes_operator(run.choices->kernel, &problem->op, &run.choices->given, &why))
        quit(EXIT_FAILED, "%s: %s", run.choices->label, why.text);
    workbench bench = workbench_new(problem, 1);
    bench_case one = {.choice = run.choices,
                      .config = {&problem->op,
                                 choose_by_theory(run.choices, &bench, problem->tolerance).values,
                                 .team = threads_team(run.threads.at[0])}};
    case_set_up(&one, &bench);
    plan_restart(&one.solver.plan, &bench);
    hstar_plan_iterate(&one.solver.plan, 1); /* touches its pages */
    if (markers_active()) {
        markers_run(&one, &bench, given->sizes.at[0], given->iterations);
    } else {
        plan_restart(&one.solver.plan, &bench);
        hstar_profiled_iterations(&one.solver.plan, given->iterations);
    }
    case_free(&one);
    workbench_free(&bench);
    return sweep_finish(&run);
}
