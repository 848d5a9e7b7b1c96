#include "output/plot/chosen.h"

#include "analysis/findings.h"
#include "base/key_set.h"

#include <string.h>

/* Returns whether the label is `start`, or goes on from it with one of the separators. */
static bool extends(const char *label, const char *start, const char *separators) {
    if (!text_starts(label, start))
        return false;
    const char next = label[strlen(start)];
    return next == '\0' || strchr(separators, next) != NULL;
}

/* A word that is a whole label names only that one. Otherwise it may leave out any later parts. */
static bool names(const char *word, const char *label, const key_set *labels) {
    if (key_set_find(labels, word) != SIZE_MAX)
        return text_is(word, label);
    if (text_ends(word, "/*"))
        return extends(label, pool_text("%.*s", (int)(strlen(word) - strlen("/*")), word), "/");
    const int method = (int)strcspn(label, "/:#");
    const char *without_variant = pool_text("%.*s%s", method, label, label + strcspn(label, ":#"));
    return extends(label, word, "/:#@") || extends(without_variant, word, "#");
}

static key_set labels_of(const result_document *document) {
    key_set labels = {0};
    FOR_EACH (result, document->results)
        key_set_add(&labels, result->id.label);
    FOR_EACH (comparison, document->comparisons)
        FOR_EACH (cell, comparison->cells)
            key_set_add(&labels, cell->id.label);
    return labels;
}

static key_set labels_named(const key_set *labels, text_list words) {
    key_set named = {0};
    FOR_EACH (word, words)
        FOR_EACH (label, labels->keys)
            if (names(word, label, labels))
                key_set_add(&named, label);
    return named;
}

bool document_has_kernels(const result_document *document, text_list words, failure *why) {
    const key_set labels = labels_of(document);
    const char *present = labels.keys.count > 0 ? texts_joined(labels.keys, ", ") : "none";
    FOR_EACH (word, words)
        if (labels_named(&labels, texts_of(&word, 1)).keys.count == 0)
            return hstar_fail(why, "the results have no kernel '%s'; they have %s", word, present);
    return true;
}

static bool has(const key_set *chosen, const char *label) {
    return key_set_find(chosen, label) != SIZE_MAX;
}

static race_list races_among(race_list races, const key_set *chosen) {
    race_list kept = {0};
    FOR_EACH (race, races) {
        race_record *copy = record_copy(&race_type, race);
        LIST_START(copy->ranking);
        FOR_EACH (entrant, race->ranking)
            if (has(chosen, entrant->label))
                LIST_ADD(copy->ranking, entrant);
        LIST_ADD(kept, copy);
    }
    return kept;
}

static comparison_list comparisons_among(comparison_list comparisons, const key_set *chosen) {
    comparison_list kept = {0};
    FOR_EACH (comparison, comparisons) {
        comparison_record *copy = record_copy(&comparison_type, comparison);
        LIST_START(copy->cells);
        FOR_EACH (cell, comparison->cells)
            if (has(chosen, cell->id.label))
                LIST_ADD(copy->cells, cell);
        LIST_ADD(kept, copy);
    }
    return kept;
}

/* Its crossovers are changes of the best of all kernels, so they say nothing of a few. */
static accuracy_record *without_crossovers(const accuracy_record *accuracy) {
    accuracy_record *copy = record_copy(&accuracy_type, accuracy);
    LIST_START(copy->crossovers);
    return copy;
}

const result_document *document_of_kernels(const result_document *document, text_list words) {
    const key_set labels = labels_of(document);
    const key_set chosen = labels_named(&labels, words);
    if (words.count == 0 || chosen.keys.count == labels.keys.count)
        return document;
    result_document *copy = record_copy(&document_type, document);
    copy->index = (case_index){0};
    LIST_START(copy->results);
    FOR_EACH (result, document->results)
        if (has(&chosen, result->id.label))
            LIST_ADD(copy->results, result);
    copy->races = races_among(document->races, &chosen);
    copy->comparisons = comparisons_among(document->comparisons, &chosen);
    if (document->accuracy)
        copy->accuracy = without_crossovers(document->accuracy);
    if (LIST_IS_PRESENT(document->pairs))
        findings_add(copy);
    return copy;
}
