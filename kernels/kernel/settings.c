#include "kernel/settings.h"

#include "base/suggest.h"

#include <ctype.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/*
 * The size of hstar_parameter is frozen, so a whole number keeps its limit in `choices`, in the
 * words that HSTAR_MULTIPLES_OF and HSTAR_POWERS_OF_TWO put there. Returns "" if it has none.
 */
static const char *limit_of(const hstar_parameter *parameter) {
    const bool has_limit =
        parameter->kind == HSTAR_INTEGER && parameter->choices && *parameter->choices;
    return has_limit ? *parameter->choices : "";
}

static bool takes_powers_of_two(const hstar_parameter *parameter) {
    return strcmp(limit_of(parameter), "powers of two") == 0;
}

/* Returns the number whose multiples it takes, or NaN if that is no positive whole number. */
static double step_of(const hstar_parameter *parameter) {
    static const char prefix[] = "multiples of ";
    const char *limit = limit_of(parameter);
    if (strncmp(limit, prefix, strlen(prefix)) != 0)
        return 1;
    char *end = NULL;
    const long step = strtol(limit + strlen(prefix), &end, 10);
    return step > 0 && !*end ? (double)step : NAN;
}

static double clamped(double value, double least, double most) {
    return fmin(fmax(value, least), most);
}

/* Returns NaN if the parameter allows no value at all. */
static double nearest_whole(const hstar_parameter *parameter, double value) {
    if (takes_powers_of_two(parameter)) {
        const double least = ceil(log2(fmax(parameter->min, 1)));
        const double most = floor(log2(parameter->max));
        return least <= most ? exp2(clamped(round(log2(value)), least, most)) : NAN;
    }
    const double step = step_of(parameter);
    const double least = ceil(parameter->min / step);
    const double most = floor(parameter->max / step);
    return least <= most ? step * clamped(round(value / step), least, most) : NAN;
}

hstar_range_text hstar_parameter_range(const hstar_parameter *parameter) {
    hstar_range_text range = {{0}};
    const size_t room = sizeof range.text;
    if (parameter->kind == HSTAR_LIST)
        snprintf(range.text, room, "up to %d positive numbers, as in 4:1:0.25", HSTAR_MAX_LIST);
    else if (takes_powers_of_two(parameter) || step_of(parameter) > 1)
        snprintf(range.text, room, "%g to %g, in %s", parameter->min, parameter->max,
                 limit_of(parameter));
    else if (parameter->kind == HSTAR_INTEGER)
        snprintf(range.text, room, "%g to %g", parameter->min, parameter->max);
    else if (parameter->kind == HSTAR_REAL)
        snprintf(range.text, room, "above %g and below %g", parameter->min, parameter->max);
    for (size_t index = 0; parameter->kind == HSTAR_CHOICE && parameter->choices[index]; index++) {
        const size_t used = strlen(range.text);
        snprintf(range.text + used, room - used, "%s%s", index ? "|" : "",
                 parameter->choices[index]);
    }
    return range;
}

static size_t count_choices(const hstar_parameter *parameter) {
    size_t count = 0;
    while (parameter->choices[count])
        count++;
    return count;
}

bool hstar_parameter_allows(const hstar_parameter *parameter, double value) {
    if (parameter->kind == HSTAR_REAL)
        return value > parameter->min && value < parameter->max;
    if (value != floor(value))
        return false;
    if (parameter->kind == HSTAR_INTEGER)
        return value == nearest_whole(parameter, value);
    if (parameter->kind == HSTAR_LIST)
        return value >= 1 && value <= HSTAR_MAX_LIST;
    return value >= 0 && value < (double)count_choices(parameter);
}

double hstar_parameter_nearest(const hstar_parameter *parameter, double value) {
    if (parameter->kind == HSTAR_REAL)
        return clamped(value, nextafter(parameter->min, INFINITY),
                       nextafter(parameter->max, -INFINITY));
    if (parameter->kind == HSTAR_INTEGER)
        return nearest_whole(parameter, value);
    if (parameter->kind == HSTAR_LIST)
        return clamped(round(value), 1, HSTAR_MAX_LIST);
    return clamped(round(value), 0, (double)count_choices(parameter) - 1);
}

/* With a decimal point, whatever locale the caller has set. */
static double read_number(const char *text, char **end) {
    const locale_t plain = newlocale(LC_NUMERIC_MASK, "C", (locale_t)0);
    const double value = plain ? strtod_l(text, end, plain) : strtod(text, end);
    if (plain)
        freelocale(plain);
    return *end == text ? NAN : value;
}

/* Returns the length, or NaN for bad text. */
static double parse_list(const hstar_parameter *parameter, const char *text, double *list) {
    for (size_t count = 0; list && count < HSTAR_MAX_LIST; text++) {
        char *end = NULL;
        list[count] = read_number(text, &end);
        if (!(list[count] > parameter->min && list[count] < parameter->max) ||
            (*end && *end != ':'))
            break;
        count++;
        if (!*(text = end))
            return (double)count;
    }
    return NAN;
}

double hstar_parameter_parse(const hstar_parameter *parameter, const char *text, double *list) {
    if (parameter->kind == HSTAR_LIST)
        return parse_list(parameter, text, list);
    for (size_t index = 0; parameter->kind == HSTAR_CHOICE && parameter->choices[index]; index++)
        if (strcmp(text, parameter->choices[index]) == 0)
            return (double)index;
    char *end = NULL;
    const double value = read_number(text, &end);
    return parameter->kind == HSTAR_CHOICE || *end ? NAN : value;
}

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
