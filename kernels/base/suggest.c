#include "base/suggest.h"

#include "base/common.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { LONGEST = 95, LETTERS_PER_MISTAKE = 3, SHORTEST_ABBREVIATION = 3 };

static bool is_same_letter(char one, char other) {
    return tolower((unsigned char)one) == tolower((unsigned char)other);
}

/* Counts the letters that are added, lost, replaced or swapped with a neighbour. */
static size_t edit_distance(const char *typed, const char *name) {
    size_t rows[3][LONGEST + 1] = {{0}};
    const size_t length = strnlen(name, LONGEST);
    const size_t typed_length = strlen(typed);
    for (size_t j = 0; j <= length; j++)
        rows[0][j] = j;
    for (size_t i = 1; i <= typed_length; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i - 1) % 3];
        row[0] = i;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced = above[j - 1] + !is_same_letter(typed[i - 1], name[j - 1]);
            row[j] = min_size(replaced, min_size(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && is_same_letter(typed[i - 1], name[j - 2]) &&
                is_same_letter(typed[i - 2], name[j - 1]))
                row[j] = min_size(row[j], rows[(i - 2) % 3][j - 2] + 1);
        }
    }
    return rows[typed_length % 3][length];
}

static void take(suggestion *best, const char *name, size_t distance, bool is_near) {
    snprintf(best->nearest, sizeof best->nearest, "%s", name);
    best->distance = distance;
    best->is_near = is_near;
}

void hstar_suggestion_consider(suggestion *best, const char *name) {
    const size_t typed_length = strlen(best->typed);
    const size_t distance = edit_distance(best->typed, name);
    const bool is_abbreviation =
        typed_length >= SHORTEST_ABBREVIATION && strncasecmp(best->typed, name, typed_length) == 0;
    const bool is_near =
        is_abbreviation || LETTERS_PER_MISTAKE * distance <= max_size(typed_length, strlen(name));
    const bool is_better = is_near == best->is_near ? distance < best->distance : is_near;
    if (!best->nearest[0] || is_better)
        take(best, name, distance, is_near);
}

static bool spells(const char *typed, const char *word, size_t length) {
    size_t matched = 0;
    for (; *typed; typed++) {
        if (strchr("-_ ", *typed))
            continue;
        if (matched == length || !is_same_letter(*typed, word[matched]))
            return false;
        matched++;
    }
    return matched == length;
}

void hstar_suggestion_consider_usual(suggestion *best, const usual_words *table) {
    for (; table->name; table++)
        for (const char *word = table->words; *word; word += strspn(word, " ")) {
            const size_t length = strcspn(word, " ");
            if (spells(best->typed, word, length)) {
                take(best, table->name, 1, true);
                return;
            }
            word += length;
        }
}

suggestion_text hstar_suggestion_or(const suggestion *best, const char *advice) {
    suggestion_text said;
    if (best->is_near)
        snprintf(said.text, sizeof said.text, "did you mean '%s'?", best->nearest);
    else
        snprintf(said.text, sizeof said.text, "%s", advice);
    return said;
}
