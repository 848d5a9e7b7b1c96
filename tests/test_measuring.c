/* Kernels that are wrong on purpose, the median's interval, and the limits of control groups. */
#include "support.h"

#include "base/files.h"
#include "cli/sweep_run.h"
#include "host/limits.h"
#include "host/threads.h"
#include "layouts/unpadded.h"
#include "methods/registry.h"
#include "tuning/tuning.h"

static const hstar_kernel *honest(void) {
    return hstar_kernel_find("rbsor", "naive", HSTAR_GENERIC);
}

static double *some_unknown(void *state) {
    unpadded_grid *grid = state;
    return grid->u + 3 * grid->width + 5;
}

static void nudges_one_unknown(void *state, size_t count) {
    honest()->iterate(state, count);
    *some_unknown(state) += 1e-7;
}

static void writes_nan(void *state, size_t count) {
    honest()->iterate(state, count);
    *some_unknown(state) = NAN;
}

static void does_nothing(void *state, size_t count) {
    (void)state, (void)count;
}

static void cheats_when_timed(void *state, size_t count) {
    honest()->iterate(state, count > 2 ? count - 1 : count);
}

static void solves_another_system(void *state, size_t count) {
    unpadded_grid *grid = state;
    const double *given = grid->rhs;
    double *changed = malloc(grid->nodes * sizeof *changed);
    assert_non_null(changed);
    memcpy(changed, given, grid->nodes * sizeof *changed);
    changed[3 * grid->width + 5] = 1;
    grid->rhs = changed;
    honest()->iterate(state, count);
    grid->rhs = given;
    free(changed);
}

/* Runs the whole sweep with the honest kernel's iteration replaced. */
static void expect_status(void (*iterate)(void *, size_t), const char *method_name,
                          size_t iterations, const char *status) {
    hstar_method method = *honest()->method;
    hstar_kernel kernel = *honest();
    method.name = method_name;
    method.tuning = hstar_tuning_of(honest()->method);
    kernel.method = &method;
    kernel.iterate = iterate;
    const options given = {.kernels = texts_of((const char *[]){"rbsor/naive"}, 1),
                           .problem = "poisson",
                           .sizes = {1, &(size_t){20}},
                           .threads = {1, &(size_t){1}},
                           .iterations = iterations,
                           .budget = 60,
                           .sample_time = 1e-3,
                           .format = FORMAT_CSV,
                           .no_pin = true};
    sweep run = sweep_start(&given, "bench", &given.sizes);
    run.choices[0].kernel = &kernel;
    sweep_measure(&run, 20, NULL);
    const case_result *result = document_first_result(run.document);
    const bool timed = text_is(status, "converged") || text_is(status, "fixed");
    assert_string_equal(result->status, status);
    assert_int_equal(isnan(result->time[TIME_ITERATIONS].seconds.value) != 0, !timed);
    assert_int_equal(result->time[TIME_ITERATIONS].samples.count > 0, timed);
    assert_int_equal(sweep_finish(&run), text_is(status, "wrong") ? EXIT_FAILED : EXIT_DONE);
}

TEST(a_wrong_variant_is_reported_and_gets_no_time) {
    void (*const faults[])(void *, size_t) = {nudges_one_unknown, writes_nan, does_nothing,
                                              cheats_when_timed, solves_another_system};
    for (size_t fault = 0; fault < COUNT_OF(faults); fault++) {
        expect_status(faults[fault], "rbsor", 0, "wrong");
        expect_status(faults[fault], "rbsor", 10, "wrong");
    }
    expect_status(honest()->iterate, "rbsor", 0, "converged");
    expect_status(honest()->iterate, "rbsor", 10, "fixed");
}

TEST(a_kernel_without_a_naive_variant_is_checked_too) {
    expect_status(solves_another_system, "novel", 0, "wrong");
    expect_status(cheats_when_timed, "novel", 10, "wrong");
    expect_status(writes_nan, "novel", 0, "wrong");
    expect_status(does_nothing, "novel", 0, "stalled");
    expect_status(honest()->iterate, "novel", 0, "converged");
}

