#include "problems/reading/random_fields.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* The finalizer of SplitMix64 (Steele, Lea and Flood 2014). */
static uint64_t mixed_with(uint64_t state, double value) {
    uint64_t bits = 0;
    value += 0.0; /* -0 is 0 */
    memcpy(&bits, &value, sizeof bits);
    state = (state ^ bits ^ bits >> 32) + 0x9e3779b97f4a7c15U;
    state = (state ^ state >> 30) * 0xbf58476d1ce4e5b9U;
    state = (state ^ state >> 27) * 0x94d049bb133111ebU;
    return state ^ state >> 31;
}

double random_at(double x, double y, double z, double seed) {
    return (double)(mixed_with(mixed_with(mixed_with(mixed_with(0, seed), z), y), x) >> 11) *
           0x1p-53;
}

/* A sum of four uniform numbers, with mean 0 and variance 1. */
static double nearly_normal(uint64_t bits) {
    const uint64_t sum =
        (bits & 0xffff) + (bits >> 16 & 0xffff) + (bits >> 32 & 0xffff) + (bits >> 48);
    return ((double)sum / 0xffff - 2) * sqrt(3);
}

/* Cubic B-splines on a lattice, whose standard deviation is the spacing over the root of 3. */
double noise_at(double x, double y, double z, double length, double seed) {
    const double point[3] = {x, y, z};
    double corner[3], weights[3][4], squares = 1, sum = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double place = point[axis] / (sqrt(3) * length),
                     t = place - (corner[axis] = floor(place)), s = 1 - t;
        double *own = memcpy(
            weights[axis],
            (double[]){s * s * s, 4 - 3 * t * t * (2 - t), 4 - 3 * s * s * (2 - s), t * t * t},
            sizeof *weights);
        squares *= own[0] * own[0] + own[1] * own[1] + own[2] * own[2] + own[3] * own[3];
    }
    for (size_t k = 0; k < 4 && weights[2][k] > 0; k++) {
        const uint64_t plane = mixed_with(mixed_with(1, seed), corner[2] + (double)k);
        for (size_t j = 0; j < 4; j++) {
            const uint64_t row = mixed_with(plane, corner[1] + (double)j);
            for (size_t i = 0; i < 4; i++)
                sum += weights[2][k] * weights[1][j] * weights[0][i] *
                       nearly_normal(mixed_with(row, corner[0] + (double)i));
        }
    }
    return length > 0 ? sum / sqrt(squares) : NAN;
}
