#include "measure/counters/likwid_metrics.h"

#include "measure/counters/counter.h"

#include <math.h>
#include <string.h>

/* Names to try in order; whole names, since "AVX DP [MFLOP/s]" is only a part of the flops. */
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Counters of a whole socket stand in one column and are 0 in the others, so they add up too. */
static double sum_of(number_list values) {
    double sum = values.count > 0 ? 0 : NAN;
    FOR_EACH (value, values)
        sum += value;
    return sum;
}

static double mean_of(number_list values) {
    return sum_of(values) / (double)values.count;
}

static double most_of(number_list values) {
    double most = NAN;
    FOR_EACH (value, values)
        most = fmax(most, value);
    return most;
}

/* Returns the values of the first of the names that has a row, or an empty list. */
static number_list row_of(likwid_row_list rows, const char *const *names) {
    for (; *names; names++)
        FOR_EACH (row, rows)
            if (text_is(row->name, *names))
                return row->values;
    return (number_list){0};
}

static bool has_metric(const likwid_block *block, const char *name) {
    return row_of(block->metrics, NAMES(name)).count > 0;
}

double likwid_seconds(const likwid_block *block) {
    if (LIST_IS_PRESENT(block->seconds))
        return most_of(block->seconds);
    const likwid_row_list rows = LIST_IS_PRESENT(block->metrics) ? block->metrics : block->events;
    return most_of(row_of(rows, NAMES("Runtime (RDTSC) [s]")));
}

/* A rate, and what it adds up to: each group has a run, and so a time, of its own. */
typedef struct {
    double rate, amount;
} flow;

static flow flow_of(likwid_block_list blocks, const char *const *names) {
    FOR_EACH (block, blocks) {
        const double rate = sum_of(row_of(block->metrics, names));
        if (isfinite(rate))
            return (flow){rate, rate * likwid_seconds(block)};
    }
    return (flow){NAN, NAN};
}

static flow both(flow one, flow other) {
    return (flow){one.rate + other.rate, one.amount + other.amount};
}

static flow memory_flow(likwid_block_list blocks) {
    const flow ways[] = {flow_of(blocks, NAMES("Memory bandwidth [MBytes/s]")),
                         both(flow_of(blocks, NAMES("Memory bandwidth (channels 0-3) [MBytes/s]")),
                              flow_of(blocks, NAMES("Memory bandwidth (channels 4-7) [MBytes/s]"))),
                         both(flow_of(blocks, NAMES("Memory read bandwidth [MBytes/s]")),
                              flow_of(blocks, NAMES("Memory write bandwidth [MBytes/s]")))};
    size_t way = 0;
    while (way + 1 < COUNT_OF(ways) && !isfinite(ways[way].rate))
        way++;
    return ways[way];
}

/* The threads are weighted by their instructions, which gives all cycles over all instructions. */
static double cycles_per_instruction(likwid_block_list blocks) {
    FOR_EACH (block, blocks) {
        const number_list cpi = row_of(block->metrics, NAMES("CPI"));
        const number_list instructions = row_of(
            block->events, NAMES("INSTR_RETIRED_ANY", "RETIRED_INSTRUCTIONS", "INST_RETIRED"));
        double cycles = 0;
        for (size_t thread = 0; thread < cpi.count; thread++)
            cycles += number_at(cpi, thread) * number_at(instructions, thread);
        const double whole =
            instructions.count > 0 && cpi.count > 0 ? cycles / sum_of(instructions) : mean_of(cpi);
        if (isfinite(whole))
            return whole;
    }
    return NAN;
}

static double vector_share(likwid_block_list blocks) {
    const double packed = flow_of(blocks, NAMES("Packed [MUOPS/s]", "Packed MUOPS/s")).rate;
    const double scalar = flow_of(blocks, NAMES("Scalar [MUOPS/s]", "Scalar MUOPS/s")).rate;
    double share = 100 * packed / (packed + scalar);
    FOR_EACH (block, blocks)
        if (!isfinite(share))
            share = mean_of(
                row_of(block->metrics, NAMES("Vectorization ratio [%]", "Vectorization ratio")));
    return share;
}

/* Returns the package's joules, or else the sum of the parts that A64FX and some versions for Zen 4
 * give. */
static double energy_of(likwid_block_list blocks) {
    double joules = flow_of(blocks, NAMES("Energy [J]", "Energy PKG [J]")).rate;
    FOR_EACH (block, blocks) {
        if (isfinite(joules) || !has_metric(block, "Energy Core [J]") ||
            has_metric(block, "Energy PKG [J]"))
            continue;
        joules = 0;
        FOR_EACH (row, block->metrics)
            if (text_starts(row->name, "Energy ") && text_ends(row->name, "[J]"))
                joules += sum_of(row->values);
    }
    return joules;
}

static void add_traffic(counter_list *counters, const char *level, flow megabytes, double updates,
                        const char *reason) {
    counter_add(counters, "likwid", short_of("%s_bandwidth", level).text, "GB/s",
                megabytes.rate / 1000, reason);
    if (isfinite(updates))
        counter_add(counters, "likwid", short_of("%s_traffic", level).text, "bytes/unknown",
                    1e6 * megabytes.amount / updates, reason);
}