/* The ranks are those of the binomial tables for a 95% interval of the median. */
TEST(the_interval_of_the_median_has_the_tabulated_ranks) {
    static const size_t ranks[][3] = {{3, 1, 3}, {6, 1, 6}, {9, 2, 8}, {20, 6, 15}, {100, 40, 61}};
    for (size_t index = 0; index < COUNT_OF(ranks); index++) {
        double samples[100];
        const size_t count = ranks[index][0];
        for (size_t at = 0; at < count; at++)
            samples[at] = (double)(count - at);
        const estimate median = median_of(samples, count);
        assert_near(median.value, (double)(count + 1) / 2, 0);
        assert_near(median.low, (double)ranks[index][1], 0);
        assert_near(median.high, (double)ranks[index][2], 0);
    }
}

static void put_file(const char *root, const char *folder, const char *name, const char *text) {
    char *path = text_of("%s/%s", root, folder);
    assert_true(folder_make(path, &(failure){0}));
    text_append(&path, "/%s", name);
    new_file file;
    assert_true(new_file_open(&file, path, &(failure){0}));
    fputs(text, file.stream);
    assert_true(new_file_commit(&file, &(failure){0}));
    free(path);
}

/* The p-values are SciPy's, from mannwhitneyu with method="asymptotic". */
TEST(the_rank_test_and_the_normal_quantiles_have_the_known_values) {
    const double low[] = {19, 22, 16, 29, 24};
    const double high[] = {20, 11, 17, 12};
    const double tied[] = {16, 16, 19, 19, 19, 30, 31};
    assert_near(rank_test(low, 5, high, 4), 0.11134688653314041, 1e-12);
    assert_near(rank_test(high, 4, tied, 7), 0.21402043654674174, 1e-12);
    assert_near(rank_test(low, 5, tied, 7), 0.8027498868186227, 1e-12);
    assert_near(rank_test(tied, 2, tied, 2), 1, 0);
    assert_true(isnan(rank_test(low, 5, high, 0)));
    assert_near(normal_exceeded_with(0.025), 1.959964, 1e-6);
    assert_near(normal_exceeded_with(0.001), 3.090232, 1e-6);
}

TEST(the_tightest_limit_of_any_enclosing_control_group_counts) {
    char *root = temporary_folder_make();
    assert_true(isinf(cgroup_cpu_quota(root)) && isinf(cgroup_memory_limit(root)));

    put_file(root, "proc/self", "cgroup", "0::/jobs/one\n");
    put_file(root, "sys/fs/cgroup/jobs/one", "cpu.max", "max 100000\n");
    put_file(root, "sys/fs/cgroup/jobs/one", "memory.max", "4096\n");
    put_file(root, "sys/fs/cgroup/jobs", "cpu.max", "150000 100000\n");
    put_file(root, "sys/fs/cgroup/jobs", "memory.max", "max\n");
    assert_near(cgroup_cpu_quota(root), 1.5, 0);
    assert_near(cgroup_memory_limit(root), 4096, 0);

    put_file(root, "proc/self", "cgroup", "3:cpuset:/\n2:cpu,cpuacct:/hidden\n1:memory:/a\n");
    put_file(root, "sys/fs/cgroup/cpu,cpuacct", "cpu.cfs_quota_us", "300000\n");
    put_file(root, "sys/fs/cgroup/cpu,cpuacct", "cpu.cfs_period_us", "100000\n");
    put_file(root, "sys/fs/cgroup/memory/a", "memory.limit_in_bytes", "9223372036854771712\n");
    assert_near(cgroup_cpu_quota(root), 3, 0);
    assert_true(isinf(cgroup_memory_limit(root)));
    temporary_folder_remove(root);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_wrong_variant_is_reported_and_gets_no_time),
        cmocka_unit_test(a_kernel_without_a_naive_variant_is_checked_too),
        cmocka_unit_test(the_interval_of_the_median_has_the_tabulated_ranks),
        cmocka_unit_test(the_rank_test_and_the_normal_quantiles_have_the_known_values),
        cmocka_unit_test(the_tightest_limit_of_any_enclosing_control_group_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
