/* Valgrind's cache simulator on a kernel's iterations alone. */
#include "base/files.h"
#include "host/machine.h"
#include "machine/isa.h"
#include "measure/counters/counter.h"
#include "measure/counters/sources.h"

#include <dlfcn.h>
#include <math.h>
#include <string.h>

enum { LINE = 64, LEVELS = 3 };

typedef struct {
    size_t bytes, ways;
} simulated_cache;

/* So that the figures are the same on every machine. */
static const simulated_cache fixed_caches[LEVELS] = {{32 << 10, 8}, {1 << 20, 16}, {16 << 20, 16}};

/* Valgrind wants a power of 2 for the sets. */
static simulated_cache own_cache(unsigned level) {
    const size_t lines = machine_cache_size(level) / LINE;
    size_t sets = 1;
    while (2 * sets * fixed_caches[level - 1].ways <= lines)
        sets *= 2;
    return lines < 64 ? fixed_caches[level - 1]
                      : (simulated_cache){lines / sets * sets * LINE, lines / sets};
}

static simulated_cache cache_for(simulation wanted, unsigned level) {
    return wanted.uses_own_caches ? own_cache(level) : fixed_caches[level - 1];
}

/* Valgrind has no AVX-512. */
static hstar_isa simulated_isa(hstar_isa timed) {
    return timed == HSTAR_GENERIC ? HSTAR_GENERIC : HSTAR_AVX2;
}

static double updates_of(simulation wanted) {
    return (double)wanted.unknowns * (double)wanted.job.iterations;
}

bool simulator_probe(failure *why) {
    /* AddressSanitizer's runtime has this function, and maps more memory than Valgrind allows. */
    if (dlsym(RTLD_DEFAULT, "__asan_init"))
        return hstar_fail(why, "valgrind cannot run a sanitized program");
    process_result version = process_run(
        (process_request){(const char *[]){"valgrind", "--version", NULL}, NULL, NULL, 5});
    const bool works = process_succeeded(&version);
    free(version.output);
    return works || hstar_fail(why, "valgrind was not found; install the package valgrind");
}

/* The line "events:" names the numbers of the line "totals:", which may leave out final zeros. */
static double total_of(const char *text, const char *event) {
    const char *names = strstr(text, "\nevents:");
    const char *numbers = strstr(text, "\ntotals:");
    if (!names || !numbers)
        return NAN;
    names += strlen("\nevents:");
    numbers += strlen("\ntotals:");
    while (*names == ' ') {
        const size_t length = strcspn(++names, " \n");
        char *end = NULL;
        const double value = *numbers == ' ' ? strtod(numbers, &end) : 0;
        if (length == strlen(event) && text_starts(names, event))
            return value;
        names += length;
        numbers = end ? end : numbers;
    }
    return NAN;
}

/* Valgrind has two levels at a time. The caller frees its counts, which are NULL if it failed. */
static char *simulate(simulation wanted, unsigned last_level, failure *why) {
    const simulated_cache first = cache_for(wanted, 1);
    const simulated_cache last = cache_for(wanted, last_level);
    const short_text l2_bytes = short_of("%zu", cache_for(wanted, 2).bytes);
    child_job job = wanted.job;
    job.isa = simulated_isa(job.isa);
    job.threads = 1; /* Valgrind would run threads in turn, through one cache. */
    job.is_untimed = true;
    const double ample_seconds = 120 + 1e-4 * updates_of(wanted) + 2000 * job.seconds;
    const short_text caches[] = {short_of("--D1=%zu,%zu,%d", first.bytes, first.ways, LINE),
                                 short_of("--LL=%zu,%zu,%d", last.bytes, last.ways, LINE)};
    const char *const start[] = {"valgrind",
                                 "--tool=callgrind",
                                 "--cache-sim=yes",
                                 "--simulate-wb=yes",
                                 "--I1=32768,8,64",
                                 caches[0].text,
                                 caches[1].text,
                                 "--collect-atstart=no",
                                 "--toggle-collect=hstar_profiled_iterations",
                                 "--callgrind-out-file=counts",
                                 NULL};
    child_run run = child_start(start,
                                (const char *[]){"HSTAR_ISA", hstar_isa_name(job.isa),
                                                 "HSTAR_L2_BYTES", l2_bytes.text, NULL},
                                job, wanted.most_seconds > 0 ? wanted.most_seconds : ample_seconds);
    char *path = text_of("%s/counts", run.folder);
    char *text = child_succeeded(&run, "valgrind", why) ? file_read_setting(path) : NULL;
    if (!(text && total_of(text, "Ir") > 0)) {
        if (process_succeeded(&run.process))
            hstar_fail(
                why, "valgrind counted nothing; the program may have been stripped of its symbols");
        free(text);
        text = NULL;
    }
    free(path);
    child_finish(&run);
    return text;
}

static double sum_of(const char *text, const char *reads, const char *writes) {
    return text ? total_of(text, reads) + (writes ? total_of(text, writes) : 0) : NAN;
}

/* The lines that the last level fetches, and those that it writes back. */
static double bytes_beyond(const char *text) {
    return LINE * (sum_of(text, "DLmr", "DLmw") + sum_of(text, "DLdmr", "DLdmw"));
}

bool simulator_measure(counter_list *counters, simulation wanted, failure *why) {
    char *inner = simulate(wanted, 2, why);
    const bool leaves_l3 =
        wanted.bytes > (double)cache_for(wanted, 3).bytes && bytes_beyond(inner) > 0;
    char *outer = leaves_l3 ? simulate(wanted, 3, why) : NULL;
    const bool good = inner && (outer || !leaves_l3);
    const struct {
        const char *name, *unit;
        double total;
    } figures[] = {
        {"instructions", "instructions/unknown", sum_of(inner, "Ir", NULL)},
        {"data_accesses", "accesses/unknown", sum_of(inner, "Dr", "Dw")},
        {"l1_misses", "misses/unknown", sum_of(inner, "D1mr", "D1mw")},
        {"l2_misses", "misses/unknown", sum_of(inner, "DLmr", "DLmw")},
        {"l2_traffic", "bytes/unknown", LINE * sum_of(inner, "D1mr", "D1mw")},
        {"l3_traffic", "bytes/unknown", bytes_beyond(inner)},
        {"memory_traffic", "bytes/unknown", inner && !leaves_l3 ? 0 : bytes_beyond(outer)}};
    for (size_t index = 0; index < COUNT_OF(figures); index++)
        counter_add(counters, "simulated", figures[index].name, figures[index].unit,
                    figures[index].total / updates_of(wanted),
                    good ? "valgrind did not report it" : why->text);
    counter_find(*counters, "simulated", "l2_traffic")->note = WITHOUT_EVICTIONS;
    free(inner);
    free(outer);
    return good;
}

const char *simulation_words(simulation wanted) {
    char *words = text_of("one thread, %s, %zu iterations",
                          hstar_isa_name(simulated_isa(wanted.job.isa)), wanted.job.iterations);
    for (unsigned level = 1; level <= LEVELS; level++) {
        const simulated_cache cache = cache_for(wanted, level);
        text_append(&words, "%s L%u %s %zu-way", level == 1 ? ";" : ",", level,
                    bytes_text((double)cache.bytes).text, cache.ways);
    }
    text_append(&words, ", without prefetching");
    return pool_take(words);
}
