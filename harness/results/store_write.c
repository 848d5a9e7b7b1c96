/* Turns records into JSON. Each function here returns a new reference, or NULL for no value. */
#include "results/store.h"

#include <jansson.h>
#include <string.h>

static json_t *record_json(const record_type *type, const void *record);

static json_t *or_null(json_t *value) {
    return value ? value : json_null();
}

static json_t *value_json(plain_value value) {
    /* A whole number beyond this does not fit a JSON integer, and is stored as a real one. */
    const double greatest_integer = 0x1p62;
    if (value.kind == VALUE_FLAG)
        return json_boolean(value.number != 0);
    if (value.kind == VALUE_WHOLE && fabs(value.number) < greatest_integer)
        return json_integer((json_int_t)value.number);
    if (value_is_number(value))
        return json_real(value.number); /* This is NULL unless the number is finite. */
    if (value.kind == VALUE_TEXT)
        return json_string(value.text);
    if (value.kind == VALUE_NONE)
        return NULL;
    json_t *array = json_array();
    FOR_EACH (item, value.items)
        json_array_append_new(array, or_null(value_json(item)));
    return array;
}

static json_t *texts_json(text_list texts) {
    json_t *array = json_array();
    FOR_EACH (text, texts)
        json_array_append_new(array, or_null(json_string(text)));
    return array;
}

static json_t *numbers_json(number_list numbers, bool are_whole) {
    json_t *array = json_array();
    FOR_EACH (number, numbers) {
        const plain_value value = are_whole ? value_of_whole(number) : value_of_real(number);
        json_array_append_new(array, or_null(value_json(value)));
    }
    return array;
}

static json_t *named_values_json(named_values values) {
    json_t *object = json_object();
    FOR_EACH (own, values)
        json_object_set_new(object, own.name, or_null(value_json(own.value)));
    return object;
}

static json_t *records_json(const record_type *type, record_list records) {
    const bool are_named = type->name_offset != 0;
    json_t *all = are_named ? json_object() : json_array();
    FOR_EACH (record, records) {
        json_t *value = or_null(record_json(type, record));
        if (are_named)
            json_object_set_new(all, *(const char **)((char *)record + type->name_offset), value);
        else
            json_array_append_new(all, value);
    }
    return all;
}

static json_t *field_json(const record_type *type, const void *record, const record_field *field) {
    const void *member = field_member(record, field);
    const bool shows_blank = field->absence == AS_BLANK;
    switch (field->kind) {
    case FIELD_TEXTS: {
        const text_list texts = *(const text_list *)member;
        return LIST_IS_PRESENT(texts) || shows_blank ? texts_json(texts) : NULL;
    }
    case FIELD_NUMBERS: {
        const number_list numbers = *(const number_list *)member;
        return LIST_IS_PRESENT(numbers) || shows_blank ? numbers_json(numbers, field->is_whole)
                                                       : NULL;
    }
    case FIELD_VALUES: {
        const named_values values = *(const named_values *)member;
        return LIST_IS_PRESENT(values) || shows_blank ? named_values_json(values) : NULL;
    }
    case FIELD_PART:
    case FIELD_OPTIONAL_PART: {
        const void *part = field_part(record, field);
        return part ? record_json(field->type, part) : NULL;
    }
    case FIELD_RECORDS: {
        const record_list records = field_records(record, field);
        return LIST_IS_PRESENT(records) ? records_json(field->type, records) : NULL;
    }
    default:
        return value_json(field_value(type, record, field));
    }
}

/* A field that holds records is always written again, since one of those may have changed. */
static void put_field(json_t *object, const record_type *type, const void *record,
                      const record_field *field) {
    const bool is_as_read = field_is_as_read(record, field);
    if (is_as_read && !field->type)
        return;
    json_t *value = field_json(type, record, field);
    if (value)
        json_object_set_new(object, field->key, value);
    else if (is_as_read)
        return;
    else if (field->absence == LEFT_OUT || field->kind == FIELD_ANSWER)
        json_object_del(object, field->key);
    else
        json_object_set_new(object, field->key, json_null());
}

static json_t *keyed_record_json(const record_type *type, const void *record) {
    const record_origin *origin = record_origin_of(record);
    json_t *stored = origin ? (json_t *)origin->stored : NULL;
    json_t *object = json_is_object(stored) ? json_copy(stored) : json_object();
    for (size_t index = 0; index < type->field_count; index++)
        put_field(object, type, record, &type->fields[index]);
    if (!origin || json_object_size(object) > 0)
        return object;
    /* The file had nothing here that could be read, and the record has gained nothing since. */
    json_decref(object);
    return json_incref(stored);
}

static json_t *record_json(const record_type *type, const void *record) {
    if (type->form == WITH_KEYS)
        return keyed_record_json(type, record);
    /* Rows and single fields are data that nothing changes once it is read. */
    const record_origin *origin = record_origin_of(record);
    if (origin)
        return json_incref((json_t *)origin->stored);
    if (type->form == AS_ONLY_FIELD)
        return field_json(type, record, type->fields);
    json_t *row = json_array();
    for (size_t index = 0; index < type->field_count; index++)
        json_array_append_new(row, or_null(field_json(type, record, &type->fields[index])));
    return row;
}

bool store_print(const record_type *type, const void *record, FILE *to) {
    json_t *stored = record_json(type, record);
    const int status = json_dumpf(stored, to, JSON_INDENT(1) | JSON_REAL_PRECISION(STORED_DIGITS));
    json_decref(stored);
    return status == 0 && fputc('\n', to) != EOF;
}

char *store_line(const record_type *type, const void *record, line_style style) {
    enum { EVERY_DIGIT = 17 };
    json_t *stored = record_json(type, record);
    char *line = json_dumps(stored, style == LINE_FOR_JOURNAL
                                        ? JSON_COMPACT | JSON_REAL_PRECISION(EVERY_DIGIT)
                                        : JSON_REAL_PRECISION(STORED_DIGITS));
    json_decref(stored);
    if (!line)
        quit(EXIT_FAILED, "out of memory");
    return line;
}
