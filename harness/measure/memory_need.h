/* An estimate, from above, of the memory that cases take on one mesh. */
#ifndef HSTAR_MEASURE_MEMORY_NEED_H
#define HSTAR_MEASURE_MEMORY_NEED_H

#include "measure/sweep.h"

/* In bytes, with all of these alive together. `cases` is by choice, and then by thread count. */
double memory_need(const sweep *run, size_t n, const bool *cases);

/* The same for one case of this choice. */
double memory_need_alone(const sweep *run, size_t n, const kernel_choice *choice);

/* Moves as many cases from `waiting` into `turn` as fit together, and at least one. False if none
 * waits. */
bool memory_next_turn(const sweep *run, size_t n, bool *waiting, bool *turn);

#endif
