#include "analysis/experiments/lab.h"

#include "base/embedded.h"
#include "measure/searching/tune.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

void trial_begin_with(trial_run *run, kernel_choice choice, const hstar_problem *problem,
                      size_t threads) {
    run->choice = choice;
    choices_settle(&run->choice, 1, hstar_operator_traits(&problem->op));
    progress("%s", run->choice.label);
    run->bench = workbench_new(problem, 1);
    run->one = (bench_case){
        .choice = &run->choice,
        .config = {&problem->op,
                   choose_by_theory(&run->choice, &run->bench, problem->tolerance).values,
                   .team = {.threads = threads}},
        .rule = {.tolerance = problem->tolerance, .budget = INFINITY}};
    case_set_up(&run->one, &run->bench);
    plan_restart(&run->one.solver.plan, &run->bench);
}

void trial_begin(trial_run *run, const char *kernel, const hstar_problem *problem) {
    trial_begin_with(run, choice_parse(kernel), problem, 1);
}

quality trial_advance(trial_run *run, size_t iterations) {
    hstar_plan_iterate(&run->one.solver.plan, iterations);
    plan_store_result(&run->one.solver.plan, &run->bench);
    return workbench_judge(&run->bench);
}

count_result trial_count(trial_run *run) {
    return count_iterations(&run->one.solver.plan, &run->bench, run->one.rule);
}

void trial_end(trial_run *run) {
    case_free(&run->one);
    workbench_free(&run->bench);
    free(run->choice.label);
}

double lab_count(const char *kernel, const char *problem_name, size_t n) {
    hstar_problem *problem = builtin_problem(problem_name, n);
    trial_run run;
    trial_begin(&run, kernel, problem);
    const count_result counted = trial_count(&run);
    trial_end(&run);
    hstar_problem_free(problem);
    return counted.status == STATUS_CONVERGED  ? (double)counted.iterations
           : counted.status == STATUS_DIVERGED ? INFINITY
                                               : NAN;
}

/* These tables quote nothing. */
json_t *lab_table(const char *name) {
    char *text = text_of("%s", embedded_text("data/published/%s.csv", name));
    char *rest = text_trim(text);
    const char *headings = strsep(&rest, "\n");
    json_t *rows = json_array();
    for (char *line; (line = strsep(&rest, "\n"));) {
        json_t *row = append_object(rows);
        for (const char *heading = headings; line && *heading;
             heading += strcspn(heading, ","), heading += *heading == ',')
            put_text(row, short_of("%.*s", (int)strcspn(heading, ","), heading).text,
                     strsep(&line, ","));
    }
    free(text);
    return rows;
}

double row_number(const json_t *row, const char *key) {
    double value = NAN;
    return parse_real(get_text(row, key), &value) ? value : NAN;
}

/* A tolerance is a distance, a distance "below" only, a percentage, or "at least". None means
 * equal. */
static bool is_within(double measured, double expected, const char *tolerance) {
    if (text_is(tolerance, "at least"))
        return measured >= expected;
    if (text_ends(tolerance, " below"))
        return measured >= expected - strtod(tolerance, NULL);
    return fabs(measured - expected) <=
           strtod(tolerance, NULL) * (text_ends(tolerance, "%") ? fabs(expected) / 100 : 1);
}

void lab_judge(lab *work, const char *name, const json_t *row, double measured) {
    if (interrupted())
        return;
    const char *tolerance = *get_text(row, "tolerance") ? get_text(row, "tolerance") : "0";
    const bool agrees = is_within(measured, row_number(row, "published"), tolerance);
    const bool known = !agrees && is_within(measured, row_number(row, "known_difference"),
                                            text_is(tolerance, "0") ? "0" : "2%");
    json_t *check = append_object(work->document->checks);
    put_text(check, "experiment", work->experiment);
    put_text(check, "case", name);
    put_number(check, "published", row_number(row, "published"));
    put_number(check, "measured", measured);
    put_text(check, "tolerance", tolerance);
    put_text(check, "verdict", agrees ? "agrees" : known ? "known-difference" : "differs");
    put_text(check, "reason", known ? get_text(row, "reason") : NULL);
}

void lab_check(lab *work, double measured, const char *format, ...) {
    char name[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    const json_t *found = NULL; /* a case without a row differs */
    FOR_EACH_JSON (row, work->figures)
        if (text_is(get_text(row, "case"), name) &&
            text_is(get_text(row, "experiment"), work->experiment))
            found = row;
    lab_judge(work, name, found, measured);
}

json_t *lab_graph(lab *work, const char *name, const char *title, const char *x, const char *y,
                  const char *logarithmic) {
    json_t *graph =
        json_pack("{ss ss ss ss ss s{}}", "name", short_of("%s-%s", work->experiment, name).text,
                  "title", title, "x", x, "y", y, "logarithmic", logarithmic, "curves");
    put_text(graph, "paper", get_text(work->document->papers, work->experiment));
    json_array_append_new(work->document->graphs, graph);
    return graph;
}

void graph_add(json_t *graph, const char *curve, double x, double measured, double published) {
    json_t *curves = json_object_get(graph, "curves");
    json_t *points = json_object_get(curves, curve);
    json_array_append_new(
        points ? points : put_array(curves, curve),
        json_pack("[foo]", x, json_number_or_null(measured), json_number_or_null(published)));
}
