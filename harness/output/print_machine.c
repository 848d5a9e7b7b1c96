#include "base/table.h"
#include "output/print.h"

#include <ctype.h>
#include <math.h>

static const char *text_or(const char *text, const char *otherwise) {
    return *text ? text : otherwise;
}

static short_text count_or_unknown(size_t count) {
    return count > 0 ? short_of("%zu", count) : short_of("unknown");
}

static void print_processor(const machine_record *machine, page *to) {
    page_field(to, "CPU", "%s (%s), %s", text_or(machine->cpu, "unknown"),
               text_or(machine->cpu_id, "no model number"),
               text_or(machine->isa, "instruction set unknown"));
    if (machine->cpus + machine->cores == 0)
        page_field(to, "Topology", "unknown");
    else
        page_field(
            to, "Topology", "sockets %s, NUMA nodes %s, cores %s (usable: %s), hardware threads %s",
            count_or_unknown(machine->sockets).text, count_or_unknown(machine->numa_nodes).text,
            count_or_unknown(machine->cores).text, count_or_unknown(machine->usable_cores).text,
            count_or_unknown(machine->cpus).text);
    FOR_EACH (cache, machine->caches)
        page_field(to, short_of("L%zu cache", cache->level).text,
                   "%s for every %zu of the hardware threads",
                   bytes_text((double)cache->bytes).text, cache->shared_by_cpus);
}

static void print_memory(const machine_record *machine, page *to) {
    const double limit = machine->memory_limit_bytes;
    if (machine->memory_bytes == 0 && !isfinite(limit)) {
        page_field(to, "Memory", "unknown");
        return;
    }
    page_field(
        to, "Memory", "%s; limit: %s; huge pages: %s",
        machine->memory_bytes > 0 ? bytes_text((double)machine->memory_bytes).text : "unknown",
        isfinite(limit) ? bytes_text(limit).text : "none", text_or(machine->huge_pages, "unknown"));
}

static void print_system(const machine_record *machine, page *to) {
    if (!*machine->system) {
        page_field(to, "System", "unknown");
        return;
    }
    const double quota = machine->cpu_quota;
    page_field(to, "System", "%s; governor: %s; load: %s; CPU quota: %s", machine->system,
               text_or(machine->governor, "none"),
               isfinite(machine->load) ? short_of("%.2f", machine->load).text : "unknown",
               isfinite(quota) ? short_of("%.3g", quota).text : "none");
}

static void print_build(const machine_record *machine, page *to) {
    if (*machine->version)
        page_field(to, "Build", "hstar %s (%s), %s, %s", machine->version, machine->revision,
                   machine->compiler, machine->flags);
    else
        page_field(to, "Build", "unknown");
}

static void print_ceilings(ceilings_list all, page *to) {
    static const char *const levels[] = {"L1", "L2", "L3", "memory"};
    static const char *const headings[] = {">threads", ">peak Gflop/s", ">L1 GB/s", ">L2 GB/s",
                                           ">L3 GB/s", ">memory GB/s",  NULL};
    table rows = table_new(headings);
    FOR_EACH (ceilings, all) {
        table_count(&rows, ceilings->threads);
        table_number(&rows, ceilings->gflops, 3);
        for (size_t level = 0; level < COUNT_OF(levels); level++)
            table_number(&rows, ceilings_bandwidth(ceilings, levels[level]), 3);
    }
    page_gap(to);
    table_print(&rows, to);
}

/* An imported capture says nothing of its machine but the name of the CPU. */
void print_machine_description(const machine_record *machine, page *to) {
    print_processor(machine, to);
    print_memory(machine, to);
    print_system(machine, to);
    print_build(machine, to);
    FOR_EACH (status, machine->counters)
        page_field(to, status_index == 0 ? "Counters" : "", "%s: %s", status->source,
                   text_or(status->reason, "available"));
    print_ceilings(machine->ceilings, to);
    if (machine->ceilings.count == 0 || !page_shows(to, "the bandwidth of each working set"))
        return;
    FOR_EACH (ceilings, machine->ceilings) {
        static const char *const headings[] = {">working set", ">GB/s", "ceiling for", NULL};
        page_gap(to);
        page_line(to, "On %s: peak %.1f Gflop/s. Bandwidth of u = c u + k, at 24 bytes an element:",
                  threads_text(ceilings->threads).text, ceilings->gflops);
        table rows = table_new(headings);
        FOR_EACH (point, ceilings->bandwidth) {
            table_text(&rows, bytes_text((double)point->bytes).text);
            table_number(&rows, point->gb_per_second, 3);
            table_text(&rows, point->level);
        }
        table_print(&rows, to);
    }
}

const char *machine_words(const machine_record *machine) {
    char *text = text_of("%s", text_or(machine->cpu, "an unknown CPU"));
    if (machine->cores > 0)
        text_append(&text, ", %zu core%s", machine->cores, machine->cores == 1 ? "" : "s");
    if (*machine->isa)
        text_append(&text, ", ");
    for (const char *letter = machine->isa; *letter; letter++)
        text_append(&text, "%c", toupper((unsigned char)*letter));
    return pool_take(text);
}

static void print_headline(const machine_record *machine, page *to) {
    char *text = text_of("%s", machine_words(machine));
    if (machine->ceilings.count > 0) {
        const ceilings_record *widest = LIST_LAST(machine->ceilings);
        const double bandwidth = ceilings_bandwidth(widest, "memory");
        text_append(&text, ": on %s, %.0f Gflop/s at peak", threads_text(widest->threads).text,
                    widest->gflops);
        if (isfinite(bandwidth))
            text_append(&text, " and %.0f GB/s from memory", bandwidth);
    }
    page_line(to, "%s.", text);
    free(text);
}

void print_machine(const machine_record *machine, page *to) {
    print_headline(machine, to);
    page_line(to, "%s",
              machine->disturbances.count > 0
                  ? "What may disturb a measurement:"
                  : "Nothing was found that would disturb a measurement.");
    FOR_EACH (text, machine->disturbances)
        page_line(to, "- %s", text);
    page_gap(to);
    print_machine_description(machine, to);
}
