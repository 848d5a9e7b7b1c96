/* Values for the parameters that the user left open. */
#ifndef HSTAR_TUNING_TUNING_H
#define HSTAR_TUNING_TUNING_H

#include "kernel/kernel.h"

/* Never NULL, though any of its functions may be. */
const hstar_tuning *hstar_tuning_of(const hstar_method *method);

/* Fills the method's open values, and leaves the variant's own alone. False if memory ran out. */
bool hstar_choose(const hstar_goal *goal, hstar_values *values);

/* Returns the most mesh-sized arrays of doubles that hstar_choose holds, for such an operator. */
double hstar_choosing_arrays(const hstar_method *method, unsigned traits);

#endif
