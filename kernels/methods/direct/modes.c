#include "methods/direct/modes.h"

#include <float.h>

enum { MOST_QR_STEPS = 60 };

/* M^-1/2 T M^-1/2, on its way to diagonal form. */
typedef struct {
    double *diagonal, *beside;
    const block_modes *modes;
    size_t kept_count;
} tridiagonal;

static void rotate_vectors(const tridiagonal *matrix, size_t mode, double cosine, double sine) {
    double *pair = matrix->modes->vectors + mode;
    for (size_t row = 0; row < matrix->kept_count; row++, pair += matrix->modes->stride) {
        const double first = pair[0];
        pair[0] = cosine * first + sine * pair[1];
        pair[1] = cosine * pair[1] - sine * first;
    }
}

/* An implicit QR step with Wilkinson's shift (Golub and Van Loan, section 8.3). */
static void chase_bulge(const tridiagonal *matrix, size_t first, size_t last) {
    double *restrict d = matrix->diagonal;
    double *restrict e = matrix->beside;
    const double half = (d[last - 1] - d[last]) / 2;
    const double shift =
        d[last] - e[last - 1] * (e[last - 1] / (half + copysign(hypot(half, e[last - 1]), half)));
    double lead = d[first] - shift;
    double bulge = e[first];
    for (size_t k = first; k < last; k++) {
        const double length = sqrt(lead * lead + bulge * bulge);
        const double cosine = length > 0 ? lead / length : 1;
        const double sine = length > 0 ? bulge / length : 0;
        if (k > first)
            e[k - 1] = length;
        const double mixed = sine * (d[k + 1] - d[k]) + 2 * cosine * e[k];
        d[k] += sine * mixed;
        d[k + 1] -= sine * mixed;
        lead = e[k] = cosine * mixed - e[k];
        bulge = sine * e[k + 1];
        e[k + 1] *= cosine;
        rotate_vectors(matrix, k, cosine, sine);
    }
}

static bool splits_after(const tridiagonal *matrix, size_t k) {
    return !(fabs(matrix->beside[k]) >
             DBL_EPSILON / 2 * (fabs(matrix->diagonal[k]) + fabs(matrix->diagonal[k + 1])));
}

static void diagonalize(const tridiagonal *matrix, size_t size) {
    for (size_t last = size - 1; last > 0; matrix->beside[--last] = 0)
        for (size_t step = 0; step < MOST_QR_STEPS && !splits_after(matrix, last - 1); step++) {
            size_t first = last - 1;
            while (first > 0 && !splits_after(matrix, first - 1))
                first--;
            chase_bulge(matrix, first, last);
        }
}

static bool has_constant_diagonals(const tridiagonal *matrix, size_t size) {
    for (size_t k = 1; k < size; k++)
        if (matrix->diagonal[k] != matrix->diagonal[0] ||
            matrix->beside[k - 1] != matrix->beside[0])
            return false;
    return true;
}

static void write_sines(const tridiagonal *matrix, const axis_factor *y, span rows,
                        const size_t *kept) {
    const size_t intervals = rows.end - rows.first + 1;
    const double angle = M_PI / (double)intervals;
    const double coupling = -matrix->beside[0];
    const double excess = matrix->diagonal[0] - 2 * coupling;
    for (size_t mode = 1; mode < intervals; mode++)
        matrix->diagonal[mode - 1] = excess + 4 * coupling * pow(sin(angle * (double)mode / 2), 2);
    for (size_t row = 0; row < matrix->kept_count; row++) {
        double *vector = matrix->modes->vectors + row * matrix->modes->stride;
        const double height = sqrt(2 / (double)intervals) / sqrt(y->mass[kept[row]]);
        const size_t place = kept[row] - rows.first + 1;
        /* The modes of the upper half mirror those of the lower. */
        const double mirror = place % 2 == 1 ? 1 : -1;
        for (size_t mode = 1; 2 * mode <= intervals; mode++) {
            const double value = height * sin(angle * (double)(place * mode % (2 * intervals)));
            vector[intervals - mode - 1] = mirror * value;
            vector[mode - 1] = value;
        }
    }
}

void hstar_find_modes(const block_modes *modes, const axis_factor *y, span rows, const size_t *kept,
                      size_t kept_count, double *room) {
    const size_t size = rows.end - rows.first;
    const tridiagonal matrix = {modes->values, room, modes, kept_count};
    double largest = DBL_MIN;
    for (size_t k = 0, j = rows.first; k < size; k++, j++) {
        matrix.diagonal[k] = (y->coupling[j - 1] + y->coupling[j]) / y->mass[j] + y->row_sum[j];
        matrix.beside[k] = k + 1 < size ? -y->coupling[j] / sqrt(y->mass[j] * y->mass[j + 1]) : 0;
        largest = fmax(largest, matrix.diagonal[k]);
    }
    const double unit = ldexp(1, ilogb(largest)); /* so that no square overflows */
    for (size_t k = 0; k < size; k++) {
        matrix.diagonal[k] /= unit;
        matrix.beside[k] /= unit;
    }
    if (has_constant_diagonals(&matrix, size)) {
        write_sines(&matrix, y, rows, kept);
    } else {
        for (size_t row = 0; row < kept_count; row++)
            modes->vectors[row * modes->stride + kept[row] - rows.first] =
                1 / sqrt(y->mass[kept[row]]);
        diagonalize(&matrix, size);
    }
    for (size_t mode = 0; mode < size; mode++)
        modes->values[mode] = unit * fmax(0, modes->values[mode]);
}
