/* Not a solver: u = c u + k, the least that one trip through a mesh can cost. */
#ifndef HSTAR_STREAM_METHOD_H
#define HSTAR_STREAM_METHOD_H

#include "hstar/kernel.h"

/* With -1 the values neither grow nor decay into denormals, however long the run. */
#define STREAM_FACTOR (-1.0)

extern const hstar_method hstar_stream_method;

#endif
