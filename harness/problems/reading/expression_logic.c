/* Python's way with logic: `not` binds more loosely than a comparison, and comparisons chain. */
#include "problems/reading/expression.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { ROOM = 19990 /* muparser takes 20,000 characters */ };

/* One for each open bracket. */
typedef struct {
    size_t operand; /* where the text after the last comparison starts; 0 if there was none */
    size_t negations;
} clause;

typedef struct {
    char *text;
    size_t length;
} writer;

static void put(writer *out, const char *text, size_t length) {
    if (out->length + length <= ROOM)
        memcpy(out->text + out->length, text, length);
    out->length += out->length <= ROOM ? length : 0;
}

static void end_clause(writer *out, clause *open) {
    for (; open->negations > 0; open->negations--)
        put(out, ")==0)", 5);
    open->operand = 0;
}

static size_t token_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return length > 0 ? length : strchr("<>=!", *text) && text[1] == '=' ? 2 : 1;
}

static bool token_is(const char *token, size_t length, const char *word) {
    return length == strlen(word) && text_starts(token, word);
}

static clause *put_token(writer *out, clause *open, const clause *outermost, const char *token,
                         size_t length) {
    if (token_is(token, length, "not")) {
        open->negations++;
        put(out, "((", 2);
        return open;
    }
    if (token_is(token, length, "and") || token_is(token, length, "or"))
        token = *token == 'a' ? "&& " : "||";
    if (strchr("&|,?:)", *token))
        end_clause(out, open);
    const bool orders = *token == '<' || *token == '>';
    if (orders && open->operand > 0 && out->length + 2 <= ROOM) {
        const size_t middle = out->length - open->operand;
        put(out, "&&", 2);
        put(out, out->text + open->operand, middle);
    }
    put(out, token, length);
    if (orders || *token == '=' || *token == '!')
        open->operand = orders ? out->length : 0;
    return *token == '(' ? open + 1 : *token == ')' && open > outermost ? open - 1 : open;
}

char *expression_spell_logic(const char *text) {
    writer out = {allocate(ROOM + 1, 1), 0};
    clause *clauses = allocate(strlen(text) + 1, sizeof *clauses);
    clause *open = clauses;
    for (; *text; text += token_length(text))
        open = put_token(&out, open, clauses, text, token_length(text));
    end_clause(&out, open);
    free(clauses);
    if (out.length <= ROOM)
        return out.text;
    free(out.text);
    return NULL;
}

/* The first place from `at` on, forwards or backwards, that is no longer part of an operand. */
static ptrdiff_t operand_end(const char *text, ptrdiff_t at, ptrdiff_t step, const char *stops) {
    for (ptrdiff_t depth = 0; at >= 0 && text[at]; at += step) {
        depth += step * ((text[at] == '(') - (text[at] == ')'));
        if (depth < 0 || (depth == 0 && strchr(stops, text[at])))
            break;
    }
    return at;
}

char *expression_level_text(const char *text, size_t place) {
    static const char looser[] = "<>=!&|?:,";
    const ptrdiff_t at = (ptrdiff_t)place;
    if (text[at] == '<' || text[at] == '>') {
        const ptrdiff_t first = operand_end(text, at - 1, -1, looser) + 1;
        const ptrdiff_t second = at + 1 + (text[at + 1] == '=');
        return text_of("(%.*s)-(%.*s)", (int)(at - first), text + first,
                       (int)(operand_end(text, second, 1, looser) - second), text + second);
    }
    const bool rounds = text_starts(text + at, "rint(");
    if (!rounds && !text_starts(text + at, "sign("))
        return NULL;
    return text_of("%s(%.*s))", rounds ? "cos(pi*" : "(",
                   (int)(operand_end(text, at + 5, 1, "") - at - 5), text + at + 5);
}

char *expression_bare_operand_text(const char *text, size_t place) {
    static const char looser[] = "&|?:,";
    const char *before = place > 0 ? &text[place - 1] : "(";
    if (!strchr("(&|?:,", *before))
        return NULL;
    const size_t end = (size_t)operand_end(text, (ptrdiff_t)place, 1, looser);
    const bool is_joined = *before == '&' || *before == '|' || text[end] == '&' || text[end] == '|';
    if (!is_joined || end == place || strcspn(text + place, "<>=!") < end - place)
        return NULL;
    return text_of("%.*s", (int)(end - place), text + place);
}
