/* The readers of users' files on damaged input: a result or a message, and never a fault. */
#include "support.h"

#include "array_seeds.h"
#include "fuzz.h"
#include "problems/sampling/mesh_problem.h"

enum { ROUNDS = 8000, BINARY_ROUNDS = 1500 };

/* An array of 2 x 3 values in each plane, as a file. */
typedef struct {
    grid_reader *reader;
    file_content file;
    const double *expected; /* with the south row first */
    size_t planes;
    size_t rounds;
    bool is_binary;
    void (*repair_checksums)(file_content *file); /* NULL if there are none to repair */
} array_seed;

static bool has_expected_values(const grid_data *grid, const array_seed *seed) {
    bool is_same =
        grid->columns == SEED_COLUMNS && grid->rows == SEED_ROWS && grid->planes == seed->planes;
    for (size_t at = 0; is_same && at < grid_data_size(grid); at++)
        is_same = grid->values[at] == seed->expected[at] ||
                  (isnan(grid->values[at]) && isnan(seed->expected[at]));
    return is_same;
}

typedef enum { REFUSED, READ_AS_EXPECTED, READ_OTHERWISE, OUTCOMES } outcome;

/* Frees the content. */
static outcome read_and_check(const array_seed *seed, file_content content) {
    grid_data grid = {0};
    failure why = {{0}};
    const bool good = seed->reader(&content, &grid, &why);
    assert_int_equal(good, why.text[0] == '\0');
    assert_true(!good || grid_data_size(&grid) > 0);
    const bool is_expected = good && has_expected_values(&grid, seed);
    if (good && grid.white > 0)
        grid_data_keep_dark(&grid);
    grid_data_free(&grid);
    free(content.bytes);
    return !good ? REFUSED : is_expected ? READ_AS_EXPECTED : READ_OTHERWISE;
}

/* Frees the seed's file. Returns how many mutants were read with other values than the seed's. */
static size_t fuzz_seed(array_seed seed) {
    const file_content valid = seed.file;
    assert_int_equal(read_and_check(&seed, copy_of_bytes(valid.bytes, valid.size)),
                     READ_AS_EXPECTED);
    uint64_t state = valid.size;
    size_t counts[OUTCOMES] = {0};
    for (size_t round = 0; round < fuzz_rounds(seed.rounds); round++) {
        const bool keeps_offsets = seed.is_binary && round % 4 != 0;
        file_content mutant =
            (keeps_offsets ? mutate_in_place : mutate)(valid.bytes, valid.size, &state);
        if (seed.repair_checksums && round % 3 != 0)
            seed.repair_checksums(&mutant);
        counts[read_and_check(&seed, mutant)]++;
    }
    assert_true(counts[REFUSED] > 0);
    assert_true(counts[READ_AS_EXPECTED] + counts[READ_OTHERWISE] > 0);
    free(valid.bytes);
    return counts[READ_OTHERWISE];
}

#define FUZZ(reader, literal, ...)                                                                 \
    fuzz_seed((array_seed){reader, copy_of_bytes(literal, sizeof(literal) - 1),                    \
                           (double[]){__VA_ARGS__}, .planes = 1, .rounds = ROUNDS})

TEST(tables) {
    FUZZ(read_text_table, "A title, 1\nV1,V2,V3\n1.5,2,\"3\"\n\n4,-5e0,6,, # note\n", 1.5, 2, 3, 4,
         -5, 6);
    FUZZ(read_text_table, "\xef\xbb\xbfsep=;\r\n1,5;2;3\r\n4;5;6,125\r\n", 1.5, 2, 3, 4, 5, 6.125);
    FUZZ(read_text_table, "  1,5\t2  3\r4 5 6", 1.5, 2, 3, 4, 5, 6);
    FUZZ(read_text_table,
         "\xff\xfe"
         "1\0,\0"
         "2\0,\0"
         "3\0\n\0"
         "4\0,\0"
         "5\0,\0"
         "6\0",
         1, 2, 3, 4, 5, 6);
}

TEST(esri_grids) {
    FUZZ(read_text_table,
         "ncols 3\nnrows 2\nxllcorner -1.5\nyllcorner 2e3\ncellsize 0.5\nNODATA_value -9999\n"
         "4 -9999 6\n1.5 2 -3e0\n",
         1.5, 2, -3, 4, NAN, 6);
    FUZZ(read_text_table, " NCOLS\t3\r\nNROWS 2\r\ndx 1\r\ndy 2\r\nnan 5\r\n6 1 2 3", 1, 2, 3, NAN,
         5, 6);
}

#define NPY_FILE                                                                                   \
    "\x93NUMPY\x01\x00\x3b\x00{'descr': '>f4', 'fortran_order': True, 'shape': (2, 3), }\n"        \
    "\x3f\x80\0\0\x40\x80\0\0\x40\0\0\0\x40\xa0\0\0\x40\x40\0\0\x40\xc0\0\0"

TEST(npy) {
    FUZZ(read_npy, NPY_FILE, 1, 2, 3, 4, 5, 6);
}

static size_t fuzz_binary(grid_reader *reader, file_content file, const double *expected,
                          size_t planes, void (*repair_checksums)(file_content *file)) {
    return fuzz_seed(
        (array_seed){reader, file, expected, planes, BINARY_ROUNDS, true, repair_checksums});
}

/* A mutant that is read with other values has got past the checksums. */
TEST(npz) {
    static const double expected[] = {1, 2, 3, 4, 5, 6};
    const file_content stored = zip_seed(NPY_FILE, sizeof NPY_FILE - 1, ZIP_CM_STORE);
    assert_true(fuzz_binary(read_npz, stored, expected, 1, repair_zip_checksums) > 0);
    const file_content deflated = zip_seed(NPY_FILE, sizeof NPY_FILE - 1, ZIP_CM_DEFLATE);
    assert_int_equal(fuzz_binary(read_npz, deflated, expected, 1, NULL), 0);
}

