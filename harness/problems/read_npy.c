/* NumPy's format, versions 1 to 3, for arrays of floats. */
#include "problems/grid_data.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { MAGIC_BYTES = 6, LONGEST_HEADER = 65536 };

typedef struct {
    size_t item_size;
    bool swapped, by_columns;
    size_t shape[2];
} array_header;

bool is_npy(const file_content *content) {
    return content->size >= MAGIC_BYTES && memcmp(content->bytes, "\x93NUMPY", MAGIC_BYTES) == 0;
}

/* What follows a key of the header's dictionary; "" if it is not there. */
static const char *value_of(const char *header, const char *key) {
    const char *found = strstr(header, key);
    return found ? found + strlen(key) + strspn(found + strlen(key), "'\": ") : "";
}

static bool parse_shape(const char *text, size_t shape[2], failure *why) {
    size_t dimensions = 0;
    shape[0] = shape[1] = 1;
    if (*text++ != '(')
        return hstar_fail(why, "its header has no shape");
    for (char *end = NULL; *(text += strspn(text, " ,L")) != ')'; text = end) {
        if (!isdigit((unsigned char)*text) || ++dimensions > 2)
            return hstar_fail(why, dimensions > 2 ? "it has more than two dimensions"
                                                  : "its header has a damaged shape");
        shape[0] = shape[1];
        shape[1] = (size_t)strtoull(text, &end, 10);
    }
    return (shape[0] > 0 && shape[1] > 0) || hstar_fail(why, "it is an empty array");
}

static bool parse_header(const char *text, array_header *header, failure *why) {
    const char *type = value_of(text, "descr");
    const char *order = value_of(text, "fortran_order");
    if ((*type != '<' && *type != '>') || type[1] != 'f' || (type[2] != '4' && type[2] != '8') ||
        isalnum((unsigned char)type[3]))
        return hstar_fail(why, "its type is '%.*s'; save it as float32 or float64",
                          (int)strcspn(short_of("%.12s", type).text, "'\""), type);
    if (!text_starts(order, "True") && !text_starts(order, "False"))
        return hstar_fail(why, "its header does not give the order of its elements");
    header->item_size = type[2] == '4' ? 4 : 8;
    header->swapped = (*type == '<') != (__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    header->by_columns = *order == 'T';
    return parse_shape(value_of(text, "shape"), header->shape, why);
}

static double item_at(const char *bytes, const array_header *header) {
    union {
        char bytes[8];
        float narrow;
        double wide;
    } item = {{0}};
    for (size_t at = 0; at < header->item_size; at++)
        item.bytes[at] = bytes[header->swapped ? header->item_size - 1 - at : at];
    return header->item_size == 4 ? item.narrow : item.wide;
}

bool read_npy(file_content *content, grid_data *grid, failure *why) {
    const unsigned char *start = (const unsigned char *)content->bytes;
    if (!is_npy(content) || content->size < MAGIC_BYTES + 6 || start[MAGIC_BYTES] < 1 ||
        start[MAGIC_BYTES] > 3)
        return hstar_fail(why, "it is not a .npy file of version 1, 2 or 3");
    const size_t preamble = MAGIC_BYTES + 2 + (start[MAGIC_BYTES] == 1 ? 2U : 4U);
    size_t length = 0;
    for (size_t at = preamble; at-- > MAGIC_BYTES + 2;)
        length = length << 8 | start[at];
    if (length > LONGEST_HEADER || length > content->size - preamble)
        return hstar_fail(why, "it is cut off inside its header, or the header is too long");
    char *text = text_of("%.*s", (int)length, content->bytes + preamble);
    array_header header = {.item_size = 8, .shape = {1, 1}};
    const bool parsed = parse_header(text, &header, why);
    free(text);
    if (!parsed)
        return false;
    const size_t data_size = content->size - preamble - length;
    const size_t rows = header.shape[0];
    const size_t columns = header.shape[1];
    if ((double)rows * (double)columns * (double)header.item_size != (double)data_size)
        return hstar_fail(
            why, "its shape (%zu, %zu) does not fit its %zu bytes of data; it may be truncated",
            rows, columns, data_size);
    *grid = (grid_data){rows, columns, allocate(rows * columns, sizeof(double))};
    for (size_t at = 0; at < rows * columns; at++)
        grid->values[header.by_columns ? at % rows * columns + at / rows : at] =
            item_at(content->bytes + preamble + length + at * header.item_size, &header);
    return true;
}
