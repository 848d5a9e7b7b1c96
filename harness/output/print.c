#include "output/print.h"

#include "catalog/choice.h"
#include "output/case_columns.h"
#include "output/case_words.h"
#include "results/document.h"
#include "results/points.h"
#include "results/series.h"
#include "results/store.h"

#include <math.h>

short_text position_text(number_list coordinates) {
    const double x = number_at(coordinates, 0);
    const double y = number_at(coordinates, 1);
    if (coordinates.count > 2)
        return short_of("(%.3g, %.3g, %.3g)", x, y, coordinates.at[2]);
    return short_of("(%.3g, %.3g)", x, y);
}

static short_text spread_text(const case_result *result) {
    const double spread = relative_spread(result_measure(result, BY_TIME));
    const bool noisy = result->noisy;
    if (!isfinite(spread))
        return short_of("-");
    if (result_compared(result)->samples.count == 1)
        return short_of("once*");
    return short_of("%.1f%%%s", 100 * spread, noisy ? "*" : " ");
}

/* The interval stands after the time that it belongs to. Columns without a value are left out. */
static void add_times(table *rows, const case_result *result) {
    for (time_kind kind = TIME_ITERATIONS; kind < TIME_KINDS; kind++) {
        const double seconds = result->time[kind].seconds.value;
        table_text(rows, seconds_text(seconds).text);
        table_text(rows, kind == time_named(result->compared) ? spread_text(result).text : "-");
        if (kind == TIME_ITERATIONS)
            table_text(rows, seconds_text(result->setup_seconds).text);
    }
}

/* A fixed count solves nothing, and so has no normalized iterations, whatever a file holds. */
static double shown_normalized(const case_result *result) {
    return result_is_fixed(result) ? NAN : result->normalized_iterations.value;
}

static void add_result(table *rows, const case_result *result) {
    case_id shown = result->id;
    if (*result->chosen_because)
        shown.label = pool_text("%s (%s)", shown.label, result->kernel);
    table_case(rows, shown, result->threads_used);
    table_text(rows, result_standing(result));
    table_number(rows, result->steps ? (double)result->steps : NAN, 1);
    table_text(rows, result->steps ? short_of("%.1e", result->error).text : "-");
    table_text(rows, result->iterations ? short_of("%zu", result->iterations).text : "-");
    table_number(rows, result->predicted_iterations, 1);
    table_number(rows, shown_normalized(result), 3);
    add_times(rows, result);
    table_number(rows, 1e-6 * result->unknowns_per_second, 3);
    table_number(rows, result->model.gb_per_second, 3);
    table_number(rows, result->model.gflops, 3);
    table_text(rows, values_text(result->parameters, SHOWN_DIGITS));
}

static void print_reasons(case_list results, size_t most_rows, page *to) {
    FOR_EACH (result, results) {
        const char *reason = result_trouble(result);
        if (result_index < most_rows && *reason)
            page_line(to, "%s: %s: %s.", case_words(result), result_standing(result), reason);
    }
}

/* The results are those of one point, in the order of their sizes. */
static void print_refusals(case_list results, page *to) {
    const case_result *first = NULL;
    text_list sizes = {0};
    size_t last_n = 0;
    FOR_EACH (result, results) {
        if (!result_is_refused(result) || result->id.n == last_n)
            continue;
        if (!first)
            first = result;
        last_n = result->id.n;
        LIST_ADD(sizes, pool_text("%zu", last_n));
    }
    if (first)
        page_line(to, "Refused at n = %s: %s.", texts_joined(sizes, ", "), first->reason);
}

