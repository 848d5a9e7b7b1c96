#include "catalog/plugin_load.h"

#include "base/files.h"
#include "catalog/catalog.h"
#include "catalog/plugin_adapter.h"
#include "catalog/plugin_compiler.h"
#include "catalog/supervisor.h"
#include "compat/plugin_views.h"
#include "kernel/settings.h"

#include <ctype.h>
#include <dlfcn.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NEWEST_VERSION = 2, MOST_SCRATCH_ARRAYS = 1024 };

static bool is_free_of(const char *name, const char *separators) {
    for (const char *at = name; at && *at; at++)
        if (iscntrl((unsigned char)*at) || strchr(separators, *at))
            return false;
    return name && *name;
}

static bool parameter_is_sound(const hstar_parameter *parameter, failure *why) {
    if (!is_free_of(parameter->name, "=, "))
        return hstar_fail(why, "a parameter needs a name, without '=', ',' or spaces");
    if (parameter->kind > HSTAR_LIST)
        return hstar_fail(why, "the parameter %s is of no known kind", parameter->name);
    if (parameter->kind == HSTAR_CHOICE)
        return (parameter->choices && *parameter->choices) ||
               hstar_fail(why, "the parameter %s has no choices", parameter->name);
    if (!(parameter->min < parameter->max))
        return hstar_fail(why, "the parameter %s needs a min below its max", parameter->name);
    return !isnan(hstar_parameter_nearest(parameter, parameter->min)) ||
           hstar_fail(why,
                      "the parameter %s allows no value between its min and max; "
                      "HSTAR_MULTIPLES_OF needs a positive number in digits",
                      parameter->name);
}

static bool name_is_sound(const char *name, failure *why) {
    if (!is_free_of(name, ":#") || strlen(name) > LONGEST_KERNEL_NAME)
        return hstar_fail(why, "its name must have 1 to %d characters, without ':' or '#'",
                          LONGEST_KERNEL_NAME);
    const char *slash = strchr(name, '/');
    return !slash || (slash > name && is_free_of(slash + 1, "/")) ||
           hstar_fail(why, "its name must be METHOD or METHOD/VARIANT");
}

static bool is_sound(const plugin_offer *offer, failure *why) {
    const hstar_plugin_kernel2 *offered = &offer->kernel;
    if (!name_is_sound(offered->name, why))
        return false;
    if (!offered->iterate)
        return hstar_fail(why, "it has no iterate function");
    if (!offered->load != !offered->store || (offered->load && !offer->has_state))
        return hstar_fail(why, "a layout of its own needs all of setup, load and store");

    if (offered->flags & ~(size_t)(HSTAR_DEPENDS_ON_THREADS | HSTAR_NO_SOLVER))
        return hstar_fail(why, "it sets flags that only a newer hstar knows");
    if (offered->scratch_arrays > MOST_SCRATCH_ARRAYS)
        return hstar_fail(why, "it may have at most %d scratch arrays", MOST_SCRATCH_ARRAYS);
    if (offered->parameter_count > HSTAR_MAX_PARAMETERS)
        return hstar_fail(why, "it may have at most %d parameters", HSTAR_MAX_PARAMETERS);
    if ((offered->parameter_count > 0) != (offered->parameters && offered->choose))
        return hstar_fail(why, "parameters, parameter_count and choose go together");
    for (size_t index = 0; index < offered->parameter_count; index++)
        if (!parameter_is_sound(&offered->parameters[index], why))
            return false;
    return true;
}

static bool own_parameter_is_sound(const hstar_kernel *kernel, size_t own, failure *why) {
    const hstar_parameter *parameter = &kernel->own.at[own];
    if (!parameter_is_sound(parameter, why))
        return false;
    if (parameter->kind == HSTAR_LIST)
        return hstar_fail(why, "the parameter %s of a variant cannot be a list", parameter->name);
    for (size_t earlier = 0; earlier < kernel->method->parameter_count + own; earlier++)
        if (text_is(kernel_parameter_at(kernel, earlier)->name, parameter->name))
            return hstar_fail(why, "it already has a parameter %s", parameter->name);
    return hstar_parameter_allows(parameter, kernel->own.defaults[own]) ||
           hstar_fail(why, "the default of %s is %g, but its range is %s", parameter->name,
                      kernel->own.defaults[own], hstar_parameter_range(parameter).text);
}

