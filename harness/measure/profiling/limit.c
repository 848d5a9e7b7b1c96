/*
 * A verdict asks three questions in turn. Do the threads wait? Is much time lost to data from L3 or
 * the memory? And if not, which ceiling does the kernel come nearest to in the core's time?
 */
#include "measure/profiling/limit.h"

#include "host/machine.h"

#include <math.h>

static const char *const level_verdicts[MEMORY_LEVEL + 1] = {"", "l1", "l2", "l3", "memory"};
static const char no_verdict[] = "unknown";

/* With one of two threads idle, a half is waiting. */
static const double much_waiting = 0.35;

/* A kernel that loses this share of its time is limited by its data, whatever the bandwidth. */
static const double much_lost_to_data = 0.4;

/* Traffic that reaches this share of a far level's bandwidth leaves little to gain in the core. */
static const double at_bandwidth = 0.6;

/* A ceiling limits the core if it alone accounts for half of the core's time. */
static const double at_ceiling = 0.5;

/* A core stalls if it is below this share of every ceiling, that of issue included. */
static const double clear_of_ceiling = 0.4;

/*
 * All work needs instructions, so "instructions" says the least. Another ceiling is named instead
 * if its share is at least this multiple of the share of issue.
 */
static const double near_issue = 0.8;

static double core_part(const limit_evidence *evidence) {
    const double data = isnan(evidence->data) ? 0 : evidence->data;
    return 1 - evidence->waiting - data;
}

/* Returns the share of a ceiling that the kernel reaches in the core's time, or NaN. */
static double in_core(const limit_evidence *evidence, ceiling_kind kind) {
    const double share = evidence->of[kind].share / core_part(evidence);
    return share > 1 ? 1 : share;
}

/* Returns the ceiling of the core that the kernel is at, or CEILINGS if there is none. */
static ceiling_kind ceiling_reached(const limit_evidence *evidence) {
    static const ceiling_kind telling[] = {BY_ARITHMETIC, BY_CHAIN, BY_NEAR_CACHE};
    const double issue = in_core(evidence, BY_ISSUE);
    ceiling_kind nearest = issue >= at_ceiling ? BY_ISSUE : CEILINGS;
    double to_beat = fmax(at_ceiling, near_issue * issue);
    for (size_t index = 0; index < COUNT_OF(telling); index++)
        if (in_core(evidence, telling[index]) >= to_beat) {
            nearest = telling[index];
            to_beat = in_core(evidence, nearest);
        }
    return nearest;
}

static bool core_stalls(const limit_evidence *evidence) {
    const double most_issue = in_core(evidence, BY_ISSUE) * evidence->issue_range;
    const bool knows_data = !isnan(evidence->data) || !isnan(evidence->of[BY_FAR_DATA].share);
    for (ceiling_kind kind = 0; kind < CEILINGS; kind++)
        if (in_core(evidence, kind) >= clear_of_ceiling)
            return false;
    return knows_data && most_issue < clear_of_ceiling;
}

/* Returns a ceiling that the kernel passed by far, however often it was measured; or NULL. */
static const ceiling_share *ceiling_passed(const limit_evidence *evidence) {
    for (ceiling_kind kind = 0; kind < CEILINGS; kind++)
        if (evidence->of[kind].is_passed)
            return &evidence->of[kind];
    return NULL;
}

const char *limit_named(const limit_evidence *evidence) {
    if (evidence->is_noisy)
        return no_verdict;
    if (evidence->waiting >= much_waiting)
        return "waiting";
    if (evidence->of[BY_FAR_DATA].share >= at_bandwidth)
        return level_verdicts[evidence->of[BY_FAR_DATA].level];
    if (evidence->data >= much_lost_to_data)
        return level_verdicts[evidence->data_level];
    if (ceiling_passed(evidence))
        return no_verdict;
    switch (ceiling_reached(evidence)) {
    case BY_ARITHMETIC:
        return "arithmetic";
    case BY_CHAIN:
        return "latency";
    case BY_ISSUE:
        return "instructions";
    case BY_NEAR_CACHE:
        return level_verdicts[evidence->of[BY_NEAR_CACHE].level];
    default:
        return core_stalls(evidence) ? "latency" : "mixed";
    }
}

static const char *share_words(const ceiling_share *ceiling, double share) {
    return pool_text("%s%.0f%% of %s", ceiling->is_least && share < 1 ? "at least " : "",
                     100 * share, ceiling->words);
}

/* Returns the ceilings of the core that have a share, from the nearest on. */
static text_list core_clauses(const limit_evidence *evidence) {
    text_list clauses = {0};
    bool is_said[CEILINGS] = {0};
    for (;;) {
        ceiling_kind nearest = CEILINGS;
        double highest = -1;
        for (ceiling_kind kind = 0; kind < BY_FAR_DATA; kind++)
            if (!is_said[kind] && in_core(evidence, kind) > highest) {
                nearest = kind;
                highest = in_core(evidence, kind);
            }
        if (nearest == CEILINGS)
            return clauses;
        is_said[nearest] = true;
        LIST_ADD(clauses, share_words(&evidence->of[nearest], highest));
    }
}

