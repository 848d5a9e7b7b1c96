/*
 * Values whose names and types are known only at run time: a kernel's parameters, the values of
 * `--vary`, and the settings of a run. Their texts are in the pool.
 */
#ifndef HSTAR_BASE_VALUES_H
#define HSTAR_BASE_VALUES_H

#include "base/list.h"

/* A number is shown with the first. The second gives back any decimal that a user typed. */
enum { SHOWN_DIGITS = 6, STORED_DIGITS = 15 };

typedef enum { VALUE_NONE, VALUE_FLAG, VALUE_WHOLE, VALUE_REAL, VALUE_TEXT, VALUE_LIST } value_kind;

typedef struct plain_value {
    value_kind kind;
    double number; /* 0 or 1 for a flag, and 0 for what is no number */
    const char *text;
    LIST_OF(struct plain_value) items;
} plain_value;

plain_value value_of_flag(bool flag);
plain_value value_of_whole(double number);
plain_value value_of_real(double number);    /* It is no value unless the number is finite. */
plain_value value_of_text(const char *text); /* It is no value if the text is NULL. */
plain_value value_of_texts(text_list texts);

static inline bool value_is_number(plain_value value) {
    return value.kind == VALUE_WHOLE || value.kind == VALUE_REAL;
}

/* Returns NaN unless the value is a number. */
double value_number(plain_value value);

/* Returns the value as text. A flag is "yes" or "no", and no value or an empty list is "none". */
const char *value_text(plain_value value, int digits);

/* Returns whether the two would be stored alike. */
bool value_is(plain_value one, plain_value other);

typedef struct {
    const char *name;
    plain_value value;
} named_value;

typedef LIST_OF(named_value) named_values;

/* Returns the value of that name, or no value. */
plain_value values_get(named_values values, const char *name);

/* Returns the text of that name, or "" if there is none. */
const char *values_get_text(named_values values, const char *name);

bool values_have(named_values values, const char *name);

/* Replaces the value of that name, or else adds it. */
void values_set(named_values *values, const char *name, plain_value value);

/* Returns a new list with all but one name. */
named_values values_without(named_values values, const char *name);

/* Returns them as "name=value,name=value", which is how -k takes parameters. */
const char *values_text(named_values values, int digits);

#endif
