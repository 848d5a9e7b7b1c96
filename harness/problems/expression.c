#include "problems/field.h"

#include <ctype.h>
#include <math.h>
#include <muParserDLL.h>
#include <stdlib.h>
#include <string.h>

struct expression {
    muParserHandle_t parser;
    double arguments[2];
};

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

static bool compile(expression *formula, const char *text, const char *variables, failure *why) {
    for (size_t index = 0; variables[index]; index++)
        mupDefineVar(formula->parser, (char[]){variables[index], '\0'}, &formula->arguments[index]);
    mupDefineConst(formula->parser, "pi", M_PI);
    mupDefineConst(formula->parser, "e", M_E);
    mupSetExpr(formula->parser, text);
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

expression *expression_new(const char *text, const char *variables, failure *why) {
    if (!*text || strlen(text) > LONGEST_EXPRESSION) {
        hstar_fail(why,
                   *text ? "the expression is longer than the limit of %d characters"
                         : "the value is missing",
                   LONGEST_EXPRESSION);
        return NULL;
    }
    expression *formula = allocate(1, sizeof *formula);
    formula->parser = mupCreate(muBASETYPE_FLOAT);
    char *plain = normalized(text);
    const bool good = compile(formula, plain, variables, why);
    free(plain);
    if (good)
        return formula;
    expression_free(formula);
    return NULL;
}

void expression_free(expression *formula) {
    if (formula)
        mupRelease(formula->parser);
    free(formula);
}

double expression_at(expression *formula, double first, double second) {
    formula->arguments[0] = first;
    formula->arguments[1] = second;
    const double value = mupEval(formula->parser);
    return mupError(formula->parser) ? NAN : value;
}

bool expression_is_constant(const expression *formula) {
    return mupGetExprVarNum(formula->parser) == 0;
}
