#include "measure/record.h"

#include "host/machine.h"
#include "host/threads.h"
#include "measure/working_set.h"
#include "methods/registry.h"

#include <math.h>

/* The cost of an iteration, where a sweep of point SOR costs 1. */
static estimate iteration_cost(const bench_case *one, record_context context, double flops,
                               estimate seconds) {
    const hstar_method *method = one->choice->kernel->method;
    if (!context.yardstick) {
        const hstar_method *sor = hstar_kernel_find("sor", "naive", HSTAR_GENERIC)->method;
        const double classic = method->classic_cost > 0 ? method->classic_cost : NAN;
        const double cost = context.given->cost == COST_CLASSIC
                                ? classic
                                : flops / hstar_method_flops(sor, one->config.op, NULL);
        return (estimate){cost, cost, cost};
    }
    const estimate unit =
        median_of(context.yardstick->samples.at, context.yardstick->samples.count);
    const double scale =
        (double)context.yardstick->counted.iterations / (double)one->counted.iterations;
    return (estimate){scale * seconds.value / unit.value, scale * seconds.low / unit.high,
                      scale * seconds.high / unit.low};
}

static estimate scaled(estimate of, double scale, double offset) {
    return (estimate){scale * of.value + offset, scale * of.low + offset, scale * of.high + offset};
}

/* The stored result must say so if its times were not measured. The kernel's own note follows. */
static void note_supplied_clock(case_result *result) {
    const char *own = result->note ? result->note : "";
    if (!clock_is_supplied() || text_starts(own, supplied_clock_note))
        return;
    result->note = pool_text("%s%s%s", supplied_clock_note, *own ? "; " : "", own);
}

void record_times(case_result *result, time_kind kind, const sample_list *samples) {
    const estimate seconds = median_of(samples->at, samples->count);
    result->time[kind] = (result_timing){seconds, numbers_of(samples->at, samples->count)};
    result->noisy = samples->count > 0 && (samples->count < SAMPLES_FOR_INTERVAL ||
                                           relative_spread(seconds) > NOISY_SPREAD);
    note_supplied_clock(result);
}

/* Each phase's median, scaled so that together they make the median of the whole calls. */
static named_values first_call_phases(const sample_list *phases, double whole) {
    static const char *const names[CALL_PHASES] = {"assemble", "choose", "set_up", "load",
                                                   "iterate",  "test",   "store"};
    const size_t calls = phases->count / CALL_PHASES;
    double medians[CALL_PHASES];
    double *samples = allocate(calls, sizeof *samples);
    for (call_phase phase = 0; phase < CALL_PHASES; phase++) {
        for (size_t call = 0; call < calls; call++)
            samples[call] = phases->at[call * CALL_PHASES + phase];
        medians[phase] = median_of(samples, calls).value;
    }
    free(samples);
    const double scale = whole / sum_in_order(medians, CALL_PHASES);
    named_values seconds = {0};
    for (call_phase phase = 0; phase < CALL_PHASES; phase++)
        values_set(&seconds, names[phase], value_of_real(scale * medians[phase]));
    return seconds;
}

/* Only the time that is compared has enough samples for an interval. */
static void record_calls(case_result *result, const bench_case *one, time_kind compared) {
    for (time_kind kind = TIME_CALL; kind < TIME_KINDS; kind++) {
        const sample_list *samples = case_samples(one, kind);
        result->time[kind].seconds.value = median_of(samples->at, samples->count).value;
        if (kind == compared)
            record_times(result, kind, samples);
    }
    if (one->first_calls.count > 0 && one->first_phases.count > 0)
        result->first_call_phases =
            first_call_phases(&one->first_phases, result->time[TIME_FIRST_CALL].seconds.value);
    result->call_iterations = one->calls.count > 0 ? one->call_iterations : 0;
    if (one->call_failed)
        result->call_reason =
            "a call, which can only estimate the error, did not reach the tolerance";
    result->compared = time_names[compared];
}

