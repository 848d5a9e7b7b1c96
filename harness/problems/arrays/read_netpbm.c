/* Netpbm's P1, P2, P4 and P5. */
#include "problems/arrays/grid_data.h"
#include "problems/reading/decode.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

enum { LARGEST_GREY = 65535 };

typedef struct {
    const unsigned char *at, *end;
    bool bits, binary;
    size_t white;
} pixel_reader;

static void skip_space(pixel_reader *in) {
    for (bool comment = false; in->at < in->end && (comment || isspace(*in->at) || *in->at == '#');
         in->at++)
        comment = *in->at == '#' || (comment && *in->at != '\n' && *in->at != '\r');
}

static bool read_number(pixel_reader *in, size_t most_digits, size_t *number) {
    skip_space(in);
    size_t digits = 0;
    for (*number = 0; digits < most_digits && in->at < in->end && isdigit(*in->at); digits++)
        *number = 10 * *number + (size_t)(*in->at++ - '0');
    return digits > 0;
}

static bool read_pixel(pixel_reader *in, size_t column, size_t width, size_t *value) {
    if (!in->binary)
        return read_number(in, in->bits ? 1 : 9, value) && *value <= in->white;
    const size_t bytes = in->white > 255 ? 2 : 1;
    if ((size_t)(in->end - in->at) < bytes)
        return false;
    *value = in->bits     ? (size_t)(*in->at >> (7 - column % 8) & 1)
             : bytes == 2 ? (size_t)(in->at[0] << 8 | in->at[1])
                          : in->at[0];
    if (!in->bits || column % 8 == 7 || column + 1 == width)
        in->at += bytes;
    return *value <= in->white;
}

bool is_netpbm(const char *text) {
    if (text[0] != 'P' || !text[1] || !strchr("1245", text[1]) || !text[2] ||
        !strchr(" \t\r\n#", text[2]))
        return false;
    const char next = text[2 + strspn(text + 2, " \t\r\n")];
    return next == '#' || isdigit((unsigned char)next);
}

bool read_netpbm(file_content *content, grid_data *grid, failure *why) {
    const bool binary = text_starts(content->bytes, "P4") || text_starts(content->bytes, "P5");
    if (!binary && (!decode_text(content, why) ||
                    (!text_starts(content->bytes, "P1") && !text_starts(content->bytes, "P2"))))
        return hstar_fail(why, "it is not a PBM or PGM image (P1, P2, P4 or P5)");
    const unsigned char *start = (const unsigned char *)content->bytes;
    pixel_reader in = {start + 2, start + content->size, start[1] == '1' || start[1] == '4', binary,
                       1};
    size_t width = 0;
    size_t height = 0;
    if (!read_number(&in, 9, &width) || !read_number(&in, 9, &height) ||
        (!in.bits && !read_number(&in, 9, &in.white)) || width == 0 || height == 0 ||
        in.white == 0 || in.white > LARGEST_GREY || in.at == in.end ||
        !(isspace(*in.at) || *in.at == '#'))
        return hstar_fail(why, "its header is damaged");
    in.at += binary;
    if (width * height <= MOST_VALUES &&
        width * height > (size_t)(in.end - in.at) * (in.bits && binary ? 8 : 1))
        return hstar_fail(why, "it is truncated: %zu x %zu pixels do not fit in it", width, height);
    if (!grid_data_allocate(grid, width, height, 1, why))
        return false;
    grid->white = (double)in.white;
    for (size_t row = 0; row < height; row++)
        for (size_t column = 0; column < width; column++) {
            size_t value = 0;
            if (!read_pixel(&in, column, width, &value))
                return hstar_fail(why, "it is truncated or damaged in row %zu, column %zu", row + 1,
                                  column + 1);
            grid->values[(height - 1 - row) * width + column] =
                (double)(in.bits ? 1 - value : value);
        }
    skip_space(&in);
    return in.at == in.end ||
           hstar_fail(why, "it has more data than its %zu x %zu pixels", width, height);
}
