#include "results/setup.h"

#include "base/files.h"
#include "catalog/plugin_load.h"
#include "results/document.h"

#include <math.h>
#include <string.h>

static void put_sizes(json_t *settings, const char *key, const size_list *sizes) {
    json_t *list = put_array(settings, key);
    for (size_t index = 0; index < sizes->count; index++)
        json_array_append_new(list, json_integer((json_int_t)sizes->at[index]));
}

json_t *setup_record(result_document *document, const options *given, const size_list *sizes,
                     const size_list *threads) {
    json_t *settings = put_object(document->run, "settings");
    put_array(settings, "kernels");
    put_text(settings, "problem", given->problem);
    put_text(settings, "problem_hash", NULL);
    put_sizes(settings, "sizes", sizes);
    put_sizes(settings, "threads", threads);
    put_number(settings, "tol", given->tolerance > 0 ? given->tolerance : NAN);
    json_object_set_new(settings, "iterations",
                        given->iterations ? json_integer((json_int_t)given->iterations)
                                          : json_null());
    put_number(settings, "budget", given->budget);
    put_number(settings, "sample-time", given->sample_time);
    put_text(settings, "cost", cost_names[given->cost]);
    put_flag(settings, "include-setup", given->include_setup);
    /* Null by default, as in a result file that has no such setting. */
    put_text(settings, "time", given->time == TIME_ITERATIONS ? NULL : time_names[given->time]);
    put_text(settings, "stop", given->stop == STOP_ERROR ? NULL : stop_names[given->stop]);
    put_flag(settings, "no-pin", given->no_pin);
    put_text(settings, "pin", given->pin == PIN_COMPACT ? NULL : pin_names[given->pin]);
    if (given->weak)
        put_flag(settings, "weak", true);
    if (document_is_from(document, "crossover"))
        put_number(settings, "tune-time", given->tune_time);
    if (document_is_from(document, "heat"))
        put_number(settings, "until", given->end_time);
    if (document_is_from(document, "profile")) {
        put_text(settings, "counters", counter_names[given->counters]);
        json_t *groups = put_array(settings, "groups");
        for (size_t index = 0; index < given->groups.count; index++)
            json_array_append_new(groups, json_text(given->groups.at[index]));
    }
    for (size_t index = 0; index < given->sets.count + given->varies.count; index++) {
        const bool is_set = index < given->sets.count;
        json_t *word =
            json_text(is_set ? given->sets.at[index] : given->varies.at[index - given->sets.count]);
        append_to_group(settings, is_set ? "set" : "vary", word);
        json_decref(word);
    }
    json_t *plugins = put_array(settings, "plugins");
    for (size_t index = 0; index < given->plugins.count; index++) {
        const char *word = given->plugins.at[index], *path = plugin_path(word);
        char *text =
            text_of("%.*s%s %s", (int)(path - word), word, basename(path), file_hash(path).text);
        json_array_append_new(plugins, json_text(text));
        free(text);
    }
    if (given->shard.count > 0) {
        json_t *shard = put_object(document->run, "shard");
        put_count(shard, "index", given->shard.index);
        put_count(shard, "count", given->shard.count);
    }
    return settings;
}

/* Numbers have the digits that a result file keeps, so a value equals its saved copy. */
static char *json_value_text(const json_t *value) {
    if (json_is_string(value))
        return text_of("%s", json_string_value(value));
    if (json_is_number(value))
        return text_of("%.15g", json_number_value(value));
    if (json_is_boolean(value))
        return text_of("%s", json_is_true(value) ? "yes" : "no");
    char *text = NULL;
    FOR_EACH_JSON (item, value) {
        char *part = json_value_text(item);
        text_append(&text, "%s%s", item_index ? ", " : "", part);
        free(part);
    }
    const char *key = NULL;
    json_t *member = NULL;
    json_object_foreach ((json_t *)value, key, member) {
        char *part = json_value_text(member);
        text_append(&text, "%s%s %s", text ? " " : "", key, part);
        free(part);
    }
    return text ? text : text_of("none");
}

