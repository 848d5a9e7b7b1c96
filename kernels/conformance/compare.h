/* Runs kernels on one case, and finds where they go wrong. */
#ifndef HSTAR_CONFORMANCE_COMPARE_H
#define HSTAR_CONFORMANCE_COMPARE_H

#include "conformance/cases.h"
#include "kernel/kernel.h"

/* One kernel's turn on one case. */
typedef struct {
    const hstar_kernel *kernel;
    const hstar_case *on;
    hstar_values values;
    size_t threads;
    double stale;
} hstar_attempt;

/* The iterate that the others are held to, as an arena; or NULL, with the reason. */
double *hstar_expected_iterate(const hstar_attempt *reference, failure *why);

/* Each says where it does not hold, starting with the first point. */
bool hstar_gives_iterate(const hstar_attempt *attempt, const hstar_attempt *reference,
                         const double *expected, failure *why);
bool hstar_repeats_itself(const hstar_attempt *attempt, failure *why);
bool hstar_finds_solution(const hstar_attempt *attempt, failure *why);
bool hstar_keeps_within_arrays(const hstar_attempt *attempt, failure *why);

#endif
