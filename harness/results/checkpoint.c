#include "results/checkpoint.h"

#include "base/files.h"
#include "catalog/supervisor.h"
#include "results/document.h"
#include "results/folder.h"
#include "results/journal.h"

#include "results/setup.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static const double most_unsynced_seconds = 0.5;

/* The journal's results of one case, oldest first. A case has one for each pass. */
typedef struct {
    case_list results;
    size_t recalled;
} recall_queue;

static struct {
    char *path; /* NULL if the run keeps no journal */
    int journal;
    bool is_open, failed;
    key_set earlier_cases;
    LIST_OF(recall_queue) queues; /* by the number of their case */
    double synced_at;
    size_t added, added_at_snapshot;
} kept;

bool checkpoint_resumes(const options *given) {
    return given->resume || supervisor_has_journal();
}

static void stop_saving(void) {
    if (!kept.failed)
        warn("cannot write '%s': %s", kept.path, strerror(errno));
    kept.failed = true;
    interrupt();
}

static void open_journal(size_t keep) {
    kept.journal = journal_open(kept.path, keep);
    kept.is_open = kept.journal >= 0;
    if (kept.is_open)
        supervisor_note_journal();
    else
        stop_saving();
}

static void refuse_if_different(const result_document *earlier, const result_document *document,
                                const char *where) {
    const char *differences =
        setup_differences_text(earlier, document, SETUP_RUN | SETUP_SHARD, "then", "now");
    if (differences)
        quit(EXIT_BAD_INPUT, "cannot resume '%s', which was run differently: %s", where,
             differences);
}

/* Reads results.json even where the journal will replace it, so that no other's file is lost. */
static result_document *consult_saved_results(result_document *document, const options *given,
                                              bool has_journal) {
    if (!given->resume || !folder_has(given->folder, RESULTS_FILE))
        return NULL;
    failure why;
    char *path = text_of("%s/" RESULTS_FILE, given->folder);
    result_document *saved = document_read_file(path, &why);
    free(path);
    if (!saved)
        quit(EXIT_BAD_INPUT, "%s%s", why.text,
             has_journal ? "; move it away to go on from the journal" : "");
    if (!has_journal)
        refuse_if_different(saved, document, given->folder);
    if (!has_journal && saved->run.complete == SAID_YES) {
        inform("the run in '%s' is complete, so nothing is left to do", given->folder);
        return saved;
    }
    if (!has_journal && saved->results.count > 0)
        quit(EXIT_BAD_INPUT, "cannot resume '%s': it lacks its " JOURNAL_FILE, given->folder);
    return NULL;
}

static void adopt(result_document *document, const result_document *earlier) {
    document->run.started = earlier->run.started;
    FOR_EACH (result, earlier->results) {
        const size_t number = key_set_add(&kept.earlier_cases, case_key(result->id));
        if (number == kept.queues.count)
            LIST_ADD(kept.queues, (recall_queue){0});
        LIST_ADD(kept.queues.at[number].results, result);
    }
}

result_document *checkpoint_begin(result_document *document, const options *given) {
    if (given->folder)
        kept.path = text_of("%s/" JOURNAL_FILE, given->folder);
    else if (supervisor_journal_path())
        kept.path = text_of("%s", supervisor_journal_path());
    if (!checkpoint_resumes(given))
        return NULL;
    journal_content earlier;
    failure why;
    if (!journal_read(kept.path, &earlier, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    result_document *complete = consult_saved_results(document, given, earlier.document);
    if (!earlier.document)
        return complete;
    refuse_if_different(earlier.document, document, given->folder ? given->folder : kept.path);
    if (!supervisor_has_journal()) {
        document->run.resumed = true;
        inform("resuming after %zu finished results", earlier.document->results.count);
    }

    adopt(document, earlier.document);

    open_journal(earlier.whole_bytes);
    return NULL;
}

static bool recall_next(result_document *document, recall_queue *queue) {
    if (queue->recalled == queue->results.count)
        return false;
    document_put_result(document, queue->results.at[queue->recalled++]);
    return true;
}

bool checkpoint_recall(result_document *document, case_id id) {
    const size_t number = key_set_find(&kept.earlier_cases, case_key(id));
    return number != SIZE_MAX && recall_next(document, &kept.queues.at[number]);
}

/* Recalled cases stay out of the document until their turn, since they would steer the search. */
static void recall_the_rest(result_document *document) {
    for (size_t number = 0; number < kept.queues.count; number++)
        while (recall_next(document, &kept.queues.at[number]))
            continue;
}

static void sync_journal(void) {
    if (kept.is_open && !kept.failed && fdatasync(kept.journal) != 0 && errno != EINVAL)
        stop_saving();
    kept.synced_at = clock_seconds();
}

void checkpoint_add(result_document *document, case_result *result) {
    /* Not before the first result: until then, --force has replaced nothing. */
    if (kept.path && !kept.is_open && !kept.failed) {
        open_journal(0);
        if (kept.is_open && !journal_append(kept.journal, &document_type, document))
            stop_saving();
    }
    if (kept.is_open && !kept.failed && !journal_append(kept.journal, &case_type, result))
        stop_saving();
    if (clock_seconds() > kept.synced_at + most_unsynced_seconds)
        sync_journal();
    kept.added++;
    document_put_result(document, result);
}

void checkpoint_sync(const result_document *document, const options *given) {
    enum { ALWAYS_CHEAP = 256 };
    sync_journal();
    /* Only after it has grown by an eighth, so that all the rewriting stays linear. */
    const size_t size = document->results.count;
    const size_t fresh = kept.added - kept.added_at_snapshot;
    if (!given->folder || kept.failed || fresh == 0 || (size > ALWAYS_CHEAP && 8 * fresh < size))
        return;
    kept.added_at_snapshot = kept.added;
    if (!folder_save(given->folder, document)) {
        kept.failed = true;
        interrupt();
    }
}

bool checkpoint_has_journal(void) {
    return kept.is_open;
}

bool checkpoint_close(result_document *document, const options *given) {
    recall_the_rest(document);
    sync_journal();
    const bool saved = !kept.failed && (!given->folder || folder_save(given->folder, document));
    if (saved && given->folder && (!kept.is_open || document->run.complete == SAID_YES)) {
        char *path = text_of("%s/" JOURNAL_FILE, given->folder); /* perhaps of a replaced run */
        unlink(path);
        free(path);
    }
    if (kept.is_open)
        close(kept.journal);

    free(kept.path);
    memset(&kept, 0, sizeof kept);
    return saved;
}
