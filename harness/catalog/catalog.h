/* Every kernel that a user can name: the built-in ones, the peers, and then the plug-ins. */
#ifndef HSTAR_CATALOG_CATALOG_H
#define HSTAR_CATALOG_CATALOG_H

#include "base/base.h"
#include "methods/registry.h"
#include "peers/peer.h"

typedef struct {
    const hstar_method *method;
    const char *variant, *summary;
    const hstar_kernel *kernel; /* NULL for a peer that has not been loaded */
    const hstar_peer *peer;     /* NULL unless it is one */
    const char *plugin;         /* the file that it came from, or NULL */
    const char *compiler;       /* that built that file, or NULL */
} catalog_entry;

/* The instruction set of the simd kernels: HSTAR_ISA, or the best. Quits on a bad value. */
hstar_isa catalog_isa(void);

/* Quits, and blames the setting, if there is no such set on this CPU. */
hstar_isa isa_named(const char *setting, const char *name);

/* NULL past the last one. */
catalog_entry *catalog_at(size_t index);

/* NULL if there is none. A variant of NULL finds the method's first. */
catalog_entry *catalog_find(const char *method, const char *variant);

void catalog_add(catalog_entry entry);

/* Without loading anything. */
bool catalog_is_installed(const catalog_entry *entry);

/* Quits, saying what to install, if a peer cannot be loaded. */
const hstar_kernel *catalog_load(catalog_entry *entry);

/* Krylov steps round another kernel. The same two always give the same pointer. */
const hstar_kernel *catalog_pair(const hstar_kernel *outer, const hstar_kernel *inner);

/* The method's naive variant for these features, or NULL. */
const hstar_kernel *catalog_reference(const hstar_method *method, unsigned features,
                                      const hstar_values *values);

#endif
