/* The kernel that `auto` runs: the fastest that is likely to converge, and then more robust ones.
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

/* Its first pick for such traits, as far as they tell, for an estimate of memory. */
const hstar_kernel *hstar_auto_guess(unsigned traits, hstar_isa isa);

/* What hstar_auto_pick needs of this operator. */
operator_detail hstar_auto_reads(const hstar_operator *op, hstar_team team);

#endif
