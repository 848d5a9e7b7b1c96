/* ADI for variable coefficients: (H + rho D) half = rhs - (V - rho D) u, and likewise along y. */
#ifndef HSTAR_ADI_VARIABLE_H
#define HSTAR_ADI_VARIABLE_H

#include "discretize/stencil.h"
#include "methods/adi/adi.h"

/* The two choices of D, as terms of a system. */
operator_term *hstar_adi_scaling(const hstar_values *values);

/* Whether H and V commute after their scaling, as a constant form's do on a full box. */
bool hstar_adi_commutes(const hstar_operator *op, const hstar_values *values);

/* Whether each side of a constant form acts as a fixed value at most a step from the unknowns. */
bool hstar_adi_has_fixed_sides(const hstar_operator *op);

/*
 * Whether the spectra are taken from one line along each axis, without reading any array of
 * coefficients. That needs a constant form, and on a masked region fixed sides too.
 */
bool hstar_adi_has_box_spectra(const hstar_operator *op);

/* The model problem that has the same convergence as an operator whose H and V commute. */
typedef struct {
    adi_bounds bounds; /* The one interval onto which both spectra map. */
    /* The half steps that damp every mode. It is 1 if a mode can be constant along either axis. */
    double damping_halves;
} adi_theory;

/* The operator must be 2-D and have the spectra of a box, and the scaling must be by area. */
adi_theory hstar_adi_theory(const hstar_operator *op, const hstar_values *values);

typedef struct {
    size_t m;
    double *rho[2]; /* of the half step along each axis, in the order of use */
} two_sided_cycle;

/* The array belongs to the arena. False if memory ran out. */
bool hstar_adi_two_sided_cycle(two_sided_cycle *cycle, void *arena, const hstar_config *config);

/*
 * The same for the kernel's method on any operator, so that all variants take the same shifts. Both
 * axes have the same ones, except in adi and iadi on a symmetric 2-D operator that is not
 * Laplace's.
 */
bool hstar_adi_cycle_for(two_sided_cycle *cycle, void *arena, const hstar_config *config);

/* Whether a large mesh has fixed sides, and coefficients that change only gently. */
bool hstar_adi_nearly_commutes(const hstar_operator *op, hstar_team team);

/* One interval that holds the positive eigenvalues along every axis. NaN if memory ran out. */
adi_bounds hstar_adi_covering_bounds(const hstar_operator *op, hstar_team team);

/* The one interval onto which both half steps' spectra map. Not positive if memory ran out. */
adi_bounds hstar_adi_joint_bounds(const hstar_operator *op, const hstar_values *values,
                                  hstar_team team);

#endif
