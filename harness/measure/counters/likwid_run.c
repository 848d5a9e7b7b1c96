/* Drives likwid-perfctr. */
#include "host/threads.h"
#include "measure/counters/likwid_cpus.h"
#include "measure/counters/likwid_csv.h"
#include "measure/counters/likwid_events.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/markers.h"
#include "measure/counters/sources.h"

#include <ctype.h>
#include <string.h>

static const char tool[] = "likwid-perfctr";

/* This region spans whole iterations, and every other one is a phase. */
static const char whole_region[] = "all";

/* A failing start takes LIKWID about 4 seconds, and its message is worth waiting for. */
static const double probe_seconds = 6;

static bool contains(text_list names, const char *name) {
    FOR_EACH (known, names)
        if (text_is(known, name))
            return true;
    return false;
}

static const char *hardware_advice(void) {
    return perf_probe(&(failure){0})
               ? "a newer LIKWID may know this CPU, and docs/profiling.md explains access rights"
               : "the kernel offers this user no hardware counters either: use bare metal, or a "
                 "guest with a "
                 "virtual PMU, and a LIKWID that knows the CPU";
}

/* It exits with 0 even on a CPU that it does not know. Rows are NAME, a tab, and a description. */
static bool list_groups(text_list *offered, failure *why) {
    process_result listing =
        process_run((process_request){(const char *[]){tool, "-a", NULL}, NULL, NULL, 1.5});
    char *dashes = strstr(listing.output, "\n---");
    for (char *rest = dashes ? strchr(dashes + 1, '\n') : NULL, *line;
         (line = strsep(&rest, "\n"));)
        if (strchr(line, '\t'))
            LIST_ADD(*offered, pool_copy(text_trim(strsep(&line, "\t"))));
    const bool has_crashed = listing.end == PROCESS_EXITED && listing.code != 0;
    if (has_crashed)
        hstar_fail(why, "'%s -a' ended with code %d: %.300s", tool, listing.code,
                   process_last_words(&listing));
    free(listing.output);
    if (has_crashed)
        return false;
    if (listing.end == PROCESS_NOT_STARTED)
        return hstar_fail(why, "%s was not found; install the package likwid", tool);
    if (listing.end == PROCESS_TIMED_OUT)
        return hstar_fail(why, "'%s -a' did not finish in time, and was stopped", tool);
    return offered->count > 0 ||
           hstar_fail(why, "this LIKWID has no groups for this CPU; %s", hardware_advice());
}

static bool choose_groups(const text_list *wanted, text_list offered, text_list *groups,
                          failure *why) {
    /* Of each row, the first alternative that this CPU has in full. */
    static const char *const needs[][4][2] = {
        {{"FLOPS_DP"}, {"FLOPS_AVX"}, {"FLOPS"}},
        {{"MEM"}, {"MEM_DP"}, {"MEM1", "MEM2"}, {"MEMREAD", "MEMWRITE"}},
        {{"L2"}},
        {{"L3"}},
        {{"ENERGY"}}};
    for (size_t index = 0; index < wanted->count; index++) {
        if (!contains(offered, wanted->at[index]))
            quit(EXIT_BAD_INPUT, "LIKWID has no group '%s' for this CPU; '%s -a' lists them",
                 wanted->at[index], tool);
        LIST_ADD(*groups, wanted->at[index]);
    }
    for (size_t need = 0; wanted->count == 0 && need < COUNT_OF(needs); need++)
        for (size_t way = 0; way < COUNT_OF(needs[need]); way++) {
            const char *const *names = needs[need][way];
            if (!names[0] || !contains(offered, names[0]) ||
                (names[1] && !contains(offered, names[1])))
                continue;
            for (size_t part = 0; part < 2 && names[part]; part++)
                LIST_ADD(*groups, names[part]);
            break;
        }
    return groups->count > 0 ||
           hstar_fail(why,
                      "LIKWID has none of the usual groups for this CPU; name one with --group");
}

/* Returns the region of that name, which is added if it is new. */
static likwid_region *region_named(likwid_region_list *regions, const char *name) {
    FOR_EACH (region, *regions)
        if (text_is(region->name, name))
            return region;
    LIST_ADD(*regions, likwid_region_new(name));
    return LIST_LAST(*regions);
}

/* Returns the part of the block's tag after its last dot, or NULL if hstar did not mark it. */
static const char *region_name(const likwid_block *block) {
    const char *dot = strrchr(block->region, '.');
    return dot ? dot + 1 : NULL;
}

