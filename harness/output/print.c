#include "output/print.h"

#include "base/table.h"
#include "catalog/choice.h"
#include "results/document.h"
#include "results/points.h"
#include "results/series.h"

#include <math.h>

short_text point_text(const json_t *point) {
    return short_of("(%.3g, %.3g%.16s)", json_number_value(json_array_get(point, 0)),
                    json_number_value(json_array_get(point, 1)),
                    json_array_size(point) > 2
                        ? short_of(", %.3g", json_number_value(json_array_get(point, 2))).text
                        : "");
}

static short_text spread_text(const case_result *result) {
    const double spread = relative_spread(result_measure(result, BY_TIME));
    const bool noisy = result->noisy;
    if (!isfinite(spread))
        return short_of("-");
    if (json_array_size(result_compared(result)->samples) == 1)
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

static void add_result(table *rows, const case_result *result) {
    const size_t threads = result->threads;
    const size_t used = result->threads_used;
    char *parameters = parameters_text(result->parameters, 6);
    table_text(rows, *result->chosen_because
                         ? short_of("%s (%s)", result->label, result->kernel).text
                         : result->label);
    char *point = parameters_text(result->varied, 6);
    table_text(rows, point);
    free(point);
    table_count(rows, result->n);
    table_text(rows, (used > 0 && used < threads ? short_of("%zu of %zu", used, threads)
                                                 : short_of("%zu", threads))
                         .text);
    table_text(rows, result_standing(result));
    table_number(rows, result->steps ? (double)result->steps : NAN, 1);
    table_text(rows, result->steps ? short_of("%.1e", result->error).text : "-");
    table_text(rows, result->iterations ? short_of("%zu", result->iterations).text : "-");
    table_number(rows, result->predicted_iterations, 1);
    table_number(rows, result->normalized_iterations.value, 3);
    add_times(rows, result);
    table_number(rows, 1e-6 * result->unknowns_per_second, 3);
    table_number(rows, result->model.gb_per_second, 3);
    table_number(rows, result->model.gflops, 3);
    table_text(rows, parameters);
    free(parameters);
}

static void print_reasons(const json_t *results, size_t most_rows, page *to) {
    FOR_EACH_RESULT (result, results) {
        const char *reason = result_trouble(result);
        if (result_json_index < most_rows && *reason)
            page_line(to, "%s at n = %zu, %s: %s: %s.", result->label, result->n,
                      threads_text(result->threads).text, result_standing(result), reason);
    }
}

void print_results(const json_t *results, size_t most_rows, page *to) {
    static const char *const headings[] = {
        "kernel",  "varied",      ">n",         ">threads",    "status", ">steps",
        ">error",  ">iterations", ">theory",    ">normalized", ">time",  ">95%",
        ">set-up", ">call",       ">95%",       ">first call", ">95%",   ">Munknowns/s",
        ">GB/s",   ">Gflop/s",    "parameters", NULL};
    table rows = table_new(headings);
    bool any_noisy = false;
    bool any_timed = false;
    bool any_called = false;
    FOR_EACH_RESULT (result, results) {
        if (result_json_index >= most_rows)
            continue;
        add_result(&rows, result);
        any_noisy |= result->noisy;
        any_timed |= result->time[TIME_ITERATIONS].seconds.value > 0;
        any_called |= result->time[TIME_CALL].seconds.value > 0;
    }
    table_print(&rows, to);
    page_gap(to);
    if (json_array_size(results) > most_rows)
        page_line(to, "These are the first %zu of %zu results; results.csv has them all.",
                  most_rows, json_array_size(results));
    if (any_timed)
        page_line(to, "Time is the median for the iterations of one solve. Rates count each "
                      "iteration; GB/s and Gflop/s are modelled.");
    if (any_called)
        page_line(to, "A call adds taking the arrays in, the stopping tests and giving u back. A "
                      "first call also has the assembly and the set-up.");
    if (any_noisy)
        page_line(to, "* Noisy: a wide interval, or too few samples for one.");
    print_reasons(results, most_rows, to);
}

static void print_amounts(const char *heading, const json_t *amounts, page *to) {
    char *line = NULL;
    const char *name = NULL;
    const json_t *amount = NULL;
    json_object_foreach ((json_t *)amounts, name, amount)
        if (json_number_value(amount) != 0)
            text_append(&line, "%s%s %.7g", line ? ", " : "", name, json_number_value(amount));
    if (line)
        page_field(to, heading, "%s", line);
    free(line);
}

/* A single piece is the whole cut edge, and the many of a porous region are for the JSON. */
static void print_cut_pieces(const json_t *pieces, page *to) {
    enum { MOST_PIECES = 8 };
    FOR_EACH_JSON (piece, json_array_size(pieces) > 1 && json_array_size(pieces) <= MOST_PIECES
                              ? pieces
                              : NULL)
        page_field(to, "cut piece", "%.7g, round %s", get_number(piece, "flux"),
                   point_text(json_object_get(piece, "centre")).text);
}

static void print_phases(json_t *phases, page *to) {
    char *line = NULL;
    const char *name = NULL;
    const json_t *seconds = NULL;
    json_object_foreach (phases, name, seconds)
        text_append(&line, "%s%s %s", line ? ", " : "", text_is(name, "set_up") ? "set up" : name,
                    seconds_text(json_number_value(seconds)).text);
    if (line)
        page_field(to, "first call", "%s", line);
    free(line);
}

void print_solve(const json_t *document, page *to) {
    const case_result only = document_first_result(document), *result = &only;
    char *parameters = parameters_text(result->parameters, 10);
    page_field(to, "kernel", "%s%s%s", result->kernel, *parameters ? ":" : "", parameters);
    free(parameters);
    if (*result->chosen_because)
        page_field(to, "auto", "chose it because %s", result->chosen_because);
    page_field(to, "problem", "%s, n = %zu, %zu unknowns", result->problem, result->n,
               result->unknowns);
    page_field(to, "status", "%s%s%s", result->status, *result->reason ? ": " : "", result->reason);
    if (*result->suspect)
        page_field(to, "suspect", "%s", result->suspect);
    const result_field *field = NULL;
    for (size_t index = 0; (field = result_field_at(index)); index++)
        if (field->heading && isfinite(result_number(result, field)))
            page_field(to, field->heading, "%.*g", field->digits, result_number(result, field));
    print_amounts("flux out", result->fluxes, to);
    print_cut_pieces(result->cut_fluxes, to);
    print_amounts("integrals", result->integrals, to);
    if (!isfinite(result->time[TIME_ITERATIONS].seconds.value))
        return;
    const short_text interval =
        short_of(" (95%%: %s to %s)", seconds_text(result->time[TIME_ITERATIONS].seconds.low).text,
                 seconds_text(result->time[TIME_ITERATIONS].seconds.high).text);
    page_field(to, "time", "%s on %s%s",
               seconds_text(result->time[TIME_ITERATIONS].seconds.value).text,
               threads_text(result->threads_used).text,
               json_array_size(result->time[TIME_ITERATIONS].samples) >= SAMPLES_FOR_INTERVAL
                   ? interval.text
                   : "");
    page_field(to, "set-up", "%s", seconds_text(result->setup_seconds).text);
    if (result->time[TIME_CALL].seconds.value > 0)
        page_field(to, "call", "%s with %zu iterations; a first call takes %s",
                   seconds_text(result->time[TIME_CALL].seconds.value).text,
                   result->call_iterations,
                   seconds_text(result->time[TIME_FIRST_CALL].seconds.value).text);
    else if (*result->call_reason)
        page_field(to, "call", "not timed: %s", result->call_reason);
    print_phases(result->first_call_phases, to);
}

static void print_conformance(const json_t *tests, page *to) {
    static const char *const headings[] = {"kernel", "test", ">runs", "verdict", NULL};
    table rows = table_new(headings);
    size_t failed = 0;
    size_t skipped = 0;
    FOR_EACH_JSON (test, tests) {
        table_text(&rows, get_text(test, "kernel"));
        table_text(&rows, get_text(test, "test"));
        table_count(&rows, get_count(test, "runs"));
        table_text(&rows, get_text(test, "verdict"));
        failed += text_is(get_text(test, "verdict"), "failed");
        skipped += text_is(get_text(test, "verdict"), "skipped");
    }
    table_print(&rows, to);
    page_gap(to);
    FOR_EACH_JSON (test, tests)
        if (*get_text(test, "reason"))
            page_line(to, "%s: %s.", get_text(test, "test"), get_text(test, "reason"));
    page_gap(to);
    page_line(to, "%zu passed, %zu failed, and %zu do not apply.",
              json_array_size(tests) - failed - skipped, failed, skipped);
}

static void print_point(const json_t *document, page *to) {
    const json_t *results = json_object_get(document, "results");
    if (document_is_from(document, "machine"))
        print_machine(json_object_get(document, "machine"), to);
    else if (document_is_from(document, "solve") && json_array_size(results) == 1)
        print_solve(document, to);
    else if (document_is_from(document, "reproduce"))
        print_checks(document, to);
    else if (document_is_from(document, "race"))
        print_races(document, to);
    else if (document_is_from(document, "accuracy"))
        print_accuracy(document, to);
    else if (document_is_from(document, "check"))
        print_conformance(json_object_get(document, "conformance"), to);
    else if (document_is_from(document, "profile") || document_is_from(document, "import"))
        print_counters(results, to);
    else if (!document_is_from(document, "crossover"))
        print_results(results, SIZE_MAX, to);
    FOR_EACH_JSON (fit, json_object_get(document, "fits"))
        page_line(to, "%s: iterations grow as n^%.2f from n = %zu to %zu.", get_text(fit, "label"),
                  get_number(fit, "exponent"), get_count(fit, "n_first"), get_count(fit, "n_last"));
    FOR_EACH_JSON (comparison, json_object_get(document, "comparisons"))
        print_comparison(comparison, to);
    if (json_object_get(document, "pairs") && !document_is_from(document, "race")) {
        print_pairs(document, to);
        print_verdicts(document, to);
    }
}

void print_by_point(const json_t *document, void (*print)(const json_t *part, page *to), page *to) {
    json_t *points = document_points(document);
    if (json_array_size(points) == 0)
        print(document, to);
    FOR_EACH_JSON (point, points) {
        json_t *part = document_at_point(document, point);
        char *name = parameters_text(point, 6);
        page_gap(to);
        page_line(to, "With %s:", name);
        print(part, to);
        free(name);
        json_decref(part);
    }
    json_decref(points);
}

void print_tables(const json_t *document, page *to) {
    if (document_is_from(document, "bench") && !json_object_get(document, "pairs") &&
        json_array_size(json_object_get(document, "fits")) == 0)
        print_point(document, to);
    else
        print_by_point(document, print_point, to);
    print_findings(document, to);
}

void print_document(const json_t *document, output_format format, FILE *to) {
    if (format == FORMAT_JSON) {
        json_print(document, to);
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
