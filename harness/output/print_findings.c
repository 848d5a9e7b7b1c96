#include "output/case_columns.h"
#include "output/print.h"

#include <math.h>

static const char *meaning_of_gate(const char *verdict) {
    if (text_is(verdict, "closed"))
        return "a case has no time, or is surely more than";
    if (text_is(verdict, "open"))
        return "every case is surely less than";
    return "the budget ended before it was clear whether a case is";
}

static void print_gate(const gate_record *gate, page *to) {
    static const char *const headings[] = {
        CASE_HEADINGS, ">time over the baseline's", ">99%", ">passes", "verdict", NULL};
    table rows = table_new(headings);
    FOR_EACH (entry, gate->cases) {
        const estimate ratio = entry->ratio;
        table_case(&rows, entry->id, 0);
        table_number(&rows, ratio.value, 4);
        table_text(&rows,
                   isnan(ratio.high) ? "-" : short_of("%.3f to %.3f", ratio.low, ratio.high).text);
        table_count(&rows, entry->passes);
        table_text(&rows, entry->verdict);
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    if (!isnan(gate->threshold))
        page_line(to, "The gate is %s: %s %g%% slower than %s.", gate->verdict,
                  meaning_of_gate(gate->verdict), 100 * gate->threshold, gate->baseline);
}

static void print_tuned(const tuning_record *entry, page *to) {
    const short_text effort =
        short_of("%zu trials%s", entry->trials, entry->complete ? "" : ", until the budget ended");
    if (!*entry->best)
        page_line(to, "At n = %zu, no values gave an answer in %s.", entry->n, effort.text);
    else if (entry->gain.value == 1)
        page_line(to, "At n = %zu, nothing surely beat the defaults in %s: -k %s", entry->n,
                  effort.text, entry->best);
    else
        page_line(to,
                  "At n = %zu, this was %.3g times faster than the defaults on fresh samples, "
                  "after %s: -k %s",
                  entry->n, entry->gain.value, effort.text, entry->best);
}

static void print_jumps(time_jump_list jumps, page *to) {
    bool any_left_out = false;
    FOR_EACH (jump, jumps) {
        if (jump->is_among_greatest == SAID_NO)
            any_left_out = true;
        else
            page_line(to, "%s", jump->text);
    }
    if (any_left_out)
        page_line(to, "These are the greatest; the JSON has all %zu jumps.", jumps.count);
}

void print_findings(const result_document *document, page *to) {
    if (document->jumps.count + document->tuned.count + document->reasons.count > 0)
        page_gap(to);
    print_jumps(document->jumps, to);
    FOR_EACH (reason, document->reasons)
        page_line(to, "%s", reason->text);
    FOR_EACH (entry, document->tuned)
        print_tuned(entry, to);
    if (document->gate)
        print_gate(document->gate, to);
}
