#include "catalog/catalog.h"

#include "base/files.h"
#include "build_info.h"
#include "catalog/peer_watch.h"
#include "catalog/plugin_adapter.h"
#include "methods/krylov/flexible.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

typedef struct known_pair {
    hstar_kernel_pair pair;
    const hstar_kernel *outer;
    const struct known_pair *next;
} known_pair;

static struct {
    catalog_entry *entries;
    size_t count;
    const known_pair *pairs;
} catalog;

hstar_isa isa_named(const char *setting, const char *name) {
    for (hstar_isa isa = HSTAR_GENERIC; isa < HSTAR_ISAS; isa++) {
        if (!text_is(name, hstar_isa_name(isa)))
            continue;
        if (!hstar_isa_runs_here(isa))
            quit(EXIT_BAD_INPUT, "%s=%s: this CPU lacks those instructions", setting, name);
        return isa;
    }
    quit(EXIT_BAD_INPUT, "%s=%s: use generic, avx2 or avx512", setting, name);
}

hstar_isa catalog_isa(void) {
    const char *forced = getenv("HSTAR_ISA");
    return forced && *forced ? isa_named("HSTAR_ISA", forced) : hstar_isa_best();
}

void catalog_add(catalog_entry entry) {
    catalog.entries = resize(catalog.entries, catalog.count + 1, sizeof entry);
    catalog.entries[catalog.count++] = entry;
}

catalog_entry *catalog_at(size_t index) {
    if (catalog.count == 0) {
        const hstar_kernel *kernel = NULL;
        const hstar_peer *peer = NULL;
        for (size_t at = 0; (kernel = hstar_kernel_at(at, catalog_isa())); at++)
            catalog_add((catalog_entry){kernel->method, kernel->variant, kernel->summary,
                                        .kernel = kernel});
        for (size_t at = 0; (peer = hstar_peer_at(at)); at++)
            catalog_add((catalog_entry){peer->method, peer->variant, peer->summary, .peer = peer});
    }
    return index < catalog.count ? &catalog.entries[index] : NULL;
}

catalog_entry *catalog_find(const char *method, const char *variant) {
    catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++)
        if (text_is(entry->method->name, method) && (!variant || text_is(entry->variant, variant)))
            break;
    return entry;
}

/* Beside the program in a build folder, or else where an installation puts it. */
static char *module_path(const hstar_peer *peer) {
    char *folder = program_path();
    char *slash = strrchr(folder, '/');
    *(slash ? slash + 1 : folder) = '\0';
    char *path = text_of("%speers/%s.so", folder, peer->variant);
    if (!file_exists(path)) {
        free(path);
        path = text_of("%s%s/%s.so", folder, HSTAR_PEERS_FROM_PROGRAM, peer->variant);
    }
    free(folder);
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
        quit(EXIT_BAD_INPUT,
             "%s/%s is not there: install %s and build again, or install the package hstar-peer-%s",
             peer->method->name, peer->variant, peer->package, peer->variant);
    for (const char *const *pair = peer->environment; pair && *pair; pair += 2)
        setenv(pair[0], pair[1], 1);
    char *path = module_path(peer);
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL); /* MPI's own modules need its symbols */
    free(path);
    const hstar_kernel *exported =
        module ? dlsym(module, peer->symbol ? peer->symbol : "hstar_peer_kernel") : NULL;
    if (!exported)
        quit(EXIT_BAD_INPUT, "cannot load %s/%s (%s): install %s", peer->method->name,
             peer->variant, dlerror(), peer->package);
    hstar_kernel kernel = *exported;
    kernel.method = peer->method;
    kernel.variant = peer->variant;
    kernel.summary = peer->summary;
    kernel.is_peer = true;
    return entry->kernel = peer_watched(kernel);
}

const hstar_kernel *catalog_pair(const hstar_kernel *outer, const hstar_kernel *inner) {
    for (const known_pair *known = catalog.pairs; known; known = known->next)
        if (known->outer == outer && known->pair.method.inner == inner)
            return &known->pair.kernel;
    known_pair *made = allocate(1, sizeof *made);
    *made = (known_pair){.outer = outer, .next = catalog.pairs};
    catalog.pairs = made;
    return hstar_kernel_pair_init(&made->pair, outer, inner);
}

const hstar_kernel *catalog_reference(const hstar_method *method, unsigned features,
                                      const hstar_values *values) {
    const catalog_entry *naive = method->inner ? NULL : catalog_find(method->name, "naive");
    return naive && !kernel_is_barred(naive->kernel, &(failure){0})
               ? hstar_kernel_for(naive->kernel, features, values)
               : NULL;
}
