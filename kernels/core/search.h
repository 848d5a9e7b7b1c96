/* A search that methods share for their real parameter. */
#ifndef HSTAR_SEARCH_H
#define HSTAR_SEARCH_H

#include "hstar/kernel.h"

/*
 * Tries values of one open parameter whose distance from `limit` is within a factor `spread` of
 * theory's, on a grid that is then refined. Counts are staircases, so slopes would mislead.
 */
void hstar_search_gap(const hstar_search *search, size_t parameter, double limit, double spread);

#endif
