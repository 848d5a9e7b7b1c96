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
static void add_times(table *rows, const case_result *result, bool is_brief) {
    for (time_kind kind = TIME_ITERATIONS; kind < TIME_KINDS; kind++) {
        const bool is_compared = kind == time_named(result->compared);
        const double seconds = result->time[kind].seconds.value;
        table_text(rows, is_compared || !is_brief ? seconds_text(seconds).text : "-");
        table_text(rows, is_compared ? spread_text(result).text : "-");
        if (kind == TIME_ITERATIONS)
            table_text(rows, is_brief ? "-" : seconds_text(result->setup_seconds).text);
    }
}

/* A fixed count solves nothing, and so has no normalized iterations, whatever a file holds. */
static double shown_normalized(const case_result *result) {
    return result_is_fixed(result) ? NAN : result->normalized_iterations.value;
}

/* The columns that a table of results may leave out, to fit a screen. */
typedef struct {
    bool details; /* the theory, the times that are not compared, and the parameters */
    bool status, normalized, unknowns_rate, model_rates;
} result_columns;

static result_columns columns_for(case_list results, page *to) {
    if (results.count == 0 || page_shows(to, "more columns"))
        return (result_columns){true, true, true, true, true};
    bool any_trouble = false;
    bool any_speedup = false;
    bool any_fixed = false;
    bool any_varied = false;
    FOR_EACH (result, results) {
        any_trouble |= *result->reason || *result->suspect;
        any_speedup |= isfinite(result->speedup);
        any_fixed |= result_is_fixed(result);
        any_varied |= result->id.varied.count > 0;
    }
    return (result_columns){.status = any_trouble,
                            .normalized = !any_speedup,
                            .unknowns_rate = any_fixed && !any_speedup,
                            .model_rates = !any_varied && !(any_speedup && any_trouble)};
}

