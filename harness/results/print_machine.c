#include "base/table.h"
#include "results/print.h"

#include <math.h>

static const char *text_or(const json_t *object, const char *key, const char *otherwise) {
    return *get_text(object, key) ? get_text(object, key) : otherwise;
}

static void print_description(const json_t *machine, FILE *to) {
    fprintf(to, "CPU         %s (%s), %s\n", get_text(machine, "cpu"),
            text_or(machine, "cpu_id", "no model number"), get_text(machine, "isa"));
    fprintf(
        to,
        "Topology    sockets %zu, NUMA nodes %zu, cores %zu (usable: %zu), hardware threads %zu\n",
        get_count(machine, "sockets"), get_count(machine, "numa_nodes"),
        get_count(machine, "cores"), get_count(machine, "usable_cores"),
        get_count(machine, "cpus"));
    FOR_EACH_JSON (cache, json_object_get(machine, "caches"))
        fprintf(to, "L%zu cache    %s for every %zu of the hardware threads\n",
                get_count(cache, "level"), bytes_text(get_number(cache, "bytes")).text,
                get_count(cache, "shared_by_cpus"));
    const double limit = get_number(machine, "memory_limit_bytes");
    const double quota = get_number(machine, "cpu_quota");
    fprintf(to, "Memory      %s; limit: %s; huge pages: %s\n",
            bytes_text(get_number(machine, "memory_bytes")).text,
            isfinite(limit) ? bytes_text(limit).text : "none",
            text_or(machine, "huge_pages", "unknown"));
    fprintf(to, "System      %s; governor: %s; load: %.2f; CPU quota: %s\n",
            get_text(machine, "system"), text_or(machine, "governor", "none"),
            get_number(machine, "load"), isfinite(quota) ? short_of("%.3g", quota).text : "none");
    fprintf(to, "Build       hstar %s (%s), %s, %s\n", get_text(machine, "version"),
            get_text(machine, "revision"), get_text(machine, "compiler"),
            get_text(machine, "flags"));
    FOR_EACH_JSON (status, json_object_get(machine, "counters"))
        fprintf(to, "%-11s %s: %s\n", status_index == 0 ? "Counters" : "",
                get_text(status, "source"), text_or(status, "reason", "available"));
    const json_t *disturbances = json_object_get(machine, "disturbances");
    fputs(json_array_size(disturbances) ? "\nWhat may disturb a measurement:\n"
                                        : "\nNothing was found that would disturb a measurement.\n",
          to);
    FOR_EACH_JSON (text, disturbances)
        fprintf(to, "- %s\n", json_string_value(text));
}

void print_machine(const json_t *machine, FILE *to) {
    static const char *const headings[] = {">working set", ">GB/s", "ceiling for", NULL};
    print_description(machine, to);
    FOR_EACH_JSON (ceilings, json_object_get(machine, "ceilings")) {
        fprintf(to,
                "\nOn %s: peak %.1f Gflop/s. Bandwidth of u = c u + k, at 24 bytes an element:\n",
                threads_text(get_count(ceilings, "threads")).text, get_number(ceilings, "gflops"));
        table rows = table_new(headings);
        FOR_EACH_JSON (point, json_object_get(ceilings, "bandwidth")) {
            table_text(&rows, bytes_text(get_number(point, "bytes")).text);
            table_number(&rows, get_number(point, "gb_per_second"), 3);
            table_text(&rows, get_text(point, "level"));
        }
        table_print(&rows, to);
    }
}
