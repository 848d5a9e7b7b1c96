/* Alternating directions: the parameters that all its forms share. */
#ifndef HSTAR_ADI_ADI_H
#define HSTAR_ADI_ADI_H

#include "kernel/kernel.h"

enum { ADI_SHIFTS, ADI_M, ADI_ORDER, ADI_RHO, ADI_SCALING, ADI_PARAMETERS };
enum { SCALING_AREA, SCALING_WIDLUND, SCALINGS }; /* stays open for constant coefficients */
typedef enum { SHIFTS_PR, SHIFTS_WACHSPRESS, SHIFTS_OPTIMAL, SHIFT_FAMILIES } shift_family;
enum { ORDER_DESCENDING, ORDER_ASCENDING, ORDERS };

/* Along each axis a pivot waits for a division, which counts as five flops, and a substitution for
 * two. */
enum { TEXTBOOK_CHAIN = 2 * (5 + 1 + 2) };

extern const hstar_method hstar_adi_method, hstar_iadi_method, hstar_douglas_method;

/*
 * Whether all lines along an axis share their pivots, apart from what a mask cuts off. Laplace's
 * operator ignores the scaling.
 */
static inline bool adi_takes_form(const hstar_operator *op, const hstar_values *values) {
    return !operator_is_variable(op) ||
           (operator_is_constant(op) && values->at[ADI_SCALING] != SCALING_WIDLUND);
}

/*
 * Returns whether constant coefficients tie u down far more loosely than fixed sides would, as a
 * tiny g does between insulated sides. The shortest shifts of adi-dr then magnify the rounding of a
 * residual, so it needs the general kernels, which sum that in differences.
 */
bool hstar_adi_is_loosely_tied(const hstar_operator *op);

/* The spectrum of H and V on the enclosing rectangle. */
typedef struct {
    double low, high;
} adi_bounds;

adi_bounds hstar_adi_bounds(const hstar_operator *op);

/* The m shifts of a family, largest first. */
void hstar_adi_shifts(shift_family family, adi_bounds bounds, size_t m, double *rho);

typedef struct {
    size_t m;
    double *rho; /* in the order of use */
} adi_cycle;

/* The array belongs to the arena. False if memory ran out. */
bool hstar_adi_cycle(adi_cycle *cycle, void *arena, const hstar_config *config);
bool hstar_adi_cycle_within(adi_cycle *cycle, void *arena, const hstar_values *values,
                            adi_bounds bounds);

bool hstar_adi_list_shifts(hstar_shifts *shifts, void *arena, const hstar_operator *op,
                           const hstar_values *values);
bool hstar_douglas_list_shifts(hstar_shifts *shifts, void *arena, const hstar_operator *op,
                               const hstar_values *values);

/* The classic length of a cycle: neighbouring shifts differ by a factor (1 + √2)². */
double hstar_adi_geometric_cycle(adi_bounds bounds, double family);

/*
 * pivot[q], q = 1 ... longest, is the reciprocal of the q-th pivot of (-1, 2 + rho, -1): it
 * depends on nothing but the distance from the start of a run. pivot[0] is 0.
 */
void hstar_adi_pivots(double rho, size_t longest, double *pivot);

#endif
