/* How the set-ups of two runs differ: their machines, builds and settings. */
#ifndef HSTAR_RESULTS_SETUP_H
#define HSTAR_RESULTS_SETUP_H

#include "results/document.h"

enum {
    SETUP_CPU = 1U << 0,
    SETUP_BUILD = 1U << 1,
    SETUP_SETTINGS = 1U << 2,
    SETUP_SHARD = 1U << 3,
    SETUP_CONDITIONS = 1U << 4, /* which may change within one run */
    SETUP_RUN = SETUP_CPU | SETUP_BUILD | SETUP_SETTINGS
};

/* Returns the differences in those parts of the set-up. */
difference_list setup_differences(const result_document *first, const result_document *second,
                                  unsigned parts);

/* Returns them on one line, which calls the two runs by these names; or NULL if there are none. */
const char *setup_differences_text(const result_document *first, const result_document *second,
                                   unsigned parts, const char *first_name, const char *second_name);

#endif
