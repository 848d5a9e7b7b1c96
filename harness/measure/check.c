#include "measure/check.h"

#include "base/base.h"
#include "host/threads.h"
#include "measure/statistics.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { PARALLEL_NODES = 1 << 15 };

static size_t rows_of(const hstar_system *system) {
    return (system->ny + 1) * (system->nz + 1);
}

workbench workbench_new(const hstar_problem *problem, size_t threads) {
    const size_t nodes = hstar_system_nodes(&problem->system);
    workbench bench = {problem, nodes < PARALLEL_NODES ? 1 : threads,
                       allocate(nodes, sizeof(double)), .start_norm = 1};
    workbench_start(&bench);
    bench.start = workbench_judge(&bench);
    if (bench.start.residual > 0) {
        bench.start_norm = bench.start.residual;
        bench.start.residual = 1;
    }
    return bench;
}

void workbench_free(workbench *bench) {
    free(bench->u);
}

const double *workbench_start(workbench *bench) {
    if (!bench->holds_start)
        hstar_problem_fill_start(bench->problem, bench->u);
    bench->holds_start = true;
    return bench->u;
}

double *workbench_result(workbench *bench) {
    bench->holds_start = false;
    return bench->u;
}

typedef struct {
    double error, largest, squares, term_squares;
    size_t worst;
} row_quality;

static row_quality judge_row(const workbench *bench, size_t row) {
    const hstar_system *system = &bench->problem->system;
    const double *exact = bench->problem->exact;
    const double *u = bench->u;
    const size_t width = system->nx + 1;
    row_quality sums = {0};
    for (size_t at = row * width; at < (row + 1) * width; at++) {
        if (exact && fabs(u[at] - exact[at]) > sums.error) {
            sums.error = fabs(u[at] - exact[at]);
            sums.worst = at;
        }
        if (fabs(u[at]) > sums.largest)
            sums.largest = fabs(u[at]);
        double residual = u[at]; /* off the region, the equation is u = 0 */
        if (system->unknown[at]) {
            const double centre = 4 * u[at];
            residual =
                system->rhs[at] - centre + u[at - 1] + u[at + 1] + u[at - width] + u[at + width];
            sums.term_squares += centre * centre + system->rhs[at] * system->rhs[at];
        }
        sums.squares += residual * residual;
    }
    return sums;
}

quality workbench_judge(const workbench *bench) {
    const size_t rows = rows_of(&bench->problem->system);
    row_quality *each = allocate(rows, sizeof *each);
    if (bench->threads > 1) {
        threads_prepare(bench->threads, NULL);
#pragma omp parallel for num_threads((int)bench->threads) schedule(static)
        for (size_t row = 0; row < rows; row++)
            each[row] = judge_row(bench, row);
    }
    row_quality all = {0};
    for (size_t row = 0; row < rows; row++) {
        const row_quality one = bench->threads > 1 ? each[row] : judge_row(bench, row);
        all.worst = one.error > all.error ? one.worst : all.worst;
        all.error = fmax(all.error, one.error);
        all.largest = fmax(all.largest, one.largest);
        all.squares += one.squares;
        all.term_squares += one.term_squares;
    }
    free(each);
    const bool has_nan = isnan(all.squares);
    return (quality){has_nan || !bench->problem->exact ? NAN : all.error,
                     sqrt(all.squares) / bench->start_norm,
                     all.squares == 0 ? 0 : sqrt(all.squares / all.term_squares),
                     has_nan ? NAN : all.largest, all.worst};
}

double distance_of(const workbench *bench, quality judged) {
    return bench->problem->exact ? judged.error : judged.residual;
}

fingerprint fingerprint_take(const workbench *bench) {
    const hstar_system *system = &bench->problem->system;
    const size_t width = system->nx + 1;
    double *weights = allocate(width, sizeof *weights);
    uint64_t seed = 1;
    for (size_t i = 0; i < width; i++)
        weights[i] = (random_next(&seed) % 2 ? 1 : -1) * (1 + 0x1p-32 * (double)random_next(&seed));
    fingerprint print = {allocate(rows_of(system), sizeof(double)), 0};
    for (size_t row = 0; row < rows_of(system); row++) {
        const double *u = bench->u + row * width;
        double sum = 0;
        for (size_t i = 0; i < width; i++) {
            sum += weights[i] * u[i];
            print.largest = fabs(u[i]) > print.largest ? fabs(u[i]) : print.largest;
        }
        print.sums[row] = sum;
    }
    free(weights);
    return print;
}

double rounding_allowance(const workbench *bench) {
    const hstar_system *system = &bench->problem->system;
    return 1e-11 + 2 * DBL_EPSILON * (double)(system->nx * system->nx + system->ny * system->ny);
}

size_t fingerprints_differ(const workbench *bench, fingerprint one, fingerprint other) {
    const hstar_system *system = &bench->problem->system;
    const double scale = fmax(bench->start.largest, fmin(one.largest, other.largest));
    const double allowed = rounding_allowance(bench) * scale * sqrt((double)system->nx);
    for (size_t row = 0; row < rows_of(system); row++)
        if (!(fabs(one.sums[row] - other.sums[row]) <= allowed))
            return row;
    return SIZE_MAX;
}