static void add_result(table *rows, const case_result *result, result_columns shows) {
    case_id shown = result->id;
    if (*result->chosen_because)
        shown.label = pool_text("%s (%s)", shown.label, result->kernel);
    table_case(rows, shown, result->threads_used);
    table_text(rows, shows.status ? result_standing(result) : "");
    table_number(rows, result->steps ? (double)result->steps : NAN, 1);
    table_text(rows, result->steps ? short_of("%.1e", result->error).text : "-");
    table_text(rows, result->iterations ? short_of("%zu", result->iterations).text : "-");
    table_number(rows, shows.details ? result->predicted_iterations : NAN, 1);
    table_number(rows, shows.normalized ? shown_normalized(result) : NAN, 3);
    add_times(rows, result, !shows.details);
    const bool scales = isfinite(result->speedup);
    table_text(rows, scales ? short_of("%.2f", result->speedup).text : "-");
    table_text(rows, scales ? short_of("%.0f%%", 100 * result->efficiency).text : "-");
    table_number(rows, shows.unknowns_rate ? 1e-6 * result->unknowns_per_second : NAN, 3);
    table_number(rows, shows.model_rates ? result->model.gb_per_second : NAN, 3);
    table_number(rows, shows.model_rates ? result->model.gflops : NAN, 3);
    table_text(rows, shows.details ? values_text(result->parameters, SHOWN_DIGITS) : "");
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
        CASE_HEADINGS, "status",     ">steps",    ">error",      ">iterations",  ">theory",
        ">normalized", ">time",      ">95%",      ">set-up",     ">call",        ">95%",
        ">first call", ">95%",       ">speed-up", ">efficiency", ">Munknowns/s", ">GB/s",
        ">Gflop/s",    "parameters", NULL};
    table rows = table_new(headings);
    const result_columns shows = columns_for(results, to);
    bool any_noisy = false;
    bool any_modelled = false;
    bool any_timed = false;
    bool any_called = false;
    bool any_fixed = false;
    FOR_EACH (result, results) {
        if (result_index >= most_rows)
            continue;
        add_result(&rows, result, shows);
        any_modelled |= shows.model_rates && isfinite(result->model.gflops);
        any_noisy |= result->noisy;
        any_fixed |= result_is_fixed(result);
        any_timed |= result->time[TIME_ITERATIONS].seconds.value > 0;
        any_called |= result->time[TIME_CALL].seconds.value > 0;
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    if (results.count > most_rows)
        page_line(to, "These are the first %zu of %zu results; results.csv has them all.",
                  most_rows, results.count);
    if (any_modelled && !shows.details)
        page_line(to, "Times are medians; GB/s and Gflop/s are modelled.");
    if (any_timed && shows.details)
        page_line(
            to,
            "Time is the median for %s. Rates count each iteration; GB/s and Gflop/s are modelled.",
            any_fixed ? "the fixed count of iterations" : "the iterations of one solve");
    if (any_called && shows.details)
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
    print_case_answer(result, to);
    page_gap(to);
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

static size_t count_outcomes(test_outcome_list tests, const char *verdict) {
    size_t count = 0;
    FOR_EACH (test, tests)
        count += text_is(test->verdict, verdict);
    return count;
}

static void print_conformance(const test_outcome_list tests, page *to) {
    enum { FEW_TESTS = 24 };
    static const char *const headings[] = {"kernel", "test", ">runs", "verdict", NULL};
    const size_t failed = count_outcomes(tests, "failed");
    const size_t skipped = count_outcomes(tests, "skipped");
    page_line(to, "%zu passed, %zu failed, and %zu do not apply.", tests.count - failed - skipped,
              failed, skipped);
    const bool shows_all =
        tests.count <= FEW_TESTS || page_shows(to, "the tests that did not fail");
    test_outcome_list shown = {0};
    FOR_EACH (test, tests)
        if (shows_all || text_is(test->verdict, "failed"))
            LIST_ADD(shown, test);
    table rows = table_new(headings);
    FOR_EACH (test, shown) {
        table_text(&rows, test->kernel);
        table_text(&rows, test->test);
        table_count(&rows, test->runs);
        table_text(&rows, test->verdict);
    }
    page_gap(to);
    table_print(&rows, to);
    page_gap(to);
    FOR_EACH (test, shown)
        if (*test->reason)
            page_line(to, "%s: %s.", test->test, test->reason);
}

static bool is_one_solve(const result_document *document) {
    return document_is_from(document, "solve") && document->results.count == 1;
}

static void print_fits(count_fit_list fits, page *to) {
    enum { FEW_FITS = 5 };
    if (fits.count <= FEW_FITS || page_shows(to, "how the counts grow"))
        FOR_EACH (fit, fits)
            page_line(to, "%s: iterations grow as n^%.2f from n = %zu to %zu.",
                      to->is_brief ? case_curve_name((case_id){fit->label, fit->varied, 0, 0})
                                   : fit->label,
                      fit->exponent, fit->n_first, fit->n_last);
}

static void print_point(const result_document *document, page *to) {
    case_list results = document->results;
    if (document_is_from(document, "machine"))
        print_machine(&document->machine, to);
    else if (is_one_solve(document))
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
    if (document_is_from(document, "race") || document_is_from(document, "accuracy") ||
        document_is_from(document, "crossover"))
        print_refusals(results, to);
    print_fits(document->fits, to);
    FOR_EACH (comparison, document->comparisons)
        print_comparison(comparison, to);
    if (document->pairs.count + document->verdicts.count > 0 &&
        !document_is_from(document, "race") && page_shows(to, "every pair")) {
        print_pairs(document, to);
        if (!has_crossover_answer(document))
            print_remarks(document->verdicts, to);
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

static bool has_refusals(case_list results) {
    FOR_EACH (result, results)
        if (result_is_refused(result))
            return true;
    return false;
}

/* Returns whether each point of `--vary` has something of its own to show below the answer. */
static bool is_shown_by_point(const result_document *document, const page *to) {
    if (document_is_from(document, "crossover"))
        return !to->is_brief || has_refusals(document->results);
    if (!document_is_from(document, "bench"))
        return true;
    return !to->is_brief && (LIST_IS_PRESENT(document->pairs) || document->fits.count > 0);
}

void print_tables(const result_document *document, page *to) {
    const bool has_own_answer = is_one_solve(document) || document_is_from(document, "race") ||
                                document_is_from(document, "accuracy") ||
                                document_is_from(document, "import");
    if (!has_own_answer)
        print_answer(document, to);
    if (is_shown_by_point(document, to))
        print_by_point(document, print_point, to);
    else
        print_point(document, to);
    print_findings(document, to);
}

static void print_held_back(page *to) {
    text_list details = to->held_back.keys;
    if (details.count == 0)
        return;
    const char *last = LIST_LAST(details);
    details.count--;
    page_gap(to);
    page_line(to, "--verbose adds %s%s%s.", texts_joined(details, ", "),
              details.count > 0 ? " and " : "", last);
}

static void print_in_format(const result_document *document, output_format format, bool is_brief,
                            FILE *to) {
    if (format == FORMAT_JSON) {
        store_print(&document_type, document, to);
    } else if (format == FORMAT_CSV) {
        print_csv(document, to);
    } else if (format == FORMAT_GBENCH) {
        print_gbench(document, to);
    } else {
        page text = {to, .style = format == FORMAT_MARKDOWN ? PAGE_MARKDOWN : PAGE_TEXT,
                     .is_brief = is_brief, .width = page_width_of(to)};
        print_tables(document, &text);
        print_held_back(&text);
        page_end(&text);
    }
}

void print_document(const result_document *document, output_format format, FILE *to) {
    print_in_format(document, format, false, to);
}

void print_as_asked(const result_document *document, const options *given) {
    print_in_format(document, (output_format)given->format, !given->verbose, stdout);
}
