#include "measure/counters/likwid_events.h"

#include <string.h>

/* The first row that matches gives an event's kind. */
static const struct {
    const char *counter_start, *name_part;
    likwid_event_kind kind;
} kinds[] = {
    {"", "INSTR_RETIRED_ANY", EVENT_INSTRUCTIONS},
    {"", "RETIRED_INSTRUCTIONS", EVENT_INSTRUCTIONS},
    {"", "PM_RUN_INST_CMPL", EVENT_INSTRUCTIONS},
    {"", "CPU_CLK_UNHALTED_CORE", EVENT_CYCLES},
    {"", "CPU_CLOCKS_UNHALTED", EVENT_CYCLES},
    {"", "CPU_CYCLES", EVENT_CYCLES},
    {"", "PM_RUN_CYC", EVENT_CYCLES},
    {"FIXC", "", EVENT_AUXILIARY},
    {"TSC", "", EVENT_AUXILIARY},
    {"", "MERGE", EVENT_AUXILIARY},
    {"PWR", "", EVENT_ENERGY},
    {"TMP", "", EVENT_TEMPERATURE},
    {"", "UNCORE_CLOCK", EVENT_UNCORE_CLOCK},
    {"MBOX", "", EVENT_MEMORY_CONTROLLER},
    {"DFC", "", EVENT_MEMORY_CONTROLLER},
    {"UMC", "", EVENT_MEMORY_CONTROLLER},
    {"SCF", "", EVENT_MEMORY_CONTROLLER},
    {"", "FP_", EVENT_FLOPS},
    {"", "FLOP", EVENT_FLOPS},
    {"", "AVX_INSTS", EVENT_FLOPS},
    {"", "ASE_SPEC", EVENT_FLOPS},
};

static likwid_event_kind kind_of(const likwid_row *event) {
    /* These names of Arm's are also parts of the names of other events. */
    if (text_is(event->name, "INST_RETIRED"))
        return EVENT_INSTRUCTIONS;
    if (text_starts(event->name, "EA_"))
        return EVENT_ENERGY;
    for (size_t index = 0; index < COUNT_OF(kinds); index++)
        if (text_starts(event->counter, kinds[index].counter_start) &&
            strstr(event->name, kinds[index].name_part))
            return kinds[index].kind;
    return EVENT_TRAFFIC;
}

static bool was_read(const likwid_row *event) {
    FOR_EACH (value, event->values)
        if (isnan(value))
            return false;
    return true;
}

number_list likwid_thread_seconds(const likwid_block *block) {
    if (LIST_IS_PRESENT(block->seconds))
        return block->seconds;
    const likwid_row_list rows = LIST_IS_PRESENT(block->metrics) ? block->metrics : block->events;
    FOR_EACH (row, rows)
        if (text_is(row->name, "Runtime (RDTSC) [s]"))
            return row->values;
    return (number_list){0};
}

const likwid_row *likwid_event_read(const likwid_block *block, likwid_event_kind kind) {
    FOR_EACH (event, block->events)
        if (kind_of(event) == kind && was_read(event))
            return event;
    return NULL;
}

double likwid_events_total(const likwid_block *block, likwid_event_kind kind) {
    double total = 0;
    FOR_EACH (event, block->events)
        if (kind_of(event) == kind && was_read(event))
            FOR_EACH (value, event->values)
                total += value;
    return total;
}

bool likwid_has_event(const likwid_block *block, const char *start) {
    FOR_EACH (event, block->events)
        if (text_starts(event->name, start))
            return true;
    return false;
}

bool likwid_read_any_event(const likwid_block *block) {
    FOR_EACH (event, block->events)
        if (kind_of(event) != EVENT_AUXILIARY && was_read(event))
            return true;
    return false;
}

/* Returns the events of that kind whose names hold the word, in either case. */
static likwid_row_list events_with(const likwid_block *block, likwid_event_kind kind,
                                   const char *word) {
    likwid_row_list found = {0};
    FOR_EACH (event, block->events)
        if (kind_of(event) == kind && strcasestr(event->name, word))
            LIST_ADD(found, event);
    return found;
}

/* In "Energy DRAM [J]" the second word names the domain. "Energy [J]" is the package's. */
static likwid_row_list energy_events(const likwid_block *block, const char *metric) {
    const char *second = metric + strcspn(metric, " ");
    second += strspn(second, " ");
    const short_text word = short_of("%.*s", (int)strcspn(second, " ["), second);
    const likwid_row_list own = events_with(block, EVENT_ENERGY, *word.text ? word.text : "PKG");
    return own.count > 0 ? own : events_with(block, EVENT_ENERGY, "");
}

/* On some Arm CPUs the cores count the traffic to memory. */
static likwid_row_list traffic_events(const likwid_block *block, const char *metric) {
    const likwid_row_list controllers = events_with(block, EVENT_MEMORY_CONTROLLER, "");
    if (text_starts(metric, "Memory") && controllers.count > 0)
        return controllers;
    return events_with(block, EVENT_TRAFFIC, "");
}

/* Returns the events that a metric adds up. The list is empty if they are not known. */
static likwid_row_list events_of(const likwid_block *block, const char *metric) {
    if (text_starts(metric, "Energy") || text_starts(metric, "Power"))
        return energy_events(block, metric);
    if (strstr(metric, "MFLOP/s") || strstr(metric, "MUOPS/s") ||
        text_starts(metric, "Vectorization"))
        return events_with(block, EVENT_FLOPS, "");
    if (strstr(metric, "bandwidth") || strstr(metric, "data volume"))
        return traffic_events(block, metric);
    if (text_starts(metric, "Temperature"))
        return events_with(block, EVENT_TEMPERATURE, "");
    if (text_starts(metric, "Uncore Clock"))
        return events_with(block, EVENT_UNCORE_CLOCK, "");
    return (likwid_row_list){0};
}

static const char *why_none_was_read(likwid_row_list events) {
    FOR_EACH (event, events)
        if (was_read(event))
            return NULL;
    if (events.count == 0)
        return NULL;
    const likwid_row *first = events.at[0];
    const bool is_of_core =
        text_starts(first->counter, "PMC") || text_starts(first->counter, "FIXC");
    return pool_text("LIKWID could not read %.60s%s", first->name,
                     is_of_core ? "" : "; events outside the cores need more access rights");
}

const char *likwid_why_unread(const likwid_block *block, const char *metric) {
    if (!text_is(metric, "CPI") && !text_is(metric, "IPC"))
        return why_none_was_read(events_of(block, metric));
    const char *without_cycles = why_none_was_read(events_with(block, EVENT_CYCLES, ""));
    return without_cycles ? without_cycles
                          : why_none_was_read(events_with(block, EVENT_INSTRUCTIONS, ""));
}

const char *likwid_unread_part(const likwid_block *block, const char *metric) {
    const likwid_row_list events = events_of(block, metric);
    FOR_EACH (event, events)
        if (text_starts(event->counter, "PMC") && !was_read(event))
            return event->name;
    return NULL;
}
