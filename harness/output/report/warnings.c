#include "output/case_words.h"
#include "output/report/report.h"
#include "results/document.h"
#include "results/series.h"

static bool is_noisy(const case_result *result) {
    return result->noisy;
}

static bool shared_a_core(const case_result *result) {
    return result->shared_core;
}

static bool mixed_core_kinds(const case_result *result) {
    return result->mixed_cores;
}

static bool is_suspect(const case_result *result) {
    return *result->suspect;
}

static bool has_no_time(const case_result *result) {
    return *result->reason;
}

/* Returns whether any result is of that kind. */
static bool warn_of(case_list results, bool (*applies)(const case_result *), const char *words,
                    page *to) {
    enum { MOST_EXAMPLES = 4 };
    size_t count = 0;
    char *examples = NULL;
    FOR_EACH (result, results)
        if (applies(result) && count++ < MOST_EXAMPLES)
            text_append(&examples, "%s%s", examples ? "; " : "", case_words(result));
    if (count > 0)
        page_line(to, "%s: %zu of %zu results (%s%s).", words, count, results.count, examples,
                  count > MOST_EXAMPLES ? "; and more" : "");
    free(examples);
    return count > 0;
}

void report_warnings(const result_document *document, page *to) {
    case_list results = document->results;
    bool any =
        warn_of(results, is_noisy, "Noisy, with a wide interval or too few samples for one", to);
    any |= warn_of(results, is_suspect, "With a time that cannot be believed", to);
    any |= warn_of(results, shared_a_core, "Two threads ran on one core", to);
    any |= warn_of(results, mixed_core_kinds, "The threads ran on cores of different kinds", to);
    any |= warn_of(results, result_is_undertuned, "The search for parameters was cut short", to);
    any |= warn_of(results, has_no_time, "Without a time, for the reasons under the tables", to);
    if (document->run.resumed) {
        page_line(to, "The run was resumed, so its sizes were timed at different times.");
        any = true;
    }
    FOR_EACH (text, document->machine.disturbances) {
        page_line(to, "What may have disturbed it: %s.", text);
        any = true;
    }
    if (!any)
        page_line(to,
                  "No result is noisy, and nothing was found that would disturb a measurement.");
}
