/*
 * The matrix of a caller's equation, for products with it. It is assembled apart from the solver's
 * own operator, which may be a form without arrays, so that a product changes no later solve.
 */
#ifndef HSTAR_SOLVER_LIBRARY_MATRIX_H
#define HSTAR_SOLVER_LIBRARY_MATRIX_H

#include "solver/arrays.h"

typedef struct {
    const array_equation *arrays;
    hstar_equation *equation;
    hstar_assembly *assembly;
    double *u, *product;   /* on the grid */
    double *zeros;         /* one row of them */
    bool has_new_boundary; /* values, since the last product */
} hstar_matrix;

/* The arrays must be valid, and outlive it. NULL if memory ran out. */
hstar_matrix *hstar_matrix_new(const array_equation *arrays, size_t threads);
void hstar_matrix_free(hstar_matrix *matrix);

/* Both are laid out as u, and may be one array. The product is 0 where there is no unknown. */
void hstar_matrix_multiply(const hstar_matrix *matrix, const double *u, double *product,
                           size_t threads);

#endif
