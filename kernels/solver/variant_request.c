#include "solver/variant_request.h"

#include "methods/registry.h"

#include <stdio.h>
#include <string.h>

/* Returns whether one of the settings, NAME=VALUE,..., has this name. */
static bool sets(const char *settings, const char *name) {
    const size_t length = strlen(name);
    for (const char *at = settings; at; at = strchr(at, ',')) {
        at += strspn(at, ", ");
        if (strncmp(at, name, length) == 0 && at[length + strspn(at + length, " ")] == '=')
            return true;
    }
    return false;
}

static bool has_parameter(const hstar_kernel *kernel, const char *name) {
    for (size_t index = 0; index < kernel_parameter_count(kernel); index++)
        if (strcmp(kernel_parameter_at(kernel, index)->name, name) == 0)
            return true;
    return false;
}

/* Returns a parameter of `other` that the settings name and that `kernel` lacks, or NULL. */
static const char *misplaced_name(const char *settings, const hstar_kernel *kernel,
                                  const hstar_kernel *other) {
    for (size_t own = 0; other && other->method == kernel->method && own < other->own.count;
         own++) {
        const char *name = other->own.at[own].name;
        if (sets(settings, name) && !has_parameter(kernel, name))
            return name;
    }
    return NULL;
}

/* Returns the kernel whose parameters a request may set. */
static const hstar_kernel *holder_of_parameters(const kernel_request *request) {
    const hstar_kernel *with_own =
        request->any_variant ? hstar_kernel_with_own(request->kernel->method) : NULL;
    return with_own ? with_own : request->kernel;
}

static bool parse_settings(char *settings, kernel_directory among, loaded_kernel_at *loaded_at,
                           kernel_request *request, failure *why) {
    const hstar_kernel *kernel = holder_of_parameters(request);
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++) {
        const char *name = misplaced_name(settings, kernel, loaded_at(index));
        if (name)
            return hstar_fail(why, "%s%s%s has no parameter '%s'; %s/%s has it", method->name,
                              request->any_variant ? "" : "/",
                              request->any_variant ? "" : kernel->variant, name, method->name,
                              variant);
    }
    return hstar_kernel_settings_parse(kernel, settings, &request->given, why);
}

bool hstar_variant_request_parse(const char *text, kernel_directory among,
                                 loaded_kernel_at *loaded_at, kernel_request *request,
                                 failure *why) {
    if (!strchr(text, ':') || strlen(text) > LONGEST_KERNEL_TEXT)
        return hstar_request_parse(text, among, request, why);
    char name[LONGEST_KERNEL_TEXT + 1];
    snprintf(name, sizeof name, "%s", text);
    char *settings = name;
    strsep(&settings, ":");
    if (!hstar_request_parse(name, among, request, why))
        return false;
    if (!request->kernel)
        return hstar_request_parse(text, among, request, why);

    char inner[LONGEST_KERNEL_TEXT + 1];
    if (!hstar_settings_inner(request->kernel->method, settings, inner, why))
        return false;
    if (*inner) {
        settings = inner;
        const char *inner_name = strsep(&settings, ":");
        const size_t length = strlen(name);
        snprintf(name + length, sizeof name - length, ":precond=%s", inner_name);
        if (!hstar_request_parse(name, among, request, why))
            return false;
    }
    return parse_settings(settings, among, loaded_at, request, why);
}
