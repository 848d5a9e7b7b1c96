#include "cli/settings.h"

#include "base/files.h"
#include "catalog/plugin_load.h"
#include "cli/option_table.h"

#include <string.h>

/* A plug-in is known by its tag, its file's name and its content, wherever the file lies. */
static text_list describe_plugins(text_list words) {
    text_list described = {0};
    FOR_EACH (word, words) {
        const char *path = plugin_path(word);
        LIST_ADD(described, pool_text("%.*s%s %s", (int)(path - word), word, basename(path),
                                      file_hash(path).text));
    }
    return described;
}

static plain_value unset_value(const option_spec *spec) {
    if (spec->kind == &flag_option)
        return value_of_flag(false);
    if (spec->kind == &repeated_option)
        return value_of_texts((text_list){0});
    return spec->when_unset;
}

static named_values settings_of(const options *given) {
    named_values settings = {0};
    for (const option_spec *spec = option_specs; spec->name; spec++) {
        const char *key = spec->setting ? spec->setting : spec->name;
        const bool is_always_recorded = spec->always_recorded & given->command;
        const bool applies = is_always_recorded || spec->commands & given->command;
        /* An option may have several lines, which differ in their help. The first one serves. */
        if (spec->role != AFFECTS_MEASUREMENT || !applies || values_have(settings, key))
            continue;
        const plain_value value = spec->kind->value(spec, (const char *)given + spec->offset);
        if (value.kind != VALUE_NONE)
            values_set(&settings, key, value);
        else if (is_always_recorded)
            values_set(&settings, key, unset_value(spec));
    }
    return settings;
}

void settings_record(run_record *run, const options *given, resolved_options resolved) {
    options effective = *given;
    effective.kernels = resolved.labels;
    effective.sizes = *resolved.sizes;
    effective.threads = *resolved.threads;
    effective.plugins = describe_plugins(given->plugins);
    run->settings = settings_of(&effective);
    values_set(&run->settings, "problem_hash", value_of_text(resolved.problem_hash));
    if (given->shard.count > 0) {
        run->shard = record_new(&shard_type);
        run->shard->index = given->shard.index;
        run->shard->count = given->shard.count;
    }
}
