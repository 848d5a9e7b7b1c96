#include "results/records/listing.h"

#define RECORD listed_parameter
static const record_field listed_parameter_fields[] = {
    {KEY(name, "As -k takes it")},
    {KEY(range, "The values that it allows"), .absence = AS_BLANK},
    {KEY(summary, "What it means"), .absence = AS_BLANK},
    {KEY(of_variant, "Whether it is a variant's own, and so changes only the speed")},
};
const record_type listed_parameter_type = {TABLE(listed_parameter_fields)};
#undef RECORD

#define RECORD listed_method
static const record_field listed_method_fields[] = {
    {KEY(name, "As -k takes it")},
    {KEY(summary, "What it does"), .absence = AS_BLANK},
    {RECORDS(parameters, listed_parameter_type, "Those that -k takes for it")},
};
const record_type listed_method_type = {TABLE(listed_method_fields)};
#undef RECORD

#define RECORD listed_kernel
static const record_field listed_kernel_fields[] = {
    {KEY(name, "As method/variant")},
    {KEY(method, "Its name")},
    {KEY(summary, "How it is written"), .absence = AS_BLANK},
    {KEY(isa, "The instruction set of a simd kernel")},
    {KEY(available, "Whether it is installed")},
    {KEY(package, "That a peer needs")},
    {KEY(plugin, "The file that it comes from")},
    {KEY(parameter_names, "Those that -k takes for it, with spaces between them")},
    {RECORDS(parameters, listed_parameter_type, "Its own, which follow those of its method")},
};
const record_type listed_kernel_type = {TABLE(listed_kernel_fields)};
#undef RECORD

#define RECORD listed_problem
static const record_field listed_problem_fields[] = {
    {KEY(name, "As -p takes it")},
    {KEY(summary, "What it is"), .absence = AS_BLANK},
    {KEY(tolerance, "At which its solves stop")},
};
const record_type listed_problem_type = {TABLE(listed_problem_fields)};
#undef RECORD

#define RECORD listing
static const record_field listing_fields[] = {
    {RECORDS(methods, listed_method_type, "Each method")},
    {RECORDS(kernels, listed_kernel_type, "Each kernel")},
    {RECORDS(problems, listed_problem_type, "Each built-in problem")},
};
const record_type listing_type = {TABLE(listing_fields)};
#undef RECORD
