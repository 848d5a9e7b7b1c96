#include "cli/choice.h"

#include "base/suggest.h"
#include "cli/catalog.h"

#include <math.h>
#include <string.h>

static kernel_choice find_kernel(const char *name) {
    const bool bare = !strchr(name, '/');
    suggestion best = {.typed = name};
    catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++) {
        const short_text full = short_of("%s/%s", entry->method->name, entry->variant);
        if (text_is(name, bare ? entry->method->name : full.text)) {
            const hstar_values open = hstar_values_open();
            const hstar_kernel *fastest = bare ? catalog_fastest(entry->method, 0, &open) : NULL;
            return (kernel_choice){fastest ? fastest : catalog_load(entry), bare, open, NULL};
        }
        suggestion_consider(&best, bare ? entry->method->name : full.text);
    }
    quit(EXIT_BAD_INPUT, "unknown kernel '%s'; did you mean '%s'? 'hstar list' shows them all",
         name, best.nearest);
}

char *parameter_range_text(const hstar_parameter *parameter) {
    if (parameter->kind == HSTAR_LIST)
        return text_of("up to %d positive numbers, as in 4:1:0.25", HSTAR_MAX_LIST);
    if (parameter->kind == HSTAR_INTEGER)
        return text_of("%g to %g", parameter->min, parameter->max);
    if (parameter->kind == HSTAR_REAL)
        return text_of("above %g and below %g", parameter->min, parameter->max);
    char *text = text_of("%s", parameter->choices[0]);
    for (size_t index = 1; parameter->choices[index]; index++)
        text_append(&text, "|%s", parameter->choices[index]);
    return text;
}

/* Returns the length, or 0 for bad text. */
static size_t parse_list(const hstar_parameter *parameter, const char *text, double *list) {
    for (size_t count = 0; count < HSTAR_MAX_LIST; text++) {
        char *end = NULL;
        list[count] = strtod(text, &end);
        if (!(list[count] > parameter->min && list[count] < parameter->max) ||
            (*end && *end != ':'))
            break;
        count++;
        if (!*(text = end))
            return count;
    }
    return 0;
}

static double parse_value(const hstar_parameter *parameter, const char *text, double *list) {
    double real = NAN;
    size_t count = 0;
    if (parameter->kind == HSTAR_REAL && parse_real(text, &real) && real > parameter->min &&
        real < parameter->max)
        return real;
    if (parameter->kind == HSTAR_LIST && (count = parse_list(parameter, text, list)) > 0)
        return (double)count;
    if (parameter->kind == HSTAR_INTEGER && parse_count(text, &count) &&
        (double)count >= parameter->min && (double)count <= parameter->max)
        return (double)count;
    for (size_t index = 0; parameter->kind == HSTAR_CHOICE && parameter->choices[index]; index++)
        if (text_is(text, parameter->choices[index]))
            return (double)index;
    static const char *const kinds[] = {"a number", "a whole number from", "one of", "a list of"};
    char *range = parameter_range_text(parameter);
    failure why;
    fail(&why, "%s=%.60s: %s must be %s %s", parameter->name, text, parameter->name,
         kinds[parameter->kind], range);
    free(range);
    quit(EXIT_BAD_INPUT, "%s", why.text);
}

static void parse_setting(kernel_choice *choice, char *setting) {
    const hstar_method *method = choice->kernel->method;
    const char *name = text_trim(strsep(&setting, "="));
    if (method->parameter_count == 0)
        quit(EXIT_BAD_INPUT, "%s has no parameters, but was given '%s'", method->name, name);
    if (!setting)
        quit(EXIT_BAD_INPUT, "'%s' in the parameters of %s is not NAME=VALUE%s", name, method->name,
             *name >= '0' && *name <= '9' ? "; write decimals with a point" : "");
    suggestion best = {.typed = name};
    for (size_t index = 0; index < method->parameter_count; index++) {
        suggestion_consider(&best, method->parameters[index].name);
        if (!text_is(name, method->parameters[index].name))
            continue;
        if (!isnan(choice->given.at[index]))
            quit(EXIT_BAD_INPUT, "the parameter %s of %s is given twice", name, method->name);
        choice->given.at[index] =
            parse_value(&method->parameters[index], text_trim(setting), choice->given.list);
        return;
    }
    quit(EXIT_BAD_INPUT, "%s has no parameter '%s'; did you mean '%s'?", method->name, name,
         best.nearest);
}