void print_results(case_list results, size_t most_rows, page *to) {
    static const char *const headings[] = {
        CASE_HEADINGS, "status",      ">steps",      ">error", ">iterations",
        ">theory",     ">normalized", ">time",       ">95%",   ">set-up",
        ">call",       ">95%",        ">first call", ">95%",   ">Munknowns/s",
        ">GB/s",       ">Gflop/s",    "parameters",  NULL};
    table rows = table_new(headings);
    bool any_noisy = false;
    bool any_timed = false;
    bool any_called = false;
    bool any_fixed = false;
    FOR_EACH (result, results) {
        if (result_index >= most_rows)
            continue;
        add_result(&rows, result);
        any_noisy |= result->noisy;
        any_fixed |= result_is_fixed(result);
        any_timed |= result->time[TIME_ITERATIONS].seconds.value > 0;
        any_called |= result->time[TIME_CALL].seconds.value > 0;
    }
    table_print(&rows, to);
    page_gap(to);
    if (results.count > most_rows)
        page_line(to, "These are the first %zu of %zu results; results.csv has them all.",
                  most_rows, results.count);
    if (any_timed)
        page_line(
            to,
            "Time is the median for %s. Rates count each iteration; GB/s and Gflop/s are modelled.",
            any_fixed ? "the fixed count of iterations" : "the iterations of one solve");
    if (any_called)
        page_line(to, "A call adds taking the arrays in, the stopping tests and giving u back. A "
                      "first call also has the assembly and the set-up.");
    if (any_noisy)
        print_noise_footnote(to);
    print_reasons(results, most_rows, to);
}

static void print_amounts(const char *heading, named_values amounts, page *to) {
    text_list parts = {0};
    FOR_EACH (amount, amounts)
        if (amount.value.number != 0)
            LIST_ADD(parts, pool_text("%s %.7g", amount.name, amount.value.number));
    if (parts.count > 0)
        page_field(to, heading, "%s", texts_joined(parts, ", "));
}

/* A single piece is the whole cut edge, and the many of a porous region are for the JSON. */
static void print_cut_pieces(cut_flux_list pieces, page *to) {
    enum { MOST_PIECES = 8 };
    if (pieces.count < 2 || pieces.count > MOST_PIECES)
        return;
    FOR_EACH (piece, pieces)
        page_field(to, "cut piece", "%.7g, round %s", piece->flux,
                   position_text(piece->centre).text);
}

static void print_phases(named_values phases, page *to) {
    text_list parts = {0};
    FOR_EACH (phase, phases) {
        const char *name = text_is(phase.name, "set_up") ? "set up" : phase.name;
        LIST_ADD(parts, pool_text("%s %s", name, seconds_text(phase.value.number).text));
    }
    if (parts.count > 0)
        page_field(to, "first call", "%s", texts_joined(parts, ", "));
}

/* The table of a result's fields says which of them these are. */
static void print_figures(const case_result *result, page *to) {
    case_result shown = *result;
    shown.normalized_iterations.value = shown_normalized(result);
    for (size_t index = 0; index < case_type.field_count; index++) {
        const record_field *entry = &case_type.fields[index];
        const plain_value value = field_value(&case_type, &shown, entry);
        if (entry->heading && value_is_number(value))
            page_field(to, entry->heading, "%.*g", entry->digits, value.number);
    }
}

static void print_time(const case_result *result, page *to) {
    const result_timing *time = &result->time[TIME_ITERATIONS];
    const short_text interval = short_of(" (95%%: %s to %s)", seconds_text(time->seconds.low).text,
                                         seconds_text(time->seconds.high).text);
    page_field(to, "time", "%s on %s%s", seconds_text(time->seconds.value).text,
               threads_text(result_threads_ran(result)).text,
               time->samples.count >= SAMPLES_FOR_INTERVAL ? interval.text : "");
}

/* Only the time that the run compares is judged for its noise. */
static void print_noise(const case_result *result, page *to) {
    static const char *const names[TIME_KINDS] = {"the time", "the time of a call",
                                                  "the time of a first call"};
    const char *name = names[time_named(result->compared)];
    if (result_compared(result)->samples.count < SAMPLES_FOR_INTERVAL)
        page_field(to, "noisy", "%s has too few samples for an interval", name);
    else
        page_field(to, "noisy", "%s is uncertain by %.0f%%", name,
                   100 * relative_spread(result_compared(result)->seconds));
}

