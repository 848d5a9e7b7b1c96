/* The rates in Fedorenko's survey of iterative methods (1973). */
#include "analysis/experiments/lab.h"
#include "problems/sampling/mesh_problem.h"

#include <math.h>
#include <string.h>

static double error_norm(const workbench *bench) {
    double squares = 0;
    for (size_t at = 0; at < bench->problem->op.grid.nodes; at++)
        squares += pow(bench->u[at] - bench->problem->exact[at], 2);
    return sqrt(squares);
}

static void richardson_order(lab *work) {
    enum { NU = 512, STEP = 8 };
    static const char *const orders[] = {"stable", "natural"};
    graph_record *graph = lab_graph(work, "richardson", "Richardson's 512 steps at n = 100",
                                    "iteration", "log10 of the error's relative 2-norm", "");
    hstar_problem *problem = builtin_problem("square", 100);
    double errors[2] = {0, 0};
    for (size_t order = 0; order < 2; order++) {
        trial_run run;
        trial_begin(&run, short_of("richardson:nu=%d,order=%s", NU, orders[order]).text, problem);
        const double start = error_norm(&run.bench);
        for (size_t done = STEP; done <= NU; done += STEP) {
            trial_advance(&run, STEP);
            errors[order] = error_norm(&run.bench) / start;
            graph_add(graph, orders[order], (double)done, log10(errors[order]), NAN);
        }
        trial_end(&run);
    }
    lab_check(work, errors[0], "error after 512 Richardson steps in the stable order");
    lab_check(work, errors[1] < 1, "converges (1 or 0) in the natural order");
    hstar_problem_free(problem);
}

/* By how much the error's 2-norm falls over `iterations`, after the first `skipped`. */
static double reduction(const char *kernel, const hstar_problem *problem, size_t skipped,
                        size_t iterations) {
    trial_run run;
    trial_begin(&run, kernel, problem);
    trial_advance(&run, skipped);
    const double before = error_norm(&run.bench);
    trial_advance(&run, iterations);
    const double ratio = before / error_norm(&run.bench);
    trial_end(&run);
    return ratio;
}

static void optimal_cycles(lab *work) {
    hstar_problem *problem = builtin_problem("poisson", 100);
    for (size_t m = 8; m <= 16; m *= 2)
        lab_check(work, reduction(short_of("adi:shifts=optimal,m=%zu", m).text, problem, 0, m),
                  "reduction by a cycle of %zu optimal shifts at n=100", m);
    hstar_problem_free(problem);
}

static void mixed_term(lab *work, graph_record *graph, double b) {
    enum { CYCLES = 3 };
    char *text = text_of("[equation]\nb = %g\n[boundary]\nall = dirichlet x^2 + y\n", b);
    failure why;
    problem_file *file =
        problem_file_parse("mixed", (file_content){text, strlen(text)}, NULL, &why);
    mesh_problem *mesh = file ? discretize(file, 54, ONE_THREAD, &why) : NULL;
    if (!mesh)
        quit(EXIT_FAILED, "%s", why.text);
    trial_run run;
    trial_begin(&run, "multigrid:coarsening=3,smoother=seidel", &mesh->problem);
    double residuals[CYCLES + 1];
    for (size_t cycle = 0; cycle <= CYCLES; cycle++) {
        residuals[cycle] = trial_advance(&run, cycle > 0).residual;
        graph_add(graph, short_of("b = %g", b).text, (double)cycle, residuals[cycle], NAN);
    }
    /* The first cycle depends most on the boundary values, which he does not give. */
    lab_check(work, sqrt(residuals[1] / residuals[CYCLES]),
              "mean reduction of the residual in multigrid cycles 2 and 3 with b=%g", b);
    trial_end(&run);
    mesh_problem_free(mesh);
    problem_file_free(file);
}

static void cube(lab *work) {
    enum { N = 100, NU = 256 };
    /* His steps, in units of 1 over the least eigenvalue along an axis. */
    static const double steps[2][4] = {{0.12, 0.008, 0.00053}, {0.16, 0.0177, 0.00195, 0.000215}};
    hstar_problem *problem = builtin_problem("poisson3d", N);
    for (size_t m = 3; m <= 4; m++) {
        char *kernel = text_of("adi-dr:rho");
        for (size_t k = 0; k < m; k++)
            text_append(&kernel, "%c%.17g", k == 0 ? '=' : ':',
                        4 * pow(sin(M_PI / 2 / N), 2) / steps[m - 3][k]);
        lab_check(work, log(reduction(kernel, problem, 30 * m, 10 * m)) / (double)(10 * m),
                  "rate of Douglas-Rachford with %zu shifts in the cube", m);
        free(kernel);
    }
    lab_check(work, log(2 * reduction(short_of("richardson:nu=%d", NU).text, problem, 0, NU)) / NU,
              "rate of Richardson in the cube");
    hstar_problem_free(problem);
}

void reproduce_fedorenko(lab *work) {
    static const double mixed[] = {0, 0.5, 0.75, 0.9375};
    richardson_order(work);
    optimal_cycles(work);
    graph_record *graph = lab_graph(work, "multigrid", "Multigrid on meshes 54, 18 and 6", "cycle",
                                    "relative residual", "y");
    for (size_t index = 0; index < COUNT_OF(mixed); index++)
        mixed_term(work, graph, mixed[index]);
    cube(work);
}
