/* TIFF through libtiff. The pages of a stack are planes, from the bottom up. */
#include "problems/arrays/grid_data.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <tiffio.h>
#include <unistd.h>

typedef struct {
    uint32_t width, height;
    uint32_t role;
    uint16_t bits, channels, format, colours, orientation, planar;
    bool has_alpha;
} page_form;

static page_form form_of(TIFF *file) {
    page_form form = {.colours = PHOTOMETRIC_MINISBLACK};
    TIFFGetField(file, TIFFTAG_IMAGEWIDTH, &form.width);
    TIFFGetField(file, TIFFTAG_IMAGELENGTH, &form.height);
    TIFFGetField(file, TIFFTAG_PHOTOMETRIC, &form.colours);
    TIFFGetFieldDefaulted(file, TIFFTAG_BITSPERSAMPLE, &form.bits);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLESPERPIXEL, &form.channels);
    TIFFGetFieldDefaulted(file, TIFFTAG_SAMPLEFORMAT, &form.format);
    TIFFGetFieldDefaulted(file, TIFFTAG_ORIENTATION, &form.orientation);
    TIFFGetFieldDefaulted(file, TIFFTAG_PLANARCONFIG, &form.planar);
    TIFFGetField(file, TIFFTAG_SUBFILETYPE, &form.role);
    uint16_t extras = 0, *kinds = NULL;
    TIFFGetField(file, TIFFTAG_EXTRASAMPLES, &extras, &kinds);
    form.has_alpha = extras == 1 && kinds[0] != EXTRASAMPLE_UNSPECIFIED;
    return form;
}

/* libtiff converts any colour model, but only to 8 bits. */
static bool is_converted(page_form form) {
    return form.channels > 1 && form.bits <= 8;
}

static double white_of(page_form form) {
    return is_converted(form)                   ? 255
           : form.format == SAMPLEFORMAT_IEEEFP ? 1
                                                : ldexp(1, form.bits) - 1;
}

static char kind_of(page_form form) {
    return (char)(form.format == SAMPLEFORMAT_IEEEFP ? 'f'
                  : form.format == SAMPLEFORMAT_INT  ? 'i'
                                                     : 'u');
}

