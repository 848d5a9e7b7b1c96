#include "measure/counters/likwid_cpus.h"

#include "host/process.h"
#include "host/threads.h"

static bool has_cpu(number_list cpus, double wanted) {
    FOR_EACH (cpu, cpus)
        if (cpu == wanted)
            return true;
    return false;
}

static void add_if_new(number_list *cpus, double cpu) {
    if (cpu >= 0 && !has_cpu(*cpus, cpu))
        LIST_ADD(*cpus, cpu);
}

static const char *cpus_text(number_list cpus) {
    text_list numbers = {0};
    FOR_EACH (cpu, cpus)
        LIST_ADD(numbers, pool_text("%.0f", cpu));
    return texts_joined(numbers, ",");
}

bool likwid_team_choose(likwid_team *team, number_list timed, size_t threads, failure *why) {
    if (threads > threads_cpu_count())
        return hstar_fail(why, "LIKWID counts by CPU, and %zu threads would share %zu", threads,
                          threads_cpu_count());
    *team = (likwid_team){.working = timed.count > 0 ? timed.count : threads};
    FOR_EACH (cpu, timed)
        add_if_new(&team->cpus, cpu);
    if (team->cpus.count < timed.count && threads_are_pinned())
        return hstar_fail(why, "LIKWID counts by CPU, and the timed threads shared some: %.200s",
                          cpus_text(timed));
    /* Idle threads need CPUs too, and so do unpinned ones that happened to meet on one. */
    for (size_t thread = 0; thread < threads && team->cpus.count < threads; thread++)
        add_if_new(&team->cpus, threads_cpu(thread, threads));
    return true;
}

/* Returns how many allowed CPUs come before this one, in the order of sockets, cores and threads.
 */
static size_t place_among(const cpu_set_t *allowed, double cpu) {
    size_t place = 0;
    hwloc_obj_t unit = hwloc_get_obj_by_type(threads_topology(), HWLOC_OBJ_PU, 0);
    for (; unit && unit->os_index != (unsigned)cpu; unit = unit->next_cousin)
        if (CPU_ISSET(unit->os_index, allowed))
            place++;
    return place;
}

/*
 * If some CPU is not allowed, LIKWID reads plain numbers as indices into a list of the others. It
 * sorts that list as if all cores had equally many threads, which is false on a hybrid CPU and in
 * some cpusets. An expression E:N:COUNT:CHUNK:STRIDE:OFFSET picks from the unsorted list.
 */
const char *likwid_team_expression(likwid_team team) {
    const cpu_set_t allowed = process_child_cpus();
    const int all = hwloc_bitmap_weight(hwloc_topology_get_complete_cpuset(threads_topology()));
    if (CPU_COUNT(&allowed) >= all)
        return cpus_text(team.cpus);
    text_list picks = {0};
    FOR_EACH (cpu, team.cpus)
        LIST_ADD(picks, pool_text("E:N:1:1:1:%zu", place_among(&allowed, cpu)));
    return texts_joined(picks, "@");
}

bool likwid_team_was_counted(likwid_team team, const likwid_block *block, failure *why) {
    const number_list wanted = numbers_of(team.cpus.at, min_size(team.working, team.cpus.count));
    bool is_same = block->cpus.count == wanted.count;
    FOR_EACH (cpu, wanted)
        is_same &= has_cpu(block->cpus, cpu);
    return is_same ||
           hstar_fail(why, "LIKWID counted on the CPUs %.150s, and not on %.150s as asked",
                      cpus_text(block->cpus), cpus_text(wanted));
}
