#include "kernel/settings.h"

#include "base/suggest.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static char *trimmed(char *text) {
    while (isspace((unsigned char)*text))
        text++;
    for (size_t length = strlen(text); length > 0 && isspace((unsigned char)text[length - 1]);)
        text[--length] = '\0';
    return text;
}

static bool parse_setting(const hstar_kernel *kernel, char *setting, hstar_values *values,
                          failure *why) {
    const hstar_method *method = kernel->method;
    static const char *const kinds[] = {"a number", "a whole number from", "one of", "a list of"};
    const char *name = trimmed(strsep(&setting, "="));
    if (kernel_parameter_count(kernel) == 0)
        return hstar_fail(why, "%s has no parameters, but was given '%s'", method->name, name);
    if (!setting)
        return hstar_fail(why, "'%s' in the parameters of %s is not NAME=VALUE%s", name,
                          method->name,
                          isdigit((unsigned char)*name) ? "; write decimals with a point" : "");
    const char *text = trimmed(setting);
    suggestion best = {.typed = name};
    char known[200] = "it has";
    for (size_t index = 0; index < kernel_parameter_count(kernel); index++) {
        const hstar_parameter *parameter = kernel_parameter_at(kernel, index);
        hstar_suggestion_consider(&best, parameter->name);
        const size_t used = strlen(known);
        snprintf(known + used, sizeof known - used, "%s %s", index > 0 ? "," : "", parameter->name);
        if (strcmp(name, parameter->name) != 0)
            continue;
        if (!isnan(values->at[index]))
            return hstar_fail(why, "the parameter %s of %s is given twice", name, method->name);
        values->at[index] = hstar_parameter_parse(parameter, text, values->list);
        return hstar_parameter_allows(parameter, values->at[index]) ||
               hstar_fail(why, "%s=%.60s: %s must be %s %s", name, text, name,
                          kinds[parameter->kind], hstar_parameter_range(parameter).text);
    }
    return hstar_fail(why, "%s has no parameter '%s'; %s", method->name, name,
                      hstar_suggestion_or(&best, known).text);
}

bool hstar_kernel_settings_parse(const hstar_kernel *kernel, char *text, hstar_values *values,
                                 failure *why) {
    const hstar_method *method = kernel->method;
    *values = hstar_values_open();
    while (text)
        if (!parse_setting(kernel, strsep(&text, ","), values, why))
            return false;
    const char *conflict = method->conflict ? method->conflict(values) : NULL;
    return !conflict || hstar_fail(why, "%s: %s", method->name, conflict);
}

bool hstar_settings_parse(const hstar_method *method, char *text, hstar_values *values,
                          failure *why) {
    return hstar_kernel_settings_parse(&(hstar_kernel){.method = method}, text, values, why);
}

/* The value of `precond`, unless that is one of the method's own choices. It cuts `text` up. */
static const char *inner_name(const hstar_method *method, char *text) {
    while (text) {
        char *setting = strsep(&text, ",");
        if (strcmp(trimmed(strsep(&setting, "=")), "precond") != 0 || !setting)
            continue;
        const char *name = trimmed(setting);
        return *name && isnan(hstar_parameter_parse(method->parameters, name, NULL)) ? name : NULL;
    }
    return NULL;
}

bool hstar_settings_inner(const hstar_method *method, const char *text,
                          char inner[LONGEST_KERNEL_TEXT + 1], failure *why) {
    static const char prefix[] = "precond.";
    char copy[LONGEST_KERNEL_TEXT + 1];
    *inner = '\0';
    if (!text || !method->takes_methods)
        return true;
    snprintf(copy, sizeof copy, "%s", text);
    const char *name = inner_name(method, copy);
    if (!name)
        return !strstr(text, prefix) ||
               hstar_fail(why,
                          "%sNAME=VALUE needs precond to name a method, as in %s:precond=multigrid",
                          prefix, method->name);
    if (strchr(name, ':'))
        return hstar_fail(why, "precond=%.60s: give its parameters as %sNAME=VALUE", name, prefix);
    const size_t name_length = (size_t)sprintf(inner, "%s", name);
    size_t length = name_length;
    size_t others = 0;
    snprintf(copy, sizeof copy, "%s", text);
    for (char *rest = copy; rest;) {
        const char *setting = trimmed(strsep(&rest, ","));
        if (strncmp(setting, prefix, strlen(prefix)) == 0)
            length += (size_t)sprintf(inner + length, "%c%s", length == name_length ? ':' : ',',
                                      setting + strlen(prefix));
        else if (strncmp(setting, prefix, strlen(prefix) - 1) != 0 || others++ > 0)
            return hstar_fail(
                why, "'%.60s': %s takes one precond, and that method's parameters as %sNAME=VALUE",
                setting, method->name, prefix);
    }
    return true;
}
