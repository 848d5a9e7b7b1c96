#include "catalog/catalog.h"
#include "catalog/choice.h"
#include "cli/commands/commands.h"
#include "discretize/problem.h"
#include "kernel/settings.h"
#include "results/csv.h"
#include "results/records/listing.h"
#include "results/store.h"
#include "solver/unknown_kernel.h"

#include <string.h>

static listed_parameter *describe_parameter(const hstar_parameter *parameter, bool of_variant) {
    listed_parameter *listed = record_new(&listed_parameter_type);
    listed->name = pool_copy(parameter->name);
    listed->range = pool_copy(hstar_parameter_range(parameter).text);
    listed->summary = pool_copy(parameter->summary);
    listed->of_variant = of_variant;
    return listed;
}

static void add_own_parameters(listed_parameter_list *list, const hstar_kernel *kernel) {
    for (size_t index = 0; kernel && !kernel->own.are_refused && index < kernel->own.count; index++)
        LIST_ADD(*list, describe_parameter(&kernel->own.at[index], true));
}

static listed_method *describe_method(const hstar_method *method) {
    listed_method *listed = record_new(&listed_method_type);
    listed->name = pool_copy(method->name);
    listed->summary = pool_copy(method->summary);
    LIST_START(listed->parameters);
    for (size_t index = 0; index < method->parameter_count; index++)
        LIST_ADD(listed->parameters, describe_parameter(&method->parameters[index], false));
    add_own_parameters(&listed->parameters, hstar_kernel_with_own(method));
    return listed;
}

/* A peer is not loaded for this, and has its method's parameters. */
static const char *parameter_names(const catalog_entry *entry) {
    text_list names = {0};
    const kernel_choice choice = {.kernel = entry->kernel};
    for (size_t index = 0; entry->kernel && index < kernel_usable_parameter_count(entry->kernel);
         index++)
        LIST_ADD(names, choice_parameter_at(&choice, index)->name);
    for (size_t index = 0; !entry->kernel && index < entry->method->parameter_count; index++)
        LIST_ADD(names, entry->method->parameters[index].name);
    return texts_joined(names, " ");
}

static listed_kernel *describe_kernel(const catalog_entry *entry) {
    listed_kernel *kernel = record_new(&listed_kernel_type);
    kernel->name = pool_text("%s/%s", entry->method->name, entry->variant);
    kernel->method = entry->method->name;
    kernel->summary = entry->summary;
    kernel->isa = entry->kernel ? entry->kernel->isa : "";
    kernel->available = catalog_is_installed(entry);
    kernel->package = entry->peer ? entry->peer->package : "";
    kernel->plugin = entry->plugin;
    kernel->parameter_names = parameter_names(entry);
    LIST_START(kernel->parameters);
    add_own_parameters(&kernel->parameters, entry->kernel);
    record_normalize(&listed_kernel_type, kernel);
    return kernel;
}

/* Describes one method, or with NULL all methods and the problems. */
static listing describe(const char *method) {
    listing all = {0};
    key_set methods = {0};
    const catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++) {
        if (method && !text_is(method, entry->method->name))
            continue;
        if (key_set_is_new(&methods, entry->method->name))
            LIST_ADD(all.methods, describe_method(entry->method));
        LIST_ADD(all.kernels, describe_kernel(entry));
    }
    LIST_START(all.problems);
    const hstar_builtin *builtin = NULL;
    for (size_t index = 0; !method && (builtin = hstar_builtin_at(index)); index++) {
        listed_problem *problem = record_new(&listed_problem_type);
        problem->name = builtin->name;
        problem->summary = builtin->summary;
        problem->tolerance = builtin->tolerance;
        LIST_ADD(all.problems, problem);
    }
    return all;
}

static void print_kernel(const listed_kernel *kernel) {
    printf("  %-18s %s", kernel->name, kernel->summary);
    if (*kernel->isa)
        printf(" [%s]", kernel->isa);
    if (*kernel->plugin)
        printf(" [%s]", kernel->plugin);
    if (!kernel->available)
        printf(" [missing: install %s and build again]", kernel->package);
    putchar('\n');
}

static void print_own_parameters(const listed_kernel *kernel) {
    FOR_EACH (parameter, kernel->parameters)
        printf("      %-14s %s (%s)\n", short_of("%s=", parameter->name).text, parameter->summary,
               parameter->range);
}

static void print_variants(const listed_method *method, const listing *all, bool with_parameters) {
    printf("%s: %s\n", method->name, method->summary);
    FOR_EACH (kernel, all->kernels) {
        if (!text_is(kernel->method, method->name))
            continue;
        print_kernel(kernel);
        if (with_parameters)
            print_own_parameters(kernel);
    }
}

static void print_method(const listed_method *method, const listing *all) {
    print_variants(method, all, true);
    FOR_EACH (parameter, method->parameters)
        if (!parameter->of_variant)
            printf("    %-16s %s (%s)\n", short_of("%s=", parameter->name).text, parameter->summary,
                   parameter->range);
}

static void print_with_parameters(const listing *all) {
    FOR_EACH (method, all->methods)
        print_method(method, all);
}

static void print_listing(const listing *all) {
    FOR_EACH (method, all->methods)
        print_variants(method, all, false);
    puts("auto: picks a kernel that converges on the problem, and says why\n\n"
         "'hstar list METHOD' shows a method's parameters.\n");
    puts("problems:");
    FOR_EACH (problem, all->problems)
        printf("  %-18s %s\n", problem->name, problem->summary);
}

static _Noreturn void refuse_method(const char *name) {
    if (text_is(name, AUTO_NAME))
        quit(EXIT_BAD_INPUT, "auto only picks a kernel, and has neither variants nor parameters");
    suggestion best =
        hstar_kernel_meant(pool_text("%.*s", (int)strcspn(name, "/:"), name), choice_directory());
    best.nearest[strcspn(best.nearest, "/:")] = '\0';
    best.is_near = best.is_near && !text_is(best.nearest, AUTO_NAME);
    quit(EXIT_BAD_INPUT, "unknown method '%s'; %s", name,
         hstar_suggestion_or(&best, "'hstar list' shows them all").text);
}

int run_list(const options *given) {
    const char *method = given->operands.count > 0 ? given->operands.at[0] : NULL;
    if (method && !catalog_find(method, NULL))
        refuse_method(method);
    const listing all = describe(method);
    const bool was_lent = output_reclaim();
    if (given->format == FORMAT_JSON)
        store_print(&listing_type, &all, stdout);
    else if (given->format == FORMAT_CSV)
        print_csv_list(&listing_type, &all, "kernels", "kernel=name available summary", stdout);
    else if (method)
        print_with_parameters(&all);
    else
        print_listing(&all);
    if (was_lent)
        output_lend();
    return EXIT_DONE;
}
