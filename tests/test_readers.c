/* The readers of users' files on damaged input: a result or a message, and never a fault. */
#include "support.h"

#include "fuzz.h"
#include "problems/mesh_problem.h"

enum { ROUNDS = 8000 };

static void fuzz_reader(grid_reader *reader, const char *valid, size_t size,
                        const double expected[6]) {
    uint64_t seed = size;
    size_t accepted = 0;
    for (size_t round = 0; round <= ROUNDS; round++) {
        file_content content =
            round ? mutate(valid, size, &seed)
                  : (file_content){memcpy(allocate(size + 1, 1), valid, size), size};
        grid_data grid = {0};
        failure why = {{0}};
        const bool good = reader(&content, &grid, &why);
        assert_int_equal(good, why.text[0] == '\0');
        assert_true(good ? grid.rows > 0 && grid.columns > 0 : round > 0);
        if (round == 0) {
            assert_int_equal(grid.rows * 10 + grid.columns, 23);
            assert_memory_equal(grid.values, expected, 6 * sizeof *expected);
        }
        accepted += good;
        grid_data_free(&grid);
        free(content.bytes);
    }
    assert_in_range(accepted, 2, ROUNDS - 1);
}

#define FUZZ(reader, literal, ...)                                                                 \
    fuzz_reader(reader, literal, sizeof(literal) - 1, (double[]){__VA_ARGS__})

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

TEST(npy) {
    FUZZ(read_npy,
         "\x93NUMPY\x01\x00\x3b\x00{'descr': '>f4', 'fortran_order': True, 'shape': (2, 3), }\n"
         "\x3f\x80\0\0\x40\x80\0\0\x40\0\0\0\x40\xa0\0\0\x40\x40\0\0\x40\xc0\0\0",
         1, 2, 3, 4, 5, 6);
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
    for (size_t round = 0; round < ROUNDS / 2; round++) {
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
    assert_in_range(accepted, 20, ROUNDS / 4);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(tables), cmocka_unit_test(npy),
                                       cmocka_unit_test(bitmaps), cmocka_unit_test(problem_files)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
