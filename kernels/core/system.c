#include "hstar/system.h"

unsigned hstar_system_features(const hstar_system *system) {
    const size_t layers = system->nz > 0 ? system->nz - 1 : 1;
    const size_t interior = (system->nx - 1) * (system->ny - 1) * layers;
    return (system->unknowns < interior ? HSTAR_MASKED : 0U) |
           (system->coupling[HSTAR_X] ? HSTAR_VARIABLE : 0U) |
           (system->nz > 0 ? HSTAR_THREE_D : 0U) | (system->corner[0] ? HSTAR_MIXED : 0U) |
           (system->singular ? HSTAR_SINGULAR : 0U);
}

const char *hstar_feature_name(unsigned features) {
    if (features & HSTAR_MASKED)
        return "a region that is not a full rectangle";
    if (features & HSTAR_VARIABLE)
        return "variable coefficients, an uneven mesh, or Neumann or Robin sides";
    if (features & HSTAR_THREE_D)
        return "three dimensions";
    return features & HSTAR_MIXED ? "a mixed derivative" : "a singular system";
}

size_t hstar_system_nodes(const hstar_system *system) {
    return (system->nx + 1) * (system->ny + 1) * (system->nz + 1);
}