/* A long text is cut down to the stretch in which it first differs. */
static void put_excerpt(json_t *entry, const char *key, const char *text, size_t differs_at) {
    enum { LONGEST = 160, LEAD = 40 };
    const size_t from = strlen(text) > LONGEST && differs_at > LEAD ? differs_at - LEAD : 0;
    char *excerpt = text_of("%s%.*s%s", from ? "..." : "", LONGEST, text + from,
                            strlen(text + from) > LONGEST ? "..." : "");
    put_text(entry, key, excerpt);
    free(excerpt);
}

static void note_difference(json_t *differences, const char *key, const json_t *first,
                            const json_t *second) {
    char *texts[] = {json_value_text(json_object_get(first, key)),
                     json_value_text(json_object_get(second, key))};
    size_t at = 0;
    while (texts[0][at] && texts[0][at] == texts[1][at])
        at++;
    if (texts[0][at] != texts[1][at]) {
        json_t *entry = append_object(differences);
        put_text(entry, "key", key);
        put_excerpt(entry, "first", texts[0], at);
        put_excerpt(entry, "second", texts[1], at);
    }
    free(texts[0]);
    free(texts[1]);
}

json_t *setup_differences(const result_document *first, const result_document *second,
                          unsigned parts) {
    static const struct {
        unsigned part;
        const char *key;
    } machine_keys[] = {{SETUP_CPU, "cpu"},
                        {SETUP_CPU, "cpu_id"},
                        {SETUP_BUILD, "isa"},
                        {SETUP_BUILD, "version"},
                        {SETUP_BUILD, "revision"},
                        {SETUP_BUILD, "compiler"},
                        {SETUP_BUILD, "flags"},
                        {SETUP_BUILD, "build_id"},
                        {SETUP_CONDITIONS, "sockets"},
                        {SETUP_CONDITIONS, "cores"},
                        {SETUP_CONDITIONS, "usable_cores"},
                        {SETUP_CONDITIONS, "caches"},
                        {SETUP_CONDITIONS, "system"},
                        {SETUP_CONDITIONS, "virtual"},
                        {SETUP_CONDITIONS, "governor"},
                        {SETUP_CONDITIONS, "huge_pages"},
                        {SETUP_CONDITIONS, "pinned_by"},
                        {SETUP_CONDITIONS, "denormals"}};
    json_t *differences = json_array();
    for (size_t index = 0; index < COUNT_OF(machine_keys); index++)
        if (parts & machine_keys[index].part)
            note_difference(differences, machine_keys[index].key, first->machine, second->machine);
    if (parts & SETUP_CONDITIONS)
        note_difference(differences, "environment", first->run, second->run);
    if (parts & SETUP_SHARD)
        note_difference(differences, "shard", first->run, second->run);
    if (parts & SETUP_SETTINGS) {
        note_difference(differences, "command", first->run, second->run);
        json_t *keys = json_object();
        json_object_update(keys, document_settings(first));
        json_object_update(keys, document_settings(second));
        const char *key = NULL;
        json_t *unused = NULL;
        json_object_foreach (keys, key, unused)
            note_difference(differences, key, document_settings(first), document_settings(second));
        json_decref(keys);
    }
    return differences;
}

char *setup_differences_text(const result_document *first, const result_document *second,
                             unsigned parts, const char *first_name, const char *second_name) {
    json_t *differences = setup_differences(first, second, parts);
    char *text = NULL;
    FOR_EACH_JSON (entry, differences)
        text_append(&text, "%s%s: %s (%s) against %s (%s)", text ? "; " : "",
                    get_text(entry, "key"), get_text(entry, "first"), first_name,
                    get_text(entry, "second"), second_name);
    json_decref(differences);
    return text;
}
