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
published_table lab_table(const char *name) {
    char *text = text_of("%s", embedded_text("data/published/%s.csv", name));
    char *rest = text_trim(text);
    const char *headings = strsep(&rest, "\n");
    published_table rows = {0};
    for (char *line; (line = strsep(&rest, "\n"));) {
        published_row *row = pool_allocate(1, sizeof *row);
        for (const char *heading = headings; line && *heading;) {
            const size_t length = strcspn(heading, ",");
            values_set(&row->cells, short_of("%.*s", (int)length, heading).text,
                       value_of_text(strsep(&line, ",")));
            heading += heading[length] == ',' ? length + 1 : length;
        }
        LIST_ADD(rows, row);
    }
    free(text);
    return rows;
}

const char *row_text(const published_row *row, const char *key) {
    return row ? values_get_text(row->cells, key) : "";
}

double row_number(const published_row *row, const char *key) {
    double value = NAN;
    return parse_real(row_text(row, key), &value) ? value : NAN;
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

void lab_judge(lab *work, const char *name, const published_row *row, double measured) {
    if (interrupted())
        return;
    const char *tolerance = *row_text(row, "tolerance") ? row_text(row, "tolerance") : "0";
    const bool agrees = is_within(measured, row_number(row, "published"), tolerance);
    const bool known = !agrees && is_within(measured, row_number(row, "known_difference"),
                                            text_is(tolerance, "0") ? "0" : "2%");
    figure_check *check = record_new(&figure_check_type);
    check->experiment = work->experiment;
    check->name = pool_copy(name);
    check->published = row_number(row, "published");
    check->measured = finite_or_nan(measured);
    check->tolerance = tolerance;
    check->verdict = agrees ? "agrees" : "differs";
    if (known) {
        check->verdict = "known-difference";
        check->reason = row_text(row, "reason");
    }
    LIST_ADD(work->document->checks, check);
}

void lab_check(lab *work, double measured, const char *format, ...) {
    char name[160];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    const published_row *found = NULL; /* a case without a row differs */
    FOR_EACH (row, work->figures)
        if (text_is(row_text(row, "case"), name) &&
            text_is(row_text(row, "experiment"), work->experiment))
            found = row;
    lab_judge(work, name, found, measured);
}

graph_record *lab_graph(lab *work, const char *name, const char *title, const char *x,
                        const char *y, const char *logarithmic) {
    graph_record *graph = record_new(&graph_type);
    graph->name = pool_text("%s-%s", work->experiment, name);
    graph->title = pool_copy(title);
    graph->x = x;
    graph->y = y;
    graph->logarithmic = logarithmic;
    graph->paper = values_get_text(work->document->papers, work->experiment);
    LIST_START(graph->curves);
    LIST_ADD(work->document->graphs, graph);
    return graph;
}

static graph_curve *curve_named(graph_record *graph, const char *name) {
    FOR_EACH (curve, graph->curves)
        if (text_is(curve->name, name))
            return curve;
    graph_curve *fresh = record_new(&graph_curve_type);
    fresh->name = pool_copy(name);
    LIST_ADD(graph->curves, fresh);
    return fresh;
}

void graph_add(graph_record *graph, const char *curve, double x, double measured,
               double published) {
    graph_point *point = record_new(&graph_point_type);
    point->x = x;
    point->measured = finite_or_nan(measured);
    point->published = published;
    graph_curve *own = curve_named(graph, curve);
    LIST_ADD(own->points, point);
}
