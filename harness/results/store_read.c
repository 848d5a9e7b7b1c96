/* Turns JSON into records. */
#include "results/store.h"

#include <jansson.h>
#include <string.h>

static void *read_new_record(const record_type *type, json_t *stored);
static void read_record(const record_type *type, json_t *stored, void *record);

static const char *text_in(const json_t *stored) {
    return json_is_string(stored) ? json_string_value(stored) : "";
}

static double number_in(const json_t *stored) {
    return json_is_number(stored) ? json_number_value(stored) : NAN;
}

static plain_value value_in(const json_t *stored) {
    if (json_is_string(stored))
        return (plain_value){.kind = VALUE_TEXT, .text = json_string_value(stored)};
    if (json_is_boolean(stored))
        return value_of_flag(json_is_true(stored));
    if (json_is_integer(stored))
        return value_of_whole(json_number_value(stored));
    if (!json_is_array(stored))
        return value_of_real(number_in(stored));
    plain_value list = {.kind = VALUE_LIST};
    for (size_t index = 0; index < json_array_size(stored); index++)
        LIST_ADD(list.items, value_in(json_array_get(stored, index)));
    return list;
}

static text_list texts_in(const json_t *stored) {
    text_list texts = {0};
    if (json_is_array(stored))
        LIST_START(texts);
    for (size_t index = 0; index < json_array_size(stored); index++)
        LIST_ADD(texts, text_in(json_array_get(stored, index)));
    return texts;
}

static number_list numbers_in(const json_t *stored) {
    if (!json_is_array(stored))
        return (number_list){0};
    const size_t count = json_array_size(stored);
    const number_list numbers = {pool_allocate(count, sizeof(double)), count, count};
    for (size_t index = 0; index < count; index++)
        numbers.at[index] = number_in(json_array_get(stored, index));
    return numbers;
}

static named_values values_in(json_t *stored) {
    named_values values = {0};
    if (json_is_object(stored))
        LIST_START(values);
    const char *name = NULL;
    json_t *member = NULL;
    json_object_foreach (stored, name, member)
        LIST_ADD(values, ((named_value){name, value_in(member)}));
    return values;
}

static record_list records_in(const record_type *type, json_t *stored) {
    record_list records = {0};
    const bool are_named = type->name_offset != 0;
    if (!(are_named ? json_is_object(stored) : json_is_array(stored)))
        return records;
    LIST_START(records);
    for (size_t index = 0; index < json_array_size(stored); index++)
        LIST_ADD(records, read_new_record(type, json_array_get(stored, index)));
    const char *name = NULL;
    json_t *member = NULL;
    json_object_foreach (stored, name, member) {
        char *record = read_new_record(type, member);
        memcpy(record + type->name_offset, &name, sizeof name);
        LIST_ADD(records, record);
    }
    return records;
}

static void read_field(const record_field *field, json_t *stored, void *record) {
    void *member = field_member(record, field);
    switch (field->kind) {
    case FIELD_TEXT:
        *(const char **)member = text_in(stored);
        break;
    case FIELD_COUNT:
        *(size_t *)member = json_integer_value(stored) > 0 ? (size_t)json_integer_value(stored) : 0;
        break;
    case FIELD_NUMBER:
        *(double *)member = number_in(stored);
        break;
    case FIELD_FLAG:
        *(bool *)member = json_is_true(stored);
        break;
    case FIELD_ANSWER:
        *(answer *)member = json_is_boolean(stored) ? answer_of(json_is_true(stored)) : UNSAID;
        break;
    case FIELD_VALUE:
        *(plain_value *)member = value_in(stored);
        break;
    case FIELD_TEXTS:
        *(text_list *)member = texts_in(stored);
        break;
    case FIELD_NUMBERS:
        *(number_list *)member = numbers_in(stored);
        break;
    case FIELD_VALUES:
        *(named_values *)member = values_in(stored);
        break;
    case FIELD_PART:
        read_record(field->type, stored, member);
        break;
    case FIELD_OPTIONAL_PART: {
        const void *part = json_is_object(stored) ? read_new_record(field->type, stored) : NULL;
        memcpy(member, &part, sizeof part);
        break;
    }
    case FIELD_RECORDS:
        field_set_records(record, field, records_in(field->type, stored));
        break;
    }
}

static json_t *stored_field(const record_type *type, json_t *stored, size_t index) {
    if (type->form == AS_ONLY_FIELD)
        return stored;
    if (type->form == AS_ROW)
        return json_array_get(stored, index);
    return json_object_get(stored, type->fields[index].key);
}

static void read_record(const record_type *type, json_t *stored, void *record) {
    record_origin *origin = pool_allocate(1, sizeof *origin);
    key_state *keys = pool_allocate(type->field_count, sizeof *keys);
    for (size_t index = 0; index < type->field_count; index++) {
        json_t *value = stored_field(type, stored, index);
        read_field(&type->fields[index], value, record);
        if (value)
            keys[index] = json_is_null(value) ? KEY_WAS_NULL : KEY_WAS_SET;
    }
    if (type->complete)
        type->complete(record);
    *(const record_origin **)record = origin;
    *origin = (record_origin){(struct stored_form *)stored, record_copy(type, record), keys};
}

static void *read_new_record(const record_type *type, json_t *stored) {
    void *record = pool_allocate(1, type->size);
    read_record(type, stored, record);
    return record;
}

static void release_json(void *stored) {
    json_decref(stored);
}

void *store_parse(const record_type *type, const char *bytes, size_t size, syntax_error *error) {
    json_error_t reported;
    json_t *stored = json_loadb(bytes, size, 0, &reported);
    if (!stored) {
        error->line = reported.line > 0 ? (size_t)reported.line : 0;
        hstar_fail(&error->why, "%s", reported.text);
        return NULL;
    }
    /* The records borrow their texts from it. */
    pool_adopt(stored, release_json);
    return read_new_record(type, stored);
}