/* The seeds' pixels count from 1 at the top left, and every channel of colour is the same. */
TEST(png) {
    static const struct {
        png_form form;
        double expected[SEED_PIXELS];
    } seeds[] = {
        {{PNG_COLOR_TYPE_GRAY, 8, .is_interlaced = false}, {4, 5, 6, 1, 2, 3}},
        {{PNG_COLOR_TYPE_GRAY, 16, .is_interlaced = true}, {4, 5, 6, 1, 2, 3}},
        {{PNG_COLOR_TYPE_GRAY, 4, .has_transparent_two = true}, {4, 5, 6, 1, 15, 3}},
        {{PNG_COLOR_TYPE_PALETTE, 4, .has_transparent_two = true}, {4, 5, 6, 1, 2, 3}},
        {{PNG_COLOR_TYPE_RGB, 8, .has_transparent_two = true}, {4, 5, 6, 1, 255, 3}},
        {{PNG_COLOR_TYPE_RGB_ALPHA, 16, .is_interlaced = false}, {4, 5, 6, 1, 2, 3}},
    };
    for (size_t index = 0; index < COUNT_OF(seeds); index++)
        assert_true(fuzz_binary(read_png, png_seed(seeds[index].form), seeds[index].expected, 1,
                                repair_png_checksums) > 0);
}

TEST(tiff) {
    static const double plain[] = {4, 5, 6, 1, 2, 3, 10, 11, 12, 7, 8, 9};
    static const double with_gap[] = {4, 5, 6, 1, NAN, 3};
    static const tiff_form forms[] = {
        {"wl", PHOTOMETRIC_MINISBLACK, 8, 1, COMPRESSION_NONE, .planes = 2},
        {"wb", PHOTOMETRIC_MINISBLACK, 32, 1, COMPRESSION_NONE, .planes = 1, .is_real = true,
         .no_data = "2"},
        {"wl8", PHOTOMETRIC_MINISBLACK, 16, 1, COMPRESSION_LZW, .planes = 1, .is_tiled = true},
        {"wl", PHOTOMETRIC_PALETTE, 4, 1, COMPRESSION_PACKBITS, .planes = 1},
        {"wl", PHOTOMETRIC_RGB, 8, 4, COMPRESSION_NONE, .planes = 2},
        {"wb", PHOTOMETRIC_RGB, 16, 3, COMPRESSION_NONE, .planes = 1,
         .has_separate_channels = true},
        {"wb", PHOTOMETRIC_MINISBLACK, 8, 1, COMPRESSION_NONE, .planes = 2, .is_bare_stack = true},
    };
    for (const tiff_form *form = forms; form < forms + COUNT_OF(forms); form++)
        assert_true(fuzz_binary(read_tiff, tiff_seed(*form), form->no_data ? with_gap : plain,
                                form->planes, NULL) > 0);
}

static bool read_dark(file_content *content, grid_data *grid, failure *why) {
    const bool good = read_any_array("mask.pgm", content, grid, why);
    if (good)
        grid_data_keep_dark(grid);
    return good;
}

TEST(bitmaps) {
    FUZZ(read_dark, "P1\n# note\n3 2\n110\n0 0 1\n", 0, 0, 1, 1, 1, 0);
    FUZZ(read_dark, "P2 3 2 255\n0 127 128\n255 200 3\n", 0, 0, 1, 1, 1, 0);
    FUZZ(read_dark, "P4 3 2\n\xc0\x20", 0, 0, 1, 1, 1, 0);
    FUZZ(read_dark, "P5 3 2 1000\n\0\1\1\0\2\0\3\0\3\1\0\xff", 0, 0, 1, 1, 1, 0);
}

TEST(problem_files) {
    static const char valid[] =
        "; title\n[domain]\nx = 0 2\nny = n/2\ny_nodes = t^2\ninside = x + y < 2.5\n"
        "[equation]\n  A = 1 + x ; note\ng = max(x, 0)\ns = sin(pi*y)\n[boundary]\nall = dirichlet "
        "1\n"
        "west = robin 1, min(2, 3), y\nnorth = neumann 0\n[solution]\nexact = x\n";
    uint64_t seed = 5;
    size_t accepted = 0;
    for (size_t round = 0; round < fuzz_rounds(ROUNDS / 2); round++) {
        failure why = {{0}};
        problem_file *file =
            problem_file_parse("fuzz.ini", mutate(valid, strlen(valid), &seed), NULL, &why);
        /* The harness checks the memory before it builds a mesh. */
        const bool built =
            file &&
            !(problem_file_intervals(file, 0, 6) * problem_file_intervals(file, 1, 6) > 1e4);
        mesh_problem *mesh = built ? discretize(file, 6, ONE_THREAD, &why) : NULL;
        assert_true(mesh ? !why.text[0] : (file && !built) || text_starts(why.text, "fuzz.ini"));
        accepted += mesh != NULL;
        mesh_problem_free(mesh);
        problem_file_free(file);
    }
    assert_in_range(accepted, 20, fuzz_rounds(ROUNDS / 4));
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(tables),  cmocka_unit_test(esri_grids),
                                       cmocka_unit_test(npy),     cmocka_unit_test(npz),
                                       cmocka_unit_test(png),     cmocka_unit_test(tiff),
                                       cmocka_unit_test(bitmaps), cmocka_unit_test(problem_files)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
