#include "problems/reading/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void data_source_note(data_source *source, const char *bytes, size_t size) {
    source->hash = hash_bytes(source->hash, bytes, size);
}

/* The caller frees it. */
static char *without_quotes(const char *name) {
    name += strspn(name, " \t");
    const size_t length = strlen(name);
    const bool quoted = length >= 2 && (*name == '"' || *name == '\'') && name[length - 1] == *name;
    return text_of("%.*s", (int)(length - 2 * (size_t)quoted), name + quoted);
}

static bool map_values(grid_data *data, const char *text, const data_source *source, failure *why) {
    expression *formula = expression_new(text, "v", &source->named, why);
    for (size_t at = 0; formula && at < grid_data_size(data); at++)
        if (!isnan(data->values[at]))
            data->values[at] = expression_at(formula, (double[3]){data->values[at]});
    const bool good = formula;
    expression_free(formula);
    return good;
}

static bool check_values(field *made, bool is_region, failure *why) {
    grid_data *data = &made->data;
    for (size_t at = 0; at < grid_data_size(data); at++) {
        if (isinf(data->values[at]))
            return hstar_fail(why, "the element %s is %g", grid_data_element(data, at).text,
                              data->values[at]);
        if (isnan(data->values[at])) {
            data->values[at] = is_region ? 0 : NAN;
            made->has_gaps = !is_region;
        }
    }
    return true;
}

/* The values count, so that the way in which they were saved does not matter. */
static void note_array(data_source *source, const grid_data *data) {
    data_source_note(source, (const char *)&data->columns, sizeof data->columns);
    if (data->planes > 1)
        data_source_note(source, (const char *)&data->planes, sizeof data->planes);
    data_source_note(source, (const char *)data->values, grid_data_size(data) * sizeof(double));
    for (size_t axis = 0; axis < COUNT_OF(data->coordinates); axis++)
        if (data->coordinates[axis])
            data_source_note(source, (const char *)data->coordinates[axis],
                             data->count[axis] * sizeof(double));
}

/* A file's name may hold the word too. */
static char *cut_mapping(char *text, const data_source *source) {
    char *whole = without_quotes(text);
    const bool is_one_name = input_files_have_array(source->files, whole);
    char *mapping = NULL;
    for (char *at = text; !is_one_name && (at = strcasestr(at, " as ")); at++)
        mapping = at;
    free(whole);
    if (mapping)
        *mapping = '\0';
    return mapping ? mapping + strlen(" as ") : NULL;
}

bool field_read(field *made, const char *text, bool is_region, data_source *source, failure *why) {
    made->file_name = text_of("%s", text + strspn(text, " \t"));
    const char *mapping = cut_mapping(made->file_name, source);
    char *name = without_quotes(text_trim(made->file_name));
    char *path = input_files_path(source->files, name);
    const file_content *content = input_files_array(source->files, name, why);
    bool good = content;
    if (good) {
        failure cause;
        problem_outline outline = source->outline ? *source->outline : (problem_outline){0};
        outline.by_cells = made->by_cells;
        made->data.outline = source->outline ? &outline : NULL;
        good = read_any_array(path, content, &made->data, &cause);
        made->data.outline = NULL;
        if (good && !mapping && is_region && made->data.white > 0)
            grid_data_keep_dark(&made->data);
        good = (good && (!mapping || map_values(&made->data, mapping, source, &cause)) &&
                check_values(made, is_region, &cause)) ||
               hstar_fail(why, "'%s': %s", path, cause.text);
    }
    if (good)
        note_array(source, &made->data);
    free(name);
    free(path);
    return good;
}

bool field_parse(field *made, const char *text, const char *variables, bool is_region,
                 data_source *source, failure *why) {
    made->by_cells = strncasecmp(text, "cells:", strlen("cells:")) == 0;
    if (made->by_cells || strncasecmp(text, "file:", strlen("file:")) == 0)
        return field_read(made, strchr(text, ':') + 1, is_region, source, why);
    made->formula = expression_new(text, variables, &source->named, why);
    if (!made->formula)
        return false;
    if (expression_is_constant(made->formula)) {
        made->constant = field_along(made, 0);
        expression_free(made->formula);
        made->formula = NULL;
    }
    return true;
}

void field_free(field *old) {
    expression_free(old->formula);
    grid_data_free(&old->data);
    free(old->file_name);
}
