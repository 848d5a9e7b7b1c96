/*
 * The events' names, codes and meanings are from tools/perf/pmu-events/arch in Linux 6.12. An event
 * is used only if it counts prefetched lines too, since those are most of a stencil's traffic.
 */
#include "measure/counters/perf_traffic.h"

enum { LINE_BYTES = 64, A64FX_LINE_BYTES = 256 };

static const char without_evictions[] = "leaves out evictions";

static traffic_formula no_figure(const char *reason) {
    return (traffic_formula){.note = reason};
}

static traffic_formula unknown_cpu(void) {
    return no_figure("hstar knows no perf event that counts it on this CPU");
}

static traffic_formula no_memory_event(void) {
    return no_figure(
        "no event of this CPU's cores counts all lines from memory; LIKWID can count them");
}

/* The format is config:0-7,32-35 for the event, and config:8-15 for its unit mask. */
static traffic_term x86_lines(uint64_t event, uint64_t unit_mask) {
    return (traffic_term){(event & 0xff) | unit_mask << 8 | (event >> 8) << 32, LINE_BYTES};
}

typedef enum { OTHER_INTEL_CORE, HASWELL, SKYLAKE, GOLDEN_COVE } intel_events;

/* The models are those of x86/mapfile.csv. A hybrid CPU has these events on its P-cores. */
static intel_events intel_events_of(cpu_identity cpu) {
    static const struct {
        intel_events events;
        unsigned models[8];
    } generations[] = {
        {HASWELL, {0x3c, 0x45, 0x46, 0x3f}},                   /* Haswell */
        {HASWELL, {0x3d, 0x47, 0x4f, 0x56}},                   /* Broadwell */
        {SKYLAKE, {0x4e, 0x5e, 0x8e, 0x9e, 0xa5, 0xa6, 0x55}}, /* Skylake to Cascade Lake */
        {SKYLAKE, {0x7d, 0x7e, 0x6a, 0x6c, 0x8c, 0x8d, 0xa7}}, /* Ice, Tiger and Rocket Lake */
        {GOLDEN_COVE, {0x8f, 0xcf, 0xad, 0xae}}, /* Sapphire, Emerald and Granite Rapids */
        {GOLDEN_COVE, {0x97, 0x9a, 0xb7, 0xba, 0xbf, 0xaa, 0xac}}, /* Alder to Meteor Lake */
    };
    for (size_t index = 0; cpu.family == 6 && index < COUNT_OF(generations); index++)
        for (const unsigned *model = generations[index].models; *model; model++)
            if (*model == cpu.model)
                return generations[index].events;
    return OTHER_INTEL_CORE;
}

/* These are in each generation's cache.json. */
static traffic_formula intel_formula(cpu_identity cpu, traffic_level level) {
    const intel_events events = intel_events_of(cpu);
    if (events == OTHER_INTEL_CORE)
        return unknown_cpu();
    if (level == L2_TRAFFIC) /* L1D.REPLACEMENT */
        return (traffic_formula){1, {x86_lines(0x51, 0x01)}, without_evictions};
    if (level == MEMORY_TRAFFIC) /* LONGEST_LAT_CACHE.MISS lacks the prefetches into L3. */
        return no_memory_event();
    /* The traffic of L3 is L2_LINES_IN.ALL and L2_TRANS.L2_WB. */
    if (events == GOLDEN_COVE)
        return (traffic_formula){2, {x86_lines(0x25, 0x1f), x86_lines(0x23, 0x40)}, NULL};
    const uint64_t all_lines = events == HASWELL ? 0x07 : 0x1f;
    return (traffic_formula){2, {x86_lines(0xf1, all_lines), x86_lines(0xf0, 0x40)}, NULL};
}

