#include "analysis/reopen.h"

#include "analysis/findings.h"
#include "analysis/jumps.h"
#include "analysis/ranking.h"
#include "analysis/reasons.h"
#include "analysis/scaling.h"
#include "base/files.h"
#include "results/document.h"
#include "results/folder.h"
#include "results/journal.h"

/* As the run would have saved it, had it been interrupted. */
static result_document *document_from(journal_content journal) {
    const case_list entries = journal.document->results;
    LIST_START(journal.document->results);
    FOR_EACH (result, entries)
        document_put_result(journal.document, result);
    if (document_is_from(journal.document, "crossover"))
        findings_add(journal.document);
    return journal.document;
}

result_document *document_read(const char *path, failure *why) {
    if (!is_folder(path))
        return document_read_file(path, why);
    char *journal_path = text_of("%s/" JOURNAL_FILE, path);
    char *results_path = text_of("%s/" RESULTS_FILE, path);
    journal_content journal;
    result_document *document = NULL;
    if (journal_read(journal_path, &journal, why))
        document =
            journal.document ? document_from(journal) : document_read_file(results_path, why);
    free(journal_path);
    free(results_path);
    return document;
}

result_document *document_read_or_quit(const char *path) {
    failure why;
    result_document *document = document_read(path, &why);
    if (!document)
        quit(EXIT_BAD_INPUT, "%s", why.text);
    return document;
}

void findings_refresh(result_document *document) {
    if (document->pairs.count > 0 && !LIST_IS_PRESENT(document->pairs.at[0]->trend_crossings))
        document->verdicts_without_trends = document->verdicts;
    if (LIST_IS_PRESENT(document->pairs))
        findings_add(document);
    if (LIST_IS_PRESENT(document->reasons))
        reasons_add(document);
    if (LIST_IS_PRESENT(document->jumps))
        jumps_add(document);
    races_complete(document);
    scaling_add(document);
}