static void record_figures(case_result *result, const bench_case *one, record_context context) {
    const hstar_method *method = one->choice->kernel->method;
    const bool ran = one->counted.iterations > 0;
    const bool solves = ran && !method->solves_nothing;
    const double iterations = (double)(result->iterations = one->counted.iterations);
    const double flops =
        ran ? hstar_method_flops(method, one->config.op, &one->config.values) : NAN;
    const double bytes = one->solver.plan.bytes > 0 ? one->solver.plan.bytes : NAN;
    record_times(result, TIME_ITERATIONS, &one->samples);
    estimate *seconds = &result->time[TIME_ITERATIONS].seconds;
    const estimate cost = iteration_cost(one, context, flops, *seconds);
    const double rate = (double)result->unknowns * iterations / seconds->value;
    result->predicted_iterations = context.chosen->predicted;
    result->iteration_cost = cost.value;
    result->normalized_iterations =
        scaled(cost, one->counted.status == STATUS_CONVERGED && solves ? iterations : NAN, 0);
    if (solves) {
        result->error = one->counted.judged.error;
        result->relative_error = relative_error_of(context.bench, one->counted.judged);
        result->residual = one->counted.judged.residual;
    }
    result->tolerance = one->rule.fixed ? NAN : one->rule.tolerance;
    result->setup_seconds = one->choose_seconds + case_setup_seconds(one);
    *seconds = scaled(*seconds, 1, context.given->include_setup ? result->setup_seconds : 0);
    record_calls(result, one, (time_kind)context.given->time);
    result->pace_seconds = one->pace;
    result->unknowns_per_second = rate;
    result->model.flops_per_unknown = flops;
    result->model.bytes_per_unknown = bytes;
    result->model.gflops = 1e-9 * flops * rate;
    result->model.gb_per_second = 1e-9 * bytes * rate;
    if (ran && one->solver.plan.state)
        result->model.level = level_name(working_set_level(one));
}

static void record_conditions(case_result *result, const bench_case *one) {
    result->threads_used = threads_granted(one->solver.plan.threads);
    const size_t placed = one->samples.count > 0 ? result->threads_used : 0;
    const double barrier = one->config.team.barrier_seconds;
    result->barrier_seconds = barrier > 0 ? barrier : NAN;
    LIST_START(result->cpus);
    for (size_t thread = 0; thread < placed; thread++)
        LIST_ADD(result->cpus, one->cpus[thread] < 0 ? NAN : (double)one->cpus[thread]);
    result->shared_core = threads_share_a_core(one->cpus, placed);
    result->mixed_cores = threads_mix_core_kinds(one->cpus, placed);
    result->isa = one->choice->kernel->isa;
    result->solves_per_sample = one->samples.count > 0 ? one->batch : 0;
}

/* The parameters that take the least time need not be those of the least arithmetic. */
static void record_search(case_result *result, const bench_case *one, record_context context) {
    const chosen_values *chosen = context.chosen;
    if (chosen->trials > 0) {
        result->tuning = record_new(&search_effort_type);
        result->tuning->trials = chosen->trials;
        result->tuning->complete = answer_of(!chosen->cut_short);
    }
    const finalist *least = chosen->finalists;
    if (chosen->quickest == 0 || context.given->cost != COST_FLOPS || !case_is_timed(one))
        return;
    const double cost = iteration_cost(one, context, least->cost, (estimate){0}).value;
    result->least_work = record_new(&least_work_type);
    result->least_work->parameters = choice_parameters(one->choice, &least->values);
    result->least_work->iterations = least->iterations;
    result->least_work->normalized_iterations = (double)least->iterations * cost;
}

static const char *name_of(const hstar_kernel *kernel) {
    return pool_text("%s/%s", kernel->method->name, kernel->variant);
}

case_result *record_case(const bench_case *one, record_context context) {
    const hstar_kernel *kernel = one->choice->kernel;
    const mesh_problem *mesh = context.source->mesh;
    case_result *result = record_new(&case_type);
    result->id = choice_case(one->choice, context.source->n, one->config.team.threads);
    result->kernel = name_of(kernel);
    result->chosen_because = one->choice->pick.why;
    result->preconditioner = kernel->method->inner ? name_of(kernel->method->inner) : "";
    result->parameters = choice_parameters(one->choice, &one->config.values);
    result->problem = context.source->name;
    if (context.source->file)
        result->problem_hash = pool_copy(hash_text(context.source->file->hash).text);
    result->unknowns = one->config.op->grid.unknowns;
    result->status = status_names[one->counted.status];
    result->note = kernel->note;
    result->compiler = choice_compiler(one->choice);
    result->reason = one->reason.text;
    result->suspect = one->suspicion.text;
    if (one->rule.history)
        result->history = *one->rule.history;
    result->floating_parts = mesh->problem.assembly->floating.count;
    result->removed_mean = mesh->removed_mean != 0 ? mesh->removed_mean : NAN;
    record_figures(result, one, context);
    record_search(result, one, context);
    record_conditions(result, one);
    record_normalize(&case_type, result);
    return result;
}

case_result *record_refusal(const kernel_choice *choice, size_t n, size_t threads,
                            const problem_source *source) {
    case_result *result = record_new(&case_type);
    result->id = choice_case(choice, n, threads);
    result->kernel = name_of(choice->kernel);
    result->parameters = choice_parameters(choice, &choice->given);
    result->isa = choice->kernel->isa;
    result->problem = source->name;
    if (source->file)
        result->problem_hash = pool_copy(hash_text(source->file->hash).text);
    result->status = status_names[STATUS_UNSUPPORTED];
    result->reason = source_refusal(source, choice->varied);
    record_normalize(&case_type, result);
    return result;
}