static bool own_parameters_are_sound(const hstar_kernel *kernel, failure *why) {
    const variant_parameters own = kernel->own;
    const size_t most = HSTAR_MAX_PARAMETERS - kernel->method->parameter_count;
    if (own.count > 0 ? !own.at || !own.defaults : own.at || own.defaults)
        return hstar_fail(
            why, "variant_parameters, variant_parameter_count and variant_defaults go together");
    if (own.count > most)
        return hstar_fail(why, "it may have at most %zu parameters beside those of %s", most,
                          kernel->method->name);
    for (size_t index = 0; index < own.count; index++)
        if (!own_parameter_is_sound(kernel, index, why))
            return false;
    return true;
}

/* A variant of a method that hstar has keeps that method, and so its checks. */
static char *tagged(const char *name, const char *tag) {
    const int length = (int)strcspn(name, "/");
    const catalog_entry *known = catalog_find(short_of("%.*s", length, name).text, NULL);
    return known && !known->plugin && name[length]
               ? text_of("%s@%s", name, tag)
               : text_of("%.*s@%s%s", length, name, tag, name + length);
}

static bool add_kernel(plugin_offer *offer, const char *path, const char *tag, failure *why) {
    if (*tag && offer->kernel.name)
        offer->kernel.name = tagged(offer->kernel.name, tag);
    const hstar_plugin_kernel2 *offered = &offer->kernel;
    if (!is_sound(offer, why))
        return false;
    const char *slash = strchr(offered->name, '/');
    const char *variant = slash ? slash + 1 : "plugin";
    const short_text name = short_of("%.*s", (int)strcspn(offered->name, "/"), offered->name);
    const catalog_entry *sibling = catalog_find(name.text, NULL);
    if (catalog_find(name.text, variant) || (sibling && !slash))
        return hstar_fail(why, "that name is taken; a variant is named as in %s/mine", name.text);
    if (sibling && offered->parameter_count > 0 &&
        offered->parameters != sibling->method->parameters)
        return hstar_fail(
            why, "a variant has the parameters of %s, and declares its own in variant_parameters",
            name.text);
    if (sibling && offered->flags & HSTAR_NO_SOLVER && !sibling->method->solves_nothing)
        return hstar_fail(why, "%s is a solver, and so are all its variants", name.text);
    const hstar_kernel *kernel =
        adapt_kernel(offer, sibling ? sibling->method : NULL, name.text, variant);
    if (!own_parameters_are_sound(kernel, why))
        return false;
    catalog_add((catalog_entry){kernel->method, variant, kernel->summary, kernel, .plugin = path,
                                .compiler = plugin_compiler(path)});
    return true;
}

static void *find_symbol(void *module, const char *path, const char *name) {
    void *symbol = dlsym(module, name);
    if (!symbol)
        quit(EXIT_BAD_INPUT,
             "'%s' is no plug-in of hstar: it lacks the symbol %s, which HSTAR_PLUGIN2(...) or "
             "HSTAR_PLUGIN(...) defines",
             path, name);
    return symbol;
}

static void *open_module(const char *path, suspect file) {
    /* Without a slash, the loader would search the system's libraries. */
    char *absolute = realpath(path, NULL);
    if (!absolute)
        quit(EXIT_BAD_INPUT, "cannot read the plug-in '%s': %s", path, strerror(errno));
    supervisor_enter(file, "its start-up code");
    void *module = dlopen(absolute, RTLD_NOW | RTLD_LOCAL);
    supervisor_leave();
    free(absolute);
    if (!module)
        quit(EXIT_BAD_INPUT, "cannot load the plug-in '%s': %s", path, dlerror());
    /* Its threads would not know their numbers, and would all share one core. */
    if (dlsym(module, "__kmpc_fork_call") && !dlsym(RTLD_DEFAULT, "__kmpc_fork_call"))
        quit(EXIT_BAD_INPUT,
             "'%s' uses LLVM's OpenMP runtime, and this hstar uses GCC's; build the plug-in with "
             "gcc, or hstar with clang",
             path);
    return module;
}

