#include "results/case_id.h"

#include <stdlib.h>
#include <string.h>

static int by_name(const void *a, const void *b) {
    return strcmp(((const named_value *)a)->name, ((const named_value *)b)->name);
}

named_values point_sorted(named_values varied) {
    if (varied.count < 2)
        return varied;
    named_values sorted = {0};
    FOR_EACH (axis, varied)
        LIST_ADD(sorted, axis);
    qsort(sorted.at, sorted.count, sizeof *sorted.at, by_name);
    return sorted;
}

named_values point_ordered_like(named_values varied, named_values model) {
    if (varied.count != model.count)
        return varied;
    bool is_in_order = true;
    FOR_EACH (axis, model) {
        if (!values_have(varied, axis.name))
            return varied;
        is_in_order &= text_is(axis.name, varied.at[axis_index].name);
    }
    if (is_in_order)
        return varied;
    named_values ordered = {0};
    FOR_EACH (axis, model)
        values_set(&ordered, axis.name, values_get(varied, axis.name));
    return ordered;
}

const char *point_key(named_values varied) {
    return values_text(point_sorted(varied), STORED_DIGITS);
}

bool points_are_same(named_values one, named_values other) {
    if (one.count != other.count)
        return false;
    FOR_EACH (own, one)
        if (!values_have(other, own.name) || !value_is(own.value, values_get(other, own.name)))
            return false;
    return true;
}

const char *varied_value_text(plain_value value) {
    const char *brief = value_text(value, SHOWN_DIGITS);
    const bool is_exact = !value_is_number(value) || strtod(brief, NULL) == value.number;
    return is_exact ? brief : value_text(value, STORED_DIGITS);
}

const char *point_name(named_values varied) {
    text_list parts = {0};
    FOR_EACH (axis, varied)
        LIST_ADD(parts, pool_text("%s=%s", axis.name, varied_value_text(axis.value)));
    return texts_joined(parts, ",");
}

const char *sentence_at_point(named_values varied, const char *sentence) {
    return varied.count > 0 ? pool_text("With %s. %s", point_name(varied), sentence) : sentence;
}

const char *case_key(case_id id) {
    return pool_text("%zu %zu %s %s", id.n, id.threads, point_key(id.varied), id.label);
}

const char *case_curve_name(case_id id) {
    return id.varied.count > 0 ? pool_text("%s, %s", id.label, point_name(id.varied)) : id.label;
}

const char *label_as_kernel_word(const char *label) {
    return pool_text("%.*s", (int)strcspn(label, "#"), label);
}
