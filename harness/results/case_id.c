#include "results/case_id.h"

const char *point_key(named_values varied) {
    return values_text(varied, STORED_DIGITS);
}

bool points_are_same(named_values one, named_values other) {
    if (one.count != other.count)
        return false;
    FOR_EACH (own, one)
        if (!value_is(own.value, other.at[own_index].value) ||
            !text_is(own.name, other.at[own_index].name))
            return false;
    return true;
}

const char *point_name(named_values varied) {
    return values_text(varied, SHOWN_DIGITS);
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
