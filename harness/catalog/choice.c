#include "catalog/choice.h"

#include "catalog/catalog.h"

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

kernel_choice choice_parse(const char *text) {
    kernel_request asked;
    failure why;
    if (!hstar_request_parse(
            text, (kernel_directory){name_at, load, " 'hstar list' shows them all"}, &asked, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    const hstar_kernel *plain = asked.kernel ? hstar_request_settle(asked, catalog_isa(), 0).kernel
                                             : hstar_auto_guess(0, catalog_isa());
    return (kernel_choice){asked.kernel && !asked.any_variant ? asked.kernel : plain,
                           asked.any_variant,
                           asked.given,
                           .outer = asked.outer,
                           .is_auto = !asked.kernel,
                           .isa = catalog_isa()};
}

const hstar_parameter *choice_parameter(const kernel_choice *choice, const char *name) {
    const hstar_method *method = choice->kernel->method;
    const char *prefix = choice->outer ? "precond." : "";
    for (size_t index = 0;
         !choice->is_auto && text_starts(name, prefix) && index < method->parameter_count; index++)
        if (text_is(method->parameters[index].name, name + strlen(prefix)))
            return &method->parameters[index];
    return NULL;
}

kernel_choice choice_with(kernel_choice choice, const char *name, const char *value) {
    const hstar_method *method = choice.kernel->method;
    const hstar_parameter *parameter = choice_parameter(&choice, name);
    if (!isnan(choice.given.at[parameter - method->parameters]))
        quit(EXIT_BAD_INPUT, "%s is varied, and so cannot be given to %s too", name, method->name);
    char *setting = text_of("%s=%s", parameter->name, value);
    failure why;
    hstar_values parsed;
    if (!hstar_settings_parse(method, setting, &parsed, &why))
        quit(EXIT_BAD_INPUT, "%s", why.text);
    free(setting);
    hstar_values_fill(&choice.given, parsed.at, method->parameter_count);
    if (parameter->kind == HSTAR_LIST)
        memcpy(choice.given.list, parsed.list, sizeof parsed.list);
    if (method->conflict && method->conflict(&choice.given))
        quit(EXIT_BAD_INPUT, "%s: %s", method->name, method->conflict(&choice.given));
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

json_t *values_to_json(const kernel_choice *choice, const hstar_values *values) {
    const hstar_method *method = choice->kernel->method;
    const hstar_kernel *inner = method->inner;
    json_t *object = json_object();
    if (inner)
        put_text(object, "precond",
                 choice->any_variant ? inner->method->name
                                     : short_of("%s/%s", inner->method->name, inner->variant).text);
    for (size_t index = 0; index < method->parameter_count; index++) {
        const hstar_parameter *parameter = &method->parameters[index];
        const double value = values->at[index];
        const short_text key = short_of("%s%s", inner ? "precond." : "", parameter->name);
        if (isnan(value))
            continue;
        if (parameter->kind == HSTAR_CHOICE)
            put_text(object, key.text, parameter->choices[(size_t)value]);
        else if (parameter->kind == HSTAR_LIST)
            put_list(object, key.text, values->list, (size_t)value);
        else if (parameter->kind == HSTAR_INTEGER)
            put_count(object, key.text, (size_t)value);
        else
            put_number(object, key.text, value);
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
    json_t *given = values_to_json(&asked, &asked.given);
    char *settings = parameters_text(given, 15);
    char *label = text_of("%s/%s%s%s", asked.kernel->method->name, asked.kernel->variant,
                          *settings ? ":" : "", settings);
    free(settings);
    json_decref(given);
    return label;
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
