/* Sums of each row with pseudo-random signs: enough to compare results without keeping them. */
#ifndef HSTAR_MEASURE_CHECKING_FINGERPRINT_H
#define HSTAR_MEASURE_CHECKING_FINGERPRINT_H

#include "kernel/method.h"
#include "measure/checking/check.h"

typedef struct {
    double *sums;
    double largest;
} fingerprint;

fingerprint fingerprint_take(const workbench *bench);

fingerprint fingerprint_copy(const workbench *bench, fingerprint print);

/* The first row in which they differ by more than this share of their size, or SIZE_MAX. */
size_t fingerprints_within(const workbench *bench, fingerprint one, fingerprint other,
                           double share);

/* The first row in which they differ by more than rounding, or SIZE_MAX. */
size_t fingerprints_differ(const workbench *bench, const hstar_method *method, fingerprint one,
                           fingerprint other);

#endif
