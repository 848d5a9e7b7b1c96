/* The iteration counts of the papers, through the harness's own count. */
#include "support.h"

#include "base/files.h"
#include "host/threads.h"
#include "measure/case.h"

static size_t count_with(const char *kernel, const char *problem_name, size_t n) {
    const kernel_choice choice = choice_parse(kernel);
    hstar_problem *problem = hstar_problem_new(hstar_builtin_find(problem_name), n, ONE_THREAD);
    workbench bench = workbench_new(problem, 1);
    bench_case one = {.choice = &choice,
                      .config = {&problem->op, choice.given, .team = {.threads = 1}},
                      .rule = {.tolerance = problem->tolerance, .budget = INFINITY}};
    case_count(&one, &bench, (fingerprint){0});
    assert_int_equal(one.counted.status, STATUS_CONVERGED);
    case_free(&one);
    workbench_free(&bench);
    hstar_problem_free(problem);
    return one.counted.iterations;
}

/* Columns: problem, n, the parameters by name, published, known_difference, reason. */
static void check_table(const char *file, const char *kernel, size_t rows, size_t differences) {
    enum { MOST_COLUMNS = 9 };
    char *path = text_of("%s/published/%s", HSTAR_DATA, file);
    char *text = file_read_setting(path);
    assert_non_null(text);
    char *rest = text;
    char *names[MOST_COLUMNS] = {0};
    size_t columns = 0;
    for (char *line = strsep(&rest, "\n"); line && columns < MOST_COLUMNS;)
        names[columns++] = strsep(&line, ",");
    for (char *line; (line = strsep(&rest, "\n")); rows--) {
        const char *problem = strsep(&line, ",");
        const size_t n = strtoul(strsep(&line, ","), NULL, 10);
        char *choice = text_of("%s", kernel);
        for (size_t column = 2; column + 3 < columns; column++)
            text_append(&choice, "%c%s=%s", column == 2 ? ':' : ',', names[column],
                        strsep(&line, ","));
        const char *published = strsep(&line, ",");
        const char *known = strsep(&line, ",");
        const size_t expected = strtoul(*known ? known : published, NULL, 10);
        const size_t counted = count_with(choice, problem, n);
        if (counted != expected)
            fail_with("%s on %s at n = %zu takes %zu iterations, and not %zu", choice, problem, n,
                      counted, expected);
        differences -= *known != '\0';
        free(choice);
    }
    assert_int_equal(rows, 0);
    assert_int_equal(differences, 0);
    free(path);
    free(text);
}

TEST(adi_1962) {
    check_table("adi-1962.csv", "adi/naive", 344, 47);
    check_table("adi-1962.csv", "adi/simd", 344, 47);
}

TEST(iadi_1966) {
    check_table("iadi-1966.csv", "iadi/naive", 108, 27);
    check_table("iadi-1966.csv", "iadi/simd", 108, 27);
}

TEST(sor_1962) {
    check_table("sor-1962.csv", "sor/naive", 19, 2);
}

int main(void) {
    threads_init(PIN_NONE);
    const struct CMUnitTest tests[] = {cmocka_unit_test(adi_1962), cmocka_unit_test(iadi_1966),
                                       cmocka_unit_test(sor_1962)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
