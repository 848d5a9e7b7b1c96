#include "base/json.h"

#include "base/base.h"

#include <math.h>
#include <string.h>

json_t *json_number_or_null(double value) {
    return isfinite(value) ? json_real(value) : json_null();
}

json_t *json_text(const char *text) {
    if (!text)
        return json_null();
    json_t *value = json_string(text);
    if (value)
        return value;
    char *plain = text_of("%s", text);
    for (char *at = plain; *at; at++)
        if ((unsigned char)*at > 0x7f)
            *at = '?';
    value = json_string(plain);
    free(plain);
    return value;
}

void put_number(json_t *object, const char *key, double value) {
    json_object_set_new(object, key, json_number_or_null(value));
}

void put_count(json_t *object, const char *key, size_t value) {
    json_object_set_new(object, key, json_integer((json_int_t)value));
}

void put_text(json_t *object, const char *key, const char *text) {
    json_object_set_new(object, key, json_text(text));
}

void put_flag(json_t *object, const char *key, bool value) {
    json_object_set_new(object, key, json_boolean(value));
}

json_t *put_object(json_t *parent, const char *key) {
    json_object_set_new(parent, key, json_object());
    return json_object_get(parent, key);
}

json_t *put_array(json_t *parent, const char *key) {
    json_object_set_new(parent, key, json_array());
    return json_object_get(parent, key);
}

json_t *append_object(json_t *parent) {
    json_array_append_new(parent, json_object());
    return json_array_get(parent, json_array_size(parent) - 1);
}

void append_to_group(json_t *groups, const char *key, const json_t *item) {
    json_t *group = json_object_get(groups, key);
    json_array_append(group ? group : put_array(groups, key), (json_t *)item);
}

json_t *json_at_path(const json_t *object, const char *path) {
    const char *dot = strchr(path, '.');
    return dot ? json_object_get(
                     json_object_get(object, short_of("%.*s", (int)(dot - path), path).text),
                     dot + 1)
               : json_object_get(object, path);
}

void json_put_at_path(json_t *object, const char *path, json_t *value) {
    const char *dot = strchr(path, '.');
    const short_text outer = short_of("%.*s", dot ? (int)(dot - path) : 0, path);
    if (dot)
        object = json_object_get(object, outer.text) ? json_object_get(object, outer.text)
                                                     : put_object(object, outer.text);
    json_object_set_new(object, dot ? dot + 1 : path, value);
}

double get_number(const json_t *object, const char *key) {
    const json_t *value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

size_t get_count(const json_t *object, const char *key) {
    const json_int_t value = json_integer_value(json_object_get(object, key));
    return value > 0 ? (size_t)value : 0;
}

const char *get_text(const json_t *object, const char *key) {
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

bool json_print(const json_t *value, FILE *to) {
    /* 15 digits give back any decimal that a user typed. */
    return json_dumpf(value, to, JSON_INDENT(1) | JSON_REAL_PRECISION(15)) == 0 &&
           fputc('\n', to) != EOF;
}
