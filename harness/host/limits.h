/* What control groups and the system let this process use. */
#ifndef HSTAR_LIMITS_H
#define HSTAR_LIMITS_H

#include <stdbool.h>
#include <stddef.h>

/* `root` stands before /proc and /sys: "" for this machine. Each gives infinity for no limit. */
double cgroup_cpu_quota(const char *root);
double cgroup_memory_limit(const char *root);

/* In bytes: the least of free memory, the control group's limit and the address space limit. */
double memory_available(void);

/*
 * Returns the bytes that this process needs beside its meshes. Under a limit on address space, that
 * includes all that it has mapped so far, such as its libraries and its threads' stacks.
 */
double memory_overhead(void);

/* What Slurm granted to this task; infinite outside a job. */
double slurm_cpus(void);

/* Whether the job has all of these on its node, and this task is the only one there. */
bool slurm_owns_all(size_t cores);

#endif
