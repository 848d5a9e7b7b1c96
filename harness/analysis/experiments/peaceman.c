/* Peaceman and Rachford 1955. */
#include "analysis/experiments/heat.h"

#include <math.h>

enum { N = 14, WIDTH = 2 * N + 1, NODES = WIDTH * WIDTH, DOUBLE_STEPS = 18 };

static const double schedule[DOUBLE_STEPS] = {0.001, 0.001, 0.001, 0.002, 0.002, 0.003,
                                              0.005, 0.005, 0.01,  0.02,  0.02,  0.03,
                                              0.05,  0.05,  0.1,   0.1,   0.1,   0.25};

static void begin_steps(trial_run *run, const hstar_problem *problem, const double *dt,
                        size_t count) {
    kernel_choice adi = choice_parse("adi");
    heat_set_steps(&adi, N, dt, count);
    trial_begin_with(run, adi, problem, 1);
}

static void heat_run(lab *work, hstar_problem problem) {
    static const double compared[] = {0.06, 0.1, 0.2, 0.4, 0.8, 1.5};
    double exact[NODES] = {0};
    problem.exact = exact;
    graph_record *graph =
        lab_graph(work, "error", "The heat run at n = 14", "t", "largest error", "xy");
    trial_run run;
    begin_steps(&run, &problem, schedule, DOUBLE_STEPS);
    double t = 0;
    double worst[2] = {0, 0};
    for (size_t step = 0, next = 0; step < DOUBLE_STEPS && next < COUNT_OF(compared); step++) {
        heat_exact(N, t += 2 * schedule[step], false, exact);
        const double error = trial_advance(&run, 1).error;
        graph_add(graph, "ADI", t, error, NAN);
        if (fabs(t - compared[next]) > 1e-9)
            continue;
        next++;
        if (error > worst[0]) {
            worst[0] = error;
            worst[1] = t;
        }
    }
    trial_end(&run);
    lab_check(work, worst[0], "largest error of the heat run");
    lab_check(work, worst[1], "time of that error");
}

static void restart(lab *work, hstar_problem problem, double dt) {
    double start[NODES];
    double exact[NODES];
    heat_exact(N, 0.06, false, start);
    heat_exact(N, 0.1, false, exact);
    problem.initial = start;
    problem.exact = exact;
    trial_run run;
    begin_steps(&run, &problem, &dt, 1);
    lab_check(work, trial_advance(&run, (size_t)round(0.02 / dt)).error,
              "error of the restart with dt=%g", dt);
    trial_end(&run);
}

/* As the paper counts: 9 operations a point for an ADI step, 7 for an explicit one or a sweep. */
static void work_ratios(lab *work) {
    double end = 0;
    double sweeps = 0;
    for (size_t step = 0; step < DOUBLE_STEPS; step++) {
        end += 2 * schedule[step];
        sweeps += 2 * ceil(-3 / log10(heat_sor_radius(N, schedule[step])));
    }
    const double adi = 2 * DOUBLE_STEPS * 9;
    lab_check(work, sweeps, "SOR sweeps of the implicit steps (by its spectral radius)");
    lab_check(work, 7 * end * 4 * N * N / adi,
              "work of explicit steps over ADI's (counted operations)");
    lab_check(work, 7 * sweeps / adi, "work of implicit steps over ADI's (counted operations)");
}

static void laplace(lab *work, hstar_problem problem) {
    static const double dt[] = {0.0015, 0.003, 0.01, 0.04546, 0.40571};
    double rhs[NODES] = {0};
    double start[NODES] = {0};
    for (size_t j = 1; j < 2 * N; j++)
        for (size_t i = 1; i < 2 * N; i++) {
            const double x = fabs((double)i / N - 1);
            const double y = fabs((double)j / N - 1);
            rhs[j * WIDTH + i] = j == 1 || j == 2 * N - 1;
            start[j * WIDTH + i] = (1 - x) / (2 - x - y);
        }
    problem.rhs = rhs;
    problem.initial = start;
    trial_run solved;
    trial_run run;
    trial_begin(&solved, "multigrid", &problem);
    trial_advance(&solved, 20);
    problem.exact = solved.bench.u;
    begin_steps(&run, &problem, dt, COUNT_OF(dt));
    lab_check(work, trial_advance(&run, COUNT_OF(dt)).error, "error of the Laplace example");
    trial_end(&run);
    trial_end(&solved);
}

void reproduce_heat_1955(lab *work) {
    hstar_problem *square = builtin_problem("square", 2 * (size_t)N);
    heat_run(work, *square);
    restart(work, *square, 0.02);
    restart(work, *square, 0.004);
    work_ratios(work);
    laplace(work, *square);
    hstar_problem_free(square);
}
