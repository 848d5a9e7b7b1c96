#include "catalog/catalog.h"
#include "cli/commands/commands.h"
#include "discretize/problem.h"
#include "kernel/settings.h"
#include "results/csv.h"
#include "results/records/listing.h"
#include "results/store.h"

static listed_method *describe_method(const hstar_method *method) {
    listed_method *listed = record_new(&listed_method_type);
    listed->name = pool_copy(method->name);
    listed->summary = pool_copy(method->summary);
    LIST_START(listed->parameters);
    for (size_t index = 0; index < method->parameter_count; index++) {
        listed_parameter *parameter = record_new(&listed_parameter_type);
        parameter->name = pool_copy(method->parameters[index].name);
        parameter->range = pool_copy(hstar_parameter_range(&method->parameters[index]).text);
        parameter->summary = pool_copy(method->parameters[index].summary);
        LIST_ADD(listed->parameters, parameter);
    }
    return listed;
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
    record_normalize(&listed_kernel_type, kernel);
    return kernel;
}

static listing describe_all(void) {
    listing all = {0};
    key_set methods = {0};
    const catalog_entry *entry = NULL;
    for (size_t index = 0; (entry = catalog_at(index)); index++) {
        if (key_set_is_new(&methods, entry->method->name))
            LIST_ADD(all.methods, describe_method(entry->method));
        LIST_ADD(all.kernels, describe_kernel(entry));
    }
    const hstar_builtin *builtin = NULL;
    for (size_t index = 0; (builtin = hstar_builtin_at(index)); index++) {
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

static void print_method(const listed_method *method, const listing *all) {
    printf("%s: %s\n", method->name, method->summary);
    FOR_EACH (kernel, all->kernels)
        if (text_is(kernel->method, method->name))
            print_kernel(kernel);
    FOR_EACH (parameter, method->parameters)
        printf("    %-16s %s (%s)\n", short_of("%s=", parameter->name).text, parameter->summary,
               parameter->range);
    putchar('\n');
}

static void print_listing(const listing *all) {
    FOR_EACH (method, all->methods)
        print_method(method, all);
    puts("auto: picks a kernel that converges on the problem, and says why\n");
    puts("problems:");
    FOR_EACH (problem, all->problems)
        printf("  %-18s %s\n", problem->name, problem->summary);
}

int run_list(const options *given) {
    const listing all = describe_all();
    const bool was_lent = output_reclaim();
    if (given->format == FORMAT_JSON)
        store_print(&listing_type, &all, stdout);
    else if (given->format == FORMAT_CSV)
        print_csv_list(&listing_type, &all, "kernels", "kernel=name available summary", stdout);
    else
        print_listing(&all);
    if (was_lent)
        output_lend();
    return EXIT_DONE;
}
