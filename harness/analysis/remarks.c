#include "analysis/remarks.h"

#include "analysis/entries.h"

/* Returns a sentence on the meshes that ran on one thread although more were asked for, or NULL. */
static const char *remark_on_threads(const series_set *set, size_t team) {
    size_t first_shared = SIZE_MAX;
    size_t last_alone = 0;
    for (size_t label = 0; label < series_count(set); label++)
        FOR_EACH (result, *series_of(set, label, team)) {
            if (!isfinite(result_measure(result, BY_TIME).value))
                continue;
            if (result_threads_ran(result) > 1)
                first_shared = min_size(first_shared, result->id.n);
            else
                last_alone = max_size(last_alone, result->id.n);
        }
    if (first_shared == SIZE_MAX || last_alone == 0)
        return NULL;
    const char *asked = pool_text("Although %zu threads were asked for,", set->threads.at[team]);
    if (last_alone < first_shared)
        return pool_text("%s meshes below n = %zu ran on one.", asked, first_shared);
    if (first_shared == set->sizes.at[0])
        return pool_text("%s some kernels ran on one up to n = %zu.", asked, last_alone);
    return pool_text("%s meshes below n = %zu ran on one, and so did some kernels up to n = %zu.",
                     asked, first_shared, last_alone);
}

/* Returns a sentence on the kernels whose search for parameters was cut short, or NULL. */
static const char *remark_on_searches(const series_set *set, size_t team) {
    /* Variants share one search, and so are named once. */
    const contest_entry *entries = entries_of(set, BY_NORMALIZED);
    text_list kernels = {0};
    for (size_t label = 0; label < series_count(set); label++) {
        if (!is_stand_in(entries, label))
            continue;
        FOR_EACH (result, *series_of(set, label, team))
            if (result_is_undertuned(result)) {
                LIST_ADD(kernels, pool_text("%s from n = %zu", entries[label].name, result->id.n));
                break;
            }
    }
    if (kernels.count == 0)
        return NULL;
    return pool_text("The search for parameters ran out of time for %s. Those counts and times may "
                     "be too high; raise --tune-time.",
                     texts_joined(kernels, ", and for "));
}

text_list remarks_on(const series_set *set, size_t thread_index, named_values varied) {
    const char *const sentences[] = {remark_on_threads(set, thread_index),
                                     remark_on_searches(set, thread_index)};
    text_list remarks = {0};
    for (size_t index = 0; index < COUNT_OF(sentences); index++)
        if (sentences[index])
            LIST_ADD(remarks, sentence_at_point(varied, sentences[index]));
    return remarks;
}
