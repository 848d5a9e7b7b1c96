/* The random fields of expressions. A value depends only on the point and the seed. */
#ifndef HSTAR_PROBLEMS_READING_RANDOM_FIELDS_H
#define HSTAR_PROBLEMS_READING_RANDOM_FIELDS_H

/* Uniform in [0, 1), and unrelated from one point to the next. */
double random_at(double x, double y, double z, double seed);

/* Nearly normal with variance 1, as white noise is after smoothing with the standard deviation
 * `length`. */
double noise_at(double x, double y, double z, double length, double seed);

#endif
