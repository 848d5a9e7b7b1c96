#include "problems/reading/expression.h"
#include "problems/reading/random_fields.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    expression **at;
    size_t count;
} part_list;

struct expression {
    muParserHandle_t parser;
    double arguments[3];
    bool is_random;
    part_list levels, bare_operands;
};

enum { MOST_PARTS = 256 };

/* Lower case, with Python's ** as ^. */
static char *normalized(const char *text) {
    char *plain = allocate(strlen(text) + 1, 1);
    for (char *to = plain; *text; text++, to++) {
        *to = (char)tolower((unsigned char)*text);
        if (text_starts(text, "**")) {
            *to = '^';
            text++;
        }
    }
    return plain;
}

/* muparser would take a lone = as an assignment to the variable. */
static bool has_assignment(const char *text) {
    for (const char *at = text; (at = strchr(at, '=')); at++)
        if (at[1] != '=' && (at == text || !strchr("=<>!", at[-1])))
            return true;
    return false;
}

/* random(...) and noise(...) get the point as their first arguments. The caller frees the text. */
static char *with_points(const char *text, const char *variables) {
    char *whole = text_of("%s", "");
    const char *point = strchr(variables, 'z') ? "x,y,z," : "x,y,0,", *done = text;
    for (const char *at = text; *at && *variables == 'x'; at++) {
        const size_t length = text_starts(at, "random") ? 6 : text_starts(at, "noise") ? 5 : 0;
        const char *bracket = at + length + strspn(at + length, " ");
        if (length == 0 || *bracket != '(' ||
            (at > text && (isalnum((unsigned char)at[-1]) || at[-1] == '_')))
            continue;
        text_append(&whole, "%.*s_at_point(%s", (int)(at + length - done), done, point);
        done = bracket + 1;
    }
    text_append(&whole, "%s", done);
    return whole;
}

static bool compile(expression *formula, const char *text, const char *variables,
                    const constants *named, failure *why) {
    for (size_t index = 0; variables[index]; index++)
        mupDefineVar(formula->parser, (char[]){variables[index], '\0'}, &formula->arguments[index]);
    mupDefineConst(formula->parser, "pi", M_PI);
    mupDefineConst(formula->parser, "e", M_E);
    for (size_t index = 0; index < named->count; index++)
        if (named->names[index][1] || !strchr(variables, named->names[index][0]))
            mupDefineConst(formula->parser, named->names[index], named->values[index]);
    mupDefineFun4(formula->parser, "random_at_point", random_at, true);
    mupDefineFun5(formula->parser, "noise_at_point", noise_at, true);
    char *whole = with_points(text, variables);
    mupSetExpr(formula->parser, whole);
    formula->is_random = !text_is(whole, text);
    free(whole);
    int results = 0;
    bool failed = mupError(formula->parser);
    if (!failed) {
        mupEvalMulti(formula->parser, &results);
        failed = mupError(formula->parser);
    }
    if (failed) {
        const char *message = mupGetErrorMsg(formula->parser);
        return hstar_fail(why, "bad expression: %.200s", message);
    }
    if (results != 1)
        return hstar_fail(why,
                          "a comma outside a function's arguments; write decimals with a point");
    return !has_assignment(text) ||
           hstar_fail(why, "bad expression: '=' assigns; compare with '=='");
}

static expression *empty_expression(void) {
    expression *formula = allocate(1, sizeof *formula);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    return formula;
}

/* Compiles each different text that `text_at` gives for some place, unless it is constant. */
static part_list find_parts(const char *text, char *(*text_at)(const char *text, size_t at),
                            const char *variables, const constants *named) {
    char *seen[MOST_PARTS];
    size_t count = 0;
    part_list parts = {allocate(MOST_PARTS, sizeof(expression *)), 0};
    for (size_t at = 0; text[at] && count < MOST_PARTS; at++) {
        char *own = text_at(text, at);
        size_t same = 0;
        while (own && same < count && !text_is(own, seen[same]))
            same++;
        if (!own || same < count) {
            free(own);
            continue;
        }
        expression *part = empty_expression();
        if (compile(part, seen[count++] = own, variables, named, &(failure){0}) &&
            !expression_is_constant(part))
            parts.at[parts.count++] = part;
        else
            expression_free(part);
    }
    while (count > 0)
        free(seen[--count]);
    return parts;
}

