/*
 * A record is a struct and a table of its fields. The table is the only list of its keys: result
 * files, CSV and the reference all follow it. To add a key, add a member and a line at the end of
 * the table.
 *
 * Every record begins with its origin, and lives in the pool. What it lacks is "", 0, NaN, NULL or
 * a missing list.
 */
#ifndef HSTAR_RESULTS_FIELDS_H
#define HSTAR_RESULTS_FIELDS_H

#include "base/values.h"

#include <math.h>

/* A flag that a file may also leave unsaid. */
typedef enum { UNSAID, SAID_NO, SAID_YES } answer;

static inline answer answer_of(bool is_so) {
    return is_so ? SAID_YES : SAID_NO;
}

typedef enum {
    FIELD_TEXT,          /* const char * */
    FIELD_COUNT,         /* size_t */
    FIELD_NUMBER,        /* double */
    FIELD_FLAG,          /* bool */
    FIELD_ANSWER,        /* answer */
    FIELD_VALUE,         /* plain_value */
    FIELD_TEXTS,         /* text_list */
    FIELD_NUMBERS,       /* number_list */
    FIELD_VALUES,        /* named_values */
    FIELD_PART,          /* a record within this one */
    FIELD_OPTIONAL_PART, /* a pointer to a record */
    FIELD_RECORDS        /* a list of such pointers */
} field_kind;

/* What a file has for a field without a value. A blank is 0, "" or an empty list. */
typedef enum { AS_NULL, AS_BLANK, LEFT_OUT } field_absence;

typedef struct record_type record_type;

typedef struct {
    const char *key, *help;
    size_t offset, size;
    const record_type *type; /* of the records that it holds */
    field_kind kind;
    field_absence absence;
    bool is_whole;       /* A list of numbers holds whole ones. */
    int digits;          /* with which `solve` prints it */
    const char *heading; /* under which `solve` prints it; or NULL */
} record_field;

/* A record is stored with its keys, as a row of its fields, or as its only field. */
typedef enum { WITH_KEYS, AS_ROW, AS_ONLY_FIELD } record_form;

struct record_type {
    size_t size;
    const record_field *fields;
    size_t field_count;
    record_form form;
    /* If this is not 0, it is the offset of a text that is the record's key in a list of them. */
    size_t name_offset;
    void (*complete)(void *record); /* fills in what an older file lacks; or NULL */
};

/*
 * The lines of a table, within braces, where the macro RECORD names the struct. KEY stores a member
 * under its own name, and finds its kind from its type.
 */
// NOLINTBEGIN(bugprone-macro-parentheses, bugprone-sizeof-expression): the arguments name members
#define MEMBER(name, member, words)                                                                \
    .key = name, .help = words, .offset = offsetof(RECORD, member),                                \
    .size = sizeof(((RECORD *)0)->member)
// clang-format off
#define KEY_AS(name, member, words)                                                                \
    MEMBER(name, member, words),                                                                   \
    .kind = _Generic(((RECORD *)0)->member,                                                        \
        const char *: FIELD_TEXT, size_t: FIELD_COUNT, double: FIELD_NUMBER, bool: FIELD_FLAG,     \
        answer: FIELD_ANSWER, plain_value: FIELD_VALUE, text_list: FIELD_TEXTS,                    \
        number_list: FIELD_NUMBERS, named_values: FIELD_VALUES)
// clang-format on
#define KEY(member, words) KEY_AS(#member, member, words)
#define PART(member, of, words) MEMBER(#member, member, words), .kind = FIELD_PART, .type = &of
#define OPTIONAL_PART(member, of, words)                                                           \
    MEMBER(#member, member, words), .kind = FIELD_OPTIONAL_PART, .type = &of, .absence = LEFT_OUT
#define RECORDS(member, of, words)                                                                 \
    MEMBER(#member, member, words), .kind = FIELD_RECORDS, .type = &of, .absence = LEFT_OUT

/* The start of a record_type, within braces. */
#define TABLE(lines) .size = sizeof(RECORD), .fields = lines, .field_count = COUNT_OF(lines)
// NOLINTEND(bugprone-macro-parentheses, bugprone-sizeof-expression)

typedef enum { KEY_WAS_MISSING, KEY_WAS_NULL, KEY_WAS_SET } key_state;

/*
 * What the store remembers of a record that it has read. It writes back the stored form with only
 * the members that have changed since, and so keeps the keys that this version does not know.
 */
typedef struct {
    struct stored_form *stored;
    const void *as_read;   /* a copy of the struct */
    const key_state *keys; /* by field */
} record_origin;

/* Returns a record with nothing in it. */
__attribute__((returns_nonnull)) void *record_new(const record_type *type);

/* Makes a record empty in place. */
void record_clear(const record_type *type, void *record);

/* Returns a copy that shares the record's texts and lists. */
__attribute__((returns_nonnull)) void *record_copy(const record_type *type, const void *record);

/*
 * Makes a record's own members what a file would give back. It copies texts that were borrowed to
 * the pool, and turns infinite numbers into NaN.
 */
void record_normalize(const record_type *type, void *record);

static inline double finite_or_nan(double number) {
    return isfinite(number) ? number : NAN;
}

/* Returns the field with that key, or NULL. */
const record_field *record_field_named(const record_type *type, const char *key);

static inline void *field_member(const void *record, const record_field *entry) {
    return (char *)record + entry->offset;
}

/* A list of records of any type. Fetch and store it with the two functions below. */
typedef LIST_OF(void *) record_list;

record_list field_records(const void *record, const record_field *entry);
void field_set_records(void *record, const record_field *entry, record_list records);

/* Returns the record in a field of the kind FIELD_PART or FIELD_OPTIONAL_PART, or NULL. */
void *field_part(const void *record, const record_field *entry);

/* Returns NULL unless the record was read from a file. */
const record_origin *record_origin_of(const void *record);

/* Returns whether the record was read from a file, and the member is still as it was then. */
bool field_is_as_read(const void *record, const record_field *entry);

/* Returns whether the record was read from a file that did not have the key at all. */
bool record_lacked_key(const record_type *type, const void *record, const char *key);

/* Returns whether the field holds one value, or named values, which pass for one text. */
bool field_is_plain(const record_field *entry);

/* Returns what a file has for a plain field. */
plain_value field_value(const record_type *type, const void *record, const record_field *entry);

#endif
