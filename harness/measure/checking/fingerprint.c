#include "measure/checking/fingerprint.h"

#include "base/base.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

fingerprint fingerprint_take(const workbench *bench) {
    const hstar_operator *op = &bench->problem->op;
    const size_t width = op->grid.nx + 1;
    double *weights = allocate(width, sizeof *weights);
    uint64_t seed = 1;
    for (size_t i = 0; i < width; i++)
        weights[i] = (random_next(&seed) % 2 ? 1 : -1) * (1 + 0x1p-32 * (double)random_next(&seed));
    fingerprint print = {allocate(op->grid.rows, sizeof(double)), 0};
    for (size_t row = 0; row < op->grid.rows; row++) {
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

fingerprint fingerprint_copy(const workbench *bench, fingerprint print) {
    const size_t rows = bench->problem->op.grid.rows;
    return (fingerprint){memcpy(allocate(rows, sizeof(double)), print.sums, rows * sizeof(double)),
                         print.largest};
}

size_t fingerprints_within(const workbench *bench, fingerprint one, fingerprint other,
                           double share) {
    const hstar_grid *grid = &bench->problem->op.grid;
    const double scale = fmax(bench->start.largest, fmin(one.largest, other.largest));
    for (size_t row = 0; row < grid->rows; row++)
        if (!(fabs(one.sums[row] - other.sums[row]) <= share * scale * sqrt((double)grid->nx)))
            return row;
    return SIZE_MAX;
}

size_t fingerprints_differ(const workbench *bench, const hstar_method *method, fingerprint one,
                           fingerprint other) {
    return fingerprints_within(
        bench, one, other,
        method->uses_floats
            ? 1e-3
            : fmin(1e-4, hstar_rounding_allowance(&bench->problem->op.grid) * bench->contrast));
}
