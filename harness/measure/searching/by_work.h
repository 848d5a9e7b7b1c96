/* The search for the least arithmetic. Each method proposes its own candidates. */
#ifndef HSTAR_MEASURE_SEARCHING_BY_WORK_H
#define HSTAR_MEASURE_SEARCHING_BY_WORK_H

#include "measure/searching/search.h"
#include "measure/searching/starts.h"

/* Improves on theory's values, and lists the finalists. The method's fastest variant does the work.
 */
void search_least_work(parameter_search *search, chosen_values *chosen,
                       const starting_values *starts);

/* Returns what was chosen for another variant of the method, with this one's own parameters. */
chosen_values chosen_for_variant(const chosen_values *shared, const kernel_choice *choice);

#endif
