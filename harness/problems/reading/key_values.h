/* How the value of each kind of key in a problem file is read. */
#ifndef HSTAR_PROBLEMS_READING_KEY_VALUES_H
#define HSTAR_PROBLEMS_READING_KEY_VALUES_H

#include "problems/reading/problem_file.h"

typedef struct {
    problem_file *file;
    data_source source;
    size_t line;
    const text_list *sets;
} parser;

/* Reads a value into a member of the problem file, which is `into`. It may overwrite the text. */
typedef bool value_parser(parser *in, char *text, void *into, failure *why);

value_parser parse_field, parse_intervals, parse_mask, parse_inside, parse_nodes, parse_range,
    parse_point, parse_centring, parse_geometry, parse_edge, parse_condition;

#endif
