/*
 * An equation whose samples are kept in arrays, as a caller of the library holds them. A first call
 * is timed from these, since no caller pays for the expressions of a problem file.
 */
#ifndef HSTAR_PROBLEMS_READING_TABULATED_H
#define HSTAR_PROBLEMS_READING_TABULATED_H

#include "discretize/equation.h"

typedef struct tabulated tabulated;

/* The first assembly of `*equation` then samples the original, which must last until it is done. */
tabulated *tabulated_new(const hstar_equation *original, const hstar_equation **equation);

/* From now on, assemblies read the arrays, on any number of threads. */
void tabulated_finish(tabulated *table);
void tabulated_free(tabulated *table);

#endif
