/* The kernels that can be named. The program adds peers and plug-ins to the built-in ones. */
#ifndef HSTAR_SOLVER_DIRECTORY_H
#define HSTAR_SOLVER_DIRECTORY_H

#include "kernel/kernel.h"

#define AUTO_NAME "auto"

typedef struct {
    /* Gives at least the method and the variant. False past the last kernel. */
    bool (*name_at)(size_t index, const hstar_method **method, const char **variant);
    const hstar_kernel *(*load)(size_t index);
    const char *hint; /* ends the message about an unknown name */
} kernel_directory;

#endif
