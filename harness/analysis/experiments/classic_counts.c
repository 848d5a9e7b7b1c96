/* Birkhoff, Varga and Young 1962, and Tateyama, Uemoto and Hayashi 1966. */
#include "analysis/experiments/lab.h"
#include "measure/searching/by_work.h"

#include "methods/adi/adi.h"

#include <math.h>

static const char *const regions[] = {"square", "hole", "cross", "lshape", "triangle"};
static const char *const families[SHIFT_FAMILIES] = {"pr", "wachspress", "optimal"};

/* Checks each row, and sets its measured count. */
static published_table check_counts(lab *work, const char *table, const char *method) {
    const published_table rows = lab_table(table);
    FOR_EACH (row, rows) {
        char *kernel = *row_text(row, "omega")
                           ? text_of("%s:omega=%s", method, row_text(row, "omega"))
                           : text_of("%s:shifts=%s,m=%s,order=%s", method, row_text(row, "shifts"),
                                     row_text(row, "m"), row_text(row, "order"));
        char *name = text_of("%s n=%s %s", row_text(row, "problem"), row_text(row, "n"), kernel);
        row->measured = finite_or_nan(
            lab_count(kernel, row_text(row, "problem"), (size_t)row_number(row, "n")));
        lab_judge(work, name, row, row->measured);
        free(kernel);
        free(name);
    }
    return rows;
}

static void graph_counts(lab *work, const published_table rows, const char *region) {
    graph_record *graph = lab_graph(work, region, short_of("Iterations on %s", region).text,
                                    "n = 1/h", "iterations", "xy");
    FOR_EACH (row, rows)
        if (text_is(row_text(row, "problem"), region) &&
            !text_is(row_text(row, "shifts"), "optimal"))
            graph_add(graph, short_of("%s, m=%s", row_text(row, "shifts"), row_text(row, "m")).text,
                      row_number(row, "n"), row->measured, row_number(row, "published"));
}

static void check_shifts(lab *work) {
    for (size_t n = 5; n <= 10; n += 5)
        for (shift_family family = 0; family < SHIFT_FAMILIES; family++) {
            double rho[4];
            hstar_adi_shifts(family,
                             hstar_adi_bounds(&(hstar_operator){.grid = hstar_grid_of(n, n, 0)}),
                             COUNT_OF(rho), rho);
            for (size_t k = 0; k < COUNT_OF(rho); k++)
                lab_check(work, rho[COUNT_OF(rho) - 1 - k], "shift %zu of 4 n=%zu %s", k + 1, n,
                          families[family]);
        }
}

static void check_slopes(lab *work, const published_table rows, const char *region) {
    for (shift_family family = 0; family < SHIFT_FAMILIES; family++)
        for (size_t m = 1 + (family == SHIFTS_WACHSPRESS), last = m + 3; m <= last; m++) {
            power_fit fit = {0};
            FOR_EACH (row, rows)
                if (text_is(row_text(row, "problem"), region) &&
                    text_is(row_text(row, "shifts"), families[family]) &&
                    row_number(row, "m") == (double)m)
                    power_fit_add(&fit, row_number(row, "n"), row->measured);
            lab_check(work, 1 / power_fit_exponent(fit), "reciprocal slope %s %s m=%zu", region,
                      families[family], m);
        }
}

static double tuned_work(const char *method, const hstar_problem *problem) {
    trial_run run;
    trial_begin(&run, method, problem);
    chosen_values chosen = {.values = run.one.config.values, .defaults = run.one.config.values};
    parameter_search search = search_begin(&run.choice, &run.bench, run.one.rule, INFINITY);
    search_least_work(&search, &chosen, &(starting_values){0});
    search_end(&search);
    run.one.config.values = chosen.values;
    case_set_up(&run.one, &run.bench);
    const double work =
        (double)trial_count(&run).iterations * run.choice.kernel->method->classic_cost;
    trial_end(&run);
    return work;
}

static void check_crossover(lab *work, const char *region) {
    static const size_t sizes[] = {5, 7, 10, 20, 30, 40, 60, 80};
    graph_record *graph = lab_graph(work, short_of("normalized-%s", region).text,
                                    short_of("Normalized iterations on %s", region).text, "n = 1/h",
                                    "work, in sweeps of point SOR", "xy");
    double crossing = NAN;
    double last_gap = NAN;
    for (size_t index = 0; index < COUNT_OF(sizes) && !interrupted(); index++) {
        const double n = (double)sizes[index];
        hstar_problem *problem = builtin_problem(region, sizes[index]);
        const double works[] = {tuned_work("sor", problem), tuned_work("cheb2", problem),
                                tuned_work("adi", problem)};
        hstar_problem_free(problem);
        graph_add(graph, "point SOR", n, works[0], NAN);
        graph_add(graph, "two-line Chebyshev", n, works[1], NAN);
        graph_add(graph, "Peaceman-Rachford", n, works[2], NAN);
        const double gap = log(works[1] / works[2]);
        if (index > 0 && last_gap < 0 && gap >= 0)
            crossing = n * pow((double)sizes[index - 1] / n, gap / (gap - last_gap));
        last_gap = gap;
    }
    graph->n_star = crossing;
    lab_check(work, crossing,
              "1/h* on %s (against a separate computation: the paper has only graphs)", region);
}

void reproduce_adi_1962(lab *work) {
    check_shifts(work);
    const published_table rows = check_counts(work, "adi-1962", "adi");
    check_counts(work, "sor-1962", "sor");
    for (size_t index = 0; index < COUNT_OF(regions); index++) {
        check_slopes(work, rows, regions[index]);
        graph_counts(work, rows, regions[index]);
        check_crossover(work, regions[index]);
    }
}

void reproduce_iadi_1966(lab *work) {
    static const struct {
        const char *shifts;
        size_t m, n;
    } unstable[] = {{"wachspress", 2, 80}, {"wachspress", 3, 160}, {"pr", 4, 640}};
    const published_table rows = check_counts(work, "iadi-1966", "iadi");
    graph_counts(work, rows, "square");
    graph_counts(work, rows, "lshape");
    graph_counts(work, rows, "triangle");
    for (size_t index = 0; index < COUNT_OF(unstable); index++) {
        const double count = lab_count(
            short_of("iadi:shifts=%s,m=%zu", unstable[index].shifts, unstable[index].m).text,
            "square", unstable[index].n);
        lab_check(work,
                  isnan(count)      ? NAN
                  : isfinite(count) ? 1.0
                                    : 0.0,
                  "converges (1 or 0) square n=%zu %s m=%zu", unstable[index].n,
                  unstable[index].shifts, unstable[index].m);
    }
    lab_check(work, lab_count("iadi:shifts=pr,m=10", "square", 640),
              "square n=640 pr m=10 (against a separate computation)");
}
