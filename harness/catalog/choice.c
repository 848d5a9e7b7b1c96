#include "catalog/choice.h"

#include "catalog/catalog.h"
#include "solver/variant_request.h"

#include <math.h>
#include <string.h>

static bool name_at(size_t index, const hstar_method **method, const char **variant) {
    const catalog_entry *entry = catalog_at(index);
    if (entry) {
        *method = entry->method;
        *variant = entry->variant;
    }
    return entry;
}

static const hstar_kernel *load(size_t index) {
    return catalog_load(catalog_at(index));
}

kernel_directory choice_directory(void) {
    return (kernel_directory){name_at, load, " 'hstar list' shows them all"};
}

static const hstar_kernel *loaded_at(size_t index) {
    return catalog_at(index)->kernel;
}

bool choice_request_parse(const char *text, kernel_request *request, failure *why) {
    return hstar_variant_request_parse(text, choice_directory(), loaded_at, request, why);
}

kernel_choice choice_parse(const char *text) {
    kernel_request asked;
    failure why;
    if (!choice_request_parse(text, &asked, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    const hstar_kernel *plain = asked.kernel ? hstar_request_settle(asked, catalog_isa(), 0).kernel
                                             : hstar_auto_guess(0, catalog_isa());
    return (kernel_choice){asked.kernel && !asked.any_variant ? asked.kernel : plain,
                           .any_variant = asked.any_variant,
                           .given = asked.given,
                           .outer = asked.outer,
                           .is_auto = !asked.kernel,
                           .isa = catalog_isa()};
}

size_t choice_parameter_count(const kernel_choice *choice) {
    return kernel_parameter_count(choice->kernel);
}

const hstar_parameter *choice_parameter_at(const kernel_choice *choice, size_t index) {
    return kernel_parameter_at(choice->kernel, index);
}

bool choice_parameter_is_for_speed(const kernel_choice *choice, size_t index) {
    return index >= choice->kernel->method->parameter_count &&
           index < kernel_usable_parameter_count(choice->kernel);
}

/* Returns the count of parameters if none has this name. */
static size_t index_of_parameter(const kernel_choice *choice, const char *name) {
    const char *prefix = choice->outer ? "precond." : "";
    const size_t count = choice_parameter_count(choice);
    if (choice->is_auto || !text_starts(name, prefix))
        return count;
    size_t index = 0;
    while (index < count &&
           !text_is(choice_parameter_at(choice, index)->name, name + strlen(prefix)))
        index++;
    return index;
}

const hstar_parameter *choice_parameter(const kernel_choice *choice, const char *name) {
    const size_t index = index_of_parameter(choice, name);
    return index < choice_parameter_count(choice) ? choice_parameter_at(choice, index) : NULL;
}

kernel_choice choice_with(kernel_choice choice, const char *name, const char *value) {
    const hstar_method *method = choice.kernel->method;
    const size_t index = index_of_parameter(&choice, name);
    const hstar_parameter *parameter = choice_parameter_at(&choice, index);
    if (!isnan(choice.given.at[index]))
        quit(EXIT_BAD_INPUT, "%s is varied, and so cannot be given to %s too", name, method->name);
    char *setting = text_of("%s=%s", parameter->name, value);
    failure why;
    hstar_values parsed;
    if (!hstar_kernel_settings_parse(choice.kernel, setting, &parsed, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    free(setting);
    hstar_values_fill(&choice.given, parsed.at, choice_parameter_count(&choice));
    if (parameter->kind == HSTAR_LIST)
        memcpy(choice.given.list, parsed.list, sizeof parsed.list);
    if (method->conflict && method->conflict(&choice.given))
        quit(EXIT_BAD_INPUT, "%s: %s", method->name, method->conflict(&choice.given));
    return choice;
}

/* Returns a parameter's value as -k takes it. */
static plain_value value_of_parameter(const hstar_parameter *parameter, double value,
                                      const double *list) {
    if (parameter->kind == HSTAR_CHOICE)
        return value_of_text(parameter->choices[(size_t)value]);
    if (parameter->kind == HSTAR_INTEGER)
        return value_of_whole(value);
    if (parameter->kind != HSTAR_LIST)
        return value_of_real(value);
    text_list items = {0};
    for (size_t index = 0; index < (size_t)value; index++)
        LIST_ADD(items, pool_text("%.*g", STORED_DIGITS, list[index]));
    return value_of_text(texts_joined(items, ":"));
}

/* Returns the values that are not open, under the names that -k takes. */
static named_values name_values(const kernel_choice *choice, const hstar_values *values) {
    const hstar_method *method = choice->kernel->method;
    const hstar_kernel *inner = method->inner;
    named_values named;
    LIST_START(named);
    if (inner) {
        const short_text whole_name = short_of("%s/%s", inner->method->name, inner->variant);
        values_set(&named, "precond",
                   value_of_text(choice->any_variant ? inner->method->name : whole_name.text));
    }
    for (size_t index = 0; index < choice_parameter_count(choice); index++) {
        const hstar_parameter *parameter = choice_parameter_at(choice, index);
        if (!isnan(values->at[index]))
            values_set(&named, short_of("%s%s", inner ? "precond." : "", parameter->name).text,
                       value_of_parameter(parameter, values->at[index], values->list));
    }
    return named;
}

named_values choice_parameters(const kernel_choice *choice, const hstar_values *values) {
    const hstar_values used = hstar_values_with_defaults(choice->kernel, values);
    return name_values(choice, &used);
}

const char *choice_compiler(const kernel_choice *choice) {
    const hstar_kernel *inner = choice->kernel->method->inner;
    const hstar_kernel *kernel = inner ? inner : choice->kernel;
    const catalog_entry *entry = catalog_find(kernel->method->name, kernel->variant);
    return entry && entry->compiler ? entry->compiler : "";
}

bool choices_alike(const kernel_choice *one, const kernel_choice *other) {
    return one->kernel->method == other->kernel->method &&
           hstar_values_agree(&one->given, &other->given);
}

static void settle(kernel_choice *choice, unsigned features) {
    const hstar_kernel *build =
        choice->isa != catalog_isa()
            ? hstar_kernel_find(choice->kernel->method->name, choice->kernel->variant, choice->isa)
            : NULL;
    const kernel_request request = hstar_request_settle(
        (kernel_request){choice->is_auto ? hstar_auto_guess(features, choice->isa)
                         : build         ? build
                                         : choice->kernel,
                         choice->any_variant, choice->given, choice->outer},
        choice->isa, features);
    choice->kernel = request.outer ? catalog_pair(request.outer, request.kernel) : request.kernel;
    choice->given = request.given;
}

kernel_choice choice_for_traits(kernel_choice choice, unsigned features) {
    settle(&choice, features);
    return choice;
}

/* It has the method and the values that were asked for, even where another method stands in. */
static char *label_of(const kernel_choice *settled, kernel_choice asked) {
    if (asked.is_auto)
        return text_of(AUTO_NAME);
    const hstar_kernel *own = asked.outer ? settled->kernel->method->inner : settled->kernel;
    if (own->method != asked.kernel->method)
        own = hstar_kernel_find(asked.kernel->method->name, own->variant, catalog_isa());
    asked.kernel = asked.outer ? catalog_pair(asked.outer, own) : own;
    const char *settings = values_text(name_values(&asked, &asked.given), STORED_DIGITS);
    return text_of("%s/%s%s%s", asked.kernel->method->name, asked.kernel->variant,
                   *settings ? ":" : "", settings);
}

void choices_settle(kernel_choice *choices, size_t count, unsigned features) {
    for (size_t index = 0; index < count; index++) {
        const kernel_choice asked = choices[index];
        settle(&choices[index], features);
        choices[index].label = label_of(&choices[index], asked);
    }
    for (size_t index = count; index-- > 0;) {
        size_t copies = 1;
        for (size_t earlier = 0; earlier < index; earlier++)
            copies += text_is(choices[earlier].label, choices[index].label);
        if (copies > 1)
            text_append(&choices[index].label, "#%zu", copies);
    }
}
