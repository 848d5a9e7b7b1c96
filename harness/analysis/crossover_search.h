/* Chooses the meshes of a crossover run: a scan, more sizes round each change of lead, and further
 * passes. */
#ifndef HSTAR_ANALYSIS_CROSSOVER_SEARCH_H
#define HSTAR_ANALYSIS_CROSSOVER_SEARCH_H

#include "results/document.h"
#include "results/series.h"

typedef struct {
    result_document *document;
    const char *const *labels;
    size_t count;
    double budget;
    /* Adds the results of the wanted kernels on one mesh to the document, or adds to their samples.
     */
    void (*measure)(void *context, size_t n, const bool *wanted, bool again);
    void *context;
    named_values varied; /* the point that is searched; empty without `--vary` */
} crossover_search;

enum { CROSSOVER_PASSES = 3 };

/* Times the quick meshes again, in another order each time, so that drift does not look like a
 * step. */
void crossover_repeat(const crossover_search *search);

/* Also lists in the document's "dropped" the kernels that it gave up on. */
void crossover_search_run(const crossover_search *search, const size_list *sizes);

#endif