static bool read_version_1(const hstar_plugin_kernel *old, plugin_offer *offer, failure *why) {
    hstar_plugin_kernel *kept = allocate(1, sizeof *kept);
    *kept = *old;
    *offer = (plugin_offer){hstar_adapt_version_1(kept), true, old->setup};
    return !(old->features & ~(unsigned)VERSION_1_TRAITS) ||
           hstar_fail(why, "it claims features that version 1 of the interface does not know");
}

/* Members that an older plug-in lacks are 0, and those of a newer one must be. */
static bool read_version_2(const hstar_plugin_kernel2 *given, plugin_offer *offer, failure *why) {
    enum { MOST_BYTES = 4096 };
    *offer = (plugin_offer){0};
    if (given->size < offsetof(hstar_plugin_kernel2, summary) || given->size > MOST_BYTES ||
        given->size % sizeof(void *) != 0)
        return hstar_fail(why, "its size is %zu; set .size = sizeof(hstar_plugin_kernel2)",
                          given->size);
    memcpy(&offer->kernel, given, min_size(given->size, sizeof offer->kernel));
    offer->has_state = offer->kernel.setup;
    for (size_t at = sizeof offer->kernel; at < given->size; at++)
        if (((const unsigned char *)given)[at])
            return hstar_fail(why, "it sets members that only a newer hstar knows");
    return true;
}

static int version_of(void *module, const char *path, suspect file) {
    int (*ask)(void) = find_symbol(module, path, "hstar_plugin_version");
    supervisor_enter(file, "hstar_plugin_version");
    const int version = ask();
    supervisor_leave();
    if (version < 1 || version > NEWEST_VERSION)
        quit(EXIT_BAD_INPUT,
             "'%s' was built for version %d of the plug-in interface, and this hstar has version 1 "
             "and version %d",
             path, version, NEWEST_VERSION);
    return version;
}

const char *plugin_path(const char *word) {
    const size_t length =
        strspn(word, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.-");
    return length > 0 && word[length] == '=' && !file_exists(word) ? word + length + 1 : word;
}

void plugin_load(const char *word) {
    const char *path = plugin_path(word);
    const short_text tag = short_of("%.*s", path > word ? (int)(path - word) - 1 : 0, word);
    const suspect file = supervisor_register(path, SUSPECT_FILE);
    void *module = open_module(path, file);
    const bool is_old = version_of(module, path, file) == 1;
    const char *lister = is_old ? "hstar_plugin_kernel_at" : "hstar_plugin_kernel2_at";
    const union {
        void *symbol;
        const hstar_plugin_kernel *(*old)(size_t);
        const hstar_plugin_kernel2 *(*current)(size_t);
    } kernel_at = {find_symbol(module, path, lister)};
    for (size_t index = 0; kernel_at.old && kernel_at.current; index++) {
        supervisor_enter(file, lister);
        const void *offered =
            is_old ? (const void *)kernel_at.old(index) : kernel_at.current(index);
        supervisor_leave();
        if (!offered && index == 0)
            quit(EXIT_BAD_INPUT, "the plug-in '%s' has no kernels", path);
        if (!offered)
            return;
        failure why;
        plugin_offer offer;
        if (!(is_old ? read_version_1(offered, &offer, &why)
                     : read_version_2(offered, &offer, &why)) ||
            !add_kernel(&offer, path, tag.text, &why))
            quit(EXIT_BAD_INPUT, "'%s', kernel %zu (%.60s): %s", path, index + 1,
                 offer.kernel.name ? offer.kernel.name : "no name", why.text);
    }
}