/* These are in amdzen5/l2-cache.json. */
static traffic_formula zen5_formula(traffic_level level) {
    const traffic_term lines[TRAFFIC_LEVELS] = {
        [L2_TRAFFIC] = x86_lines(0x60, 0xe0),      /* l2_request_g1.all_dc */
        [L3_TRAFFIC] = x86_lines(0x165, 0xde),     /* l2_fill_rsp_src.all */
        [MEMORY_TRAFFIC] = x86_lines(0x165, 0x48), /* its dram_io_near and dram_io_far */
    };
    return (traffic_formula){1, {lines[level]}, without_evictions};
}

/* These are in recommended.json of amdzen1 to amdzen4. */
static traffic_formula amd_formula(cpu_identity cpu, traffic_level level) {
    enum { ZEN_1_AND_2 = 0x17, ZEN_3_AND_4 = 0x19, ZEN_5 = 0x1a };
    /* The other models of that family are Zen 6 or later, for the most part. */
    if (cpu.family == ZEN_5 && (cpu.model < 0x50 || (cpu.model >= 0x60 && cpu.model < 0x80)))
        return zen5_formula(level);
    if (cpu.family != ZEN_1_AND_2 && cpu.family != ZEN_3_AND_4)
        return unknown_cpu();
    if (level == L2_TRAFFIC) { /* the L2 cache's accesses from L1's misses, with prefetches */
        const uint64_t from_data_cache = cpu.family == ZEN_1_AND_2 ? 0xc8 : 0xe8;
        return (traffic_formula){1, {x86_lines(0x60, from_data_cache)}, without_evictions};
    }
    if (level == L3_TRAFFIC) /* the metric all_l2_cache_misses */
        return (traffic_formula){
            3,
            {x86_lines(0x64, 0x09), x86_lines(0x71, 0xff), x86_lines(0x72, 0xff)},
            without_evictions};
    return no_memory_event();
}

/*
 * These are in arm64/common-and-microarch.json and arm64/fujitsu/a64fx. The L2 cache counts a
 * refill twice if a demand and a prefetch both ask for the line; LIKWID's group MEM corrects that
 * in the same way.
 */
static traffic_formula a64fx_formula(traffic_level level) {
    enum {
        L1D_CACHE_REFILL = 0x03,
        L1D_CACHE_WB = 0x15,
        L2D_CACHE_REFILL = 0x17,
        L2D_CACHE_WB = 0x18,
        L2D_SWAP_DM = 0x325,
        L2D_CACHE_MIBMCH_PRF = 0x326
    };
    const double line = A64FX_LINE_BYTES;
    if (level == L2_TRAFFIC)
        return (traffic_formula){2, {{L1D_CACHE_REFILL, line}, {L1D_CACHE_WB, line}}, NULL};
    if (level == L3_TRAFFIC)
        return no_figure("this CPU has no L3 cache");
    return (traffic_formula){4,
                             {{L2D_CACHE_REFILL, line},
                              {L2D_CACHE_WB, line},
                              {L2D_SWAP_DM, -line},
                              {L2D_CACHE_MIBMCH_PRF, -line}},
                             NULL};
}

/*
 * In arm64/arm/neoverse-n1, -v1 and -n2-v2, L1D_CACHE_REFILL is said to leave out prefetches, and
 * neither L2D_CACHE_REFILL nor LL_CACHE_MISS_RD is said to include them.
 */
static traffic_formula arm_formula(cpu_identity cpu, traffic_level level) {
    enum { ARM_LIMITED = 0x41, FUJITSU = 0x46, A64FX = 0x001 };
    if (cpu.implementer == FUJITSU && cpu.part == A64FX)
        return a64fx_formula(level);
    if (cpu.implementer == ARM_LIMITED)
        return no_figure("the cache events of this CPU may leave out prefetched lines");
    return unknown_cpu();
}

traffic_formula perf_traffic_formula(cpu_identity cpu, traffic_level level) {
    switch (cpu.design) {
    case CPU_INTEL:
        return intel_formula(cpu, level);
    case CPU_AMD:
        return amd_formula(cpu, level);
    case CPU_ARM:
        return arm_formula(cpu, level);
    default:
        return unknown_cpu();
    }
}
