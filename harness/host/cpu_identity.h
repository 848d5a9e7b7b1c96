/* Which model of CPU a machine has, from what hwloc and Linux know. */
#ifndef HSTAR_HOST_CPU_IDENTITY_H
#define HSTAR_HOST_CPU_IDENTITY_H

#include "base/base.h"

#include <hwloc.h>

typedef enum { CPU_UNKNOWN, CPU_INTEL, CPU_AMD, CPU_ARM } cpu_design;

typedef struct {
    cpu_design design;
    unsigned family, model;     /* of Intel and AMD */
    unsigned implementer, part; /* of the Arm architecture, whoever made the CPU */
} cpu_identity;

/* On Arm this is the identity of that CPU, if Linux tells it. Otherwise it is the first package's.
 */
cpu_identity cpu_identity_of(hwloc_topology_t topology, int cpu);

/* Reads an Arm CPU's main ID register, or returns an unknown CPU. `root` stands before /sys. */
cpu_identity cpu_arm_identity(const char *root, int cpu);

/* Returns what hwloc says of the first package under that name, or NULL. */
const char *cpu_fact(hwloc_topology_t topology, const char *name);

/* Returns a name such as "Arm Neoverse V2", or NULL if it is not a known Arm CPU. */
const char *cpu_arm_name(cpu_identity cpu);

#endif
