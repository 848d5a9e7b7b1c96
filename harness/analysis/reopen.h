/* Opens stored results. An unfinished run gets the findings that it would have ended with. */
#ifndef HSTAR_ANALYSIS_REOPEN_H
#define HSTAR_ANALYSIS_REOPEN_H

#include "results/document.h"

/* Reads a folder, finished or not, or a file. Returns NULL if it is damaged or of a newer format.
 */
result_document *document_read(const char *path, failure *why);
result_document *document_read_or_quit(const char *path);

/*
 * Draws the conclusions of a stored run again from its results. Sentences and figures then never
 * repeat a claim that an older version got wrong, and can rely on every key of a finding.
 */
void findings_refresh(result_document *document);

#endif
