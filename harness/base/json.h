/* Jansson, with the conventions of result files: a missing number is NaN here and null there. */
#ifndef HSTAR_JSON_H
#define HSTAR_JSON_H

#include <jansson.h>
#include <stdbool.h>
#include <stddef.h>

json_t *json_number_or_null(double value);

/* NULL gives null. Bytes that are not UTF-8 become '?'. */
json_t *json_text(const char *text);

void put_number(json_t *object, const char *key, double value);
void put_count(json_t *object, const char *key, size_t value);
void put_text(json_t *object, const char *key, const char *text);
void put_flag(json_t *object, const char *key, bool value);

/* Each returns the new, empty container, which `parent` owns. */
json_t *put_object(json_t *parent, const char *key);
json_t *put_array(json_t *parent, const char *key);
json_t *append_object(json_t *parent);

/* Appends to the array under `key`, which is made if need be. The item is shared, not taken. */
void append_to_group(json_t *groups, const char *key, const json_t *item);

/* In a path, a dot reaches into an object. The second takes the value over. */
json_t *json_at_path(const json_t *object, const char *path);
void json_put_at_path(json_t *object, const char *path, json_t *value);

/* NaN, 0 and "" for anything that is missing or of another type. */
double get_number(const json_t *object, const char *key);
size_t get_count(const json_t *object, const char *key);
const char *get_text(const json_t *object, const char *key);

/* Declares `item`, and runs the next statement for each element of an array, if it is one. */
// NOLINTBEGIN(bugprone-macro-parentheses): `item` is a name to declare
#define FOR_EACH_JSON(item, array)                                                                 \
    for (size_t item##_index = 0, item##_more = 1; item##_more; item##_more = 0)                   \
        for (json_t * item; (item = json_array_get(array, item##_index)); item##_index++)
// NOLINTEND(bugprone-macro-parentheses)

bool json_print(const json_t *value, FILE *to);

#endif
