/* PNG through libpng. A value is a grey level or a palette's index; what is transparent is white.
 */
#include "problems/arrays/grid_data.h"

#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const file_content *content;
    size_t used;
    png_structp png;
    png_infop info;
    unsigned char *pixels;
    failure *why;
} png_reader;

static void give_bytes(png_structp png, png_bytep to, size_t count) {
    png_reader *in = png_get_io_ptr(png);
    if (count > in->content->size - in->used)
        png_error(png, "it is truncated");
    memcpy(to, in->content->bytes + in->used, count);
    in->used += count;
}

static void give_up(png_structp png, png_const_charp message) {
    hstar_fail(png_get_error_ptr(png), "it is no sound PNG image: %s", message);
    png_longjmp(png, 1);
}

static void ignore(png_structp png, png_const_charp message) {
    (void)png;
    (void)message;
}

static double grey_of(double red, double green, double blue) {
    return round(0.299 * red + 0.587 * green + 0.114 * blue);
}

static void note_palette(const png_reader *in, grid_data *grid) {
    png_colorp colours = NULL;
    png_bytep opacity = NULL;
    int count = 0;
    int opacities = 0;
    png_get_PLTE(in->png, in->info, &colours, &count);
    png_get_tRNS(in->png, in->info, &opacity, &opacities, NULL);
    grid->has_palette = true;
    for (ptrdiff_t at = 0; at < count; at++)
        grid->is_dark[at] = grey_of(colours[at].red, colours[at].green, colours[at].blue) < 128 &&
                            (at >= opacities || opacity[at] >= 128);
}

static double pixel_value(const unsigned char *pixel, size_t channels, size_t size, double white) {
    double parts[4] = {0};
    for (size_t channel = 0; channel < channels; channel++)
        parts[channel] = number_from_bytes(pixel + channel * size, 'u', size, true);
    const double grey = channels < 3 ? parts[0] : grey_of(parts[0], parts[1], parts[2]);
    return channels % 2 ? grey : round(white + (grey - white) * parts[channels - 1] / white);
}

/* The one colour that an image without an alpha channel may call transparent. */
static bool is_colour_key(const png_color_16 *key, const unsigned char *pixel, size_t channels,
                          size_t size) {
    const double parts[3] = {channels == 1 ? key->gray : key->red, key->green, key->blue};
    bool is_same = true;
    for (size_t channel = 0; channel < min_size(channels, 3); channel++)
        is_same &= number_from_bytes(pixel + channel * size, 'u', size, true) == parts[channel];
    return is_same;
}

static bool decode(png_reader *in, grid_data *grid) {
    png_set_read_fn(in->png, in, give_bytes);
    png_read_info(in->png, in->info);
    const size_t width = png_get_image_width(in->png, in->info);
    const size_t height = png_get_image_height(in->png, in->info);
    const size_t depth = png_get_bit_depth(in->png, in->info);
    const size_t channels = png_get_channels(in->png, in->info);
    if (width * height <= MOST_VALUES &&
        png_get_rowbytes(in->png, in->info) * height / DEFLATE_RATIO > in->content->size)
        png_error(in->png, "it is truncated");
    if (!grid_data_allocate(grid, width, height, 1, in->why))
        return false;
    grid->white = (double)((1U << depth) - 1);
    if (png_get_color_type(in->png, in->info) == PNG_COLOR_TYPE_PALETTE)
        note_palette(in, grid);
    png_color_16p key = NULL;
    if (!grid->has_palette)
        png_get_tRNS(in->png, in->info, NULL, NULL, &key);
    png_set_packing(in->png);
    const int passes = png_set_interlace_handling(in->png);
    png_read_update_info(in->png, in->info);
    const size_t size = depth == 16 ? 2 : 1;
    const size_t row_bytes = width * channels * size;
    in->pixels = allocate(height, row_bytes);
    for (size_t row = 0; row < (size_t)passes * height; row++)
        png_read_row(in->png, in->pixels + (height - 1 - row % height) * row_bytes, NULL);
    for (size_t at = 0; at < width * height; at++)
        grid->values[at] =
            key && is_colour_key(key, in->pixels + at * channels * size, channels, size)
                ? grid->white
                : pixel_value(in->pixels + at * channels * size, channels, size, grid->white);
    return true;
}

static bool try_decode(png_reader *in, grid_data *grid) {
    if (setjmp(png_jmpbuf(in->png)))
        return false;
    return decode(in, grid);
}

bool read_png(file_content *content, grid_data *grid, failure *why) {
    png_reader in = {content, .why = why,
                     .png = png_create_read_struct(PNG_LIBPNG_VER_STRING, why, give_up, ignore)};
    in.info = in.png ? png_create_info_struct(in.png) : NULL;
    const bool good = in.info ? try_decode(&in, grid) : hstar_fail(why, "out of memory");
    png_destroy_read_struct(&in.png, &in.info, NULL);
    free(in.pixels);
    return good;
}
