/* A run with `--vary` is several runs in one: one for each point, which is a choice of the varied
 * values. */
#ifndef HSTAR_RESULTS_POINTS_H
#define HSTAR_RESULTS_POINTS_H

#include "results/document.h"

/* A new array of those that the results have, in order of first appearance. It is empty without
 * `--vary`. */
json_t *document_points(const json_t *document);

/* A new document that shares what the run has for one point. Without a point, it is the whole. */
json_t *document_at_point(const json_t *document, const json_t *point);

/* Has `add` analyse each point by itself, and gathers the lists that it makes, with `varied` in
 * each entry. */
void document_analyse(json_t *document, void (*add)(json_t *part, const void *context),
                      const void *context);

#endif
