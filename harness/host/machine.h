/* The machine's data caches, as the system reports them. The levels count from 1. */
#ifndef HSTAR_HOST_MACHINE_H
#define HSTAR_HOST_MACHINE_H

#include "machine/isa.h"

#include <stddef.h>

enum { CACHE_LEVELS = 3 };

/* Returns the bytes of one core's cache at that level, or 0 if there is none. */
size_t machine_cache_size(unsigned level);

/* Returns the hardware threads that share that cache, or 0 if there is none. */
size_t machine_cache_sharers(unsigned level);

#endif
