/* The result document: the JSON that tables, plots and crossovers are all made from. */
#ifndef HSTAR_DOCUMENT_H
#define HSTAR_DOCUMENT_H

#include "results/result.h"

enum { RESULT_FORMAT = 1 };

/* The keys beside those of result.h, for the reference. The list ends with one that has no key. */
typedef struct {
    const char *key, *help;
} document_key;

extern const document_key document_keys[];

/* Whether it is a result document of a format that this version knows. */
bool document_is_readable(const json_t *document, const char *path, failure *why);

/* Takes the result over. It replaces one with the same label, size and threads. */
void document_put_result(json_t *document, json_t *result);

static inline json_t *document_run(const json_t *document) {
    return json_object_get(document, "run");
}

/* The time that the run compares. */
static inline time_kind document_time(const json_t *document) {
    return time_named(get_text(document_run(document), "time"));
}

/* One with nothing in it if there is none. */
static inline case_result document_first_result(const json_t *document) {
    return result_read(json_array_get(json_object_get(document, "results"), 0));
}

static inline json_t *document_settings(const json_t *document) {
    return json_object_get(document_run(document), "settings");
}

static inline bool document_is_from(const json_t *document, const char *command_name) {
    return text_is(get_text(document_run(document), "command"), command_name);
}

#endif
