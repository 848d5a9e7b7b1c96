#include "base/table.h"
#include "results/print.h"
#include "results/series.h"

#include <math.h>

static void add_leading_cells(table *rows, const json_t *entry) {
    table_text(rows, get_text(entry, "by"));
    table_count(rows, get_count(entry, "threads"));
}

static void print_crossings(const json_t *document, FILE *to) {
    static const char *const headings[] = {"by", ">threads", "coarse meshes", "fine meshes", ">h*", ">1/h*", ">bracket in n", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (crossing, json_object_get(document, "crossovers")) {
        add_leading_cells(&rows, crossing);
        table_text(&rows, get_text(crossing, "coarse"));
        table_text(&rows, get_text(crossing, "fine"));
        table_number(&rows, get_number(crossing, "h_star"), 3);
        table_number(&rows, 1 / get_number(crossing, "h_star"), 3);
        table_text(&rows, short_of("%zu to %zu", get_count(crossing, "n_low"), get_count(crossing, "n_high")).text);
    }
    table_print(&rows, to);
    if (json_array_size(json_object_get(document, "crossovers")) == 0)
        fputs("No crossover was found.\n", to);
}

static void print_other_pairs(const json_t *document, FILE *to) {
    static const char *const headings[] = {"by", ">threads", "pair", ">compared for n", "finding", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (pair, json_object_get(document, "pairs")) {
        const size_t crossings = get_count(pair, "crossings");
        const double projected = get_number(pair, "extrapolated_h_star");
        if (crossings == 1 && !isfinite(projected))
            continue;
        const bool compared = get_count(pair, "n_last") > 0;
        char *names = text_of("%s, %s", get_text(pair, "first"), get_text(pair, "second"));
        char *finding = crossings > 0 ? text_of("the lead changes %zu time%s", crossings, crossings > 1 ? "s" : "")
                        : *get_text(pair, "leader") ? text_of("never cross: %s leads", get_text(pair, "leader"))
                                                    : text_of("%s", compared ? "no sure difference" : "nothing to compare");
        if (isfinite(projected))
            text_append(&finding, "; extrapolated: they cross near n = %.0f", 1 / projected);
        add_leading_cells(&rows, pair);
        table_text(&rows, names);
        table_text(&rows, compared ? short_of("%zu to %zu", get_count(pair, "n_first"), get_count(pair, "n_last")).text : "-");
        table_text(&rows, finding);
        free(names);
        free(finding);
    }
    fputs(rows.count > rows.columns ? "\n" : "", to);
    table_print(&rows, to);
}

/* One line for each kernel and way of failing. */
static void print_failures(const json_t *document, FILE *to) {
    json_t *seen = json_object();
    FOR_EACH_JSON (result, json_object_get(document, "results")) {
        char *key = text_of("%s %s", result_label(result), get_text(result, "status"));
        if (*get_text(result, "reason") && !json_object_get(seen, key)) {
            fprintf(to, "%s%s: %s, first at n = %zu: %s.\n", json_object_size(seen) ? "" : "\n", result_label(result),
                    get_text(result, "status"), get_count(result, "n"), get_text(result, "reason"));
            put_flag(seen, key, true);
        }
        free(key);
    }
    FOR_EACH_JSON (dropped, json_object_get(document, "dropped"))
        fprintf(to, "%s%s was not run above n = %zu: %s.\n", json_object_size(seen) || dropped_index ? "" : "\n",
                get_text(dropped, "label"), get_count(dropped, "n_last"), get_text(dropped, "reason"));
    json_decref(seen);
}

void print_crossovers(const json_t *document, FILE *to) {
    print_crossings(document, to);
    print_other_pairs(document, to);
    print_failures(document, to);
    FOR_EACH_JSON (verdict, json_object_get(document, "verdicts"))
        fprintf(to, "%s%s\n", verdict_index == 0 ? "\n" : "", get_text(verdict, "text"));
}
