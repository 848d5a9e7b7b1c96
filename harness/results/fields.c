#include "results/fields.h"

#include <string.h>

void record_clear(const record_type *type, void *record) {
    memset(record, 0, type->size);
    for (const record_field *entry = type->fields; entry < type->fields + type->field_count;
         entry++) {
        void *member = field_member(record, entry);
        if (entry->kind == FIELD_TEXT)
            *(const char **)member = "";
        else if (entry->kind == FIELD_NUMBER)
            *(double *)member = NAN;
        else if (entry->kind == FIELD_PART)
            record_clear(entry->type, member);
    }
}

void *record_new(const record_type *type) {
    void *record = pool_allocate(1, type->size);
    record_clear(type, record);
    return record;
}

void *record_copy(const record_type *type, const void *record) {
    return memcpy(pool_allocate(1, type->size), record, type->size);
}

void record_normalize(const record_type *type, void *record) {
    for (const record_field *entry = type->fields; entry < type->fields + type->field_count;
         entry++) {
        void *member = field_member(record, entry);
        if (entry->kind == FIELD_TEXT)
            *(const char **)member = pool_copy(*(const char **)member);
        else if (entry->kind == FIELD_NUMBER)
            *(double *)member = finite_or_nan(*(double *)member);
        else if (entry->kind == FIELD_PART)
            record_normalize(entry->type, member);
    }
}

const record_field *record_field_named(const record_type *type, const char *key) {
    for (size_t index = 0; index < type->field_count; index++)
        if (text_is(type->fields[index].key, key))
            return &type->fields[index];
    return NULL;
}

/* The member's own type is a list of pointers to one kind of record, so its bytes are copied. */
record_list field_records(const void *record, const record_field *entry) {
    record_list records;
    memcpy(&records, field_member(record, entry), sizeof records);
    return records;
}

void field_set_records(void *record, const record_field *entry, record_list records) {
    memcpy(field_member(record, entry), &records, sizeof records);
}

void *field_part(const void *record, const record_field *entry) {
    void *part = field_member(record, entry);
    if (entry->kind == FIELD_OPTIONAL_PART)
        memcpy(&part, field_member(record, entry), sizeof part);
    return part;
}

const record_origin *record_origin_of(const void *record) {
    return *(const record_origin *const *)record;
}

bool field_is_as_read(const void *record, const record_field *entry) {
    const record_origin *origin = record_origin_of(record);
    return origin && memcmp(field_member(record, entry), field_member(origin->as_read, entry),
                            entry->size) == 0;
}

bool record_lacked_key(const record_type *type, const void *record, const char *key) {
    const record_origin *origin = record_origin_of(record);
    return origin && origin->keys[record_field_named(type, key) - type->fields] == KEY_WAS_MISSING;
}

bool field_is_plain(const record_field *entry) {
    return entry->kind <= FIELD_VALUE || entry->kind == FIELD_VALUES;
}

plain_value field_value(const record_type *type, const void *record, const record_field *entry) {
    const plain_value none = {0};
    const void *member = field_member(record, entry);
    const bool is_as_read = field_is_as_read(record, entry);
    if (is_as_read && record_origin_of(record)->keys[entry - type->fields] != KEY_WAS_SET)
        return none;
    const bool shows_blank = is_as_read || entry->absence == AS_BLANK;
    switch (entry->kind) {
    case FIELD_TEXT: {
        const char *text = *(const char *const *)member;
        return *text || shows_blank ? (plain_value){.kind = VALUE_TEXT, .text = text} : none;
    }
    case FIELD_COUNT: {
        const size_t count = *(const size_t *)member;
        return count > 0 || shows_blank ? value_of_whole((double)count) : none;
    }
    case FIELD_NUMBER:
        return value_of_real(*(const double *)member);
    case FIELD_FLAG: {
        const bool flag = *(const bool *)member;
        return flag || entry->absence != LEFT_OUT ? value_of_flag(flag) : none;
    }
    case FIELD_ANSWER: {
        const answer said = *(const answer *)member;
        return said == UNSAID ? none : value_of_flag(said == SAID_YES);
    }
    case FIELD_VALUE:
        return *(const plain_value *)member;
    case FIELD_VALUES:
        return value_of_text(values_text(*(const named_values *)member, STORED_DIGITS));
    default:
        return none;
    }
}
