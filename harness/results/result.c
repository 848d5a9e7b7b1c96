#include "results/result.h"
#include "catalog/choice.h"

#include <math.h>
#include <string.h>

static void *member_of(const case_result *result, const result_field *field) {
    return (char *)result + field->offset;
}

double result_number(const case_result *result, const result_field *field) {
    const void *member = member_of(result, field);
    if (field->kind == FIELD_NUMBER)
        return *(const double *)member;
    return *(const size_t *)member > 0 ? (double)*(const size_t *)member : NAN;
}

case_result result_read(const json_t *object) {
    case_result result = {.stored = (json_t *)object, .label = ""};
    const result_field *field = NULL;
    for (size_t index = 0; (field = result_field_at(index)); index++) {
        json_t *value = json_at_path(object, field->key);
        void *member = member_of(&result, field);
        if (field->kind == FIELD_TEXT)
            *(const char **)member = json_is_string(value) ? json_string_value(value) : "";
        else if (field->kind == FIELD_COUNT)
            *(size_t *)member =
                json_integer_value(value) > 0 ? (size_t)json_integer_value(value) : 0;
        else if (field->kind == FIELD_NUMBER)
            *(double *)member = json_is_number(value) ? json_number_value(value) : NAN;
        else if (field->kind == FIELD_FLAG)
            *(bool *)member = json_is_true(value);
        else
            *(json_t **)member = json_is_null(value) ? NULL : value;
    }
    result.label = *result.label ? result.label : result.kernel;
    return result;
}

static json_t *value_of(const case_result *result, const result_field *field) {
    void *member = member_of(result, field);
    if (field->kind == FIELD_TEXT) {
        const char *text = *(const char **)member;
        return json_text(text && *text ? text : NULL);
    }
    if (field->kind == FIELD_FLAG)
        return json_boolean(*(bool *)member);
    if (field->kind == FIELD_JSON)
        return *(json_t **)member ? json_incref(*(json_t **)member) : json_null();
    if (field->kind == FIELD_COUNT && (*(size_t *)member > 0 || field->absence == AS_ZERO))
        return json_integer((json_int_t) * (size_t *)member);
    return json_number_or_null(result_number(result, field));
}

json_t *result_write(const case_result *result) {
    json_t *object = result->stored ? json_copy(result->stored) : json_object();
    const result_field *field = NULL;
    for (size_t index = 0; (field = result_field_at(index)); index++) {
        json_t *value = value_of(result, field);
        if (!json_is_null(value) || field->absence != LEFT_OUT)
            json_put_at_path(object, field->key, value);
    }
    return object;
}

const char *result_trouble(const case_result *result) {
    return *result->reason    ? result->reason
           : *result->suspect ? result->suspect
                              : result->call_reason;
}

const char *result_standing(const case_result *result) {
    return *result->suspect && !*result->reason ? "suspect" : result->status;
}

bool varied_alike(const json_t *one, const json_t *other) {
    char *texts[] = {parameters_text(one, 15), parameters_text(other, 15)};
    const bool are_alike = text_is(texts[0], texts[1]);
    free(texts[0]);
    free(texts[1]);
    return are_alike;
}

char *case_key(const char *label, const json_t *varied, size_t n, size_t threads) {
    json_t *stored = json_text(label); /* as a result would hold it */
    char *point = parameters_text(varied, 15);
    char *key = text_of("%zu %zu %s %s", n, threads, point, json_string_value(stored));
    free(point);
    json_decref(stored);
    return key;
}

char *result_key(const case_result *result) {
    return case_key(result->label, result->varied, result->n, result->threads);
}

time_kind time_named(const char *name) {
    for (time_kind kind = TIME_CALL; kind < TIME_KINDS; kind++)
        if (text_is(name, time_names[kind]))
            return kind;
    return TIME_ITERATIONS;
}