kernel_choice choice_parse(const char *text) {
    char copy[8192];
    if ((size_t)snprintf(copy, sizeof copy, "%s", text) >= sizeof copy)
        quit(EXIT_BAD_INPUT, "a kernel with its parameters may have %zu characters",
             sizeof copy - 1);
    char *rest = copy;
    kernel_choice choice = find_kernel(strsep(&rest, ":"));
    while (rest)
        parse_setting(&choice, strsep(&rest, ","));
    const hstar_method *method = choice.kernel->method;
    const char *conflict = method->conflict ? method->conflict(&choice.given) : NULL;
    if (conflict)
        quit(EXIT_BAD_INPUT, "%s: %s", text, conflict);
    return choice;
}

/* As the text that -k takes. */
static void put_list(json_t *object, const char *key, const double *list, size_t count) {
    char *text = NULL;
    for (size_t index = 0; index < count; index++)
        text_append(&text, "%s%.15g", index > 0 ? ":" : "", list[index]);
    put_text(object, key, text);
    free(text);
}

json_t *values_to_json(const hstar_method *method, const hstar_values *values) {
    json_t *object = json_object();
    for (size_t index = 0; index < method->parameter_count; index++) {
        const hstar_parameter *parameter = &method->parameters[index];
        const double value = values->at[index];
        if (isnan(value))
            continue;
        if (parameter->kind == HSTAR_CHOICE)
            put_text(object, parameter->name, parameter->choices[(size_t)value]);
        else if (parameter->kind == HSTAR_LIST)
            put_list(object, parameter->name, values->list, (size_t)value);
        else if (parameter->kind == HSTAR_INTEGER)
            put_count(object, parameter->name, (size_t)value);
        else
            put_number(object, parameter->name, value);
    }
    return object;
}

char *parameters_text(const json_t *parameters, int digits) {
    char *text = text_of("%s", "");
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach ((json_t *)parameters, name, value) {
        text_append(&text, "%s%s=%s", *text ? "," : "", name,
                    json_is_string(value)
                        ? json_string_value(value)
                        : short_of("%.*g", digits, json_number_value(value)).text);
    }
    return text;
}

bool values_equal(const hstar_method *method, const hstar_values *one, const hstar_values *other) {
    for (size_t index = 0; index < method->parameter_count; index++)
        if (one->at[index] != other->at[index] &&
            !(isnan(one->at[index]) && isnan(other->at[index])))
            return false;
    for (size_t index = 0; index < HSTAR_MAX_LIST; index++)
        if (one->list[index] != other->list[index])
            return false;
    return true;
}

bool choices_alike(const kernel_choice *one, const kernel_choice *other) {
    return one->kernel->method == other->kernel->method &&
           values_equal(one->kernel->method, &one->given, &other->given);
}

void choices_settle(kernel_choice *choices, size_t count, unsigned features) {
    for (size_t index = 0; index < count; index++) {
        kernel_choice *choice = &choices[index];
        const hstar_method *method = choice->kernel->method;
        const hstar_kernel *fastest =
            choice->any_variant ? catalog_fastest(method, features, &choice->given) : NULL;
        choice->kernel =
            fastest ? fastest : hstar_kernel_for(choice->kernel, features, &choice->given);
        json_t *given = values_to_json(method, &choice->given);
        char *settings = parameters_text(given, 15);
        choice->label = text_of("%s/%s%s%s", method->name, choice->kernel->variant,
                                *settings ? ":" : "", settings);
        free(settings);
        json_decref(given);
        size_t copies = 1;
        for (size_t earlier = 0; earlier < index; earlier++)
            copies += choices[earlier].kernel == choice->kernel &&
                      choices_alike(&choices[earlier], choice);
        if (copies > 1)
            text_append(&choice->label, "#%zu", copies);
    }
}
