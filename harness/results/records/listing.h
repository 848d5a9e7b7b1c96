/* What `list` shows: the methods, the kernels and the built-in problems. */
#ifndef HSTAR_RESULTS_RECORDS_LISTING_H
#define HSTAR_RESULTS_RECORDS_LISTING_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    const char *name, *range, *summary;
    bool of_variant;
} listed_parameter;

typedef LIST_OF(listed_parameter *) listed_parameter_list;

typedef struct {
    const record_origin *origin;
    const char *name, *summary;
    listed_parameter_list parameters;
} listed_method;

typedef struct {
    const record_origin *origin;
    const char *name, *method, *summary, *isa, *package, *plugin;
    bool available;
    const char *parameter_names;
    listed_parameter_list parameters;
} listed_kernel;

typedef struct {
    const record_origin *origin;
    const char *name, *summary;
    double tolerance;
} listed_problem;

typedef struct {
    const record_origin *origin;
    LIST_OF(listed_method *) methods;
    LIST_OF(listed_kernel *) kernels;
    LIST_OF(listed_problem *) problems;
} listing;

extern const record_type listed_parameter_type, listed_method_type, listed_kernel_type,
    listed_problem_type, listing_type;

#endif
