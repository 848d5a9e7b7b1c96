/* The built-in kernels. */
#ifndef HSTAR_METHODS_REGISTRY_H
#define HSTAR_METHODS_REGISTRY_H

#include "kernel/kernel.h"
#include "machine/isa.h"

/* Each method's variants come slowest first. NULL past the last kernel. */
const hstar_kernel *hstar_kernel_at(size_t index, hstar_isa isa);
const hstar_kernel *hstar_kernel_find(const char *method, const char *variant, hstar_isa isa);

/* The method's fastest variant that takes these features and values, or NULL. */
const hstar_kernel *hstar_kernel_fastest(const hstar_method *method, hstar_isa isa,
                                         unsigned features, const hstar_values *values);

/*
 * Returns a built-in variant of the method that has parameters of its own, or NULL. All such
 * variants of one method have the same ones.
 */
const hstar_kernel *hstar_kernel_with_own(const hstar_method *method);

#endif
