/* The result document: all that a run has found. Tables, sentences and figures are made from it. */
#ifndef HSTAR_RESULTS_DOCUMENT_H
#define HSTAR_RESULTS_DOCUMENT_H

#include "results/records/accuracy.h"
#include "results/records/case.h"
#include "results/records/comparison.h"
#include "results/records/conformance.h"
#include "results/records/gate.h"
#include "results/records/jump.h"
#include "results/records/machine.h"
#include "results/records/pair.h"
#include "results/records/race.h"
#include "results/records/reproduction.h"
#include "results/records/run.h"
#include "results/records/tuning.h"
#include "results/records/verdict.h"

enum { RESULT_FORMAT = 1 };

/* The table in document.c says what each member means. */
typedef struct {
    const record_origin *origin;
    size_t format;
    case_list results;
    case_index index; /* of the results that document_put_result has added */
    machine_record machine;
    run_record run;
    lead_change_list crossovers;
    problem_record *problem;
    dropped_list dropped;
    pair_list pairs;
    verdict_list verdicts;
    count_fit_list fits;
    speed_reason_list reasons, variant_reasons;
    time_jump_list jumps;
    race_list races;
    tuning_list tuned;
    gate_record *gate;
    accuracy_record *accuracy;
    comparison_list comparisons;
    figure_check_list checks;
    graph_list graphs;
    named_values papers;
    test_outcome_list conformance;
    /* The first release judged single sizes and had no trends, so its verdicts cannot be drawn
     * again. */
    verdict_list verdicts_without_trends;
} result_document;

extern const record_type document_type;

/* Returns a document of this version's format, without results. */
result_document *document_new(void);

/* Returns whether it is a result document of a format that this version knows. */
bool document_is_readable(const result_document *document, const char *path, failure *why);

/* Adds a result after those of its own size. One of the same case is overwritten where it stands.
 */
void document_put_result(result_document *document, case_result *result);

/* Returns the result that document_put_result has added for a case, or no_result(). */
static inline const case_result *document_result(const result_document *document, case_id id) {
    return case_index_find(&document->index, id);
}

static inline const case_result *document_first_result(const result_document *document) {
    return document->results.count > 0 ? document->results.at[0] : no_result();
}

/* Returns the time that the run compares. */
static inline time_kind document_time(const result_document *document) {
    return time_named(document->run.time);
}

/* Returns the count of `--iterations`, or 0 if the run solved its problem. */
size_t document_fixed_count(const result_document *document);

/*
 * Returns hstar's compiler, and then each kernel of a plug-in that another one built, as in
 * "GNU 12.2.0; mine/tile: Clang 14.0.6".
 */
const char *document_compilers(const result_document *document);

/* Returns the run's setting of an option, by the option's name. */
static inline plain_value document_setting(const result_document *document, const char *name) {
    return values_get(document->run.settings, name);
}

static inline bool document_is_from(const result_document *document, const char *command_name) {
    return text_is(document->run.command, command_name);
}

#endif
