#ifndef HSTAR_AMG_AGGREGATE_H
#define HSTAR_AMG_AGGREGATE_H

#include "methods/multigrid/amg/bands.h"

typedef struct {
    bool is_symmetric;
    bool in_eights; /* in fours, the first coarse level in 3-D would cost as much as the finest */
} aggregation;

/* Groups a graph's nodes in about fours, and contracts it. `groups` has room for them, and `bands`
 * passes from the fine graph to the coarse. False if memory ran out. */
bool hstar_aggregate(graph *coarse, grouping *groups, banding *bands, void *arena,
                     const graph *fine, aggregation how, hstar_team team);

#endif
