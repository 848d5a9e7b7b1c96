/*
 * How a kernel looks in a figure. Its method decides the colour, and its variant the dashes, in
 * every figure of every run. Its marker tells it from the figure's other curves without any colour.
 */
#ifndef HSTAR_OUTPUT_PLOT_LOOK_H
#define HSTAR_OUTPUT_PLOT_LOOK_H

#include "base/key_set.h"

typedef struct {
    const char *colour;
    const char *dashes; /* as gnuplot's dashtype takes them; "" for a solid line */
    unsigned marker;    /* gnuplot's pointtype */
} curve_look;

/* The looks that one figure has given out. All zeros is an empty set. */
typedef struct {
    key_set names;
    LIST_OF(curve_look) looks;
    unsigned taken_markers; /* a bit for each pointtype */
} look_set;

/* The name starts with a kernel's label. Different names get different markers while those last. */
curve_look look_of_kernel(look_set *given, const char *name);

#endif
