#include "kernel/kernel.h"

double hstar_method_flops(const hstar_method *method, const hstar_operator *op,
                          const hstar_values *values) {
    if (method->inner) {
        const hstar_method *inner = method->inner->method;
        return method->flops(op, values) +
               (double)hstar_method_period(inner, values) * hstar_method_flops(inner, op, values);
    }
    if (method->flops)
        return method->flops(op, values);
    return method->constant_flops > 0 ? method->constant_flops : NAN;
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
    for (size_t index = method->parameter_count - method->speed_parameters;
         !kernel->has_speed_parameters && index < method->parameter_count; index++)
        if (!isnan(values->at[index]))
            return hstar_fail(why, "has no %s; the simd variant does",
                              method->parameters[index].name);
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
