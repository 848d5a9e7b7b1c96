#include "analysis/findings.h"
#include "base/table.h"
#include "output/print.h"

#include <math.h>

static char *remark_on(const json_t *pair) {
    const json_t *crossings = json_object_get(pair, "trend_crossings");
    const double projected = get_number(pair, "extrapolated_h_star");
    const bool is_level = isfinite(get_number(pair, "level_from"));
    char *remark = text_of("%s", "");
    if (get_count(pair, "n_last") == 0)
        text_append(&remark, "nothing to compare");
    else if (!(get_number(pair, "n_star") > 0) && !is_level)
        text_append(&remark, "%s from n = %zu to %zu",
                    *get_text(pair, "leader") ? "never cross" : "no sure difference",
                    get_count(pair, "n_first"), get_count(pair, "n_last"));
    for (size_t index = 0; index + 1 < json_array_size(crossings); index++)
        text_append(&remark, "%s%.0f", index > 0 ? ", " : "also cross near n = ",
                    get_number(json_array_get(crossings, index), "n_star"));
    if (is_level)
        text_append(&remark, "%slevel from n = %.0f to %.0f", *remark ? "; " : "",
                    get_number(pair, "level_from"), get_number(pair, "level_to"));
    if (json_is_true(json_object_get(pair, "wide_because_level")))
        text_append(&remark, "%swide because they are level, not for noise", *remark ? "; " : "");
    if (isfinite(projected))
        text_append(&remark, "%sextrapolated: cross near n = %.0f", *remark ? "; " : "",
                    1 / projected);
    return remark;
}

static void add_pair(table *rows, const json_t *pair) {
    const double n_star = get_number(pair, "n_star");
    char *names = text_of("%s, %s", get_text(pair, "first"), get_text(pair, "second"));
    char *remark = remark_on(pair);
    table_text(rows, get_text(pair, "by"));
    table_count(rows, get_count(pair, "threads"));
    table_text(rows, names);
    table_text(rows, *get_text(pair, "leader") ? get_text(pair, "leader") : "-");
    table_text(rows, n_star > 0 ? short_of("1/%.*f", n_star < 100, n_star).text : "-");
    table_text(rows, n_star > 0 ? short_of("%.0f to %.0f", floor(get_number(pair, "n_star_low")),
                                           ceil(get_number(pair, "n_star_high")))
                                      .text
                                : "-");
    table_text(rows, remark);
    free(names);
    free(remark);
}

/* One line for each kernel and way of failing. */
static void print_failures(const result_document *document, page *to) {
    json_t *seen = json_object();
    FOR_EACH (result, document->results) {
        char *key = text_of("%s %s", result->id.label, result_standing(result));
        if ((*result->reason || *result->suspect) && !json_object_get(seen, key)) {
            page_line(to, "%s: %s, first at n = %zu: %s.", result->id.label,
                      result_standing(result), result->id.n, result_trouble(result));
            put_flag(seen, key, true);
        }
        free(key);
    }
    FOR_EACH_JSON (dropped, document->dropped)
        page_line(to, "%s was not run above n = %zu: %s.", get_text(dropped, "label"),
                  get_count(dropped, "n_last"), get_text(dropped, "reason"));
    json_decref(seen);
}

void print_pairs(const result_document *document, page *to) {
    static const char *const headings[] = {"by",  ">threads",  "pair",   "wins on fine meshes",
                                           ">h*", ">95% in n", "remark", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (pair, document->pairs)
        add_pair(&rows, pair);
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    FOR_EACH_JSON (pair, document->pairs)
        if (json_object_get(pair, "reason"))
            page_line(to, "Beyond h* = 1/%.0f. %s", get_number(pair, "n_star"),
                      get_text(json_object_get(pair, "reason"), "text"));
    page_gap(to);
    print_failures(document, to);
}

void print_verdicts(const result_document *document, page *to) {
    page_gap(to);
    FOR_EACH_JSON (verdict, document->verdicts)
        page_line(to, "%s", get_text(verdict, "text"));
}
