/* The flux through each side and each piece of the cut, as the mesh width goes to 0. */
#ifndef HSTAR_ANALYSIS_FLUX_LIMITS_H
#define HSTAR_ANALYSIS_FLUX_LIMITS_H

#include "results/records/accuracy.h"

/* Sets `fluxes` and `cut_fluxes`. It follows richardson_add. */
void flux_limits_add(accuracy_record *accuracy);

#endif
