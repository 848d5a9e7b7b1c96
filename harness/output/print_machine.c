#include "base/table.h"
#include "output/print.h"

#include <math.h>

static const char *text_or(const char *text, const char *otherwise) {
    return *text ? text : otherwise;
}

void print_machine_description(const machine_record *machine, page *to) {
    page_field(to, "CPU", "%s (%s), %s", machine->cpu, text_or(machine->cpu_id, "no model number"),
               machine->isa);
    page_field(to, "Topology",
               "sockets %zu, NUMA nodes %zu, cores %zu (usable: %zu), hardware threads %zu",
               machine->sockets, machine->numa_nodes, machine->cores, machine->usable_cores,
               machine->cpus);
    FOR_EACH (cache, machine->caches)
        page_field(to, short_of("L%zu cache", cache->level).text,
                   "%s for every %zu of the hardware threads",
                   bytes_text((double)cache->bytes).text, cache->shared_by_cpus);
    const double limit = machine->memory_limit_bytes;
    const double quota = machine->cpu_quota;
    page_field(to, "Memory", "%s; limit: %s; huge pages: %s",
               bytes_text(machine->memory_bytes > 0 ? (double)machine->memory_bytes : NAN).text,
               isfinite(limit) ? bytes_text(limit).text : "none",
               text_or(machine->huge_pages, "unknown"));
    page_field(to, "System", "%s; governor: %s; load: %.2f; CPU quota: %s", machine->system,
               text_or(machine->governor, "none"), machine->load,
               isfinite(quota) ? short_of("%.3g", quota).text : "none");
    page_field(to, "Build", "hstar %s (%s), %s, %s", machine->version, machine->revision,
               machine->compiler, machine->flags);
    FOR_EACH (status, machine->counters)
        page_field(to, status_index == 0 ? "Counters" : "", "%s: %s", status->source,
                   text_or(status->reason, "available"));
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

void print_machine(const machine_record *machine, page *to) {
    print_machine_description(machine, to);

    page_gap(to);
    page_line(to, "%s",
              machine->disturbances.count > 0
                  ? "What may disturb a measurement:"
                  : "Nothing was found that would disturb a measurement.");
    FOR_EACH (text, machine->disturbances)
        page_line(to, "- %s", text);
}
