/* Finds the known name that a user probably meant by an unknown one. */
#ifndef HSTAR_BASE_SUGGEST_H
#define HSTAR_BASE_SUGGEST_H

#include <stdbool.h>
#include <stddef.h>

/* Start with only `typed` set. `nearest` stays empty until a name is considered. */
typedef struct {
    const char *typed;
    char nearest[96];
    size_t distance; /* It is 0 only if the two differ in nothing but case. */
    bool is_near;    /* A name that is not near must not be suggested. */
} suggestion;

/* A name is near if at most a third of the letters are wrong, or if its start was typed. */
void hstar_suggestion_consider(suggestion *best, const char *name);

/* What else the field calls something. */
typedef struct {
    const char *name;
    const char *words; /* They are in lower case, without hyphens, and separated by spaces. */
} usual_words;

/*
 * If one of the words was typed, in any case and with any hyphens or underscores, its name replaces
 * the suggestion. Call this after every name has been considered. A NULL name ends the table.
 */
void hstar_suggestion_consider_usual(suggestion *best, const usual_words *table);

typedef struct {
    char text[256];
} suggestion_text;

/* Returns "did you mean 'NAME'?" if a name is near, and otherwise the given advice. */
suggestion_text hstar_suggestion_or(const suggestion *best, const char *advice);

#endif
