/* A kernel as a user asks for it: METHOD[/VARIANT][:NAME=VALUE,...], or auto. */
#ifndef HSTAR_SOLVER_REQUEST_H
#define HSTAR_SOLVER_REQUEST_H

#include "kernel/settings.h"
#include "machine/isa.h"
#include "solver/directory.h"

typedef struct {
    const hstar_kernel *kernel; /* NULL for auto */
    bool any_variant;
    hstar_values given;
    const hstar_kernel *outer; /* whose Krylov steps go round it; or NULL */
} kernel_request;

bool hstar_request_parse(const char *text, kernel_directory among, kernel_request *request,
                         failure *why);

/*
 * The same request, with the code that will run on an operator of these traits. That is another
 * method's where the named one hands such operators over. It is not for auto.
 */
kernel_request hstar_request_settle(kernel_request request, hstar_isa isa, unsigned traits);

#endif
