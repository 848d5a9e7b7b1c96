/* The result document: the JSON that tables, plots and crossovers are all made from. */
#ifndef HSTAR_DOCUMENT_H
#define HSTAR_DOCUMENT_H

#include "base/json.h"
#include "cli/options.h"

enum { RESULT_FORMAT = 1 };

/* Claims the output folder, or quits. From here on an interrupt keeps what is finished. */
json_t *document_start(const options *given, const char *command_name);

/* Takes the result over. It replaces one with the same label, size and threads. */
void document_put_result(json_t *document, json_t *result);

/* Saves the document as it stands, if there is an output folder. Warns and goes on if that fails.
 */
bool document_keep(const json_t *document, const options *given);

/* Saves, prints, plots and frees. Returns the exit code. */
int document_finish(json_t *document, const options *given);

/* From a result folder, or from the file itself. NULL if it is damaged or of a newer format. */
json_t *document_read(const char *path, failure *why);

#endif
