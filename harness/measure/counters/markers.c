#include "measure/counters/markers.h"

#include "base/files.h"
#include "base/phase.h"
#include "build_info.h"
#include "host/threads.h"

#include <ctype.h>
#include <dlfcn.h>
#include <omp.h>
#include <string.h>
#include <unistd.h>

typedef int region_call(const char *tag);

static struct {
    bool tried;
    void (*init)(void), (*close)(void);
    region_call *enrol, *start, *stop;
    size_t runs;
} likwid;

static bool under_likwid(void) {
    return getenv("LIKWID_MODE") && getenv("LIKWID_EVENTS") && getenv("LIKWID_THREADS") &&
           getenv("LIKWID_FILEPATH");
}

static bool find(void *library, const char *name, void *function) {
    void *address = dlsym(library, name);
    memcpy(function, &address, sizeof address);
    return address;
}

/* Only the library that likwid-perfctr itself has loaded is sure to fit it. It is some ancestor of
 * this process. */
static void *open_ancestors_library(void) {
    enum { GENERATIONS = 4 };
    void *library = NULL;
    size_t process = (size_t)getppid();
    for (size_t generation = 0; !library && process > 1 && generation < GENERATIONS; generation++) {
        file_content maps = {0};
        char *name =
            file_read(short_of("/proc/%zu/maps", process).text, 1 << 24, &maps, &(failure){0})
                ? strstr(maps.bytes, "/liblikwid.so")
                : NULL;
        if (name) {
            name[strcspn(name, "\n")] = '\0';
            const char *line = strrchr(maps.bytes, '\n');
            library = dlopen(strchr(line ? line : maps.bytes, '/'), RTLD_NOW | RTLD_GLOBAL);
        }
        char *status = file_read_setting(short_of("/proc/%zu/status", process).text);
        const char *parent = status ? strstr(status, "\nPPid:") : NULL;
        process = parent ? strtoul(parent + strlen("\nPPid:"), NULL, 10) : 0;
        free(status);
        free(maps.bytes);
    }
    return library;
}

/* likwid-perfctr also puts its folder on the search path, but cuts that at any '-', '.' or '_'. */
static void *open_library(void) {
    static const char *const names[] = {"liblikwid.so", "liblikwid.so.5", "liblikwid.so.4",
                                        HSTAR_LIKWID_LIBRARY};
    void *library = open_ancestors_library();
    for (size_t index = 0; !library && index < COUNT_OF(names); index++)
        library = *names[index] ? dlopen(names[index], RTLD_NOW | RTLD_GLOBAL) : NULL;
    return library;
}

bool markers_active(void) {
    if (likwid.tried || !under_likwid())
        return likwid.stop;
    likwid.tried = true;
    void *library = open_library();
    if (!library || !find(library, "likwid_markerInit", &likwid.init) ||
        !find(library, "likwid_markerClose", &likwid.close) ||
        !find(library, "likwid_markerRegisterRegion", &likwid.enrol) ||
        !find(library, "likwid_markerStartRegion", &likwid.start) ||
        !find(library, "likwid_markerStopRegion", &likwid.stop)) {
        warn("LIKWID's markers are asked for, but liblikwid cannot be loaded");
        return false;
    }
    likwid.init();
    atexit(likwid.close); /* only this writes the results */
    return true;
}

enum { MOST_REGIONS = 24 };

typedef struct {
    char stem[48];
    size_t threads, count;
    const char *parts[MOST_REGIONS];
} region_family;

/* A kernel's marks carry no context. */
static region_family family;
static _Thread_local hstar_watch own_watch;
static _Thread_local const char *open_part;

static void mark(region_call *call, const char *part) {
    char tag[96];
    snprintf(tag, sizeof tag, "%s.%.40s", family.stem, part);
    for (char *at = tag + strlen(family.stem) + 1; *at; at++)
        *at = isalnum((unsigned char)*at) ? *at : '_';
    call(tag);
}

/* A marker reads only the CPU of the thread that calls it. */
static void on_every_thread(size_t threads, region_call *call, const char *part) {
#pragma omp parallel num_threads((int)threads)
    mark(call, part);
}

static bool is_known(const char *part) {
    for (size_t index = 0; index < family.count; index++)
        if (text_is(family.parts[index], part))
            return true;
    return false;
}

static void note_part(const char *part) {
    if (!is_known(part) && !text_is(part, "all") && family.count < MOST_REGIONS)
        family.parts[family.count++] = part;
}

static void switch_own_region(const char *part) {
    if (text_is(part, open_part))
        return;
    if (open_part)
        mark(likwid.stop, open_part);
    if ((open_part = is_known(part) ? part : NULL))
        mark(likwid.start, part);
}

/* Within a team each thread marks for itself. */
static void switch_region(const char *part) {
    if (omp_in_parallel()) {
        switch_own_region(part);
        return;
    }
#pragma omp parallel num_threads((int)family.threads)
    switch_own_region(part);
}

static void run_in_parts(const hstar_plan *plan, workbench *bench, size_t iterations) {
    plan_restart(plan, bench);
#pragma omp parallel num_threads((int)family.threads)
    {
        own_watch = (hstar_watch){.begins = switch_region};
        hstar_watcher = &own_watch;
    }
    hstar_plan_iterate(plan, iterations);
    switch_region(NULL);
#pragma omp parallel num_threads((int)family.threads)
    hstar_watcher = NULL;
}

/* The number keeps tags apart, so that none is the start of another. */
static void name_family(const bench_case *one, size_t n) {
    const hstar_kernel *kernel = one->solver.plan.kernel;
    family = (region_family){.threads = one->solver.plan.threads};
    snprintf(family.stem, sizeof family.stem, "r%zu-%.12s_%.10s-n%zu-t%zu", ++likwid.runs,
             kernel->method->name, kernel->variant, n, one->config.team.threads);
    for (char *at = family.stem; *at; at++)
        if (!isalnum((unsigned char)*at) && *at != '-')
            *at = '_';
}

void markers_run(bench_case *one, workbench *bench, size_t n, size_t iterations) {
    const hstar_plan *plan = &one->solver.plan;
    name_family(one, n);
    plan_restart(plan, bench);
    hstar_watcher = &(hstar_watch){.begins = note_part};
    hstar_plan_iterate(plan, min_size(iterations, 16));
    hstar_watcher = NULL;
    /* LIKWID sizes its results by one CPU's tags, so idle threads must know them too. */
    const size_t everyone = threads_most_prepared();
    threads_prepare(everyone, NULL);
    on_every_thread(everyone, likwid.enrol, "all");
    for (size_t index = 0; index < family.count; index++)
        on_every_thread(everyone, likwid.enrol, family.parts[index]);
    plan_restart(plan, bench);
    on_every_thread(family.threads, likwid.start, "all");
    hstar_plan_iterate(plan, iterations);
    on_every_thread(family.threads, likwid.stop, "all");
    /* A run of their own, or the whole would count the markers of its parts. */
    if (family.count > 0)
        run_in_parts(plan, bench, min_size(iterations, MOST_ITERATIONS_IN_PARTS));
}
