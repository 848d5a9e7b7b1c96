/*
 * The kernel that `auto` runs: the one of least predicted cost among those that suit the operator,
 * and then more robust ones if that disappoints.
 */
#ifndef HSTAR_TUNING_AUTO_H
#define HSTAR_TUNING_AUTO_H

#include "kernel/kernel.h"
#include "machine/isa.h"

typedef struct {
    const hstar_kernel *kernel;
    const hstar_kernel *outer; /* whose Krylov steps go round it; or NULL */
    double patience;           /* as in stop_rule */
    char why[256];
} auto_pick;

/* `failed` is NULL at first, and then the pick that was too slow or did not converge. */
auto_pick hstar_auto_pick(const hstar_operator *op, hstar_isa isa, hstar_team team,
                          const auto_pick *failed);

/* Returns what hstar_auto_pick needs of this operator. */
operator_detail hstar_auto_reads(const hstar_operator *op, hstar_team team);

/* Returns its first pick as far as the traits alone tell, for an estimate of memory. */
const hstar_kernel *hstar_auto_guess(unsigned traits, hstar_isa isa);

/* Returns the cheapest kernel that can be relied on for every operator with these traits. */
const hstar_kernel *hstar_auto_reliable(unsigned traits, hstar_isa isa);

#endif
