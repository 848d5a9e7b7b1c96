/*
 * Keeps each finished case in a journal. A resumed run takes the same steps as the first one did,
 * and recalls each case that the journal has in place of measuring it.
 */
#ifndef HSTAR_CHECKPOINT_H
#define HSTAR_CHECKPOINT_H

#include "results/document.h"

bool checkpoint_resumes(const options *given);

/* Once the document has its settings. Quits if the run to resume differs, and returns its
 * document if it was complete. */
result_document *checkpoint_begin(result_document *document, const options *given);

/* Puts the case into the document, if the journal has one that has not been recalled yet. */
bool checkpoint_recall(result_document *document, case_id id);

/* Puts the result into the document and the journal. If it cannot be saved, the run is interrupted.
 */
void checkpoint_add(result_document *document, case_result *result);

/* After a mesh: syncs the journal, and refreshes results.json when that is cheap. */
void checkpoint_sync(const result_document *document, const options *given);

bool checkpoint_has_journal(void);

/* Saves the document; a complete one needs its journal no more. False if anything was not saved. */
bool checkpoint_close(result_document *document, const options *given);

#endif