static void free_parts(part_list parts) {
    for (size_t index = 0; index < parts.count; index++)
        expression_free(parts.at[index]);
    free(parts.at);
}

expression *expression_level(const expression *formula, size_t index) {
    return formula && index < formula->levels.count ? formula->levels.at[index] : NULL;
}

expression *expression_bare_operand(const expression *formula, size_t index) {
    return index < formula->bare_operands.count ? formula->bare_operands.at[index] : NULL;
}

bool expression_is_random(const expression *formula) {
    return formula->is_random;
}

expression *expression_new(const char *text, const char *variables, const constants *named,
                           failure *why) {
    if (!*text || strlen(text) > LONGEST_EXPRESSION) {
        hstar_fail(why,
                   *text ? "the expression is longer than the limit of %d characters"
                         : "the value is missing",
                   LONGEST_EXPRESSION);
        return NULL;
    }
    expression *formula = empty_expression();
    char *plain = normalized(text);
    char *spelled = expression_spell_logic(plain);
    const bool good =
        spelled ? compile(formula, spelled, variables, named, why)
                : hstar_fail(why, "the expression is too long once its ranges are written out");
    if (good && spelled && text_starts(variables, "xy")) {
        formula->levels = find_parts(spelled, expression_level_text, variables, named);
        formula->bare_operands =
            find_parts(spelled, expression_bare_operand_text, variables, named);
    }
    free(spelled);
    free(plain);
    if (good)
        return formula;
    expression_free(formula);
    return NULL;
}

void expression_free(expression *formula) {
    if (!formula)
        return;
    free_parts(formula->levels);
    free_parts(formula->bare_operands);
    mupRelease(formula->parser);
    free(formula);
}

double expression_at(expression *formula, const double arguments[3]) {
    memcpy(formula->arguments, arguments, sizeof formula->arguments);
    const double value = mupEval(formula->parser);
    return mupError(formula->parser) ? NAN : value;
}

bool expression_is_constant(const expression *formula) {
    return mupGetExprVarNum(formula->parser) == 0;
}

bool expression_value(const char *text, const constants *named, double *value, failure *why) {
    expression *formula = expression_new(text, "", named, why);
    *value = formula ? expression_at(formula, (double[3]){0}) : NAN;
    const bool good = formula;
    expression_free(formula);
    return good;
}

bool constants_add(constants *named, const char *name, const char *text, failure *why) {
    static const char *const taken[] = {"x", "y", "z", "pi", "and", "or", "not"};
    if (named->count == MOST_CONSTANTS)
        return hstar_fail(why, "there are more than the limit of %d constants", MOST_CONSTANTS);
    char *plain = normalized(name);
    const size_t length = strspn(plain, "abcdefghijklmnopqrstuvwxyz_0123456789");
    bool good =
        (!plain[length] && length > 0 && length < sizeof named->names[0] &&
         !isdigit((unsigned char)*plain)) ||
        hstar_fail(why, "a name is up to 31 letters, digits and _, and starts with no digit");
    for (size_t index = 0; good && index < COUNT_OF(taken) + named->count; index++)
        if (text_is(plain,
                    index < named->count ? named->names[index] : taken[index - named->count]))
            good = hstar_fail(why, "the name is taken; capitals make no difference");
    double *value = &named->values[named->count];
    good = good && expression_value(text, named, value, why) &&
           (isfinite(*value) || hstar_fail(why, "the value is not finite"));
    if (good)
        memcpy(named->names[named->count++], plain, length + 1);
    free(plain);
    return good;
}
