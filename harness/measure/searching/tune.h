/* Gives a kernel's open parameters the values that theory has for one mesh. */
#ifndef HSTAR_MEASURE_SEARCHING_TUNE_H
#define HSTAR_MEASURE_SEARCHING_TUNE_H

#include "catalog/choice.h"
#include "measure/checking/count.h"
#include "measure/searching/chosen.h"

hstar_goal goal_for(const kernel_choice *choice, const workbench *bench, double tolerance);
chosen_values choose_for(const kernel_choice *choice, hstar_goal goal);
chosen_values choose_by_theory(const kernel_choice *choice, const workbench *bench,
                               double tolerance);

/* By the method's formula, for the values as they now stand. */
void predict_count(chosen_values *chosen);

#endif
