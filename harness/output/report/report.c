#include "output/report/report.h"

#include "analysis/findings.h"
#include "output/print.h"
#include "output/report/html.h"
#include "results/document.h"
#include "results/series.h"

#include <math.h>
#include <string.h>

/* A browser grows slow on a longer table. */
enum { MOST_ROWS = 2000 };

static const char *problem_of(const result_document *document) {
    return document_first_result(document)->problem;
}

static void note_gaps(const result_document *document, page *to) {
    const run_record *run = &document->run;
    if (run->shard)
        page_line(to, "This is only shard %zu of %zu.", run->shard->index, run->shard->count);
    if (run->missing_shards.count > 0)
        page_line(to, "Of %zu shards, %zu are missing or unfinished.", run->shards,
                  run->missing_shards.count);
    else if (run->complete == SAID_NO)
        page_line(to, "The run is unfinished, and this rests on the results that it has.");
}

/* With a line for each clause, where the style keeps line breaks. */
static void put_clauses(const char *sentence, page *to) {
    char *copy = text_of("%s", sentence);
    char *rest = copy;
    html_raw(to, "<p>");
    for (char *end = strstr(rest, ": "); end; rest = end + 2, end = strstr(rest, "; ")) {
        end[1] = '\0';
        page_put(to, rest);
        fputc('\n', to->stream);
    }
    page_put(to, rest);
    fputs("</p>\n", to->stream);
    free(copy);
}

static void put_verdicts(const verdict_list verdicts, measure by, page *to) {
    FOR_EACH (verdict, verdicts)
        if (text_is(verdict->scope.by, measure_names[by]))
            put_clauses(verdict->text, to);
}

static void put_verdicts_without_trends(verdict_list verdicts, page *to) {
    if (verdicts.count == 0)
        return;
    html_raw(to, "<details><summary>What the run itself concluded, by an older method</summary>\n");
    FOR_EACH (verdict, verdicts)
        put_clauses(verdict->text, to);
    html_raw(to, "</details>\n");
}

/* For the commands that have no verdict over sizes. False for the rest. */
static bool write_own_outcome(const result_document *document, page *to) {
    if (document_is_from(document, "solve") && *problem_of(document)) {
        report_figures(document, to);
        print_solve(document, to);
        print_fixed_count(document, to);
        return true;
    }
    if (!document_is_from(document, "race") && !document_is_from(document, "reproduce") &&
        !document_is_from(document, "accuracy"))
        return false;
    html_raw(to, "<div class=\"verdict\">\n");
    if (document->accuracy)
        print_accuracy(document, to);
    if (LIST_IS_PRESENT(document->checks))
        print_check_counts(document->checks, to);
    FOR_EACH (race, document->races)
        print_race_verdict(race, to);
    html_raw(to, "</div>\n");
    return true;
}

static void write_verdict(const result_document *document, page *to) {
    const verdict_list verdicts = document->verdicts;
    html_raw(to, "<div class=\"caution\">");
    note_gaps(document, to);
    html_raw(to, "</div>\n");
    if (write_own_outcome(document, to))
        return;
    html_raw(to, "<div class=\"answer\">\n");
    print_answer(document, to);
    if (!*problem_of(document) && document->comparisons.count == 0)
        page_line(to, "This run of hstar %s ranks no kernels; its figures follow.",
                  document->run.command);
    html_raw(to, "</div>\n");
    if (verdicts.count > 0) {
        html_raw(to, "<details><summary>Which kernel to use, and by how much it leads</summary>\n"
                     "<div class=\"verdict\">\n");
        put_verdicts(verdicts, BY_TIME, to);
        html_raw(to, "</div>\n");
        put_verdicts(verdicts, BY_NORMALIZED, to);
        if (!has_crossover_answer(document))
            print_remarks(verdicts, to);
        html_raw(to, "</details>\n");
    }
    put_verdicts_without_trends(document->verdicts_without_trends, to);
    FOR_EACH (comparison, document->comparisons) {
        page_line(to, "%s against %s:", comparison->other, comparison->baseline);
        print_comparison_summary(comparison, to);
    }
}

static bool has_counters(const result_document *document) {
    return LIST_IS_PRESENT(document_first_result(document)->counters);
}

static void write_tables(const result_document *document, page *to) {
    if (!*problem_of(document)) {
        if (!has_counters(document))
            print_tables(document, to);
        return;
    }
    case_list results = document->results;
    if (document_is_from(document, "race"))
        print_by_point(document, print_races, to);
    else
        print_by_point(document, print_pairs, to);
    print_findings(document, to);
    html_raw(to, results.count > 40 ? "<details>" : "<details open>");
    fprintf(to->stream, "<summary>Every result (%zu)</summary>\n", results.count);
    print_results(results, MOST_ROWS, to);
    html_raw(to, "</details>\n");
}

