#include "measure/counters/likwid_flaws.h"

#include "measure/counters/counter.h"
#include "measure/counters/likwid_events.h"

#include <string.h>

/* The first row that matches holds. An empty text matches anything. */
static const struct {
    const char *metric_start, *event_start, *cpu_type_part;
    likwid_flaw flaw;
} flaws[] = {
    /* Neoverse N1 */
    {"Memory",
     "MEM_ACCESS_",
     "",
     {NAN, "LIKWID's group counts every load and store as a line from memory"}},
    /* Zen 4 up to LIKWID 5.3 has the two groups of Zen 3. */
    {"Memory bandwidth (channels",
     "",
     "Zen4",
     {NAN, "this LIKWID reads only 8 of the 12 memory channels; version 5.4 reads all"}},
    /* Zen 4 in LIKWID 5.4 */
    {"Memory", "DRAM_READS_LOCAL", "", {1, "leaves out traffic to another socket's memory"}},
    {"Memory", "DRAM_WRITES_LOCAL", "", {1, "leaves out traffic to another socket's memory"}},
    /* Zen and Zen 2 */
    {"Memory bandwidth [",
     "DRAM_CHANNEL_",
     "",
     {1, "rests on a count of only two memory channels"}},
    /* Zen 4 up to LIKWID 5.4 */
    {"Energy Core",
     "RAPL_L3_ENERGY",
     "",
     {NAN,
      "this LIKWID reads the energy of the cores and L3, and not the package's; version 5.5 does"}},
    /* Sapphire and Emerald Rapids have no total for L2. */
    {"L2D load", "", "", {1, WITHOUT_EVICTIONS}},
    /* Zen to Zen 4 */
    {"L2 bandwidth", "REQUESTS_TO_L2", "", {1, WITHOUT_EVICTIONS}},
    {"L3 bandwidth", "L2_PF_HIT_IN_L3", "", {1, WITHOUT_EVICTIONS}},
    {"L3 access", "L3_ACCESS", "", {1, WITHOUT_EVICTIONS}},
    /* ThunderX2 */
    {"DP ", "VFP_SPEC", "", {1, "counts a fused multiply-add as one flop"}},
    /* Sandy Bridge and Ivy Bridge */
    {"DP ", "SIMD_FP_256", "", {1, "counts an instruction again each time that it is reissued"}},
};

static bool cpu_type_has(const likwid_block *block, const char *part) {
    return strcasestr(block->cpu_type, part);
}

/*
 * In LIKWID 5.4, Grace has the formulas of A64FX, whose lines are four times as long. The bytes
 * for each event show which length a formula has.
 */
static likwid_flaw flaw_of_line_length(const likwid_block *block, const likwid_row *metric) {
    const double short_line = 64;
    const double long_line = 256;
    const number_list seconds = likwid_thread_seconds(block);
    double bytes = 0;
    FOR_EACH (rate, metric->values)
        bytes += 1e6 * rate * number_at(seconds, rate_index);
    const double line = bytes / likwid_events_total(block, EVENT_TRAFFIC);
    const bool assumes_long_lines = line > (short_line + long_line) / 2;
    if (!assumes_long_lines || cpu_type_has(block, "A64FX"))
        return (likwid_flaw){1, NULL};
    /* A64FX has no L3. */
    if (cpu_type_has(block, "Grace") || text_starts(metric->name, "L2<->L3"))
        return (likwid_flaw){short_line / long_line,
                             "corrected from LIKWID's lines of 256 bytes to the CPU's 64"};
    return (likwid_flaw){NAN, "LIKWID's group assumes lines of 256 bytes, and nothing shows that "
                              "the CPU is an A64FX"};
}

likwid_flaw likwid_flaw_of(const likwid_block *block, const likwid_row *metric) {
    if (strstr(metric->name, "<->") && likwid_event_read(block, EVENT_TRAFFIC))
        return flaw_of_line_length(block, metric);
    for (size_t index = 0; index < COUNT_OF(flaws); index++)
        if (text_starts(metric->name, flaws[index].metric_start) &&
            likwid_has_event(block, flaws[index].event_start) &&
            cpu_type_has(block, flaws[index].cpu_type_part))
            return flaws[index].flaw;
    return (likwid_flaw){1, NULL};
}
