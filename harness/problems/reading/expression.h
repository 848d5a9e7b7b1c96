/* The formulas of a problem file, on muparser. */
#ifndef HSTAR_PROBLEMS_READING_EXPRESSION_H
#define HSTAR_PROBLEMS_READING_EXPRESSION_H

#include "base/base.h"

enum { LONGEST_EXPRESSION = 16000, MOST_CONSTANTS = 256 };

typedef struct {
    size_t count;
    char names[MOST_CONSTANTS][32];
    double values[MOST_CONSTANTS];
} constants;

/* Its text may use the earlier ones. */
bool constants_add(constants *named, const char *name, const char *text, failure *why);

typedef struct expression expression;

/* `variables` are up to three single letters. NULL if the text is bad. */
expression *expression_new(const char *text, const char *variables, const constants *named,
                           failure *why);
void expression_free(expression *formula);
double expression_at(expression *formula, const double arguments[3]);
bool expression_is_constant(const expression *formula);

/*
 * Where it may jump: the zeros of these expressions, such as L - R for a comparison L < R. NULL
 * past the last. Only an expression in x and y has any.
 */
expression *expression_level(const expression *formula, size_t index);

/* The terms that `and` or `or` joins, and that hold no comparison. NULL past the last. */
expression *expression_bare_operand(const expression *formula, size_t index);

/* Whether it calls `random` or `noise`. */
bool expression_is_random(const expression *formula);

/* Of a text without variables. */
bool expression_value(const char *text, const constants *named, double *value, failure *why);

/* Writes and, or, not and a < x < b as muparser needs them. NULL if that grows too long. */
char *expression_spell_logic(const char *text);

/* The text of the level that belongs to the token at this place of such a text; or NULL. */
char *expression_level_text(const char *text, size_t at);

/* Likewise for a term of `&&` or `||` that starts at this place, and holds no comparison. */
char *expression_bare_operand_text(const char *text, size_t at);

#endif
