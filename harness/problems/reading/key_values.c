#include "problems/reading/key_values.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_CONDITIONS = 256 };

static bool parse_in(parser *in, const char *text, const char *variables, field *into,
                     failure *why) {
    into->line = in->line;
    return field_parse(into, text, variables, into == &in->file->inside, &in->source, why);
}

bool parse_field(parser *in, char *text, void *into, failure *why) {
    return parse_in(in, text, in->file->axes == 3 ? "xyz" : "xy", into, why);
}

bool parse_intervals(parser *in, char *text, void *into, failure *why) {
    return parse_in(in, text, "n", into, why) &&
           (!((field *)into)->data.values || hstar_fail(why, "expected an expression in n"));
}

bool parse_mask(parser *in, char *text, void *into, failure *why) {
    field *mask = into;
    mask->line = in->line;
    mask->by_cells = true;
    if (strncasecmp(text, "file:", 5) == 0 || strncasecmp(text, "cells:", 6) == 0)
        text = strchr(text, ':') + 1;
    if (!field_read(mask, text, true, &in->source, why))
        return false;
    for (size_t at = 0; at < grid_data_size(&mask->data); at++)
        mask->data.values[at] = mask->data.values[at] >= 0.5;
    return true;
}

bool parse_inside(parser *in, char *text, void *into, failure *why) {
    return strncasecmp(text, "cells:", 6) == 0 ? parse_mask(in, text, into, why)
                                               : parse_field(in, text, into, why);
}

bool parse_nodes(parser *in, char *text, void *into, failure *why) {
    grid_data *data = &((field *)into)->data;
    if (!parse_in(in, text, "t", into, why))
        return false;
    if (!data->values)
        return true;
    if ((data->rows > 1) == (data->columns > 1) || data->planes > 1)
        return hstar_fail(
            why, "nodes need one row or one column of two or more numbers, and this is %zu x %zu%s",
            data->rows, data->columns,
            data->columns == 2 ? "; if the commas mark decimals, write points" : "");
    data->columns *= data->rows;
    data->rows = 1;
    ((field *)into)->by_cells = false;
    for (size_t at = 1; at < data->columns; at++)
        if (!(data->values[at] > data->values[at - 1]))
            return hstar_fail(why, "nodes must increase, but number %zu is %g after %g", at + 1,
                              data->values[at], data->values[at - 1]);
    return true;
}

/* Cuts at the separators outside brackets. Returns how many parts there are, and keeps `most`. */
static size_t split_outside_brackets(char *text, const char *separators, char **parts,
                                     size_t most) {
    size_t count = 0;
    ptrdiff_t depth = 0;
    for (char *at = text;; at++) {
        depth += (*at == '(') - (*at == ')');
        if (*at && (depth != 0 || !strchr(separators, *at)))
            continue;
        const bool last = !*at;
        *at = '\0';
        if (*text || *separators == ',') {
            if (count < most)
                parts[count] = text_trim(text);
            count++;
        }
        if (last)
            return count;
        text = at + 1;
    }
}

bool parse_range(parser *in, char *text, void *into, failure *why) {
    double *range = into;
    char *ends[2];
    in->file->range_lines[(range - in->file->box) / 2] = in->line;
    const char *comma = strchr(text, ',');
    const bool by_comma = comma && strcspn(text, " \t") + 1 >= (size_t)(comma - text) &&
                          (isblank((unsigned char)comma[1]) || !strpbrk(text, " \t"));
    if (split_outside_brackets(text, by_comma ? "," : " \t", ends, 2) != 2)
        return hstar_fail(why, "expected two numbers, as in '0 1', with a point for decimals");
    for (size_t end = 0; end < 2; end++)
        if (!expression_value(ends[end], &in->source.named, &range[end], why))
            return false;
    return (range[0] < range[1] && isfinite(range[1] - range[0])) ||
           hstar_fail(why, "the range must be finite, and go from low to high");
}

