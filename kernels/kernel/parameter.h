/* One parameter: the values that it allows, and how they are written. */
#ifndef HSTAR_KERNEL_PARAMETER_H
#define HSTAR_KERNEL_PARAMETER_H

#include "hstar/plugin.h"

/* NaN for bad text. A list goes into `list`, and its length is returned. */
double hstar_parameter_parse(const hstar_parameter *parameter, const char *text, double *list);

bool hstar_parameter_allows(const hstar_parameter *parameter, double value);

/*
 * Returns the allowed value that is nearest to this one, by ratio among powers of two. For a list,
 * that is a length. Returns NaN for a whole number whose limit leaves no value.
 */
double hstar_parameter_nearest(const hstar_parameter *parameter, double value);

/* Such as "pr|wachspress|optimal" or "1 to 16". */
typedef struct {
    char text[256];
} hstar_range_text;
hstar_range_text hstar_parameter_range(const hstar_parameter *parameter);

#endif
