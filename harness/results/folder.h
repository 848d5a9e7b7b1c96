/* A result folder: its lock, and reading and writing its files. */
#ifndef HSTAR_FOLDER_H
#define HSTAR_FOLDER_H

#include "results/document.h"

#define RESULTS_FILE "results.json"
#define JOURNAL_FILE "journal.jsonl"

/* Locks it until the program ends. Quits if it cannot, or if results there may not be replaced. */
void folder_claim(const char *folder, bool may_hold_results);

bool folder_has(const char *folder, const char *name);

/* Writes results.json and results.csv, durably. Warns if that fails. */
bool folder_save(const char *folder, const result_document *document);

/* Returns NULL if the file is damaged, or of a newer format. */
result_document *document_read_file(const char *path, failure *why);

#endif