bool parse_point(parser *in, char *text, void *into, failure *why) {
    (void)into;
    problem_file *file = in->file;
    char *parts[HSTAR_AXES + 1];
    const bool by_comma = strstr(text, ", ") || !strpbrk(text, " \t");
    if (split_outside_brackets(text, by_comma ? "," : " \t", parts, COUNT_OF(parts)) !=
        file->axes + 1)
        return hstar_fail(why, "expected x, y%s and a strength", file->axes == 3 ? ", z" : "");
    file->points = resize(file->points, file->point_count + 1, sizeof *file->points);
    point_source *point = &file->points[file->point_count++];
    *point = (point_source){.line = in->line};
    for (size_t index = 0; index <= file->axes; index++)
        if (!expression_value(parts[index], &in->source.named,
                              index < file->axes ? &point->place[index] : &point->strength, why))
            return false;
    return isfinite(point->strength) || hstar_fail(why, "the strength is not finite");
}

static bool parse_either(parser *in, const char *text, const char *usual, const char *other,
                         either *into, failure *why) {
    *into = (either){in->line, strcasecmp(text, other) == 0};
    return into->is_other || strcasecmp(text, usual) == 0 ||
           hstar_fail(why, "'%.40s' is not %s or %s", text, usual, other);
}

bool parse_centring(parser *in, char *text, void *into, failure *why) {
    return parse_either(in, text, "nodes", "cells", into, why);
}

bool parse_geometry(parser *in, char *text, void *into, failure *why) {
    return parse_either(in, text, "planar", "axisymmetric", into, why);
}

bool parse_edge(parser *in, char *text, void *into, failure *why) {
    return parse_either(in, text, "staircase", "fitted", into, why);
}

static bool parse_rule(parser *in, char *text, condition *side, failure *why) {
    const char *kind = strsep(&text, " \t");
    if (strcasecmp(kind, "periodic") == 0)
        return (side->is_periodic = !text && !side->where.line) ||
               hstar_fail(why, "periodic takes a whole side, and no value");
    const bool dirichlet = strcasecmp(kind, "dirichlet") == 0;
    side->form = strcasecmp(kind, "flux") == 0   ? BY_FLUX
                 : strcasecmp(kind, "film") == 0 ? BY_FILM
                                                 : BY_DERIVATIVE;
    if (dirichlet || side->form == BY_FLUX || strcasecmp(kind, "neumann") == 0) {
        side->alpha.constant = dirichlet;
        side->beta.constant = !dirichlet;
        return parse_field(in, text ? text_trim(text) : (char[]){""}, &side->gamma, why);
    }
    char *parts[3];
    if (side->form == BY_FILM) {
        side->beta.constant = 1;
        return text && split_outside_brackets(text, ",", parts, 3) == 2
                   ? parse_field(in, parts[0], &side->alpha, why) &&
                         parse_field(in, parts[1], &side->gamma, why)
                   : hstar_fail(why, "film takes the coefficient and the value outside, with a "
                                     "comma between, and points for decimals");
    }
    if (strcasecmp(kind, "robin") != 0)
        return hstar_fail(why, "'%.40s' is not dirichlet, neumann, robin, flux, film or periodic",
                          kind);
    if (!text || split_outside_brackets(text, ",", parts, 3) != 3)
        return hstar_fail(why,
                          "robin takes alpha, beta, gamma: three values with commas between, and "
                          "points for decimals");
    return parse_field(in, parts[0], &side->alpha, why) &&
           parse_field(in, parts[1], &side->beta, why) &&
           parse_field(in, parts[2], &side->gamma, why);
}

static char *cut_where(char *text) {
    for (char *at = text; (at = strcasestr(at, "where")); at++)
        if (at > text && isblank((unsigned char)at[-1]) && strchr(" \t(", at[5])) {
            at[-1] = '\0';
            return at + strlen("where");
        }
    return NULL;
}

bool parse_condition(parser *in, char *text, void *into, failure *why) {
    condition_list *list = into;
    const condition *last = list->count > 0 ? &list->at[list->count - 1] : NULL;
    char *where = cut_where(text);
    if (last && !last->where.line)
        return hstar_fail(why, "it was already given on line %zu%s", last->line,
                          where ? " for the whole side; put the lines with 'where' first" : "");
    if (list->count == MOST_CONDITIONS)
        return hstar_fail(why, "there are more than the limit of %d lines", MOST_CONDITIONS);
    list->at = resize(list->at, list->count + 1, sizeof *list->at);
    condition *side = &list->at[list->count++];
    *side = (condition){.line = in->line};
    return (!where || parse_field(in, text_trim(where), &side->where, why)) &&
           parse_rule(in, text_trim(text), side, why) &&
           (!side->is_periodic || list->count == 1 ||
            hstar_fail(why, "periodic takes a whole side"));
}
