#include "analysis/entries.h"

#include <string.h>

/* Returns a curve's name without its variant and its mark of a repeat: "adi:m=4" for
 * "adi/simd:m=4#2". */
static const char *method_of(const char *name) {
    const size_t method = strcspn(name, "/:#,");
    const char *parameters = name + method + strcspn(name + method, ":#,");
    const char *mark = strchr(parameters, '#');
    if (!mark)
        return pool_text("%.*s%s", (int)method, name, parameters);
    return pool_text("%.*s%.*s%s", (int)method, name, (int)(mark - parameters), parameters,
                     mark + strspn(mark, "#0123456789"));
}

/* Returns whether one curve has all the figures of another, on every thread count, and that has
 * some. */
static bool covers(const series_set *set, size_t whole, size_t part) {
    bool has_figures = false;
    for (size_t team = 0; team < set->threads.count; team++)
        FOR_EACH (result, *series_of(set, part, team)) {
            const double own = result_measure(result, BY_NORMALIZED).value;
            const case_result *other = series_at(series_of(set, whole, team), result->id.n);
            if (isnan(own))
                continue;
            if (own != result_measure(other, BY_NORMALIZED).value)
                return false;
            has_figures = true;
        }
    return has_figures;
}

typedef LIST_OF(size_t) label_list;

/* Of two variants with just the same figures, the later one stands for both. */
static size_t find_stand_in(const series_set *set, label_list variants, size_t own) {
    size_t best = own;
    FOR_EACH (other, variants)
        if (other != best && covers(set, other, best) &&
            (other > best || !covers(set, best, other)))
            best = other;
    return best;
}

static void join_variants(const series_set *set, label_list variants, const char *method,
                          contest_entry *entries) {
    FOR_EACH (own, variants)
        entries[own].stand_in = find_stand_in(set, variants, own);
    FOR_EACH (own, variants) {
        text_list names = {0};
        FOR_EACH (other, variants)
            if (entries[other].stand_in == entries[own].stand_in)
                LIST_ADD(names, series_name(set, other));
        const bool is_whole_method = names.count > 1 && names.count == variants.count;
        entries[own].name = is_whole_method ? method : texts_joined(names, " = ");
    }
}

const contest_entry *entries_of(const series_set *set, measure by) {
    contest_entry *entries = pool_allocate(series_count(set), sizeof *entries);
    key_set methods = {0};
    LIST_OF(label_list) variants = {0}; /* by the number of their method */
    for (size_t label = 0; label < series_count(set); label++) {
        entries[label] = (contest_entry){label, series_name(set, label)};
        if (by != BY_NORMALIZED)
            continue;
        const size_t method = key_set_add(&methods, method_of(series_name(set, label)));
        if (method >= variants.count)
            LIST_ADD(variants, (label_list){0});
        LIST_ADD(variants.at[method], label);
    }
    FOR_EACH (own, variants)
        join_variants(set, own, methods.keys.at[own_index], entries);
    return entries;
}
