/*
 * Keeps each finished case in a journal. A resumed run takes the same steps as the first one did,
 * and recalls each case that the journal has in place of measuring it.
 */
#ifndef HSTAR_CHECKPOINT_H
#define HSTAR_CHECKPOINT_H

#include "base/json.h"
#include "base/options.h"

bool checkpoint_resumes(const options *given);

/* Once the document has its settings. Quits if the run to resume differs, and returns its
 * document if it was complete. */
json_t *checkpoint_begin(json_t *document, const options *given);

/* Puts the case into the document, if the journal has one that has not been recalled yet. */
bool checkpoint_recall(json_t *document, const char *label, const json_t *varied, size_t n,
                       size_t threads);

/* Takes the result over. If it cannot be saved, the run is interrupted. */
void checkpoint_add(json_t *document, json_t *result);

/* After a mesh: syncs the journal, and refreshes results.json when that is cheap. */
void checkpoint_sync(const json_t *document, const options *given);

bool checkpoint_has_journal(void);

/* Saves the document; a complete one needs its journal no more. False if anything was not saved. */
bool checkpoint_close(json_t *document, const options *given);

#endif
