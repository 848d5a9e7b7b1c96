#include "output/case_columns.h"
#include "output/case_words.h"
#include "output/print.h"

#include <math.h>

static const char *meaning_of_gate(const char *verdict) {
    if (text_is(verdict, "closed"))
        return "a case has no time, or is surely more than";
    if (text_is(verdict, "open"))
        return "every case is surely less than";
    return "the budget ended before it was clear whether a case is";
}

static bool is_ratio_noisy(const case_index *results, case_id id, const char *baseline) {
    case_id baseline_id = id;
    baseline_id.label = baseline;
    return case_index_find(results, id)->noisy || case_index_find(results, baseline_id)->noisy;
}

static void print_gate(const result_document *document, page *to) {
    static const char *const headings[] = {
        CASE_HEADINGS, ">time over the baseline's", ">99%", ">passes", "verdict", NULL};
    const gate_record *gate = document->gate;
    const case_index results = case_index_of(document->results);
    bool any_noisy = false;
    table rows = table_new(headings);
    FOR_EACH (entry, gate->cases) {
        const estimate ratio = entry->ratio;
        const bool is_noisy =
            !isnan(ratio.value) && is_ratio_noisy(&results, entry->id, gate->baseline);
        any_noisy |= is_noisy;
        table_case(&rows, entry->id, case_index_find(&results, entry->id)->threads_used);
        table_number(&rows, ratio.value, 4);
        const short_text interval =
            isnan(ratio.high) ? short_of("-") : short_of("%.3f to %.3f", ratio.low, ratio.high);
        table_text(&rows, short_of("%s%s", interval.text, is_noisy ? "*" : "").text);
        table_count(&rows, entry->passes);
        table_text(&rows, entry->verdict);
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    if (any_noisy)
        print_noise_footnote(to);
}

void print_gate_verdict(const gate_record *gate, page *to) {
    if (!isnan(gate->threshold))
        page_line(to, "The gate is %s: %s %g%% slower than %s.", gate->verdict,
                  meaning_of_gate(gate->verdict), 100 * gate->threshold, gate->baseline);
}

static bool is_any_noisy_at(case_list results, size_t n) {
    FOR_EACH (result, results)
        if (result->id.n == n && result->noisy)
            return true;
    return false;
}

static void print_tuned(const tuning_record *entry, case_list results, page *to) {
    const char *noise = is_any_noisy_at(results, entry->n) ? " (the times are noisy)" : "";
    const short_text effort =
        short_of("%zu trials%s", entry->trials, entry->complete ? "" : ", until the budget ended");
    if (!*entry->best)
        page_line(to, "At n = %zu, no values gave an answer in %s.", entry->n, effort.text);
    else if (entry->gain.value == 1)
        page_line(to, "At n = %zu, nothing surely beat the defaults in %s%s: -k %s", entry->n,
                  effort.text, noise, entry->best);
    else
        page_line(to,
                  "At n = %zu, this was %.3g times faster than the defaults on fresh samples, "
                  "after %s%s: -k %s",
                  entry->n, entry->gain.value, effort.text, noise, entry->best);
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

void print_tunings(const result_document *document, page *to) {
    FOR_EACH (entry, document->tuned)
        print_tuned(entry, document->results, to);
}

/* The steps from one variant to the next say the most, so they come first. */
static void print_speed_reasons(const result_document *document, page *to) {
    enum { FEW_REASONS = 6 };
    key_set sentences = {0};
    FOR_EACH (reason, document->variant_reasons)
        key_set_add(&sentences, reason->text);
    const size_t steps = sentences.keys.count;
    FOR_EACH (reason, document->reasons)
        key_set_add(&sentences, reason->text);
    text_list shown = sentences.keys;
    if (shown.count > FEW_REASONS && !page_shows(to, "why each is faster"))
        shown.count = steps <= FEW_REASONS ? steps : 0;
    FOR_EACH (sentence, shown)
        page_line(to, "%s", sentence);
}

void print_findings(const result_document *document, page *to) {
    page_gap(to);
    if (document->jumps.count > 0 && page_shows(to, "the jumps in time"))
        print_jumps(document->jumps, to);
    print_speed_reasons(document, to);
    if (document->gate)
        print_gate(document, to);
}
