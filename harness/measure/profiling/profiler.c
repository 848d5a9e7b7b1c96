#include "measure/profiling/profiler.h"

#include "catalog/catalog.h"
#include "measure/conditions.h"
#include "measure/counters/counter.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/sources.h"
#include "measure/profiling/limit.h"

#include <math.h>

/* Reading counters takes microseconds, and energy is updated only every millisecond. */
static const double counted_seconds = 0.1;

static size_t simulated_iterations(const sweep *run, const bench_case *one) {
    /* Enough for a wavefront to fill; fewer where the simulator would take minutes. */
    const double affordable = fmax(4, fmin(16, 8e6 / (double)one->config.op->grid.unknowns));
    return run->given->iterations > 0 ? run->given->iterations : (size_t)affordable;
}

bool profile_case(sweep *run, bench_case *one, workbench *bench, case_result *result) {
    profiler *state = run->visit_context;
    LIST_START(result->counters);
    if (!case_is_timed(one) || interrupted())
        return !case_is_timed(one);
    const double solve = median_of(one->samples.at, one->samples.count).value;
    const sampled_run sampled = phases_measure(result, one, bench, solve);
    const double solves = ceil(counted_seconds / solve);
    const char *parameters = values_text(result->parameters, 17);
    const char *kernel = pool_text("%s%s%s", result->kernel, *parameters ? ":" : "", parameters);
    child_job job = {
        kernel,
        run->source.name,
        result->id.n,
        one->config.team.threads,
        one->counted.iterations * (size_t)solves,
        solve * solves,
        catalog_find(one->choice->kernel->method->name, one->choice->kernel->variant)->plugin
            ? &run->given->plugins
            : NULL,
        &run->source.sets,
        .isa = one->choice->isa};
    failure why = {"interrupted"};
    bool good = true;
    if (state->source == COUNTERS_SIMULATED) {
        job.iterations = simulated_iterations(run, one);
        good = simulator_measure(result, job, run->given->caches == CACHES_OF_MACHINE,
                                 (floor(one->choice->kernel->arrays) + 12) * sizeof(double) *
                                     (double)one->config.op->grid.nodes,
                                 &why);
    } else if (state->source == COUNTERS_LIKWID) {
        good = likwid_measure(result, state->groups, job, &why);
    } else {
        if (state->without_likwid.text[0])
            likwid_add_counters(&result->counters, (likwid_block_list){0}, 1,
                                state->without_likwid.text);
        perf_measure(result, one, bench, job.iterations);
    }
    if (!good && !interrupted())
        warn("%s at n = %zu: %s", one->choice->label, job.n, why.text);
    state->failed |= !good;
    result->counted_iterations = value_of_whole((double)job.iterations);
    counters_add_model(result);
    traffic_add(result, one);
    limit_add(result, one, sampled);
    return !interrupted();
}

/* Settles what `auto` means here. Quits if the source that was asked for does not work. */
static void choose_source(profiler *state, const options *given, machine_record *machine) {
    failure why;
    state->source = given->groups.count > 0 ? COUNTERS_LIKWID : (counter_source)given->counters;
    if (state->source == COUNTERS_SIMULATED) {
        if (!counters_note_status(machine, "simulated", simulator_probe(&why), &why))
            quit(EXIT_FAILED, "cannot simulate: %s", why.text);
        return;
    }
    if (state->source != COUNTERS_PERF) {
        if (counters_note_status(machine, "likwid",
                                 likwid_probe(&given->groups, &state->groups, &why), &why)) {
            state->source = COUNTERS_LIKWID;
            return;
        }
        if (state->source == COUNTERS_LIKWID)
            quit(EXIT_FAILED, "LIKWID cannot count here: %s", why.text);
        inform("LIKWID cannot count here: %s", why.text);
        state->without_likwid = why;
    }
    state->source = COUNTERS_PERF;
    if (!counters_note_status(machine, "perf", perf_probe(&why), &why))
        inform("perf has no hardware events (%s). Showing times, software events and modelled "
               "traffic; "
               "--counters simulated gives cache misses",
               why.text);
}

profiler profiler_start(const options *given, machine_record *machine) {
    profiler state = {0};
    choose_source(&state, given, machine);
    return state;
}
