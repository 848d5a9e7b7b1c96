/* Finds the layers of a field, or of the region, that are too thin for a mesh. */
#ifndef HSTAR_PROBLEMS_SAMPLING_THIN_H
#define HSTAR_PROBLEMS_SAMPLING_THIN_H

#include "problems/sampling/sampler.h"

typedef struct {
    position place;
    size_t axis; /* across it */
    double thickness;
    double intervals; /* of the mesh there, across it; infinite if no layer was found */
} thin_layer;

/* A layer of fewer intervals is thinner than the mesh, beyond any rounding. */
#define WHOLE_INTERVAL 0.999

/* The thinnest one between the jumps that comparisons give. A field of NULL stands for the region.
 */
thin_layer thin_layer_between_jumps(const sampler *work, const field *of);

/* Any peak or dip that fine samples along some lines meet, and that no node near it has. */
thin_layer thin_feature_among_samples(const sampler *work, const field *of);

#endif