void print_solve(const result_document *document, page *to) {
    const case_result *result = document_first_result(document);
    const char *parameters = values_text(result->parameters, 10);
    page_field(to, "kernel", "%s%s%s", result->kernel, *parameters ? ":" : "", parameters);
    if (*result->chosen_because)
        page_field(to, "auto", "chose it because %s", result->chosen_because);
    page_field(to, "problem", "%s, n = %zu, %zu unknowns", result->problem, result->id.n,
               result->unknowns);
    page_field(to, "status", "%s%s%s", result->status, *result->reason ? ": " : "", result->reason);
    if (*result->suspect)
        page_field(to, "suspect", "%s", result->suspect);
    print_figures(result, to);
    print_amounts("flux out", result->flux.sides, to);
    print_cut_pieces(result->flux.cut_pieces, to);
    print_amounts("integrals", result->flux.integrals, to);
    if (!isfinite(result->time[TIME_ITERATIONS].seconds.value))
        return;
    print_time(result, to);
    page_field(to, "set-up", "%s", seconds_text(result->setup_seconds).text);
    if (result->time[TIME_CALL].seconds.value > 0)
        page_field(to, "call", "%s with %zu iterations; a first call takes %s",
                   seconds_text(result->time[TIME_CALL].seconds.value).text,
                   result->call_iterations,
                   seconds_text(result->time[TIME_FIRST_CALL].seconds.value).text);
    else if (*result->call_reason)
        page_field(to, "call", "not timed: %s", result->call_reason);
    print_phases(result->first_call_phases, to);
    if (result->noisy)
        print_noise(result, to);
}

static void print_conformance(const test_outcome_list tests, page *to) {
    static const char *const headings[] = {"kernel", "test", ">runs", "verdict", NULL};
    table rows = table_new(headings);
    size_t failed = 0;
    size_t skipped = 0;
    FOR_EACH (test, tests) {
        table_text(&rows, test->kernel);
        table_text(&rows, test->test);
        table_count(&rows, test->runs);
        table_text(&rows, test->verdict);
        failed += text_is(test->verdict, "failed");
        skipped += text_is(test->verdict, "skipped");
    }
    table_print(&rows, to);
    page_gap(to);
    FOR_EACH (test, tests)
        if (*test->reason)
            page_line(to, "%s: %s.", test->test, test->reason);
    page_gap(to);
    page_line(to, "%zu passed, %zu failed, and %zu do not apply.", tests.count - failed - skipped,
              failed, skipped);
}

static void print_point(const result_document *document, page *to) {
    case_list results = document->results;
    if (document_is_from(document, "race") || document_is_from(document, "accuracy") ||
        document_is_from(document, "crossover"))
        print_refusals(results, to);
    if (document_is_from(document, "machine"))
        print_machine(&document->machine, to);
    else if (document_is_from(document, "solve") && results.count == 1)
        print_solve(document, to);
    else if (document_is_from(document, "reproduce"))
        print_checks(document, to);
    else if (document_is_from(document, "race"))
        print_races(document, to);
    else if (document_is_from(document, "accuracy"))
        print_accuracy(document, to);
    else if (document_is_from(document, "check"))
        print_conformance(document->conformance, to);
    else if (document_is_from(document, "profile") || document_is_from(document, "import"))
        print_counters(results, to);
    else if (!document_is_from(document, "crossover"))
        print_results(results, SIZE_MAX, to);
    FOR_EACH (fit, document->fits)
        page_line(to, "%s: iterations grow as n^%.2f from n = %zu to %zu.", fit->label,
                  fit->exponent, fit->n_first, fit->n_last);
    FOR_EACH (comparison, document->comparisons)
        print_comparison(comparison, to);
    if (LIST_IS_PRESENT(document->pairs) && !document_is_from(document, "race")) {
        print_pairs(document, to);
        print_verdicts(document, to);
    }
}

void print_by_point(const result_document *document,
                    void (*print)(const result_document *part, page *to), page *to) {
    const document_parts parts = document_split(document);
    FOR_EACH (part, parts) {
        if (part.varied.count > 0) {
            page_gap(to);
            page_line(to, "With %s:", point_name(part.varied));
        }
        print(part.document, to);
    }
}

void print_tables(const result_document *document, page *to) {
    if (document_is_from(document, "bench") && !LIST_IS_PRESENT(document->pairs) &&
        document->fits.count == 0)
        print_point(document, to);
    else
        print_by_point(document, print_point, to);
    print_findings(document, to);
}

void print_document(const result_document *document, output_format format, FILE *to) {
    if (format == FORMAT_JSON) {
        store_print(&document_type, document, to);
    } else if (format == FORMAT_CSV) {
        print_csv(document, to);
    } else if (format == FORMAT_GBENCH) {
        print_gbench(document, to);
    } else {
        page text = {to, .style = format == FORMAT_MARKDOWN ? PAGE_MARKDOWN : PAGE_TEXT};
        print_tables(document, &text);
        page_end(&text);
    }
}
