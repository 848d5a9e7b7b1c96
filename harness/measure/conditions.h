/* Describes the machine and the build for a run's record, and measures the machine's ceilings. */
#ifndef HSTAR_MEASURE_CONDITIONS_H
#define HSTAR_MEASURE_CONDITIONS_H

#include "base/size_list.h"
#include "machine/isa.h"
#include "results/records/case.h"
#include "results/records/machine.h"

machine_record machine_describe(hstar_isa isa);

/* Records whether a source of counts works here. Returns `available`. */
bool counters_note_status(machine_record *machine, const char *source, bool available,
                          const failure *why);

/*
 * Returns an entry for each thread count. There is a bandwidth for each level of the memory, and
 * `whole_curve` adds the working sets between them. Each figure is the best of several runs.
 */
ceilings_list ceilings_measure(hstar_isa isa, const size_list *threads, bool whole_curve);

/* Measures again each bandwidth that a case passes on its modelled bytes, and keeps the better. */
void ceilings_measure_passed(ceilings_list all, hstar_isa isa, case_list results);

#endif
