/*
 * With plug-ins or peers, a command runs in a worker process. If one brings it down or hangs, its
 * kernel is barred from that part of the work with the values that it had, and a new worker goes on
 * from the journal.
 */
#ifndef HSTAR_CATALOG_SUPERVISOR_H
#define HSTAR_CATALOG_SUPERVISOR_H

#include "base/base.h"

/* Returns in each worker, and never in the supervisor. Must come before any use of OpenMP. */
void supervisor_start(void);

/* Something that can be blamed. A fault while a file is being loaded ends the run. */
typedef size_t suspect;
typedef enum {
    SUSPECT_FILE,
    SUSPECT_KERNEL,
    SUSPECT_PEER /* slow at times, and never hung */
} suspect_kind;
suspect supervisor_register(const char *name, suspect_kind kind);

/* Parts of the work come in ascending order. A hang bars a kernel from later parts too. */
void supervisor_begin_part(size_t part, double budget, double nodes);
PRINTF_LIKE(1) void supervisor_describe(const char *format, ...);

/*
 * Names the values that the next calls run with, as in "tile=8". NULL or "" stands for the
 * defaults, with which each part begins. A fault in a search's trial does not fail the run.
 */
void supervisor_note_setting(const char *setting, bool is_trial);

/* Round each call of a plug-in. `function` must be a literal. */
void supervisor_enter(suspect who, const char *function);
void supervisor_leave(void);

/* Between the two: the plug-in has broken the rules, which counts as a crash. */
_Noreturn void supervisor_accuse(const char *complaint);

/* Returns whether it is barred from the present part with the noted setting, and why. */
bool supervisor_bars(suspect who, failure *why);

/* A journal that outlives the workers, for a run without a folder; NULL if there are no workers. */
const char *supervisor_journal_path(void);

/* One worker notes that it has begun a journal, and the next then resumes from it. */
void supervisor_note_journal(void);
bool supervisor_has_journal(void);

#endif
