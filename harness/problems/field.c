#include "problems/field.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void data_source_note(data_source *source, const char *bytes, size_t size) {
    source->hash = hash_bytes(source->hash, bytes, size);
}

static char *path_of(const data_source *source, const char *name) {
    name += strspn(name, " \t");
    const size_t length = strlen(name);
    const bool quoted = length >= 2 && (*name == '"' || *name == '\'') && name[length - 1] == *name;
    return text_of("%s%.*s", name[quoted] == '/' ? "" : source->folder,
                   (int)(length - 2 * (size_t)quoted), name + quoted);
}

bool data_source_read(data_source *source, const char *name, grid_reader *reader, grid_data *grid,
                      failure *why) {
    char *path = path_of(source, name);
    file_content content;
    failure cause;
    bool good = file_read(path, DATA_FILE_LIMIT, &content, why);
    if (good && !reader)
        reader = is_npy(&content) || text_ends(path, ".npy") ? read_npy : read_text_table;
    good =
        good && (reader(&content, grid, &cause) || hstar_fail(why, "'%s': %s", path, cause.text));
    for (size_t at = 0; good && at < grid->rows * grid->columns; at++)
        if (!isfinite(grid->values[at]))
            good = hstar_fail(why, "'%s': the element [%zu, %zu] is %g", path, at / grid->columns,
                              at % grid->columns, grid->values[at]);
    if (good) { /* the values, so that the way in which they were saved does not matter */
        data_source_note(source, (const char *)&grid->columns, sizeof grid->columns);
        data_source_note(source, (const char *)grid->values,
                         grid->rows * grid->columns * sizeof(double));
    }
    free(content.bytes);
    free(path);
    return good;
}

bool field_parse(field *made, const char *text, const char *variables, data_source *source,
                 failure *why) {
    if (strncasecmp(text, "file:", strlen("file:")) == 0)
        return data_source_read(source, text + strlen("file:"), NULL, &made->data, why);
    made->formula = expression_new(text, variables, why);
    if (!made->formula)
        return false;
    if (expression_is_constant(made->formula)) {
        made->constant = expression_at(made->formula, 0, 0);
        expression_free(made->formula);
        made->formula = NULL;
    }
    return true;
}

void field_free(field *old) {
    expression_free(old->formula);
    free(old->data.values);
}

/* A position as a fractional index. */
static double index_of(double at, const double range[2], const double *positions, size_t count) {
    const double last = (double)(count - 1);
    if (!positions)
        return fmin(last, fmax(0, (at - range[0]) / (range[1] - range[0]) * last));
    size_t low = 0;
    for (size_t high = count - 1; high - low > 1;)
        *(positions[(low + high) / 2] <= at ? &low : &high) = (low + high) / 2;
    return fmin(
        last, fmax(0, (double)low + (at - positions[low]) / (positions[low + 1] - positions[low])));
}

static double along_row(const double *row, size_t columns, double index) {
    const size_t before = (size_t)index;
    return before + 1 < columns
               ? row[before] + (index - (double)before) * (row[before + 1] - row[before])
               : row[before];
}

double field_at(const field *of, const double box[4], double x, double y) {
    const grid_data *data = &of->data;
    if (!data->values)
        return of->formula ? expression_at(of->formula, x, y) : of->constant;
    const double column = index_of(x, box, of->positions[0], data->columns);
    const double row = index_of(y, box + 2, of->positions[1], data->rows);
    const double *lower = data->values + (size_t)row * data->columns;
    const double pair[2] = {
        along_row(lower, data->columns, column),
        (size_t)row + 1 < data->rows ? along_row(lower + data->columns, data->columns, column) : 0};
    return along_row(pair, 2, row - floor(row));
}