static double sample_at(const unsigned char *row, size_t column, page_form form) {
    const size_t bit = column * form.bits;
    const double value =
        form.bits < 8
            ? (double)(row[bit / 8] >> (8 - form.bits - bit % 8) & ((1U << form.bits) - 1))
            : number_from_bytes(row + bit / 8, kind_of(form), form.bits / 8U,
                                __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
    return form.colours == PHOTOMETRIC_MINISWHITE ? white_of(form) - value : value;
}

/* A strip is a tile as wide as the page. */
static bool read_channel(TIFF *file, page_form form, size_t channel, double *values) {
    uint32_t tile[2] = {form.width, form.height};
    const bool is_tiled = TIFFIsTiled(file);
    TIFFGetField(file, TIFFTAG_TILEWIDTH, &tile[0]);
    TIFFGetField(file, is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP, &tile[1]);
    tile[1] = is_tiled || tile[1] < form.height ? tile[1] : form.height;
    if (tile[0] == 0 || tile[1] == 0 || (size_t)tile[0] * tile[1] > MOST_VALUES)
        return false;
    const size_t woven = form.planar == PLANARCONFIG_CONTIG ? form.channels : 1;
    const size_t row_bytes = divide_up(tile[0] * woven * form.bits, 8);
    const size_t across = divide_up(form.width, tile[0]),
                 tiles = across * divide_up(form.height, tile[1]);
    unsigned char *bytes = allocate(tile[1], row_bytes);
    bool good = true;
    for (size_t index = 0; good && index < tiles; index++) {
        const size_t left = index % across * tile[0];
        const size_t top = index / across * tile[1];
        const size_t rows = min_size(tile[1], form.height - top);
        good = (is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(
                   file, (uint32_t)(index + channel / woven * tiles), bytes,
                   (tmsize_t)(tile[1] * row_bytes)) >= (tmsize_t)(rows * row_bytes);
        for (size_t row = 0; good && row < rows; row++)
            for (size_t column = 0; column < min_size(tile[0], form.width - left); column++)
                values[(form.height - 1 - top - row) * form.width + left + column] =
                    sample_at(bytes + row * row_bytes, column * woven + channel % woven, form);
    }
    free(bytes);
    return good;
}

/* A grey pixel keeps its exact value. What is transparent is white. */
static bool read_deep_page(TIFF *file, page_form form, double *values) {
    const size_t count = (size_t)form.width * form.height;
    double *parts = allocate(form.channels * count, sizeof *parts);
    bool good = true;
    for (size_t channel = 0; good && channel < form.channels; channel++)
        good = read_channel(file, form, channel, parts + channel * count);
    for (size_t at = 0; good && at < count; at++) {
        const double *own = parts + at, white = white_of(form);
        const double grey = form.channels < 3 ? *own
                                              : *own + 0.587 * (own[count] - *own) +
                                                    0.114 * (own[2 * count] - *own);
        const double clear = form.has_alpha ? 1 - own[(form.channels - 1U) * count] / white : 0;
        values[at] = grey + clear * (white - grey);
    }
    free(parts);
    return good;
}

/* libtiff gives the bottom row first, with the colours already scaled by their opacity. */
static bool read_colour_page(TIFF *file, page_form form, double *values) {
    const size_t count = (size_t)form.width * form.height;
    uint32_t *pixels = allocate(count, sizeof *pixels);
    const bool good = TIFFReadRGBAImage(file, form.width, form.height, pixels, 1);
    for (size_t at = 0; good && at < count; at++)
        values[at] = round(0.299 * TIFFGetR(pixels[at]) + 0.587 * TIFFGetG(pixels[at]) +
                           0.114 * TIFFGetB(pixels[at]) + (255 - TIFFGetA(pixels[at])));
    free(pixels);
    return good;
}

static void note_palette(TIFF *file, page_form form, grid_data *grid) {
    uint16_t *parts[3];
    grid->has_palette = form.colours == PHOTOMETRIC_PALETTE && form.channels == 1 &&
                        form.bits <= 8 && form.format == SAMPLEFORMAT_UINT &&
                        TIFFGetField(file, TIFFTAG_COLORMAP, &parts[0], &parts[1], &parts[2]);
    for (size_t at = 0; grid->has_palette && at < (size_t)1 << form.bits; at++)
        grid->is_dark[at] =
            0.299 * parts[0][at] + 0.587 * parts[1][at] + 0.114 * parts[2][at] < 32768;
}

/* A count that ImageJ or OME puts in the description, after `key`; or 1. */
static size_t described(TIFF *file, const char *key) {
    const char *text = NULL;
    if (!TIFFGetField(file, TIFFTAG_IMAGEDESCRIPTION, &text) || !(text = strstr(text, key)))
        return 1;
    return max_size(1, strtoul(text + strlen(key), NULL, 10));
}

/* GDAL's mark for a gap, or NaN. Only some versions of libtiff know the tag. */
static double no_data_value(TIFF *file, page_form form) {
    const TIFFField *tag = TIFFFindField(file, TIFFTAG_GDAL_NODATA, TIFF_ANY);
    const char *text = NULL;
    uint32_t length = 64;
    if (!tag || TIFFFieldDataType(tag) != TIFF_ASCII ||
        !(TIFFFieldPassCount(tag) ? TIFFGetField(file, TIFFTAG_GDAL_NODATA, &length, &text)
                                  : TIFFGetField(file, TIFFTAG_GDAL_NODATA, &text)) ||
        !text)
        return NAN;
    const double value = strtod(short_of("%.*s", (int)min_size(length, 40), text).text, NULL);
    return form.format == SAMPLEFORMAT_IEEEFP && form.bits == 32 ? (float)value : value;
}

static bool holds_one_field(TIFF *file, page_form form, failure *why) {
    if (form.bits == 0 || form.bits > 64 || (form.bits & (form.bits - 1)) != 0 ||
        form.format > SAMPLEFORMAT_IEEEFP ||
        (form.format == SAMPLEFORMAT_IEEEFP && form.bits < 16) ||
        form.orientation != ORIENTATION_TOPLEFT || form.channels == 0 ||
        (form.channels > 1 && form.bits > 8 && form.colours > PHOTOMETRIC_RGB))
        return hstar_fail(why, "its kind of sample or its orientation is unusual; save it as .npy");
    if (form.colours <= PHOTOMETRIC_MINISBLACK ? form.channels > 1 + form.has_alpha
                                               : form.channels > 5)
        return hstar_fail(
            why, "it has %d bands; save the one that you mean, as with gdal_translate -b 1",
            form.channels);
    const size_t channels = max_size(described(file, "\nchannels="), described(file, " SizeC=\""));
    if (channels > form.channels)
        return hstar_fail(
            why, "it is a stack with %zu channels; split them, and save the one that you mean",
            channels);
    return described(file, "\nslices=") == 1 || described(file, "\nframes=") == 1 ||
           hstar_fail(why, "it is a stack of both slices and frames; save one frame");
}

/* ImageJ may describe only the first slice. The others then follow it, uncompressed. */
static bool read_bare_stack(TIFF *file, page_form form, const file_content *content,
                            grid_data *grid, failure *why) {
    const size_t size = form.bits / 8U, start = TIFFGetStrileOffset(file, 0);
    uint16_t compression = 0;
    TIFFGetFieldDefaulted(file, TIFFTAG_COMPRESSION, &compression);
    if (size == 0 || form.channels > 1 || compression != COMPRESSION_NONE || TIFFIsTiled(file) ||
        start > content->size || (content->size - start) / size < grid_data_size(grid))
        return hstar_fail(why, "it describes %zu slices, and is truncated after the first",
                          grid->planes);
    for (size_t at = 0; at < grid_data_size(grid); at++) {
        const size_t row = at / grid->columns % grid->rows;
        const double value =
            number_from_bytes((const unsigned char *)content->bytes + start + at * size,
                              kind_of(form), size, TIFFIsBigEndian(file));
        grid->values[at + (grid->rows - 1 - 2 * row) * grid->columns] =
            form.colours == PHOTOMETRIC_MINISWHITE ? grid->white - value : value;
    }
    return true;
}

/* Overviews and masks are no slices. */
static bool read_pages(TIFF *file, page_form first, grid_data *grid, failure *why) {
    const size_t pages = grid->planes;
    grid->planes = 0;
    for (size_t page = 0; page < pages; page++) {
        const bool found = page == 0 || TIFFReadDirectory(file);
        const page_form form = found ? form_of(file) : first;
        if (page > 0 && form.role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK) &&
            form.role != first.role)
            continue;
        if (form.width != first.width || form.height != first.height || form.bits != first.bits ||
            form.channels != first.channels || form.format != first.format)
            return hstar_fail(why, "its page %zu differs from the first in size or type", page + 1);
        if (!found || !(is_converted(form) ? read_colour_page : read_deep_page)(
                          file, form, grid->values + grid->planes++ * grid->rows * grid->columns))
            return hstar_fail(why, "its page %zu is truncated or damaged", page + 1);
    }
    /* A stack that is cut off points to a page that is not there. */
    return TIFFLastDirectory(file) || hstar_fail(why, "it is truncated after page %zu", pages);
}

static bool read_image(TIFF *file, const file_content *content, grid_data *grid, failure *why) {
    const page_form first = form_of(file);
    const size_t pages = TIFFNumberOfDirectories(file), slices = described(file, "\nimages=");
    const bool is_bare = pages == 1 && slices > 1 && TIFFLastDirectory(file);
    const double gap = no_data_value(file, first);
    if (!holds_one_field(file, first, why) ||
        !grid_data_allocate(grid, first.width, first.height, is_bare ? slices : pages, why))
        return false;
    grid->white = white_of(first);
    note_palette(file, first, grid);
    if (!(is_bare ? read_bare_stack(file, first, content, grid, why)
                  : read_pages(file, first, grid, why)))
        return false;
    grid_data_mark_no_data(grid, gap);
    return true;
}

bool read_tiff(file_content *content, grid_data *grid, failure *why) {
    TIFFSetErrorHandler(NULL);
    TIFFSetWarningHandler(NULL);
    const int copy = memfd_create("tiff", MFD_CLOEXEC);
    TIFF *file =
        copy >= 0 && pwrite(copy, content->bytes, content->size, 0) == (ssize_t)content->size
            ? TIFFFdOpen(copy, "tiff", "r")
            : NULL;
    if (!file) {
        if (copy >= 0)
            close(copy);
        return hstar_fail(why, "it is not a TIFF image, or it is truncated");
    }
    const bool good = read_image(file, content, grid, why);
    TIFFClose(file);
    return good;
}
