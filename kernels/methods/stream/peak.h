/* The most arithmetic that a core can do. */
#ifndef HSTAR_STREAM_PEAK_H
#define HSTAR_STREAM_PEAK_H

#include "machine/isa.h"

#include <stddef.h>

/* Runs independent multiply-adds in registers on the calling thread; returns how many flops. */
double hstar_peak_flops_run(hstar_isa isa, size_t rounds);

/* The same with one chain of scalars, where each waits for the last. */
double hstar_chain_flops_run(size_t rounds);

/* Runs independent integer instructions; returns how many. */
double hstar_instructions_run(size_t rounds);

#endif
