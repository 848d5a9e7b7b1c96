#include "measure/profiling/profiler.h"

#include "catalog/catalog.h"
#include "measure/conditions.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/sources.h"
#include "measure/profiling/limit.h"
#include "measure/profiling/simulation.h"
#include "measure/profiling/time_split.h"
#include "measure/profiling/traffic.h"
#include "measure/working_set.h"

#include <math.h>

/* Reading counters takes microseconds, and energy is updated only every millisecond. */
static const double counted_seconds = 0.1;

/* Returns whether LIKWID counts here. Quits if it does not, and was asked for. */
static bool try_likwid(profiler *state, const options *given, machine_record *machine) {
    failure why;
    const bool works = likwid_probe(&given->groups, &state->groups, &why);
    if (counters_note_status(machine, "likwid", works, &why))
        return true;
    if (state->source == COUNTERS_LIKWID)
        quit(EXIT_FAILED, "LIKWID cannot count here: %s", why.text);
    inform("LIKWID cannot count here: %s", why.text);
    state->without_likwid = why;
    return false;
}

static bool try_simulator(machine_record *machine, failure *why) {
    return counters_note_status(machine, "simulated", simulator_probe(why), why);
}

profiler profiler_start(const options *given, machine_record *machine) {
    profiler state = {.source = given->groups.count > 0 ? COUNTERS_LIKWID
                                                        : (counter_source)given->counters};
    failure without_simulator = {"--counters simulated gives them"};
    if (state.source == COUNTERS_SIMULATED) {
        if (!try_simulator(machine, &without_simulator))
            quit(EXIT_FAILED, "cannot simulate: %s", without_simulator.text);
        return state;
    }
    const bool wants_perf_alone = state.source == COUNTERS_PERF;
    const bool has_likwid = !wants_perf_alone && try_likwid(&state, given, machine);
    state.source = has_likwid ? COUNTERS_LIKWID : COUNTERS_PERF;
    failure without_perf;
    const bool has_counters =
        has_likwid ||
        counters_note_status(machine, "perf", perf_probe(&without_perf), &without_perf);
    state.adds_simulator = !wants_perf_alone && try_simulator(machine, &without_simulator);
    if (!has_counters && state.adds_simulator)
        inform("perf has no hardware events (%s), so the simulator counts the instructions",
               without_perf.text);
    else if (!has_counters)
        inform("perf has no hardware events (%s), so instructions are not counted: %s",
               without_perf.text, without_simulator.text);
    return state;
}

/* Returns what a child must run to repeat the case for long enough to count it. */
static child_job job_for(const sweep *run, const bench_case *one, const case_result *result,
                         double solve_seconds) {
    const hstar_kernel *kernel = one->choice->kernel;
    const double solves = ceil(counted_seconds / solve_seconds);
    const char *parameters = values_text(result->parameters, STORED_DIGITS);
    const bool is_plugin = catalog_find(kernel->method->name, kernel->variant)->plugin;
    return (child_job){.kernel =
                           pool_text("%s%s%s", result->kernel, *parameters ? ":" : "", parameters),
                       .problem = run->source.name,
                       .n = result->id.n,
                       .threads = one->config.team.threads,
                       .iterations = one->counted.iterations * (size_t)solves,
                       .seconds = solve_seconds * solves,
                       .plugins = is_plugin ? &run->given->plugins : NULL,
                       .sets = &run->source.sets,
                       .isa = one->choice->isa};
}

/* Returns false if LIKWID failed on this case. perf then counts what it can. */
static bool count_in_hardware(const profiler *state, bench_case *one, workbench *bench,
                              case_result *result, child_job job, failure *why) {
    const bool has_likwid = state->source == COUNTERS_LIKWID;
    if (has_likwid && likwid_measure(result, state->groups, job, why))
        return true;
    if (state->without_likwid.text[0])
        likwid_add_counters(&result->counters, (likwid_block_list){0}, 1,
                            state->without_likwid.text);
    if (!interrupted())
        perf_measure(result, one, bench, job.iterations);
    return !has_likwid;
}

bool profile_case(sweep *run, bench_case *one, workbench *bench, case_result *result) {
    profiler *state = run->visit_context;
    LIST_START(result->counters);
    if (!case_is_timed(one) || interrupted())
        return !case_is_timed(one);
    const double solve = median_of(one->samples.at, one->samples.count).value;
    const sampled_run sampled = phases_measure(result, one, bench, solve);
    result->time_split = time_split_measure(run, one, solve, sampled.waiting);

    child_job job = job_for(run, one, result, solve);
    failure why = {"interrupted"};
    bool good = true;
    if (state->source == COUNTERS_SIMULATED) {
        job.iterations = simulation_iterations(run->given, result);
        good = simulate_in_full(result, one, job, run->given->caches == CACHES_OF_MACHINE, &why);
    } else {
        good = count_in_hardware(state, one, bench, result, job, &why);
    }
    if (!good && !interrupted())
        warn("%s at n = %zu: %s", one->choice->label, job.n, why.text);
    state->failed |= !good;
    result->counted_iterations = value_of_whole((double)job.iterations);
    counter_list core_counters = {0};
    if (state->adds_simulator && !interrupted())
        core_counters = simulate_quickly(result, one, job);

    const size_t holding = working_set_level(one);
    traffic_add_model(result, holding);
    traffic_doubt_counts(result);
    traffic_add(result, holding);
    const limit_evidence evidence = shares_measure(result, one, sampled, core_counters);
    limit_add(result, &evidence);
    return !interrupted();
}
