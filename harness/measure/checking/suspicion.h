/* Finds a time that cannot be believed, and sets the case's `suspicion`. */
#ifndef HSTAR_MEASURE_CHECKING_SUSPICION_H
#define HSTAR_MEASURE_CHECKING_SUSPICION_H

#include "measure/case.h"

/* After the count, on the papers' problems: whether it owes that count to their constant start. */
void suspect_start(bench_case *one, workbench *bench);

/* After the count of a plug-in: whether the solve is really done in `set_rhs`, `load` or `store`.
 */
void suspect_hidden_work(bench_case *one, workbench *bench);

/* After the samples: whether the machine can do the arithmetic in that time. */
void suspect_rate(bench_case *one);

#endif
