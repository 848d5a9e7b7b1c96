#include "measure/counters/likwid_metrics.h"

#include "measure/counters/counter.h"
#include "measure/counters/likwid_events.h"
#include "measure/counters/likwid_flaws.h"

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

/* Returns the metric of the first of the names that the block has, or NULL. */
static const likwid_row *metric_of(const likwid_block *block, const char *const *names) {
    for (; *names; names++)
        FOR_EACH (row, block->metrics)
            if (text_is(row->name, *names))
                return row;
    return NULL;
}

double likwid_seconds(const likwid_block *block) {
    return most_of(likwid_thread_seconds(block));
}

typedef struct {
    double value;
    double amount; /* What a rate adds up to. Each group has a run, and so a time, of its own. */
    const char *reason; /* Why there is no value though a group has the metric, or NULL */
    const char *note;   /* or NULL */
} figure;

static const figure no_figure = {NAN, NAN, NULL, NULL};

static const char *either(const char *text, const char *other) {
    return text ? text : other;
}

/* Returns the first that has a value, or else the first that says why it has none. */
static figure better_of(figure one, figure other) {
    if (isfinite(one.value))
        return one;
    return isfinite(other.value) || !one.reason ? other : one;
}

static figure both(figure one, figure other) {
    return (figure){one.value + other.value, one.amount + other.amount,
                    either(one.reason, other.reason), either(one.note, other.note)};
}

static figure withheld(const char *reason) {
    return (figure){NAN, NAN, reason, NULL};
}

/* Returns the sum of a metric over the threads, as far as it can be trusted. */
static figure total_of(const likwid_block *block, const likwid_row *metric) {
    const likwid_flaw flaw = likwid_flaw_of(block, metric);
    if (isnan(flaw.factor))
        return withheld(flaw.text);
    const char *unread = likwid_why_unread(block, metric->name);
    if (unread)
        return withheld(unread);
    const double value = flaw.factor * sum_of(metric->values);
    const char *note = flaw.text;
    const char *part = likwid_unread_part(block, metric->name);
    if (part)
        note =
            pool_text("%s%sLIKWID could not read %.60s", either(note, ""), note ? "; " : "", part);
    return (figure){value, value * likwid_seconds(block), NULL, note};
}

static figure figure_of(likwid_block_list blocks, const char *const *names) {
    figure best = no_figure;
    FOR_EACH (block, blocks) {
        const likwid_row *metric = metric_of(block, names);
        if (metric)
            best = better_of(best, total_of(block, metric));
    }
    return best;
}

static figure memory_rate(likwid_block_list blocks) {
    const figure whole = figure_of(blocks, NAMES("Memory bandwidth [MBytes/s]"));
    const figure by_channels =
        both(figure_of(blocks, NAMES("Memory bandwidth (channels 0-3) [MBytes/s]")),
             figure_of(blocks, NAMES("Memory bandwidth (channels 4-7) [MBytes/s]")));
    const figure by_direction = both(figure_of(blocks, NAMES("Memory read bandwidth [MBytes/s]")),
                                     figure_of(blocks, NAMES("Memory write bandwidth [MBytes/s]")));
    return better_of(whole, better_of(by_channels, by_direction));
}

/* The threads are weighted by their instructions, which gives all cycles over all instructions. */
static figure cycles_per_instruction(const likwid_block *block) {
    const likwid_row *cpi = metric_of(block, NAMES("CPI"));
    if (!cpi)
        return no_figure;
    const char *unread = likwid_why_unread(block, cpi->name);
    if (unread)
        return withheld(unread);
    const likwid_row *instructions = likwid_event_read(block, EVENT_INSTRUCTIONS);
    if (!instructions)
        return (figure){.value = mean_of(cpi->values)};
    double cycles = 0;
    FOR_EACH (ratio, cpi->values)
        cycles += ratio * number_at(instructions->values, ratio_index);
    return (figure){.value = cycles / sum_of(instructions->values)};
}

static figure vector_share(const likwid_block *block) {
    const likwid_row *packed = metric_of(block, NAMES("Packed [MUOPS/s]", "Packed MUOPS/s"));
    const likwid_row *scalar = metric_of(block, NAMES("Scalar [MUOPS/s]", "Scalar MUOPS/s"));
    const likwid_row *ratio =
        metric_of(block, NAMES("Vectorization ratio [%]", "Vectorization ratio"));
    figure share = no_figure;
    if (packed && scalar) {
        share = both(total_of(block, packed), total_of(block, scalar));
        share.value = 100 * sum_of(packed->values) / share.value;
    } else if (ratio) {
        share = total_of(block, ratio);
        share.value /= (double)ratio->values.count;
    }
    return share;
}

/* Returns the package's joules, or else the sum of the parts that A64FX gives. */
static figure joules_of(const likwid_block *block) {
    const likwid_row *package = metric_of(block, NAMES("Energy [J]", "Energy PKG [J]"));
    if (package) {
        const figure joules = total_of(block, package);
        return joules.value == 0 ? withheld("the package's counter of energy did not advance")
                                 : joules;
    }
    if (!metric_of(block, NAMES("Energy Core [J]")))
        return no_figure;
    figure joules = {0};
    FOR_EACH (metric, block->metrics)
        if (text_starts(metric->name, "Energy ") && text_ends(metric->name, "[J]"))
            joules = both(joules, total_of(block, metric));
    return joules;
}

