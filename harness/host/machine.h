/* The conditions of a measurement, as they are recorded with it. */
#ifndef HSTAR_MACHINE_H
#define HSTAR_MACHINE_H

#include "base/json.h"
#include "machine/isa.h"

json_t *machine_describe(hstar_isa isa);

/* The bytes of a core's data cache at level 1, 2 or 3, as the system reports them; or 0. */
size_t machine_cache_size(unsigned level);

#endif
