/* The figures of `reproduce`, beside the published ones. */
#include "base/table.h"
#include "output/print.h"

enum { VERDICTS = 3 };

static const char *const verdicts[VERDICTS] = {"agrees", "known-difference", "differs"};

/* Of one experiment, or of all for NULL. */
static void count_verdicts(const figure_check_list checks, const char *experiment,
                           size_t counts[VERDICTS]) {
    FOR_EACH (check, checks)
        for (size_t index = 0; index < VERDICTS; index++)
            counts[index] += text_is(check->verdict, verdicts[index]) &&
                             (!experiment || text_is(check->experiment, experiment));
}

void print_check_counts(const figure_check_list checks, page *to) {
    size_t counts[VERDICTS] = {0};
    count_verdicts(checks, NULL, counts);
    page_line(to, "Of %zu published figures, %zu agree, %zu are known differences, and %zu differ.",
              checks.count, counts[0], counts[1], counts[2]);
}

static void print_summary(const result_document *document, page *to) {
    static const char *const headings[] = {"experiment",         "paper",   ">agree",
                                           ">known differences", ">differ", NULL};
    const figure_check_list checks = document->checks;
    table rows = table_new(headings);
    const char *last = NULL;
    FOR_EACH (check, checks) {
        if (text_is(last, check->experiment))
            continue;
        size_t counts[VERDICTS] = {0};
        count_verdicts(checks, last = check->experiment, counts);
        table_text(&rows, last);
        table_text(&rows, values_get_text(document->papers, last));
        for (size_t index = 0; index < VERDICTS; index++)
            table_count(&rows, counts[index]);
    }
    table_print(&rows, to);
}

/* A page has room for them all. A figure that differs is always shown. */
void print_checks(const result_document *document, page *to) {
    static const char *const headings[] = {"experiment", "case",    ">published", ">measured",
                                           "tolerance",  "verdict", "reason",     NULL};
    const figure_check_list checks = document->checks;
    const bool shows_all = !to->is_brief || document->run.all_rows != SAID_NO;
    print_check_counts(checks, to);
    page_gap(to);
    print_summary(document, to);
    table rows = table_new(headings);
    FOR_EACH (check, checks) {
        if (!shows_all && !text_is(check->verdict, "differs"))
            continue;
        table_text(&rows, check->experiment);
        table_text(&rows, check->name);
        table_text(&rows, short_of("%.8g", check->published).text);
        table_text(&rows, short_of("%.8g", check->measured).text);
        table_text(&rows, check->tolerance);
        table_text(&rows, check->verdict);
        table_text(&rows, check->reason);
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    if (!shows_all)
        page_line(to, "--all-rows prints each of them.");
}
