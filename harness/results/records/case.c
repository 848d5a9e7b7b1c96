#include "results/records/case.h"

#define RECORD work_model
static const record_field work_model_fields[] = {
    {KEY(flops_per_unknown, "Modelled, for one iteration")},
    {KEY(bytes_per_unknown, "Modelled memory traffic for one iteration, out of cache")},
    {KEY(gflops, "Those flops over the measured time")},
    {KEY(gb_per_second, "Those bytes over the measured time")},
    {KEY(level, "L1, L2, L3 or memory: the nearest level that holds the kernel's arrays"),
     .absence = LEFT_OUT},
};
static const record_type work_model_type = {TABLE(work_model_fields)};
#undef RECORD

#define RECORD least_work_record
static const record_field least_work_fields[] = {
    {KEY(parameters, "The values, by name")},
    {KEY(iterations, "Of one solve with them")},
    {KEY(normalized_iterations, "Those times the cost of one")},
};
const record_type least_work_type = {TABLE(least_work_fields)};
#undef RECORD

#define RECORD search_effort
static const record_field search_effort_fields[] = {
    {KEY(trials, "The sets of values that were tried")},
    {KEY(complete, "Whether the search ended within --tune-time")},
};
const record_type search_effort_type = {TABLE(search_effort_fields)};
#undef RECORD

/* An imported capture has no label of its own. */
static void complete_case(void *record) {
    case_result *result = record;
    if (!*result->id.label)
        result->id.label = result->kernel;
}

