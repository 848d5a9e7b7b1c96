/* A kernel as a user asks for it: METHOD[/VARIANT][:NAME=VALUE,...], or auto. */
#ifndef HSTAR_SOLVER_REQUEST_H
#define HSTAR_SOLVER_REQUEST_H

#include "kernel/settings.h"
#include "machine/isa.h"

#define AUTO_NAME "auto"

typedef struct {
    const hstar_kernel *kernel; /* NULL for auto */
    bool any_variant;
    hstar_values given;
    const hstar_kernel *outer; /* whose Krylov steps go round it; or NULL */
} kernel_request;

/* The kernels that can be named. The program adds peers and plug-ins to the built-in ones. */
typedef struct {
    /* Gives at least the method and the variant. False past the last kernel. */
    bool (*name_at)(size_t index, const hstar_method **method, const char **variant);
    const hstar_kernel *(*load)(size_t index);
    const char *hint; /* ends the message about an unknown name */
} kernel_directory;

bool hstar_request_parse(const char *text, kernel_directory among, kernel_request *request,
                         failure *why);

/*
 * The same request, with the code that will run on an operator of these traits. That is another
 * method's where the named one hands such operators over. It is not for auto.
 */
kernel_request hstar_request_settle(kernel_request request, hstar_isa isa, unsigned traits);

#endif
