/* A request that may set a variant's own parameters, beside those of its method. */
#ifndef HSTAR_SOLVER_VARIANT_REQUEST_H
#define HSTAR_SOLVER_VARIANT_REQUEST_H

#include "solver/request.h"

/* Returns a kernel of the directory, or NULL if it would first have to be loaded. */
typedef const hstar_kernel *loaded_kernel_at(size_t index);

/*
 * Does what hstar_request_parse does, and takes the variant's own parameters too. A bare method
 * takes those of its built-in variants, and then settles on one that has them.
 */
bool hstar_variant_request_parse(const char *text, kernel_directory among,
                                 loaded_kernel_at *loaded_at, kernel_request *request,
                                 failure *why);

#endif
