#include "cli/catalog.h"

#include "base/files.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

static struct {
    catalog_entry *entries;
    size_t count;
} catalog;

hstar_isa catalog_isa(void) {
    const char *forced = getenv("HSTAR_ISA");
    if (!forced || !*forced)
        return hstar_isa_best();
    for (hstar_isa isa = HSTAR_GENERIC; isa < HSTAR_ISAS; isa++) {
        if (!text_is(forced, hstar_isa_name(isa)))
            continue;
        if (!hstar_isa_runs_here(isa))
            quit(EXIT_BAD_INPUT, "HSTAR_ISA=%s: this CPU lacks those instructions", forced);
        return isa;
    }
    quit(EXIT_BAD_INPUT, "HSTAR_ISA=%s: use generic, avx2 or avx512", forced);
}

static void add(catalog_entry entry) {
    catalog.entries = resize(catalog.entries, catalog.count + 1, sizeof entry);
    catalog.entries[catalog.count++] = entry;
}

catalog_entry *catalog_at(size_t index) {
    if (catalog.count == 0) {
        const hstar_kernel *kernel = NULL;
        const hstar_peer *peer = NULL;
        for (size_t at = 0; (kernel = hstar_kernel_at(at, catalog_isa())); at++)
            add((catalog_entry){kernel->method, kernel->variant, kernel->summary, kernel, NULL});
        for (size_t at = 0; (peer = hstar_peer_at(at)); at++)
            add((catalog_entry){peer->method, peer->variant, peer->summary, NULL, peer});
    }
    return index < catalog.count ? &catalog.entries[index] : NULL;
}

static char *module_path(const hstar_peer *peer) {
    char *path = program_path();
    char *slash = strrchr(path, '/');
    *(slash ? slash + 1 : path) = '\0';
    text_append(&path, "peers/%s.so", peer->variant);
    return path;
}

bool catalog_is_installed(const catalog_entry *entry) {
    if (entry->kernel)
        return true;
    char *path = module_path(entry->peer);
    const bool found = file_exists(path);
    free(path);
    return found;
}

const hstar_kernel *catalog_load(catalog_entry *entry) {
    if (entry->kernel)
        return entry->kernel;
    const hstar_peer *peer = entry->peer;
    if (!catalog_is_installed(entry))
        quit(EXIT_BAD_INPUT, "%s/%s is not built: install %s, then run cmake and build again",
             peer->method->name, peer->variant, peer->package);
    for (const char *const *pair = peer->environment; pair && *pair; pair += 2)
        setenv(pair[0], pair[1], 1);
    char *path = module_path(peer);
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* MPI's own modules need its symbols */
    free(path);
    const hstar_kernel *exported = module ? dlsym(module, "hstar_peer_kernel") : NULL;
    if (!exported)
        quit(EXIT_BAD_INPUT, "cannot load %s/%s (%s): install %s", peer->method->name,
             peer->variant, dlerror(), peer->package);
    hstar_kernel *kernel = allocate(1, sizeof *kernel);
    *kernel = *exported;
    kernel->method = peer->method;
    kernel->variant = peer->variant;
    kernel->summary = peer->summary;
    return entry->kernel = kernel;
}

const hstar_kernel *catalog_reference(const hstar_method *method, unsigned features,
                                      const hstar_values *values) {
    const hstar_kernel *naive = hstar_kernel_find(method->name, "naive", HSTAR_GENERIC);
    return naive ? hstar_kernel_for(naive, features, values) : NULL;
}

bool kernel_takes(const hstar_kernel *kernel, unsigned features, const hstar_values *values,
                  failure *why) {
    const char *refusal = kernel->refuses ? kernel->refuses(values) : NULL;
    if (features & ~kernel->features)
        return fail(why, "does not take %s", hstar_feature_name(features & ~kernel->features));
    return !refusal || fail(why, "%s", refusal);
}

const hstar_kernel *catalog_fastest(const hstar_method *method, unsigned features,
                                    const hstar_values *values) {
    const hstar_kernel *fastest = NULL;
    const hstar_kernel *kernel = NULL;
    for (size_t at = 0; (kernel = hstar_kernel_at(at, catalog_isa())); at++)
        if (kernel->method == method && kernel_takes(hstar_kernel_for(kernel, features, values),
                                                     features, values, &(failure){0}))
            fastest = hstar_kernel_for(kernel, features, values);
    return fastest;
}
