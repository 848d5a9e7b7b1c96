/* How much data a kernel goes through in each iteration, and so which level of memory holds it. */
#ifndef HSTAR_MEASURE_WORKING_SET_H
#define HSTAR_MEASURE_WORKING_SET_H

#include "measure/case.h"

/* Returns an estimate of the bytes. The case must be set up. */
double working_set_bytes(const bench_case *one);

/* Returns the nearest level whose caches, summed over the case's team, hold those bytes. */
size_t working_set_level(const bench_case *one);

#endif
