/* What the reruns of the papers share: running kernels, the published figures, and graphs. */
#ifndef HSTAR_ANALYSIS_EXPERIMENTS_LAB_H
#define HSTAR_ANALYSIS_EXPERIMENTS_LAB_H

#include "measure/case.h"
#include "problems/source.h"
#include "results/document.h"

/* A row of a table in data/published. */
typedef struct {
    named_values cells; /* texts, by their headings */
    double measured;    /* for the experiment to fill in */
} published_row;

typedef LIST_OF(published_row *) published_table;

typedef struct {
    const char *experiment;
    result_document *document;
    published_table figures; /* the rows of data/published/figures.csv */
} lab;

/* A kernel set up on a problem, on one thread. It points into itself, so it must not be copied. */
typedef struct {
    kernel_choice choice;
    workbench bench;
    bench_case one;
} trial_run;

void trial_begin(trial_run *run, const char *kernel, const hstar_problem *problem);
void trial_begin_with(trial_run *run, kernel_choice choice, const hstar_problem *problem,
                      size_t threads);

/* Goes on by that many iterations. The iterate is left in the workbench. */
quality trial_advance(trial_run *run, size_t iterations);
count_result trial_count(trial_run *run);
void trial_end(trial_run *run);

/* Iterations to converge on a built-in problem; infinite if it diverges, and NaN otherwise. */
double lab_count(const char *kernel, const char *problem, size_t n);

/* Returns the table of that name in data/published. */
published_table lab_table(const char *name);
const char *row_text(const published_row *row, const char *key); /* "" if there is none */
double row_number(const published_row *row, const char *key);    /* NaN if empty */

/* `row` has published, and may have tolerance, known_difference and reason. */
void lab_judge(lab *work, const char *name, const published_row *row, double measured);

/* Against the row of figures.csv with that case. */
PRINTF_LIKE(3) void lab_check(lab *work, double measured, const char *format, ...);

/* `logarithmic` names the axes: "x", "y", "xy" or "". A point's `published` may be NaN. */
graph_record *lab_graph(lab *work, const char *name, const char *title, const char *x,
                        const char *y, const char *logarithmic);
void graph_add(graph_record *graph, const char *curve, double x, double measured, double published);

void reproduce_adi_1962(lab *work);
void reproduce_heat_1955(lab *work);
void reproduce_iadi_1966(lab *work);
void reproduce_gary_1967(lab *work);
void reproduce_fedorenko(lab *work);

#endif