void likwid_add_counters(counter_list *counters, likwid_block_list blocks, double updates,
                         const char *reason) {
    const flow flops =
        flow_of(blocks, NAMES("DP [MFLOP/s]", "DP MFLOP/s", "MFLOP/s", "DP (FP+SVE512) [MFLOP/s]",
                              "DP (FP) [MFLOP/s]", "FP rate [MFLOP/s]"));
    /* Haswell counts no others, so this is no total. */
    const flow avx_flops = flow_of(blocks, NAMES("Packed DP [MFLOP/s]", "Packed DP MFLOP/s"));
    const flow memory = memory_flow(blocks);
    const double joules = energy_of(blocks);
    counter_add(counters, "likwid", "flop_rate", "Gflop/s", flops.rate / 1000,
                isfinite(avx_flops.rate) ? "this CPU counts only the flops of 256-bit instructions"
                                         : reason);
    if (isfinite(avx_flops.rate))
        counter_add(counters, "likwid", "avx_flop_rate", "Gflop/s", avx_flops.rate / 1000, reason);
    counter_add(counters, "likwid", "vector_share", "%", vector_share(blocks), reason);
    add_traffic(counters, "l2",
                flow_of(blocks, NAMES("L2 bandwidth [MBytes/s]", "L1<->L2 bandwidth [MBytes/s]")),
                updates, reason);
    add_traffic(counters, "l3",
                flow_of(blocks, NAMES("L3 bandwidth [MBytes/s]", "L3 access bandwidth [MBytes/s]",
                                      "L2<->L3 bandwidth [MBytes/s]")),
                updates, reason);
    add_traffic(counters, "memory", memory, updates, reason);
    /* LIKWID's own figure divides one thread's flops by the whole socket's bytes. */
    counter_add(counters, "likwid", "operational_intensity", "flops/byte",
                flops.amount / memory.amount, reason);
    counter_add(counters, "likwid", "cpi", "cycles/instruction", cycles_per_instruction(blocks),
                reason);
    counter_add(counters, "likwid", "energy", isfinite(updates) ? "nJ/unknown" : "J",
                isfinite(updates) ? 1e9 * joules / updates : joules, reason);
}

static bool has_any(const char *name, const char *const *words) {
    while (*words && !strcasestr(name, *words))
        words++;
    return *words;
}

static double over_threads(const char *name, number_list values) {
    if (text_starts(name, "Runtime"))
        return most_of(values);
    /* One CPU of a socket reads these, and the others give 0. */
    if (has_any(name, NAMES("Clock", "Frequency", "Temperature"))) {
        double readers = 0;
        FOR_EACH (value, values)
            readers += value != 0;
        return sum_of(values) / fmax(1, readers);
    }
    const bool is_ratio =
        !strstr(name, "/s") &&
        (strstr(name, "CPI") || strstr(name, "IPC") || text_starts(name, "Ratio") ||
         has_any(name, NAMES(" ratio", " rate", "%", " per ", "intensity", "avg", "average",
                             "duration", "latency", "fraction")));
    return is_ratio ? mean_of(values) : sum_of(values);
}

/* If several groups give a counter of the same name, the first one stays. */
static void add_raw(counter_list *counters, const char *name, const char *unit, double value,
                    number_list per_thread) {
    FOR_EACH (known, *counters)
        if (text_is(known->name, name))
            return;
    counter_record *counter =
        counter_add(counters, "likwid", name, unit, value, "LIKWID gave no value");
    counter->per_thread = per_thread;
}

/* Returns what stands in the last brackets of a metric's name, or "". */
static short_text unit_in(const char *name) {
    const char *bracket = strrchr(name, '[');
    const char *unit = bracket ? bracket + 1 : "";
    return short_of("%.*s", (int)strcspn(unit, "]"), unit);
}

void likwid_add_raw_counters(counter_list *counters, const likwid_block *block) {
    FOR_EACH (metric, block->metrics)
        if (!text_starts(metric->name, "Operational intensity"))
            add_raw(counters, metric->name, unit_in(metric->name).text,
                    over_threads(metric->name, metric->values), metric->values);
    FOR_EACH (event, block->events) {
        const bool is_time = text_starts(event->name, "Runtime");
        const double value = is_time ? most_of(event->values) : sum_of(event->values);
        add_raw(counters, pool_text("%s:%s", event->name, event->counter), "count", value,
                event->values);
    }
}

const char *likwid_impossible_rate(counter_list counters, size_t threads) {
    /* Several times what any core reaches; one thread's column may hold a whole socket's memory. */
    static const struct {
        const char *name;
        double most;
    } limits[] = {{"flop_rate", 1000},
                  {"l2_bandwidth", 3000},
                  {"l3_bandwidth", 3000},
                  {"memory_bandwidth", 10000}};
    for (size_t index = 0; index < COUNT_OF(limits); index++)
        if (counter_value(counters, "likwid", limits[index].name) >
            limits[index].most * (double)threads)
            return limits[index].name;
    return NULL;
}
