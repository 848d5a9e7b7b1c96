/* Small valid PNG, TIFF and zip files for the mutation tests, and the repair of their checksums. */
#ifndef HSTAR_TESTS_ARRAY_SEEDS_H
#define HSTAR_TESTS_ARRAY_SEEDS_H

#include "support.h"

#include "base/files.h"

#include <png.h>
#include <tiffio.h>
#include <zip.h>

/* The pixels of an image count from 1 at its top left, and go on counting in its next plane. */
enum { SEED_COLUMNS = 3, SEED_ROWS = 2, SEED_PIXELS = SEED_COLUMNS * SEED_ROWS };

static inline unsigned seed_pixel(size_t plane, size_t row, size_t column) {
    return (unsigned)(1 + plane * SEED_PIXELS + row * SEED_COLUMNS + column);
}

/* The libraries write to a file in a temporary folder. */
typedef struct {
    char *folder, *path;
} seed_file;

static inline seed_file seed_file_new(void) {
    char *folder = temporary_folder_make();
    return (seed_file){folder, text_of("%s/seed", folder)};
}

/* Returns what was written, and removes the file. */
static inline file_content seed_file_take(seed_file file) {
    enum { MOST_BYTES = 1 << 16 };
    file_content content;
    assert_true(file_read(file.path, MOST_BYTES, &content, &(failure){0}));
    free(file.path);
    temporary_folder_remove(file.folder);
    return content;
}

static inline size_t read_integer(const char *bytes, size_t size, bool is_big_endian) {
    size_t value = 0;
    for (size_t at = 0; at < size; at++)
        value = value << 8 | (unsigned char)bytes[is_big_endian ? at : size - 1 - at];
    return value;
}

static inline void write_checksum(char *bytes, uint32_t value, bool is_big_endian) {
    for (size_t at = 0; at < sizeof value; at++)
        bytes[is_big_endian ? sizeof value - 1 - at : at] = (char)(value >> 8 * at);
}

/* The CRC-32 that PNG and zip share. */
static inline uint32_t crc_of(const char *bytes, size_t size) {
    const uint32_t polynomial = 0xEDB88320;
    uint32_t crc = UINT32_MAX;
    for (size_t at = 0; at < size; at++) {
        crc ^= (unsigned char)bytes[at];
        for (size_t bit = 0; bit < 8; bit++)
            crc = crc >> 1 ^ (crc & 1 ? polynomial : 0);
    }
    return ~crc;
}

/* The Adler-32 that ends a zlib stream. */
static inline uint32_t adler_of(const char *bytes, size_t size) {
    const uint32_t modulus = 65521;
    uint32_t sum = 1;
    uint32_t sum_of_sums = 0;
    for (size_t at = 0; at < size; at++) {
        sum = (sum + (unsigned char)bytes[at]) % modulus;
        sum_of_sums = (sum_of_sums + sum) % modulus;
    }
    return sum_of_sums << 16 | sum;
}

/* An archive with one member, as numpy.savez writes it. */
static inline file_content zip_seed(const char *member, size_t size, zip_int32_t method) {
    const time_t fixed_time = 1000000000;
    const seed_file file = seed_file_new();
    zip_t *archive = zip_open(file.path, ZIP_CREATE, NULL);
    assert_non_null(archive);
    zip_source_t *source = zip_source_buffer(archive, member, size, 0);
    assert_int_equal(zip_file_add(archive, "arr_0.npy", source, 0), 0);
    assert_int_equal(zip_set_file_compression(archive, 0, method, 0), 0);
    assert_int_equal(zip_file_set_mtime(archive, 0, fixed_time, 0), 0);
    assert_int_equal(zip_close(archive), 0);
    return seed_file_take(file);
}

/* For an archive whose first member is not compressed. Its CRC is in two headers. */
static inline void repair_zip_checksums(file_content *file) {
    enum { LOCAL_CRC = 14, NAME_LENGTH = 26, EXTRA_LENGTH = 28, LOCAL_HEADER = 30 };
    enum { CENTRAL_CRC = 16, CENTRAL_SIZE = 20, CENTRAL_HEADER = 46 };
    char *central = memmem(file->bytes, file->size, "PK\1\2", 4);
    if (!central || (size_t)(central - file->bytes) + CENTRAL_HEADER > file->size)
        return;
    const size_t start = LOCAL_HEADER + read_integer(file->bytes + NAME_LENGTH, 2, false) +
                         read_integer(file->bytes + EXTRA_LENGTH, 2, false);
    const size_t size = read_integer(central + CENTRAL_SIZE, 4, false);
    if (start + size > file->size)
        return;
    const uint32_t crc = crc_of(file->bytes + start, size);
    write_checksum(file->bytes + LOCAL_CRC, crc, false);
    write_checksum(central + CENTRAL_CRC, crc, false);
}