#define RECORD case_result
static const record_field case_fields[] = {
    {KEY(kernel, "The code that ran, as method/variant")},
    CASE_ID_KEYS,
    {KEY(chosen_because, "Why auto chose the kernel"), .absence = LEFT_OUT},
    {KEY(preconditioner, "The kernel inside cg:precond=METHOD"), .absence = LEFT_OUT},
    {KEY(parameters, "The values used, by name"), .absence = LEFT_OUT},
    {KEY(problem, "The problem's name or path")},
    {KEY(problem_hash, "Of a problem file's keys and data"), .absence = LEFT_OUT},
    {KEY(unknowns, "Their number")},
    {KEY(status, "converged, fixed, diverged, stalled, over-budget, unsupported, unverified, wrong "
                 "or imported")},
    {KEY(reason, "Why it has no time")},
    {KEY(steps, "From heat: the time steps"), .absence = LEFT_OUT},
    {KEY(iterations, "Of one solve"), .heading = "iterations", .digits = 15},
    {KEY(predicted_iterations, "What theory gives, where a formula applies"), .heading = "theory",
     .digits = 15},
    {KEY(iteration_cost, "In sweeps of point SOR")},
    {KEY_AS("normalized_iterations", normalized_iterations.value,
            "Iterations times that cost; null for a fixed count"),
     .heading = "normalized", .digits = 5},
    {KEY_AS("normalized_iterations_low", normalized_iterations.low,
            "The lower end of its 95% interval")},
    {KEY_AS("normalized_iterations_high", normalized_iterations.high,
            "The upper end of its 95% interval")},
    {KEY(error, "The largest, if the solution is known"), .heading = "error", .digits = 3},
    {KEY(relative_error, "The largest against the discrete solution, over the range of u"),
     .heading = "rel. error", .digits = 3},
    {KEY(residual, "Its relative 2-norm"), .heading = "residual", .digits = 3},
    {KEY(tolerance, "At which the solve stopped")},
    {KEY_AS("seconds", time[TIME_ITERATIONS].seconds.value,
            "The median time of one solve's iterations")},
    {KEY_AS("seconds_low", time[TIME_ITERATIONS].seconds.low, "The lower end of its 95% interval")},
    {KEY_AS("seconds_high", time[TIME_ITERATIONS].seconds.high,
            "The upper end of its 95% interval")},
    {KEY_AS("samples", time[TIME_ITERATIONS].samples, "Each of those times"), .absence = LEFT_OUT},
    {KEY_AS("call_seconds", time[TIME_CALL].seconds.value,
            "A later call, on a kernel that is set up")},
    {KEY_AS("call_seconds_low", time[TIME_CALL].seconds.low, "The lower end of its 95% interval"),
     .absence = LEFT_OUT},
    {KEY_AS("call_seconds_high", time[TIME_CALL].seconds.high, "The upper end of its 95% interval"),
     .absence = LEFT_OUT},
    {KEY_AS("call_samples", time[TIME_CALL].samples, "Each of those times, if they are compared"),
     .absence = LEFT_OUT},
    {KEY_AS("first_call_seconds", time[TIME_FIRST_CALL].seconds.value,
            "A whole first call, with assembly and set-up")},
    {KEY_AS("first_call_seconds_low", time[TIME_FIRST_CALL].seconds.low,
            "The lower end of its 95% interval"),
     .absence = LEFT_OUT},
    {KEY_AS("first_call_seconds_high", time[TIME_FIRST_CALL].seconds.high,
            "The upper end of its 95% interval"),
     .absence = LEFT_OUT},
    {KEY_AS("first_call_samples", time[TIME_FIRST_CALL].samples,
            "Each of those times, if they are compared"),
     .absence = LEFT_OUT},
    {KEY(first_call_phases,
         "Its parts: `assemble`, `choose`, `set_up`, `load`, `iterate`, `test` and `store`")},
    {KEY(noisy, "Whether the compared time has too few samples, or an interval over 5%")},
    {KEY(setup_seconds, "Choosing parameters and setting the kernel up")},
    {KEY(call_iterations, "Of a call, which can only estimate its error")},
    {KEY(call_reason, "Why the calls have no time")},
    {KEY_AS("time", compared, "The value of --time")},
    {KEY(pass_seconds, "The median of each pass, from crossover and from a gate"),
     .absence = LEFT_OUT},
    {KEY(pace_seconds,
         "A fixed piece of work between the samples, which shows a machine that has slowed")},
    {KEY(unknowns_per_second, "Unknowns times iterations, over the time")},
    {PART(model, work_model_type, "The kernel's own model of its work")},
    {KEY(suspect, "Why the time cannot be believed")},
    {OPTIONAL_PART(least_work, least_work_type, "Other parameters that need less arithmetic")},
    {KEY(threads_used, "That really ran; a small mesh gets fewer"), .absence = AS_BLANK},
    {KEY(barrier_seconds, "The cost of a barrier, which decided that")},
    {KEY(cpus, "On which the threads ran"), .absence = LEFT_OUT, .is_whole = true},
    {KEY(shared_core, "Whether two of them shared a core")},
    {KEY(isa, "The instruction set of a simd kernel")},
    {KEY(note, "Conditions that the kernel states")},
    {OPTIONAL_PART(tuning, search_effort_type, "From crossover: the search for parameters")},
    {KEY(solves_per_sample, "A short solve is repeated within a sample"), .absence = AS_BLANK},
    {KEY(floating_parts, "The parts of the region that nothing ties down"), .absence = LEFT_OUT},
    {KEY(removed_mean, "Of a source that does not balance there"), .absence = LEFT_OUT},
    {RECORDS(history, history_row_type, "Rows of iteration, error and residual")},
    FLUX_KEYS,
    {KEY(mesh_error,
         "From accuracy: the largest error against the differential equation, over the range of u"),
     .absence = LEFT_OUT},
    {OPTIONAL_PART(solution, thumbnail_type, "A thumbnail of the solution, for its picture")},
    {RECORDS(counters, counter_type, "From profile: what was counted, simulated or modelled")},
    {RECORDS(phases, phase_type, "From profile: where the time of the iterations goes")},
    {KEY(phase_samples, "The samples behind `phases`"), .absence = LEFT_OUT},
    {KEY(counted_iterations, "Of the run that profile counted"), .absence = LEFT_OUT},
    {OPTIONAL_PART(measured, roofline_point_type, "Under LIKWID: the point on the roofline")},
    {KEY(group, "Of an imported capture"), .absence = LEFT_OUT},
    {KEY(simulation, "The simulator's caches and settings"), .absence = LEFT_OUT},
    {OPTIONAL_PART(traffic, traffic_type, "The bytes that move for an unknown in an iteration")},
    {KEY(limited_by, "memory, l3, l2, l1, arithmetic, instructions, latency, waiting or mixed; "
                     "unknown for a disturbed run"),
     .absence = LEFT_OUT},
    {KEY(evidence, "For that, in a sentence"), .absence = LEFT_OUT},
    {OPTIONAL_PART(time_split, time_split_type, "From profile: the parts of `seconds`")},
    {OPTIONAL_PART(shares, shares_type, "The evidence as numbers")},
    {KEY(bound, "The verdict in the coarser terms of the roofline"), .absence = LEFT_OUT},
    {RECORDS(likwid, likwid_region_type,
             "LIKWID's own tables: by region, a list with an entry for each group")},
    {KEY(shard, "The part of a merged run that it came from"), .absence = LEFT_OUT},
    {KEY(compiler, "That built the plug-in, if its file tells"), .absence = LEFT_OUT},
    {KEY(speedup, "Against the fewest threads of the same kernel and mesh; with --weak, for an "
                  "unknown and iteration"),
     .absence = LEFT_OUT},
    {KEY(efficiency, "That speed-up over the growth in the threads that were asked for"),
     .absence = LEFT_OUT},
    {KEY(mixed_cores, "Whether the threads ran on cores of different kinds"), .absence = LEFT_OUT},
};
const record_type case_type = {TABLE(case_fields), .complete = complete_case};
#undef RECORD

const case_result *no_result(void) {
    static case_result none;
    if (!none.kernel)
        record_clear(&case_type, &none);
    return &none;
}

const char *result_trouble(const case_result *result) {
    if (*result->reason)
        return result->reason;
    return *result->suspect ? result->suspect : result->call_reason;
}

const char *result_standing(const case_result *result) {
    return *result->suspect && !*result->reason ? "suspect" : result->status;
}

time_kind time_named(const char *name) {
    for (time_kind kind = TIME_CALL; kind < TIME_KINDS; kind++)
        if (text_is(name, time_names[kind]))
            return kind;
    return TIME_ITERATIONS;
}

void case_index_add(case_index *index, case_result *result) {
    const size_t number = key_set_add(&index->keys, case_key(result->id));
    if (number < index->results.count)
        index->results.at[number] = result;
    else
        LIST_ADD(index->results, result);
}

case_index case_index_of(case_list results) {
    case_index index = {0};
    FOR_EACH (result, results)
        case_index_add(&index, result);
    return index;
}

const case_result *case_index_find(const case_index *index, case_id id) {
    const size_t number = key_set_find(&index->keys, case_key(id));
    return number == SIZE_MAX ? no_result() : index->results.at[number];
}
