#include "kernel/kernel.h"

#include "kernel/parameter.h"

double hstar_method_flops(const hstar_method *method, const hstar_operator *op,
                          const hstar_values *values) {
    if (method->inner) {
        const hstar_method *inner = method->inner->method;
        return method->flops(op, values) +
               (double)hstar_method_period(inner, values) * hstar_method_flops(inner, op, values);
    }
    const hstar_values shared =
        values ? hstar_values_of_method(method, values) : hstar_values_open();
    if (method->flops)
        return method->flops(op, &shared);
    return method->constant_flops > 0 ? method->constant_flops : NAN;
}

hstar_values hstar_values_joined(const hstar_method *method, const hstar_values *shared,
                                 const hstar_values *own) {
    hstar_values joined = *shared;
    for (size_t index = method->parameter_count; index < HSTAR_MAX_PARAMETERS; index++)
        joined.at[index] = own->at[index];
    return joined;
}

hstar_values hstar_values_of_method(const hstar_method *method, const hstar_values *values) {
    const hstar_values open = hstar_values_open();
    return hstar_values_joined(method, values, &open);
}

/* A kernel that serves as another's reference gets that one's values, which may not suit it. */
hstar_values hstar_values_with_defaults(const hstar_kernel *kernel, const hstar_values *values) {
    hstar_values used = hstar_values_of_method(kernel->method, values);
    for (size_t own = 0; own < kernel->own.count; own++) {
        const size_t index = kernel->method->parameter_count + own;
        if (hstar_parameter_allows(&kernel->own.at[own], values->at[index]))
            used.at[index] = values->at[index];
        else if (kernel->own.defaults)
            used.at[index] = kernel->own.defaults[own];
    }
    return used;
}

const hstar_kernel *hstar_kernel_for(const hstar_kernel *kernel, unsigned features,
                                     const hstar_values *values) {
    while (kernel->fallback &&
           (features & ~kernel->features || (kernel->refuses && kernel->refuses(values))))
        kernel = kernel->fallback;
    return kernel;
}

bool hstar_kernel_takes(const hstar_kernel *kernel, unsigned features, const hstar_values *values,
                        failure *why) {
    const char *refusal = kernel->refuses ? kernel->refuses(values) : NULL;
    const hstar_method *method = kernel->method;
    for (size_t own = 0; kernel->own.are_refused && own < kernel->own.count; own++)
        if (!isnan(values->at[method->parameter_count + own]))
            return hstar_fail(why, "has no %s; the simd variant does", kernel->own.at[own].name);
    if (features & ~kernel->features & GENERAL_TRAITS && kernel->method->hand_over)
        return hstar_fail(why,
                          "with %s, amg runs in its place, and of its parameters takes only an "
                          "equal pre and post",
                          hstar_trait_name(features & ~kernel->features & GENERAL_TRAITS));
    if (features & ~kernel->features)
        return hstar_fail(why, "does not take %s; amg does, and so does auto",
                          hstar_trait_name(features & ~kernel->features));
    if (!refusal && method->refuses_values)
        refusal = method->refuses_values(features, values);
    return !refusal || hstar_fail(why, "%s", refusal);
}

bool hstar_kernel_takes_operator(const hstar_kernel *kernel, const hstar_operator *op,
                                 const hstar_values *values, failure *why) {
    if (!hstar_kernel_takes(kernel, hstar_operator_traits(op), values, why))
        return false;
    const char *refusal =
        kernel->method->refuses_operator ? kernel->method->refuses_operator(op) : NULL;
    return !refusal || hstar_fail(why, "does not take %s; amg does, and so does auto", refusal);
}
