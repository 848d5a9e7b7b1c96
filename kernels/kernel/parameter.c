#include "kernel/parameter.h"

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