static figure best_among(likwid_block_list blocks, figure (*figure_in)(const likwid_block *)) {
    figure best = no_figure;
    FOR_EACH (block, blocks)
        best = better_of(best, figure_in(block));
    return best;
}

static figure event_count(likwid_block_list blocks, likwid_event_kind kind) {
    FOR_EACH (block, blocks) {
        const likwid_row *event = likwid_event_read(block, kind);
        if (event)
            return (figure){.value = sum_of(event->values)};
    }
    return withheld(best_among(blocks, cycles_per_instruction).reason);
}

static figure divided(figure given, double divisor) {
    given.value /= divisor;
    return given;
}

/* `reason` is for a figure that no group has. */
static void add_figure(counter_list *counters, const char *name, const char *unit, figure found,
                       const char *reason) {
    counter_record *counter =
        counter_add(counters, "likwid", name, unit, found.value, either(found.reason, reason));
    if (isfinite(found.value) && found.note)
        counter->note = found.note;
}

static void add_traffic(counter_list *counters, const char *level, figure megabytes, double updates,
                        const char *reason) {
    add_figure(counters, short_of("%s_bandwidth", level).text, "GB/s", divided(megabytes, 1000),
               reason);
    figure traffic = megabytes;
    traffic.value = 1e6 * megabytes.amount / updates;
    if (isfinite(updates))
        add_figure(counters, short_of("%s_traffic", level).text, "bytes/unknown", traffic, reason);
}

void likwid_add_counters(counter_list *counters, likwid_block_list blocks, double updates,
                         const char *reason) {
    const figure flops =
        figure_of(blocks, NAMES("DP [MFLOP/s]", "DP MFLOP/s", "MFLOP/s", "DP (FP+SVE512) [MFLOP/s]",
                                "DP (FP) [MFLOP/s]", "FP rate [MFLOP/s]"));
    /* Haswell counts no others, so this is no total. */
    const figure avx_flops = figure_of(blocks, NAMES("Packed DP [MFLOP/s]", "Packed DP MFLOP/s"));
    const figure l2 = better_of(
        figure_of(blocks, NAMES("L2 bandwidth [MBytes/s]", "L1<->L2 bandwidth [MBytes/s]")),
        figure_of(blocks, NAMES("L2D load bandwidth [MBytes/s]")));
    const figure l3 =
        figure_of(blocks, NAMES("L3 bandwidth [MBytes/s]", "L3 access bandwidth [MBytes/s]",
                                "L2<->L3 bandwidth [MBytes/s]"));
    const figure memory = memory_rate(blocks);
    /* LIKWID's own figure divides one thread's flops by the whole socket's bytes. */
    figure intensity = both(flops, memory);
    intensity.value = flops.amount / memory.amount;
    const figure joules = best_among(blocks, joules_of);

    add_figure(counters, "flop_rate", "Gflop/s", divided(flops, 1000),
               isfinite(avx_flops.value) ? "this CPU counts only the flops of 256-bit instructions"
                                         : reason);
    if (isfinite(avx_flops.value))
        add_figure(counters, "avx_flop_rate", "Gflop/s", divided(avx_flops, 1000), reason);
    add_figure(counters, "vector_share", "%", best_among(blocks, vector_share), reason);
    add_traffic(counters, "l2", l2, updates, reason);
    add_traffic(counters, "l3", l3, updates, reason);
    add_traffic(counters, "memory", memory, updates, reason);
    add_figure(counters, "operational_intensity", "flops/byte", intensity, reason);
    add_figure(counters, "cpi", "cycles/instruction", best_among(blocks, cycles_per_instruction),
               reason);
    if (!isfinite(updates)) {
        add_figure(counters, "energy", "J", joules, reason);
        return;
    }
    add_figure(counters, "energy", "nJ/unknown", divided(joules, 1e-9 * updates), reason);
    add_figure(counters, "instructions", "instructions/unknown",
               divided(event_count(blocks, EVENT_INSTRUCTIONS), updates), reason);
    add_figure(counters, "cycles", "cycles/unknown",
               divided(event_count(blocks, EVENT_CYCLES), updates), reason);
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
static void add_raw(counter_list *counters, const char *name, const char *unit, figure found,
                    number_list per_thread) {
    FOR_EACH (known, *counters)
        if (text_is(known->name, name))
            return;
    add_figure(counters, name, unit, found, "LIKWID gave no value");
    if (!found.reason)
        LIST_LAST(*counters)->per_thread = per_thread;
}

/* Returns what stands in the last brackets of a metric's name, or "". */
static short_text unit_in(const char *name) {
    const char *bracket = strrchr(name, '[');
    const char *unit = bracket ? bracket + 1 : "";
    return short_of("%.*s", (int)strcspn(unit, "]"), unit);
}

void likwid_add_raw_counters(counter_list *counters, const likwid_block *block) {
    FOR_EACH (metric, block->metrics) {
        if (text_starts(metric->name, "Operational intensity"))
            continue;
        const char *unread = likwid_why_unread(block, metric->name);
        const figure given = {.value = over_threads(metric->name, metric->values)};
        add_raw(counters, metric->name, unit_in(metric->name).text,
                unread ? withheld(unread) : given, metric->values);
    }
    FOR_EACH (event, block->events) {
        const bool is_time = text_starts(event->name, "Runtime");
        const double value = is_time ? most_of(event->values) : sum_of(event->values);
        add_raw(counters, pool_text("%s:%s", event->name, event->counter), "count",
                (figure){.value = value}, event->values);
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
