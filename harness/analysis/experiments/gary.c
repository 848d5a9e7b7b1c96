/* Gary 1967: line SOR and ADI on 40 x 40 unknowns, with H = alpha T and V = T. */
#include "analysis/experiments/lab.h"

#include <math.h>

enum { SIDE = 40, WIDTH = SIDE + 2, NODES = WIDTH * WIDTH };

typedef struct {
    hstar_problem problem;
    unsigned char unknown[NODES];
    double rhs[NODES], exact[NODES], volume[NODES], row_sum[NODES], coupling[2][NODES],
        diagonal[2][NODES];
    double largest;
} gary_problem;

/* The six solutions of his Table 1, in its order. */
static double solution(size_t which, double x, double y) {
    const double values[] = {cos(x),
                             (1 - exp(-y / M_PI)) * cos(x),
                             0.01 * x / (4 * M_PI) + cos(x) * (1 + 0.05 * cos(y)),
                             x * (x - 4 * M_PI) * y * (y - 2 * M_PI),
                             cos(x) * cos(y),
                             cos(x + y)};
    return values[which - 1];
}

static gary_problem *build(size_t which, double alpha, bool neumann) {
    gary_problem *made = allocate(1, sizeof *made);
    for (size_t j = 1; j <= SIDE; j++)
        for (size_t i = 1, at = j * WIDTH + 1; i <= SIDE; i++, at++) {
            made->volume[at] = made->unknown[at] = 1;
            made->exact[at] =
                solution(which, 4 * M_PI * (double)i / SIDE, 2 * M_PI * (double)j / SIDE);
            made->largest = fmax(made->largest, fabs(made->exact[at]));
            made->coupling[0][at] = i < SIDE ? alpha : 0;
            made->coupling[1][at] = j < SIDE;
            made->diagonal[0][at] = alpha * (neumann && (i == 1 || i == SIDE) ? 1 : 2);
            made->diagonal[1][at] = neumann && (j == 1 || j == SIDE) ? 1 : 2;
            made->row_sum[at] = neumann ? 0 : alpha * (i == 1 || i == SIDE) + (j == 1 || j == SIDE);
        }
    hstar_grid grid = hstar_grid_of(SIDE + 1, SIDE + 1, 0);
    grid.unknowns = (size_t)SIDE * SIDE;
    grid.unknown = made->unknown;
    made->problem = (hstar_problem){.op = {.grid = grid,
                                           .upper = {made->coupling[0], made->coupling[1]},
                                           .lower = {made->coupling[0], made->coupling[1]},
                                           .row_sum = made->row_sum,
                                           .diagonal = {made->diagonal[0], made->diagonal[1]},
                                           .volume = made->volume,
                                           .singular = neumann},
                                    .rhs = made->rhs,
                                    .exact = made->exact,
                                    .exact_is_discrete = true,
                                    .tolerance = 1e-12};
    const double *u = made->exact;
    for (size_t at = 0; at < NODES; at++)
        if (made->unknown[at])
            made->rhs[at] =
                -residual_at(&made->problem, at,
                             (double[]){u[at], u[at - 1], u[at + 1], u[at - WIDTH], u[at + WIDTH]});
    return made;
}

static char *kernel_for(const char *method, double parameter) {
    if (!text_is(method, "adi"))
        return text_of("line-sor:along=y,order=natural,lines=1,omega=%.17g", 1 / parameter);
    const double beta = parameter * pow(M_PI / SIDE, 2);
    char *kernel = text_of("adi:rho");
    for (size_t k = 1; k <= 8; k++)
        text_append(&kernel, "%c%.17g", k == 1 ? '=' : ':',
                    beta * pow(4 / beta, (17 - 2 * (double)k) / 16));
    return kernel;
}

static double digits_with(const gary_problem *problem, const published_row *row, double parameter) {
    char *kernel = kernel_for(row_text(row, "method"), parameter);
    trial_run run;
    trial_begin(&run, kernel, &problem->problem);
    const double error = trial_advance(&run, (size_t)row_number(row, "iterations")).error;
    trial_end(&run);
    free(kernel);
    return -log10(fmax(error / problem->largest, 1e-16));
}

/* He found the best parameter for each entry by trial, and prints it only in Table 2. */
static double best_digits(const gary_problem *problem, const published_row *row) {
    const bool adi = text_is(row_text(row, "method"), "adi");
    double best = -INFINITY;
    for (int step = 0; step < (adi ? 12 : 49); step++)
        best = fmax(best, digits_with(problem, row, adi ? ldexp(0.001, step) : 0.51 + 0.01 * step));
    return best;
}

void reproduce_gary_1967(lab *work) {
    const published_table rows = lab_table("gary-1967");
    graph_record *graphs[2] = {
        lab_graph(work, "dirichlet", "Dirichlet sides", "iterations", "correct digits", ""),
        lab_graph(work, "neumann", "Neumann sides", "iterations", "correct digits", "")};
    FOR_EACH (row, rows) {
        const bool neumann = text_is(row_text(row, "boundary"), "neumann");
        gary_problem *problem =
            build((size_t)row_number(row, "solution"), row_number(row, "alpha"), neumann);
        const double given = row_number(row, "parameter");
        const double digits =
            isnan(given) ? best_digits(problem, row) : digits_with(problem, row, given);
        const short_text curve =
            short_of("%s alpha=%s", row_text(row, "method"), row_text(row, "alpha"));
        char *name = text_of("digits in table %s: solution %s %s %s after %s",
                             row_text(row, "table"), row_text(row, "solution"),
                             row_text(row, "boundary"), curve.text, row_text(row, "iterations"));
        lab_judge(work, name, row, round(100 * digits) / 100);
        if (row_number(row, "table") == 2)
            graph_add(graphs[neumann], curve.text, row_number(row, "iterations"), digits,
                      row_number(row, "published"));
        free(name);
        free(problem);
    }
}
