/* Every kernel that a user can name: the built-in ones, then the peers. */
#ifndef HSTAR_CATALOG_H
#define HSTAR_CATALOG_H

#include "base/base.h"
#include "hstar/peer.h"

typedef struct {
    const hstar_method *method;
    const char *variant, *summary;
    const hstar_kernel *kernel; /* NULL for a peer that has not been loaded */
    const hstar_peer *peer;     /* NULL for a built-in kernel */
} catalog_entry;

/* The instruction set of the simd kernels: HSTAR_ISA, or the best. Quits on a bad value. */
hstar_isa catalog_isa(void);

/* NULL past the last one. */
catalog_entry *catalog_at(size_t index);

/* Without loading anything. */
bool catalog_is_installed(const catalog_entry *entry);

/* Quits, saying what to install, if a peer cannot be loaded. */
const hstar_kernel *catalog_load(catalog_entry *entry);

/* The built-in naive variant for these features, or NULL. */
const hstar_kernel *catalog_reference(const hstar_method *method, unsigned features,
                                      const hstar_values *values);

/* The fastest built-in variant that takes these features and values, or NULL. */
const hstar_kernel *catalog_fastest(const hstar_method *method, unsigned features,
                                    const hstar_values *values);

/* Whether a kernel can run at all, and if not, why. */
bool kernel_takes(const hstar_kernel *kernel, unsigned features, const hstar_values *values,
                  failure *why);

#endif
