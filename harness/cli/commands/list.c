#include "catalog/catalog.h"
#include "cli/commands/commands.h"
#include "discretize/problem.h"
#include "kernel/settings.h"
#include "output/print.h"

static json_t *describe_method(json_t *methods, const hstar_method *method) {
    FOR_EACH_JSON (known, methods)
        if (text_is(get_text(known, "name"), method->name))
            return known;
    json_t *entry = append_object(methods);
    put_text(entry, "name", method->name);
    put_text(entry, "summary", method->summary);
    json_t *parameters = put_array(entry, "parameters");
    for (size_t index = 0; index < method->parameter_count; index++) {
        json_t *parameter = append_object(parameters);
        put_text(parameter, "name", method->parameters[index].name);
        put_text(parameter, "range", hstar_parameter_range(&method->parameters[index]).text);
        put_text(parameter, "summary", method->parameters[index].summary);
    }
    return entry;
}

static json_t *describe_all(void) {
    json_t *all = json_object();
    json_t *methods = put_array(all, "methods");
    json_t *kernels = put_array(all, "kernels");
    json_t *problems = put_array(all, "problems");
    const catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++) {
        describe_method(methods, entry->method);
        json_t *kernel = append_object(kernels);
        put_text(kernel, "name", short_of("%s/%s", entry->method->name, entry->variant).text);
        put_text(kernel, "method", entry->method->name);
        put_text(kernel, "summary", entry->summary);
        put_text(kernel, "isa", entry->kernel ? entry->kernel->isa : NULL);
        put_flag(kernel, "available", catalog_is_installed(entry));
        put_text(kernel, "package", entry->peer ? entry->peer->package : NULL);
        put_text(kernel, "plugin", entry->plugin);
    }
    const hstar_builtin *builtin = NULL;
    for (size_t index = 0; (builtin = hstar_builtin_at(index)); index++) {
        json_t *problem = append_object(problems);
        put_text(problem, "name", builtin->name);
        put_text(problem, "summary", builtin->summary);
        put_number(problem, "tolerance", builtin->tolerance);
    }
    return all;
}

static void print_method(const json_t *method, const json_t *kernels) {
    printf("%s: %s\n", get_text(method, "name"), get_text(method, "summary"));
    FOR_EACH_JSON (kernel, kernels) {
        if (!text_is(get_text(kernel, "method"), get_text(method, "name")))
            continue;
        printf("  %-18s %s", get_text(kernel, "name"), get_text(kernel, "summary"));
        if (*get_text(kernel, "isa"))
            printf(" [%s]", get_text(kernel, "isa"));
        if (*get_text(kernel, "plugin"))
            printf(" [%s]", get_text(kernel, "plugin"));
        if (json_is_false(json_object_get(kernel, "available")))
            printf(" [missing: install %s and build again]", get_text(kernel, "package"));
        putchar('\n');
    }
    FOR_EACH_JSON (parameter, json_object_get(method, "parameters"))
        printf("    %-16s %s (%s)\n", short_of("%s=", get_text(parameter, "name")).text,
               get_text(parameter, "summary"), get_text(parameter, "range"));
    putchar('\n');
}

static void print_kernels_csv(const json_t *kernels) {
    puts("kernel,available,summary");
    FOR_EACH_JSON (kernel, kernels) {
        print_csv_text(get_text(kernel, "name"), stdout);
        printf(",%s,", json_is_true(json_object_get(kernel, "available")) ? "true" : "false");
        print_csv_text(get_text(kernel, "summary"), stdout);
        putchar('\n');
    }
}

int run_list(const options *given) {
    json_t *all = describe_all();
    const json_t *kernels = json_object_get(all, "kernels");
    const bool was_lent = output_reclaim();
    if (given->format == FORMAT_JSON) {
        json_print(all, stdout);
    } else if (given->format == FORMAT_CSV) {
        print_kernels_csv(kernels);
    } else {
        FOR_EACH_JSON (method, json_object_get(all, "methods"))
            print_method(method, kernels);
        puts("auto: picks a kernel that converges on the problem, and says why\n");
        puts("problems:");
        FOR_EACH_JSON (problem, json_object_get(all, "problems"))
            printf("  %-18s %s\n", get_text(problem, "name"), get_text(problem, "summary"));
    }
    if (was_lent)
        output_lend();
    json_decref(all);
    return EXIT_DONE;
}
