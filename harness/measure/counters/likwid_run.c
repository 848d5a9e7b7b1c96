/* Drives likwid-perfctr. */
#include "host/threads.h"
#include "measure/counters/likwid_csv.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/markers.h"
#include "measure/counters/sources.h"

#include <ctype.h>
#include <string.h>

static const char tool[] = "likwid-perfctr";

/* A failing start takes LIKWID about 4 seconds, and its message is worth waiting for. */
static const double probe_seconds = 6;

static bool contains(const json_t *names, const char *name) {
    FOR_EACH_JSON (known, names)
        if (text_is(json_string_value(known), name))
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
static bool list_groups(json_t *offered, failure *why) {
    process_result listing =
        process_run((process_request){(const char *[]){tool, "-a", NULL}, NULL, NULL, 1.5});
    char *dashes = strstr(listing.output, "\n---");
    for (char *rest = dashes ? strchr(dashes + 1, '\n') : NULL, *line;
         (line = strsep(&rest, "\n"));)
        if (strchr(line, '\t'))
            json_array_append_new(offered, json_text(text_trim(strsep(&line, "\t"))));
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
    return json_array_size(offered) > 0 ||
           hstar_fail(why, "this LIKWID has no groups for this CPU; %s", hardware_advice());
}

static bool choose_groups(const text_list *wanted, const json_t *offered, json_t *groups,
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
        json_array_append_new(groups, json_text(wanted->at[index]));
    }
    for (size_t need = 0; wanted->count == 0 && need < COUNT_OF(needs); need++)
        for (size_t way = 0; way < COUNT_OF(needs[need]); way++) {
            const char *const *names = needs[need][way];
            if (!contains(offered, names[0]) || (names[1] && !contains(offered, names[1])))
                continue;
            for (size_t part = 0; part < 2 && names[part]; part++)
                json_array_append_new(groups, json_text(names[part]));
            break;
        }
    return json_array_size(groups) > 0 ||
           hstar_fail(why,
                      "LIKWID has none of the usual groups for this CPU; name one with --group");
}

/* Sorts a run's blocks into `regions`, by the part of the tag after its last dot. */
static bool collect(const child_run *run, json_t *regions, failure *why) {
    char *path = text_of("%s/counts.csv", run->folder);
    failure cause = {"there is none for the iterations"};
    json_t *blocks = likwid_csv_read(path, &cause);
    bool whole = false;
    FOR_EACH_JSON (block, blocks) {
        const char *dot = strrchr(get_text(block, "region"), '.');
        if (!dot)
            continue;
        json_t *list = json_object_get(regions, dot + 1);
        json_array_append(list ? list : put_array(regions, dot + 1), block);
        whole |= text_is(dot, ".all");
    }
    const char *detail = strstr(cause.text, "': ");
    json_decref(blocks);
    free(path);
    return whole || hstar_fail(why, "%s ended well but reported no marker region (%.200s)", tool,
                               detail ? detail + 3 : cause.text);
}

static bool run_group(const char *group, child_job job, double timeout, json_t *regions,
                      failure *why) {
    if (job.threads > threads_cpu_count())
        return hstar_fail(why, "LIKWID counts by CPU, and %zu threads would share %zu", job.threads,
                          threads_cpu_count());
    char *cpus = text_of("%d", threads_cpu(0, job.threads));
    for (size_t thread = 1; thread < job.threads; thread++)
        text_append(&cpus, ",%d", threads_cpu(thread, job.threads));
    /* LIKWID pins. An inherited smaller OMP_NUM_THREADS would shorten its list. */
    static const char *const environment[] = {
        "OMP_NUM_THREADS",   "", "OMP_PLACES", "", "OMP_PROC_BIND", "",
        "GOMP_CPU_AFFINITY", "", NULL};
    child_run run =
        child_start((const char *[]){tool, "-C", cpus, "-g", group, "-m", "-o", "counts.csv", NULL},
                    environment, job, timeout);
    const bool good = child_succeeded(&run, tool, why) && collect(&run, regions, why);
    child_finish(&run);
    free(cpus);
    return good;
}

bool likwid_probe(const text_list *wanted, json_t *groups, failure *why) {
    json_t *offered = json_array();
    json_t *regions = json_object();
    bool works = list_groups(offered, why) && choose_groups(wanted, offered, groups, why);
    /* A listed group proves that LIKWID knows the CPU. Only a run proves that it may count. */
    failure cause;
    if (works && !run_group(json_string_value(json_array_get(groups, 0)),
                            (child_job){"stream", "square", 8, 1, .iterations = 1}, probe_seconds,
                            regions, &cause))
        works = hstar_fail(why, "%.400s; docs/profiling.md explains access rights", cause.text);
    json_decref(offered);
    json_decref(regions);
    return works;
}

static bool is_tag_of(const char *tag, const char *name) {
    for (; *tag && *name; tag++, name++)
        if (*tag != (isalnum((unsigned char)*name) ? *name : '_'))
            return false;
    return !*tag && !*name;
}

/* A region spans all levels, and its counts go to the finest. One that no sample met took no time.
 */
static json_t *phase_named(json_t *phases, const char *tag) {
    FOR_EACH_JSON (phase, phases)
        if (is_tag_of(tag, get_text(phase, "name")))
            return phase;
    json_array_append_new(phases, json_pack("{sosisfsf}", "name", json_text(tag), "level", 0,
                                            "seconds", 0.0, "wait_seconds", 0.0));
    return json_array_get(phases, json_array_size(phases) - 1);
}

bool likwid_measure(json_t *result, const json_t *groups, child_job job, failure *why) {
    json_t *regions = json_object();
    const double timeout = 4 * probe_seconds +
                           20 * (job.seconds + get_number(result, "setup_seconds")) +
                           1e-6 * get_number(result, "unknowns");
    bool good = true;
    FOR_EACH_JSON (group, groups) {
        progress("%s, n = %zu: LIKWID group %s", get_text(result, "label"), job.n,
                 json_string_value(group));
        good &= !interrupted() && run_group(json_string_value(group), job, timeout, regions,
                                            good ? why : &(failure){0});
    }
    const double updates = get_number(result, "unknowns") * (double)job.iterations;
    const char *reason = good ? "none of the groups that ran has it" : why->text;
    likwid_add_counters(result, json_object_get(regions, "all"), updates, reason);
    const char *impossible = likwid_impossible_rate(result, job.threads);
    if (impossible)
        warn("%s: no CPU reaches this %s; a counter may have overflowed", get_text(result, "label"),
             impossible);

    const char *name = NULL;
    json_t *blocks = NULL;
    json_object_foreach (regions, name, blocks) {
        if (text_is(name, "all"))
            continue;
        likwid_add_counters(phase_named(json_object_get(result, "phases"), name), blocks,
                            get_number(result, "unknowns") *
                                (double)min_size(job.iterations, MOST_ITERATIONS_IN_PARTS),
                            reason);
    }
    json_object_set_new(result, "likwid", regions);
    return good;
}
