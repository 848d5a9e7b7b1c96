#include "measure/counters/likwid_metrics.h"

#include "base/base.h"
#include "measure/counters/counter.h"

#include <math.h>
#include <string.h>

/* Names to try in order; whole names, since "AVX DP [MFLOP/s]" is only a part of the flops. */
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static double value_at(const json_t *values, size_t index) {
    const json_t *value = json_array_get(values, index);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

/* Counters of a whole socket stand in one column and are 0 in the others, so they add up too. */
static double sum_of(const json_t *values) {
    double sum = json_array_size(values) > 0 ? 0 : NAN;
    for (size_t index = 0; index < json_array_size(values); index++)
        sum += value_at(values, index);
    return sum;
}

static double mean_of(const json_t *values) {
    return sum_of(values) / (double)json_array_size(values);
}

static double most_of(const json_t *values) {
    double most = NAN;
    for (size_t index = 0; index < json_array_size(values); index++)
        most = fmax(most, value_at(values, index));
    return most;
}

static const json_t *row_of(const json_t *block, const char *list, const char *const *names) {
    for (; *names; names++)
        FOR_EACH_JSON (row, json_object_get(block, list))
            if (text_is(get_text(row, "name"), *names))
                return json_object_get(row, "values");
    return NULL;
}

double likwid_seconds(const json_t *block) {
    const json_t *exact = json_object_get(block, "seconds");
    const char *const *runtime = NAMES("Runtime (RDTSC) [s]");
    return most_of(
        exact ? exact
              : row_of(block, json_object_get(block, "metrics") ? "metrics" : "events", runtime));
}

/* A rate, and what it adds up to: each group has a run, and so a time, of its own. */
typedef struct {
    double rate, amount;
} flow;

static flow flow_of(const json_t *blocks, const char *const *names) {
    FOR_EACH_JSON (block, blocks) {
        const double rate = sum_of(row_of(block, "metrics", names));
        if (isfinite(rate))
            return (flow){rate, rate * likwid_seconds(block)};
    }
    return (flow){NAN, NAN};
}

static flow both(flow one, flow other) {
    return (flow){one.rate + other.rate, one.amount + other.amount};
}

static flow memory_flow(const json_t *blocks) {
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

/* Weighted by instructions, so that it is all cycles over all instructions. */
static double cycles_per_instruction(const json_t *blocks) {
    FOR_EACH_JSON (block, blocks) {
        const json_t *cpi = row_of(block, "metrics", NAMES("CPI"));
        const json_t *instructions = row_of(
            block, "events", NAMES("INSTR_RETIRED_ANY", "RETIRED_INSTRUCTIONS", "INST_RETIRED"));
        double cycles = 0;
        for (size_t thread = 0; thread < json_array_size(cpi); thread++)
            cycles += value_at(cpi, thread) * value_at(instructions, thread);
        const double whole = instructions && cpi ? cycles / sum_of(instructions) : mean_of(cpi);
        if (isfinite(whole))
            return whole;
    }
    return NAN;
}

static double vector_share(const json_t *blocks) {
    const double packed = flow_of(blocks, NAMES("Packed [MUOPS/s]", "Packed MUOPS/s")).rate;
    const double scalar = flow_of(blocks, NAMES("Scalar [MUOPS/s]", "Scalar MUOPS/s")).rate;
    double share = 100 * packed / (packed + scalar);
    FOR_EACH_JSON (block, blocks)
        if (!isfinite(share))
            share = mean_of(
                row_of(block, "metrics", NAMES("Vectorization ratio [%]", "Vectorization ratio")));
    return share;
}

/* The package's, or else the sum of the parts that A64FX and some versions for Zen 4 give. */
static double energy_of(const json_t *blocks) {
    double joules = flow_of(blocks, NAMES("Energy [J]", "Energy PKG [J]")).rate;
    FOR_EACH_JSON (block, blocks) {
        if (isfinite(joules) || !row_of(block, "metrics", NAMES("Energy Core [J]")) ||
            row_of(block, "metrics", NAMES("Energy PKG [J]")))
            continue;
        joules = 0;
        FOR_EACH_JSON (row, json_object_get(block, "metrics"))
            if (text_starts(get_text(row, "name"), "Energy ") &&
                text_ends(get_text(row, "name"), "[J]"))
                joules += sum_of(json_object_get(row, "values"));
    }
    return joules;
}

static void add_traffic(json_t *result, const char *level, flow megabytes, double updates,
                        const char *reason) {
    counter_add(result, "likwid", short_of("%s_bandwidth", level).text, "GB/s",
                megabytes.rate / 1000, reason);
    if (isfinite(updates))
        counter_add(result, "likwid", short_of("%s_traffic", level).text, "bytes/unknown",
                    1e6 * megabytes.amount / updates, reason);
}

void likwid_add_counters(json_t *result, const json_t *blocks, double updates, const char *reason) {
    const flow flops =
        flow_of(blocks, NAMES("DP [MFLOP/s]", "DP MFLOP/s", "MFLOP/s", "DP (FP+SVE512) [MFLOP/s]",
                              "DP (FP) [MFLOP/s]", "FP rate [MFLOP/s]"));
    /* Haswell counts no others, so this is no total. */
    const flow avx_flops = flow_of(blocks, NAMES("Packed DP [MFLOP/s]", "Packed DP MFLOP/s"));
    const flow memory = memory_flow(blocks);
    const double joules = energy_of(blocks);
    counter_add(result, "likwid", "flop_rate", "Gflop/s", flops.rate / 1000,
                isfinite(avx_flops.rate) ? "this CPU counts only the flops of 256-bit instructions"
                                         : reason);
    if (isfinite(avx_flops.rate))
        counter_add(result, "likwid", "avx_flop_rate", "Gflop/s", avx_flops.rate / 1000, reason);
    counter_add(result, "likwid", "vector_share", "%", vector_share(blocks), reason);
    add_traffic(result, "l2",
                flow_of(blocks, NAMES("L2 bandwidth [MBytes/s]", "L1<->L2 bandwidth [MBytes/s]")),
                updates, reason);
    add_traffic(result, "l3",
                flow_of(blocks, NAMES("L3 bandwidth [MBytes/s]", "L3 access bandwidth [MBytes/s]",
                                      "L2<->L3 bandwidth [MBytes/s]")),
                updates, reason);
    add_traffic(result, "memory", memory, updates, reason);
    /* LIKWID's own figure divides one thread's flops by the whole socket's bytes. */
    counter_add(result, "likwid", "operational_intensity", "flops/byte",
                flops.amount / memory.amount, reason);
    counter_add(result, "likwid", "cpi", "cycles/instruction", cycles_per_instruction(blocks),
                reason);
    counter_add(result, "likwid", "energy", isfinite(updates) ? "nJ/unknown" : "J",
                isfinite(updates) ? 1e9 * joules / updates : joules, reason);
}

static bool has_any(const char *name, const char *const *words) {
    while (*words && !strcasestr(name, *words))
        words++;
    return *words;
}

static double over_threads(const char *name, const json_t *values) {
    if (text_starts(name, "Runtime"))
        return most_of(values);
    /* One CPU of a socket reads these, and the others give 0. */
    if (has_any(name, NAMES("Clock", "Frequency", "Temperature"))) {
        double readers = 0;
        for (size_t index = 0; index < json_array_size(values); index++)
            readers += value_at(values, index) != 0;
        return sum_of(values) / fmax(1, readers);
    }
    const bool is_ratio =
        !strstr(name, "/s") &&
        (strstr(name, "CPI") || strstr(name, "IPC") || text_starts(name, "Ratio") ||
         has_any(name, NAMES(" ratio", " rate", "%", " per ", "intensity", "avg", "average",
                             "duration", "latency", "fraction")));
    return is_ratio ? mean_of(values) : sum_of(values);
}

/* Of what several groups give, the first one's stays. */
static void add_raw(json_t *result, const json_t *row, const char *name, const char *unit,
                    bool is_event) {
    json_t *values = json_object_get(row, "values");
    FOR_EACH_JSON (known, json_object_get(result, "counters"))
        if (text_is(get_text(known, "name"), name))
            return;
    json_t *entry = counter_add(
        result, "likwid", name, unit,
        is_event && !text_starts(name, "Runtime") ? sum_of(values) : over_threads(name, values),
        "LIKWID gave no value");
    json_object_set(entry, "per_thread", values);
}

void likwid_add_raw_counters(json_t *result, const json_t *block) {
    FOR_EACH_JSON (row, json_object_get(block, "metrics")) {
        const char *name = get_text(row, "name");
        const char *unit = strrchr(name, '[');
        if (!text_starts(name, "Operational intensity"))
            add_raw(result, row, name,
                    unit ? short_of("%.*s", (int)strcspn(unit + 1, "]"), unit + 1).text : "",
                    false);
    }
    FOR_EACH_JSON (row, json_object_get(block, "events")) {
        char *name = text_of("%s:%s", get_text(row, "name"), get_text(row, "counter"));
        add_raw(result, row, name, "count", true);
        free(name);
    }
}

const char *likwid_impossible_rate(const json_t *result, size_t threads) {
    /* Several times what any core reaches; one thread's column may hold a whole socket's memory. */
    static const struct {
        const char *name;
        double most;
    } limits[] = {{"flop_rate", 1000},
                  {"l2_bandwidth", 3000},
                  {"l3_bandwidth", 3000},
                  {"memory_bandwidth", 10000}};
    for (size_t index = 0; index < COUNT_OF(limits); index++)
        if (counter_value(result, "likwid", limits[index].name) >
            limits[index].most * (double)threads)
            return limits[index].name;
    return NULL;
}
