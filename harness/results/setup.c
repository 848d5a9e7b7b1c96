#include "results/setup.h"

#include <stdlib.h>
#include <string.h>

static const char *field_text(const record_type *type, const void *record,
                              const record_field *entry);

static const char *record_text(const record_type *type, const void *record) {
    text_list parts = {0};
    for (const record_field *entry = type->fields; entry < type->fields + type->field_count;
         entry++)
        LIST_ADD(parts, pool_text("%s %s", entry->key, field_text(type, record, entry)));
    return texts_joined(parts, " ");
}

/* Numbers have the digits that a result file keeps, so a value equals its saved copy. */
static const char *field_text(const record_type *type, const void *record,
                              const record_field *entry) {
    text_list parts = {0};
    if (entry->kind == FIELD_VALUES) {
        const named_values *values = field_member(record, entry);
        FOR_EACH (own, *values)
            LIST_ADD(parts, pool_text("%s %s", own.name, value_text(own.value, STORED_DIGITS)));
    } else if (entry->kind == FIELD_RECORDS) {
        const record_list records = field_records(record, entry);
        FOR_EACH (own, records)
            LIST_ADD(parts, record_text(entry->type, own));
    } else if (!entry->type) {
        return value_text(field_value(type, record, entry), STORED_DIGITS);
    } else if (field_part(record, entry)) {
        return record_text(entry->type, field_part(record, entry));
    }
    return parts.count > 0 ? texts_joined(parts, entry->type ? ", " : " ") : "none";
}

/* A long text is cut down to the stretch in which it first differs. */
static const char *excerpt(const char *text, size_t differs_at) {
    enum { LONGEST = 160, LEAD = 40 };
    const size_t from = strlen(text) > LONGEST && differs_at > LEAD ? differs_at - LEAD : 0;
    return pool_text("%s%.*s%s", from ? "..." : "", LONGEST, text + from,
                     strlen(text + from) > LONGEST ? "..." : "");
}

static void note_difference(difference_list *differences, const char *key, const char *first,
                            const char *second) {
    size_t at = 0;
    while (first[at] && first[at] == second[at])
        at++;
    if (first[at] == second[at])
        return;
    setup_difference *difference = record_new(&setup_difference_type);
    difference->key = key;
    difference->first = excerpt(first, at);
    difference->second = excerpt(second, at);
    LIST_ADD(*differences, difference);
}

static void compare_field(difference_list *differences, const record_type *type, const char *key,
                          const void *first, const void *second) {
    const record_field *entry = record_field_named(type, key);
    note_difference(differences, key, field_text(type, first, entry),
                    field_text(type, second, entry));
}

static int by_text(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* The axes of `--vary` are sorted, since they give the same cases in any order. */
static const char *setting_text(named_values settings, const char *name) {
    const plain_value value = values_get(settings, name);
    if (!text_is(name, "vary") || value.items.count < 2)
        return value_text(value, STORED_DIGITS);
    text_list axes = {0};
    FOR_EACH (axis, value.items)
        LIST_ADD(axes, value_text(axis, STORED_DIGITS));
    qsort((void *)axes.at, axes.count, sizeof *axes.at, by_text);
    return texts_joined(axes, ", ");
}

static void compare_settings(difference_list *differences, named_values first,
                             named_values second) {
    key_set names = {0};
    FOR_EACH (setting, first)
        key_set_add(&names, setting.name);
    FOR_EACH (setting, second)
        key_set_add(&names, setting.name);
    FOR_EACH (name, names.keys)
        note_difference(differences, name, setting_text(first, name), setting_text(second, name));
}

difference_list setup_differences(const result_document *first, const result_document *second,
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

    difference_list differences;
    LIST_START(differences);
    for (size_t index = 0; index < COUNT_OF(machine_keys); index++)
        if (parts & machine_keys[index].part)
            compare_field(&differences, &machine_type, machine_keys[index].key, &first->machine,
                          &second->machine);
    if (parts & SETUP_CONDITIONS)
        compare_field(&differences, &run_type, "environment", &first->run, &second->run);
    if (parts & SETUP_SHARD)
        compare_field(&differences, &run_type, "shard", &first->run, &second->run);
    if (parts & SETUP_SETTINGS) {
        compare_field(&differences, &run_type, "command", &first->run, &second->run);
        compare_settings(&differences, first->run.settings, second->run.settings);
    }
    return differences;
}

const char *setup_differences_text(const result_document *first, const result_document *second,
                                   unsigned parts, const char *first_name,
                                   const char *second_name) {
    const difference_list differences = setup_differences(first, second, parts);
    text_list clauses = {0};
    FOR_EACH (own, differences)
        LIST_ADD(clauses, pool_text("%s: %s (%s) against %s (%s)", own->key, own->first, first_name,
                                    own->second, second_name));
    return clauses.count > 0 ? texts_joined(clauses, "; ") : NULL;
}