/* Sorts a run's blocks into `regions`, unless they cannot be trusted. */
static bool collect(const child_run *run, likwid_team team, likwid_region_list *regions,
                    failure *why) {
    char *path = text_of("%s/counts.csv", run->folder);
    failure cause = {"there is none for the iterations"};
    const likwid_block_list blocks = likwid_csv_read(path, &cause);
    free(path);
    const likwid_block *whole = NULL;
    FOR_EACH (block, blocks)
        if (text_is(region_name(block), whole_region))
            whole = block;
    if (!whole) {
        const char *detail = strstr(cause.text, "': ");
        return hstar_fail(why, "%s ended well but reported no marker region (%.200s)", tool,
                          detail ? detail + 3 : cause.text);
    }
    if (!likwid_read_any_event(whole))
        return hstar_fail(why, "%s ended well but could read no event of the group %.40s", tool,
                          whole->group);
    if (!likwid_team_was_counted(team, whole, why))
        return false;
    FOR_EACH (block, blocks) {
        if (!region_name(block))
            continue;
        likwid_region *region = region_named(regions, region_name(block));
        LIST_ADD(region->blocks, block);
    }
    return true;
}

/* `timed` has the CPUs on which the case was timed, if it was. */
static bool run_group(const char *group, child_job job, number_list timed, double timeout,
                      likwid_region_list *regions, failure *why) {
    likwid_team team = {0};
    if (!likwid_team_choose(&team, timed, job.threads, why))
        return false;
    /* With the same cost of a barrier, the child puts as many threads to work as were timed. */
    const double barrier_ns = 1e9 * threads_team(job.threads).barrier_seconds;
    const char *barrier = barrier_ns > 0 ? pool_text("%.17g", barrier_ns) : "";
    /* LIKWID pins. An inherited smaller OMP_NUM_THREADS would shorten its list. */
    const char *const environment[] = {
        "OMP_NUM_THREADS",  "",      "OMP_PLACES", "", "OMP_PROC_BIND", "", "GOMP_CPU_AFFINITY", "",
        "HSTAR_BARRIER_NS", barrier, NULL};
    const char *cpus = likwid_team_expression(team);
    child_run run =
        child_start((const char *[]){tool, "-C", cpus, "-g", group, "-m", "-o", "counts.csv", NULL},
                    environment, job, timeout);
    const bool good = child_succeeded(&run, tool, why) && collect(&run, team, regions, why);
    child_finish(&run);
    return good;
}

bool likwid_probe(const text_list *wanted, text_list *groups, failure *why) {
    text_list offered = {0};
    if (!list_groups(&offered, why) || !choose_groups(wanted, offered, groups, why))
        return false;
    /* A listed group proves that LIKWID knows the CPU. Only a run proves that it may count. */
    const child_job trial = {"stream", "square", 8, 1, .iterations = 1};
    likwid_region_list regions = {0};
    failure cause;
    return run_group(groups->at[0], trial, (number_list){0}, probe_seconds, &regions, &cause) ||
           hstar_fail(why, "%.400s; docs/profiling.md explains access rights", cause.text);
}

static bool is_tag_of(const char *tag, const char *name) {
    for (; *tag && *name; tag++, name++)
        if (*tag != (isalnum((unsigned char)*name) ? *name : '_'))
            return false;
    return !*tag && !*name;
}

/*
 * Returns the phase that gets a region's counts. A region spans all levels, so that is the finest
 * one of its name. A phase that no sample met is added, with no time.
 */
static phase_record *phase_for(phase_list *phases, const char *tag) {
    FOR_EACH (phase, *phases)
        if (is_tag_of(tag, phase->name))
            return phase;
    phase_record *unsampled = record_new(&phase_type);
    unsampled->name = tag;
    unsampled->seconds = 0;
    unsampled->wait_seconds = 0;
    LIST_ADD(*phases, unsampled);
    return unsampled;
}

/* Turns the result's LIKWID tables into counters, for the whole iterations and for each phase. */
static void add_counters(case_result *result, size_t iterations, const char *reason) {
    const double unknowns = (double)result->unknowns;
    const double phase_updates = unknowns * (double)min_size(iterations, MOST_ITERATIONS_IN_PARTS);
    likwid_block_list whole = {0};
    FOR_EACH (region, result->likwid) {
        if (text_is(region->name, whole_region)) {
            whole = region->blocks;
        } else {
            phase_record *phase = phase_for(&result->phases, region->name);
            likwid_add_counters(&phase->counters, region->blocks, phase_updates, reason);
        }
    }
    likwid_add_counters(&result->counters, whole, unknowns * (double)iterations, reason);
}

bool likwid_measure(case_result *result, text_list groups, child_job job, failure *why) {
    const double timeout = 4 * probe_seconds + 20 * (job.seconds + result->setup_seconds) +
                           1e-6 * (double)result->unknowns;
    LIST_START(result->likwid);
    bool good = true;
    FOR_EACH (group, groups) {
        progress("%s, n = %zu: LIKWID group %s", result->id.label, job.n, group);
        good &= !interrupted() && run_group(group, job, result->cpus, timeout, &result->likwid,
                                            good ? why : &(failure){0});
    }
    add_counters(result, job.iterations, good ? "none of the groups that ran has it" : why->text);
    const char *impossible = likwid_impossible_rate(result->counters, job.threads);
    if (impossible)
        warn("%s: no CPU reaches this %s; a counter may have overflowed", result->id.label,
             impossible);
    return good;
}
