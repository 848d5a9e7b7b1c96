#include "base/values.h"

#include <math.h>

plain_value value_of_flag(bool flag) {
    return (plain_value){.kind = VALUE_FLAG, .number = flag};
}

plain_value value_of_whole(double number) {
    return (plain_value){.kind = VALUE_WHOLE, .number = number};
}

plain_value value_of_real(double number) {
    if (!isfinite(number))
        return (plain_value){0};
    return (plain_value){.kind = VALUE_REAL, .number = number};
}

plain_value value_of_text(const char *text) {
    if (!text)
        return (plain_value){0};
    return (plain_value){.kind = VALUE_TEXT, .text = pool_copy(text)};
}

plain_value value_of_texts(text_list texts) {
    plain_value list = {.kind = VALUE_LIST};
    FOR_EACH (text, texts)
        LIST_ADD(list.items, value_of_text(text));
    return list;
}

double value_number(plain_value value) {
    return value_is_number(value) ? value.number : NAN;
}

const char *value_text(plain_value value, int digits) {
    if (value.kind == VALUE_TEXT)
        return value.text;
    if (value.kind == VALUE_FLAG)
        return value.number != 0 ? "yes" : "no";
    if (value_is_number(value))
        return pool_text("%.*g", digits, value.number);
    text_list parts = {0};
    FOR_EACH (item, value.items)
        LIST_ADD(parts, value_text(item, digits));
    return parts.count > 0 ? texts_joined(parts, ", ") : "none";
}

bool value_is(plain_value one, plain_value other) {
    if (value_is_number(one) && value_is_number(other))
        return text_is(short_of("%.*g", STORED_DIGITS, one.number).text,
                       short_of("%.*g", STORED_DIGITS, other.number).text);
    return one.kind == other.kind &&
           text_is(value_text(one, STORED_DIGITS), value_text(other, STORED_DIGITS));
}

static named_value *find(named_values values, const char *name) {
    for (size_t index = 0; index < values.count; index++)
        if (text_is(values.at[index].name, name))
            return &values.at[index];
    return NULL;
}

plain_value values_get(named_values values, const char *name) {
    const named_value *found = find(values, name);
    return found ? found->value : (plain_value){0};
}

const char *values_get_text(named_values values, const char *name) {
    const plain_value value = values_get(values, name);
    return value.kind == VALUE_TEXT ? value.text : "";
}

bool values_have(named_values values, const char *name) {
    return find(values, name) != NULL;
}

void values_set(named_values *values, const char *name, plain_value value) {
    named_value *found = find(*values, name);
    if (found)
        found->value = value;
    else
        LIST_ADD(*values, ((named_value){pool_copy(name), value}));
}

named_values values_without(named_values values, const char *name) {
    named_values others = {0};
    FOR_EACH (own, values)
        if (!text_is(own.name, name))
            LIST_ADD(others, own);
    return others;
}

const char *values_text(named_values values, int digits) {
    char *text = NULL;
    FOR_EACH (own, values)
        text_append(&text, "%s%s=%s", text ? "," : "", own.name, value_text(own.value, digits));
    return pool_take(text);
}