static void write_counters(const result_document *document, page *to) {
    print_counters(document->results, to);
}

void report_machine(const result_document *document, page *to) {
    const machine_record *machine = &document->machine;
    print_machine_description(machine, to);
    page_field(to, "Pinned by", "%s", machine->pinned_by);
    page_field(to, "Started", "%s", document->run.started);
}

void report_command(const result_document *document, text_list arguments, page *to) {
    char *line = NULL;
    FOR_EACH (variable, document->run.environment) {
        text_append_shell_word(&line, variable.name);
        text_append(&line, "=");
        text_append_shell_word(&line, value_text(variable.value, STORED_DIGITS));
        text_append(&line, " ");
    }
    text_append(&line, "hstar");
    FOR_EACH (word, arguments) {
        text_append(&line, " ");
        text_append_shell_word(&line, word);
    }
    text_append(&line, "%s", LIST_IS_PRESENT(document->run.rerun) ? " -o rerun" : "");
    html_code(to, line);
    free(line);
}

void report_problem_file(const result_document *document, page *to) {
    if (!document->problem)
        return;
    page_line(to, "The problem file %s was:", document->problem->name);
    html_code(to, document->problem->text);
}

static void write_command(const result_document *document, page *to) {
    const run_record *run = &document->run;
    report_command(document, LIST_IS_PRESENT(run->rerun) ? run->rerun : run->arguments, to);
    report_problem_file(document, to);
}

static bool was_measured(const result_document *document) {
    return !LIST_IS_PRESENT(document->comparisons);
}

static bool shows_plots_apart(const result_document *document) {
    return !document_is_from(document, "solve") || !*problem_of(document);
}

static const struct {
    const char *title;
    void (*write)(const result_document *document, page *to);
    bool (*applies)(const result_document *document); /* NULL for every run */
} sections[] = {{"Verdict", write_verdict, NULL},
                {"Plots", report_figures, shows_plots_apart},
                {"Tables", write_tables, NULL},
                {"Counters", write_counters, has_counters},
                {"Warnings", report_warnings, was_measured},
                {"Machine", report_machine, was_measured},
                {"To run it again", write_command, was_measured}};

/* A document that compares each run with the first, where it can; NULL if none can be. */
static result_document *compare_runs(const named_run *runs, size_t count) {
    result_document *document = document_new();
    document->machine = runs[0].document->machine;
    for (size_t index = 1; index < count; index++) {
        comparison_record *comparison = comparison_new(
            runs[0], runs[index], (gate_rule){NAN, NAN, FALSE_ALARMS}, &(failure){0});
        if (comparison)
            LIST_ADD(document->comparisons, comparison);
    }
    return document->comparisons.count > 0 ? document : NULL;
}

static const char *title_of(const named_run *runs, size_t count) {
    const char *problem = problem_of(runs->document);
    if (count > 1)
        return pool_text("hstar: %zu runs", count);
    return pool_text("hstar: %s%s%s", runs->document->run.command, *problem ? " on " : "", problem);
}

static void write_run_heading(named_run run, page *to) {
    const char *problem = problem_of(run.document);
    const char *cpu = run.document->machine.cpu;
    if (was_measured(run.document))
        page_heading(to, 3, "%s: %s%s%s", run.name, problem, *problem ? ", on " : "", cpu);
    else
        page_heading(to, 3, "%s", run.name);
}

void report_write(const named_run *runs, size_t count, FILE *to) {
    for (const named_run *run = runs; run < runs + count; run++)
        if (*problem_of(run->document))
            findings_complete(run->document);
    const named_run compared = {"Compared", compare_runs(runs, count)};
    page html = html_begin(to, title_of(runs, count));
    for (size_t section = 0; section < COUNT_OF(sections); section++) {
        bool titled = false;
        for (size_t index = 0; index < count + (compared.document != NULL); index++) {
            const named_run run = index < count ? runs[index] : compared;
            if (sections[section].applies && !sections[section].applies(run.document))
                continue;
            if (!titled)
                page_heading(&html, 2, "%s",
                             section == 0 && count == 1 && !shows_plots_apart(run.document)
                                 ? "Solution"
                                 : sections[section].title);
            titled = true;
            if (count > 1 || section == 0)
                write_run_heading(run, &html);
            sections[section].write(run.document, &html);
        }
    }
    html_end(&html);
}