typedef struct {
    int colour_type, depth;
    bool is_interlaced;
    bool has_transparent_two; /* a tRNS chunk makes the pixels of value 2 transparent */
} png_form;

static inline void describe_png(png_structp png, png_infop info, png_form form) {
    png_set_IHDR(png, info, SEED_COLUMNS, SEED_ROWS, form.depth, form.colour_type,
                 form.is_interlaced ? PNG_INTERLACE_ADAM7 : PNG_INTERLACE_NONE,
                 PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    const png_color palette[SEED_PIXELS + 1] = {{255, 255, 255}, {200, 0, 0}, {0, 200, 200}};
    const png_byte opacities[] = {255, 255, 0};
    const png_color_16 two = {.red = 2, .green = 2, .blue = 2, .gray = 2};
    if (form.colour_type == PNG_COLOR_TYPE_PALETTE)
        png_set_PLTE(png, info, palette, COUNT_OF(palette));
    if (form.has_transparent_two && form.colour_type == PNG_COLOR_TYPE_PALETTE)
        png_set_tRNS(png, info, opacities, COUNT_OF(opacities), NULL);
    else if (form.has_transparent_two)
        png_set_tRNS(png, info, NULL, 0, &two);
}

/* The pixels are not compressed, so that a mutation changes one and not the whole stream. */
static inline file_content png_seed(png_form form) {
    enum { ALPHA_CHANNEL = 3, MOST_PIXEL_BYTES = 8 };
    const seed_file file = seed_file_new();
    FILE *stream = fopen(file.path, "wbe");
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, stream);
    png_set_compression_level(png, 0);
    describe_png(png, info, form);
    png_write_info(png, info);
    png_set_packing(png);
    const size_t channels = png_get_channels(png, info);
    const size_t size = form.depth == 16 ? 2 : 1;
    png_byte rows[SEED_ROWS][SEED_COLUMNS * MOST_PIXEL_BYTES] = {{0}};
    for (size_t row = 0; row < SEED_ROWS; row++)
        for (size_t sample = 0; sample < SEED_COLUMNS * channels; sample++) {
            png_byte *bytes = &rows[row][sample * size];
            if (sample % channels == ALPHA_CHANNEL)
                memset(bytes, UINT8_MAX, size);
            else
                bytes[size - 1] = (png_byte)seed_pixel(0, row, sample / channels);
        }
    png_write_image(png, (png_bytep[SEED_ROWS]){rows[0], rows[1]});
    png_write_end(png, info);
    png_destroy_write_struct(&png, &info);
    fclose(stream);
    return seed_file_take(file);
}

/* Sets the CRC of each whole chunk, and the Adler-32 of pixels that are in one stored block. */
static inline void repair_png_checksums(file_content *file) {
    enum { SIGNATURE = 8, WORD = 4, CHUNK_FRAME = 3 * WORD, STORED_HEADER = 7 };
    for (size_t at = SIGNATURE; at + CHUNK_FRAME <= file->size;) {
        const size_t length = read_integer(file->bytes + at, WORD, true);
        if (at + CHUNK_FRAME + length > file->size)
            return;
        char *type = file->bytes + at + WORD;
        char *data = type + WORD;
        if (memcmp(type, "IDAT", WORD) == 0 && length >= STORED_HEADER + WORD)
            write_checksum(data + length - WORD,
                           adler_of(data + STORED_HEADER, length - STORED_HEADER - WORD), true);
        write_checksum(data + length, crc_of(type, WORD + length), true);
        at += CHUNK_FRAME + length;
    }
}

typedef struct {
    const char *mode; /* of TIFFOpen: l or b for the byte order, and 8 for BigTIFF */
    uint16_t colours, bits, channels, compression;
    size_t planes;
    bool is_real, is_tiled, has_separate_channels;
    bool is_bare_stack;  /* as ImageJ writes it: one page, whose pixels the other planes follow */
    const char *no_data; /* GDAL's mark for a gap, or NULL */
} tiff_form;

enum { TILE_SIDE = 16, TIFF_ALPHA_CHANNEL = 3 };

