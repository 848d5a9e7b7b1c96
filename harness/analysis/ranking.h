/* The outcome of a race. */
#ifndef HSTAR_ANALYSIS_RANKING_H
#define HSTAR_ANALYSIS_RANKING_H

#include "base/json.h"
#include "base/options.h"
#include "results/document.h"

/* Sets the document's "races": an entry for each size and thread count. */
void rankings_add(result_document *document, const options *given);

/* The command line that solves the problem so. The caller frees it. */
char *solve_command(const char *kernel, size_t n, size_t threads, const options *given);

#endif
