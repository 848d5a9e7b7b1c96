#include "solver/request.h"

#include "methods/registry.h"
#include "solver/unknown_kernel.h"

#include <stdio.h>
#include <string.h>

static const hstar_kernel *find_kernel(const char *name, kernel_directory among,
                                       const hstar_kernel *outer, failure *why) {
    const bool bare = !strchr(name, '/');
    const hstar_method *method = NULL;
    const char *variant = NULL;
    for (size_t index = 0; among.name_at(index, &method, &variant); index++) {
        char known[256];
        snprintf(known, sizeof known, "%s%s%s", method->name, bare ? "" : "/", bare ? "" : variant);
        if (strcmp(name, known) == 0)
            return among.load(index);
    }
    hstar_refuse_kernel_name(name, among, outer, why);
    return NULL;
}

static bool parse(const char *text, kernel_directory among, const hstar_kernel *outer,
                  kernel_request *request, failure *why) {
    char name[LONGEST_KERNEL_TEXT + 1];
    if ((size_t)snprintf(name, sizeof name, "%s", text) >= sizeof name)
        return hstar_fail(why, "a kernel with its parameters may have %d characters",
                          LONGEST_KERNEL_TEXT);
    char *settings = name;
    strsep(&settings, ":");
    *request = (kernel_request){NULL, !strchr(name, '/'), hstar_values_open(), outer};
    if (strcmp(name, AUTO_NAME) == 0)
        return (!settings && !outer) ||
               hstar_fail(why, "auto %s; name a method, such as amg",
                          settings ? "has no parameters" : "is no preconditioner");
    if (!(request->kernel = find_kernel(name, among, outer, why)))
        return false;
    const hstar_method *method = request->kernel->method;
    if (outer && method->solves_nothing)
        return hstar_fail(why, "%s solves nothing, and so is no preconditioner", method->name);
    char inner[LONGEST_KERNEL_TEXT + 1] = "";
    if (!outer && !hstar_settings_inner(method, settings, inner, why))
        return false;
    return *inner ? parse(inner, among, request->kernel, request, why)
                  : hstar_settings_parse(method, settings, &request->given, why);
}

bool hstar_request_parse(const char *text, kernel_directory among, kernel_request *request,
                         failure *why) {
    return parse(text, among, NULL, request, why);
}

kernel_request hstar_request_settle(kernel_request request, hstar_isa isa, unsigned traits) {
    const hstar_method *method = request.kernel->method;
    const hstar_kernel *fastest =
        request.any_variant ? hstar_kernel_fastest(method, isa, traits, &request.given) : NULL;
    request.kernel = fastest ? fastest : hstar_kernel_for(request.kernel, traits, &request.given);
    hstar_values theirs = hstar_values_open();
    const hstar_method *other = method->hand_over && traits & ~request.kernel->features
                                    ? method->hand_over(traits, &request.given, &theirs)
                                    : NULL;
    const hstar_kernel *stand_in =
        other ? hstar_kernel_find(other->name, request.kernel->variant, isa) : NULL;
    if (!stand_in)
        return request;
    return hstar_request_settle(
        (kernel_request){stand_in, request.any_variant, theirs, request.outer}, isa, traits);
}
