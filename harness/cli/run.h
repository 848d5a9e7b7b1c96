/* The two ends of a command that makes a result document. */
#ifndef HSTAR_CLI_RUN_H
#define HSTAR_CLI_RUN_H

#include "results/document.h"

/* Claims the output folder, or quits. From here on an interrupt keeps what is finished. */
result_document *document_start(const options *given, const char *command_name);

/* Once the document has its settings. If the run to resume is complete, shows it and exits. */
void run_begin(result_document *document, const options *given);

/* Saves, prints, plots and frees. Returns the exit code. */
int run_finish(result_document *document, const options *given);

#endif