static inline void describe_tiff_page(TIFF *tiff, tiff_form form) {
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, SEED_COLUMNS);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, SEED_ROWS);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, form.colours);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, form.bits);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, form.channels);
    TIFFSetField(tiff, TIFFTAG_COMPRESSION, form.compression);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 form.is_real ? SAMPLEFORMAT_IEEEFP : SAMPLEFORMAT_UINT);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG,
                 form.has_separate_channels ? PLANARCONFIG_SEPARATE : PLANARCONFIG_CONTIG);
    if (form.is_tiled) {
        TIFFSetField(tiff, TIFFTAG_TILEWIDTH, TILE_SIDE);
        TIFFSetField(tiff, TIFFTAG_TILELENGTH, TILE_SIDE);
    } else {
        TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, SEED_ROWS);
    }
    const uint16_t greys[16] = {UINT16_MAX, 0, UINT16_MAX};
    if (form.colours == PHOTOMETRIC_PALETTE)
        TIFFSetField(tiff, TIFFTAG_COLORMAP, greys, greys, greys);
    if (form.channels > TIFF_ALPHA_CHANNEL)
        TIFFSetField(tiff, TIFFTAG_EXTRASAMPLES, 1, (uint16_t[]){EXTRASAMPLE_UNASSALPHA});
    if (form.is_bare_stack)
        TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION,
                     short_of("ImageJ=1\nimages=%zu\n", form.planes).text);
    if (form.no_data) {
        static char name[] = "GDALNoDataValue";
        static const TIFFFieldInfo tag = {
            TIFFTAG_GDAL_NODATA, TIFF_VARIABLE, TIFF_VARIABLE, TIFF_ASCII,
            FIELD_CUSTOM,        true,          false,         name};
        TIFFMergeFieldInfo(tiff, &tag, 1);
        TIFFSetField(tiff, TIFFTAG_GDAL_NODATA, form.no_data);
    }
}

static inline void put_tiff_sample(unsigned char *row, size_t sample, unsigned value,
                                   tiff_form form) {
    if (form.is_real)
        memcpy(row + sample * sizeof(float), &(float){(float)value}, sizeof(float));
    else if (form.bits == 16)
        memcpy(row + sample * sizeof(uint16_t), &(uint16_t){(uint16_t)value}, sizeof(uint16_t));
    else if (form.bits == 8)
        row[sample] = (unsigned char)value;
    else
        row[sample / 2] |= (unsigned char)(sample % 2 ? value : value << 4);
}

/* Writes the one strip or tile that holds a page, or one of its separate channels. */
static inline void write_tiff_block(TIFF *tiff, tiff_form form, size_t page, uint32_t block) {
    const size_t channels = form.has_separate_channels ? 1 : form.channels;
    const size_t width = form.is_tiled ? TILE_SIDE : SEED_COLUMNS;
    const size_t row_bytes = divide_up(width * channels * form.bits, 8);
    const size_t filled_rows = SEED_ROWS * (form.is_bare_stack ? form.planes : 1);
    const size_t rows = form.is_tiled ? TILE_SIDE : filled_rows;
    unsigned char *bytes = allocate(rows, row_bytes);
    for (size_t row = 0; row < filled_rows; row++)
        for (size_t sample = 0; sample < SEED_COLUMNS * channels; sample++) {
            const bool is_alpha = sample % channels == TIFF_ALPHA_CHANNEL;
            const unsigned value = is_alpha ? UINT8_MAX : seed_pixel(page, row, sample / channels);
            put_tiff_sample(bytes + row * row_bytes, sample, value, form);
        }
    const tmsize_t size = (tmsize_t)(rows * row_bytes);
    assert_true((form.is_tiled ? TIFFWriteEncodedTile : TIFFWriteEncodedStrip)(tiff, block, bytes,
                                                                               size) == size);
    free(bytes);
}

static inline file_content tiff_seed(tiff_form form) {
    const seed_file file = seed_file_new();
    TIFF *tiff = TIFFOpen(file.path, form.mode);
    assert_non_null(tiff);
    const size_t pages = form.is_bare_stack ? 1 : form.planes;
    const uint32_t blocks = form.has_separate_channels ? form.channels : 1;
    for (size_t page = 0; page < pages; page++) {
        describe_tiff_page(tiff, form);
        for (uint32_t block = 0; block < blocks; block++)
            write_tiff_block(tiff, form, page, block);
        assert_true(TIFFWriteDirectory(tiff));
    }
    TIFFClose(tiff);
    return seed_file_take(file);
}

#endif
