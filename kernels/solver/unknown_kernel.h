/* Says what a user may have meant by a name that no kernel has. */
#ifndef HSTAR_SOLVER_UNKNOWN_KERNEL_H
#define HSTAR_SOLVER_UNKNOWN_KERNEL_H

#include "base/suggest.h"
#include "solver/directory.h"

/* The name is METHOD or METHOD/VARIANT. Only a kernel of the directory is suggested, or auto. */
suggestion hstar_kernel_meant(const char *name, kernel_directory among);

/* `outer` is the kernel that the name was to precondition, or NULL. */
void hstar_refuse_kernel_name(const char *name, kernel_directory among, const hstar_kernel *outer,
                              failure *why);

#endif
