/* What a run was set up with, and how the set-ups of two runs differ. */
#ifndef HSTAR_SETUP_H
#define HSTAR_SETUP_H

#include "base/json.h"
#include "base/options.h"
#include "results/document.h"

/* Sets the run's "settings" and "shard": all that decides what is measured, but for the kernels. */
json_t *setup_record(result_document *document, const options *given, const size_list *sizes,
                     const size_list *threads);

enum {
    SETUP_CPU = 1U << 0,
    SETUP_BUILD = 1U << 1,
    SETUP_SETTINGS = 1U << 2,
    SETUP_SHARD = 1U << 3,
    SETUP_CONDITIONS = 1U << 4, /* which may change within one run */
    SETUP_RUN = SETUP_CPU | SETUP_BUILD | SETUP_SETTINGS
};

/* A new array of objects with the texts "key", "first" and "second". */
json_t *setup_differences(const result_document *first, const result_document *second,
                          unsigned parts);

/* On one line, for the caller to free; NULL if there are none. */
char *setup_differences_text(const result_document *first, const result_document *second,
                             unsigned parts, const char *first_name, const char *second_name);

#endif
