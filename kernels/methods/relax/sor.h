/* Point SOR, in natural and in red-black order. */
#ifndef HSTAR_RELAX_SOR_H
#define HSTAR_RELAX_SOR_H

#include "base/arena.h"
#include "kernel/plain_kernel.h"

enum { SOR_OMEGA, SOR_PARAMETERS, RBSOR_DEPTH = SOR_PARAMETERS };

/* The blocked and simd variants of rbsor have this parameter of their own. */
extern const hstar_parameter hstar_rbsor_depth;

/* The colour sweeps in a wavefront: those that were asked for, or else the usual ones. */
static inline size_t rbsor_stages(const hstar_config *config, size_t usual) {
    const double depth = config->values.at[RBSOR_DEPTH];
    return depth >= 1 ? 2 * (size_t)depth : usual;
}

/* Four additions and the weighted mean: the unit of normalized iterations. */
enum { SOR_FLOPS = 7 };

extern const hstar_method hstar_sor_method, hstar_rbsor_method;

#endif
