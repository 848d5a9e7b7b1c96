#include "measure/counters/likwid_import.h"

#include "measure/counters/likwid_metrics.h"

#include <math.h>

static bool have_same_cpus(const likwid_block *one, const likwid_block *other) {
    FOR_EACH (cpu, one->cpus)
        if (cpu != number_at(other->cpus, cpu_index))
            return false;
    return one->cpus.count == other->cpus.count;
}

/* A group that comes again, or other CPUs, show that a new run has begun. */
static bool continues(const likwid_region *region, const likwid_block *block) {
    FOR_EACH (earlier, region->blocks)
        if (text_is(earlier->group, block->group) || !have_same_cpus(earlier, block))
            return false;
    return true;
}

/* Sorts the blocks into regions. A region that was run several times appears once for each run. */
static likwid_region_list regions_of(likwid_block_list blocks) {
    likwid_region_list regions = {0};
    key_set names = {0};
    size_t *latest =
        allocate(blocks.count, sizeof *latest); /* each name's last place in `regions` */
    FOR_EACH (block, blocks) {
        const bool is_new = key_set_is_new(&names, block->region);
        const size_t name = key_set_find(&names, block->region);
        if (is_new || !continues(regions.at[latest[name]], block)) {
            latest[name] = regions.count;
            LIST_ADD(regions, likwid_region_new(block->region));
        }
        LIST_ADD(regions.at[latest[name]]->blocks, block);
    }
    free(latest);
    return regions;
}

static void suspect_overflow(case_result *result) {
    const size_t threads = result->id.threads;
    const char *impossible = likwid_impossible_rate(result->counters, threads);
    if (!impossible)
        return;
    result->suspect = pool_text("no CPU reaches this %s", impossible);
    warn("%.100s: %s, %.0f on %zu thread%s; a counter may have overflowed", result->kernel,
         result->suspect, counter_value(result->counters, "likwid", impossible), threads,
         threads == 1 ? "" : "s");
}

static case_result *result_of(const likwid_region *region) {
    const likwid_block *first = region->blocks.at[0];
    case_result *result = record_new(&case_type);
    result->kernel = *region->name ? region->name : "whole program";
    result->id.label = result->kernel;
    result->id.threads = first->cpus.count;
    result->cpus = first->cpus;
    result->status = "imported";
    result->time[TIME_ITERATIONS].seconds.value = likwid_seconds(first);
    likwid_add_counters(&result->counters, region->blocks, NAN, "the capture does not hold it");
    text_list groups = {0};
    FOR_EACH (block, region->blocks) {
        LIST_ADD(groups, block->group);
        likwid_add_raw_counters(&result->counters, block);
    }
    result->group = texts_joined(groups, "+");
    suspect_overflow(result);
    return result;
}

case_list likwid_import(likwid_block_list blocks) {
    const likwid_region_list regions = regions_of(blocks);
    case_list results = {0};
    FOR_EACH (region, regions)
        LIST_ADD(results, result_of(region));
    return results;
}
