#include "methods/registry.h"

#include <string.h>

#define PLAIN(name) extern const hstar_kernel name;
#define PER_ISA(name) extern const hstar_kernel EACH_ISA(name);
#include "methods/kernels.def"
#undef PLAIN
#undef PER_ISA

#define PLAIN(name) {&(name), &(name), &(name)},
#define PER_ISA(name) BY_ISA(name),

static const hstar_kernel *const kernels[][HSTAR_ISAS] = {
#include "methods/kernels.def"
};

const hstar_kernel *hstar_kernel_at(size_t index, hstar_isa isa) {
    return index < COUNT_OF(kernels) ? kernels[index][isa] : NULL;
}

const hstar_kernel *hstar_kernel_find(const char *method, const char *variant, hstar_isa isa) {
    const hstar_kernel *kernel = NULL;
    for (size_t index = 0; (kernel = hstar_kernel_at(index, isa)); index++)
        if (strcmp(kernel->method->name, method) == 0 && strcmp(kernel->variant, variant) == 0)
            break;
    return kernel;
}

const hstar_kernel *hstar_kernel_with_own(const hstar_method *method) {
    const hstar_kernel *kernel = NULL;
    for (size_t index = 0; (kernel = hstar_kernel_at(index, HSTAR_GENERIC)); index++)
        if (kernel->method == method && kernel->own.count > 0 && !kernel->own.are_refused)
            break;
    return kernel;
}

static bool has_place_for(const hstar_kernel *kernel, const hstar_values *values) {
    for (size_t index = kernel_usable_parameter_count(kernel); index < HSTAR_MAX_PARAMETERS;
         index++)
        if (!isnan(values->at[index]))
            return false;
    return true;
}

const hstar_kernel *hstar_kernel_fastest(const hstar_method *method, hstar_isa isa,
                                         unsigned features, const hstar_values *values) {
    const hstar_kernel *fastest = NULL;
    const hstar_kernel *kernel = NULL;
    for (size_t at = 0; (kernel = hstar_kernel_at(at, isa)); at++)
        if (kernel->method == method && has_place_for(kernel, values) &&
            hstar_kernel_takes(hstar_kernel_for(kernel, features, values), features, values,
                               &(failure){0}))
            fastest = hstar_kernel_for(kernel, features, values);
    return fastest;
}
