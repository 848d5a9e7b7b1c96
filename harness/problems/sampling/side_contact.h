/* Whether the region meets a side of the domain, so that the side's condition applies to it. */
#ifndef HSTAR_PROBLEMS_SAMPLING_SIDE_CONTACT_H
#define HSTAR_PROBLEMS_SAMPLING_SIDE_CONTACT_H

#include "problems/sampling/sampler.h"

/*
 * Whether the region covers a stretch of the side, or an area of it in 3-D, at the foot of the
 * perpendicular from a place. A region that only touches the side there does not.
 */
bool region_meets_side(sampler *work, size_t side, position place);

/* The same anywhere within an interval of the mesh, which is as close as a staircase can tell. */
bool region_meets_side_nearby(sampler *work, size_t side, position place);

/* Whether the boxes include both sides of a face that lies across an axis. `size` is that of a box.
 */
bool face_is_open(sampler *work, position place, size_t axis, double size);

#endif
