/* Opens stored results. An unfinished run gets the findings that it would have ended with. */
#ifndef HSTAR_ANALYSIS_REOPEN_H
#define HSTAR_ANALYSIS_REOPEN_H

#include "results/document.h"

/* From a folder, finished or not, or from a file. NULL if it is damaged or of a newer format. */
result_document *document_read(const char *path, failure *why);
result_document *document_read_or_quit(const char *path);

#endif