/* The whole percentages add up to 100. */
static const char *split_sentence(const limit_evidence *evidence, bool has_team) {
    const double waiting = round(100 * evidence->waiting);
    if (isnan(evidence->data))
        return has_team ? pool_text("Its threads wait for %.0f%% of the time.", waiting) : NULL;
    const double data = fmin(round(100 * evidence->data), 100 - waiting);
    const double core = 100 - waiting - data;
    if (has_team)
        return pool_text(
            "Of its time, %.0f%% is the core's, %.0f%% is lost to data, and %.0f%% is waiting.",
            core, data, waiting);
    return pool_text("Of its time, %.0f%% is the core's and %.0f%% is lost to data.", core, data);
}

static const char *evidence_text(const limit_evidence *evidence, bool has_team) {
    if (evidence->is_noisy)
        return "Its time is noisy, and so gets no verdict. Run it on a quieter machine, or with a "
               "longer --sample-time.";
    text_list sentences = {0};
    const char *split = split_sentence(evidence, has_team);
    if (split)
        LIST_ADD(sentences, split);
    const ceiling_share *far = &evidence->of[BY_FAR_DATA];
    if (!isnan(far->share))
        LIST_ADD(sentences, pool_text("It reaches %s.", share_words(far, far->share)));
    if (evidence->data >= much_lost_to_data && far->share < evidence->data / 2)
        LIST_ADD(sentences, "Most of the loss is thus not for want of that bandwidth, but from the "
                            "latency of the data or from traffic between the caches.");
    const text_list clauses = core_clauses(evidence);
    if (clauses.count > 0)
        LIST_ADD(sentences,
                 pool_text("In the core's time it reaches %s.", texts_joined(clauses, ", ")));
    const ceiling_share *passed = ceiling_passed(evidence);
    if (passed)
        LIST_ADD(sentences, pool_text("It is far above %s, so the machine was disturbed or its "
                                      "work is misjudged.",
                                      passed->words));
    else if (clauses.count == 0 && isnan(far->share))
        LIST_ADD(sentences, "It declares neither flops nor bytes, and none were counted.");
    return texts_joined(sentences, " ");
}

static const ceiling_share *nearest_bandwidth(const limit_evidence *evidence) {
    const ceiling_share *near = &evidence->of[BY_NEAR_CACHE];
    const ceiling_share *far = &evidence->of[BY_FAR_DATA];
    return near->share > far->share || isnan(far->share) ? near : far;
}

static shares_record *record_of_shares(const limit_evidence *evidence) {
    shares_record *record = record_new(&shares_type);
    record->waiting = evidence->waiting;
    record->bandwidth = nearest_bandwidth(evidence)->share;
    record->arithmetic = evidence->of[BY_ARITHMETIC].share;
    record->issue = evidence->issue_range == 1 ? evidence->of[BY_ISSUE].share : NAN;
    record->chain = evidence->of[BY_CHAIN].share;
    record->chain_of = evidence->chain_of;
    record_normalize(&shares_type, record);
    return record;
}

/* Returns the verdict in the roofline's coarser terms. */
static const char *roofline_bound(const char *limit) {
    for (size_t level = 1; level <= MEMORY_LEVEL; level++)
        if (text_is(limit, level_verdicts[level]))
            return "bandwidth";
    if (text_is(limit, no_verdict))
        return "something unknown";
    return text_is(limit, "arithmetic") ? limit : "latency or instruction overhead";
}

static void add_roofline(case_result *result, const limit_evidence *evidence) {
    const double intensity = counter_value(result->counters, "likwid", "operational_intensity");
    const bool is_counted = isfinite(intensity);
    if (is_counted) {
        result->measured = record_new(&roofline_point_type);
        result->measured->flops_per_byte = intensity;
        result->measured->gflops = counter_value(result->counters, "likwid", "flop_rate");
    }
    const ceiling_share *roofs[] = {nearest_bandwidth(evidence), &evidence->of[BY_ARITHMETIC]};
    text_list clauses = {0};
    for (size_t index = 0; index < COUNT_OF(roofs) && !evidence->is_noisy; index++)
        if (!isnan(roofs[index]->share))
            LIST_ADD(clauses, share_words(roofs[index], roofs[index]->share));
    result->bound = pool_text("%s (%s)%s%s", roofline_bound(result->limited_by),
                              is_counted ? "counted" : "modelled", clauses.count > 0 ? ": " : "",
                              texts_joined(clauses, ", and "));
}

void limit_add(case_result *result, const limit_evidence *evidence) {
    result->limited_by = limit_named(evidence);
    result->evidence = evidence_text(evidence, result_threads_ran(result) > 1);
    result->shares = record_of_shares(evidence);
    add_roofline(result, evidence);
}
