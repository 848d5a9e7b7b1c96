/* A result folder: its lock, and reading and writing its files. */
#ifndef HSTAR_FOLDER_H
#define HSTAR_FOLDER_H

#include "results/document.h"

#define RESULTS_FILE "results.json"
#define JOURNAL_FILE "journal.jsonl"

/*
 * Locks the folder until the program ends. Quits if it cannot, or if results there may not be
 * replaced. The refusal of an unfinished run advises --resume only if `could_resume` is set.
 */
void folder_claim(const char *folder, bool may_hold_results, bool could_resume);

bool folder_has(const char *folder, const char *name);

/* Quits if the folder has a file of one of these names, with the advice to add --force. */
void folder_refuse_to_replace(const char *folder, const char *const *names, size_t count);

/* Returns whether a run writes its results to that path. The folder must exist. */
bool folder_keeps_results_at(const char *folder, const char *path);

/* Writes results.json and results.csv, durably. Warns if that fails. */
bool folder_save(const char *folder, const result_document *document);

/* Returns NULL if the file is damaged, or of a newer format. */
result_document *document_read_file(const char *path, failure *why);

#endif
