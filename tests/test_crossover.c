/* The crossover search on synthetic timings whose crossings are known. */
#include "support.h"

#include "analysis/crossover_search.h"
#include "analysis/findings.h"
#include "results/document.h"

typedef double timing(double n);

typedef struct {
    result_document *document;
    timing *kernels[2];
    double spread;
    bool has_counts; /* The first kernel's count is then constant, and the second's grows as n. */
    size_t meshes, largest[2];
} synthetic;

static const char *const labels[] = {"a", "b"};

static void measure_synthetic(void *context, size_t n, const bool *wanted, bool again) {
    synthetic *run = context;
    assert_false(again);
    run->meshes++;
    for (size_t kernel = 0; kernel < 2; kernel++) {
        if (!wanted[kernel])
            continue;
        const double seconds = run->kernels[kernel]((double)n);
        case_result *result = record_new(&case_type);
        result->id = (case_id){labels[kernel], .n = n, .threads = 1};
        result->kernel = labels[kernel];
        result->status = isinf(seconds) ? "diverged" : "converged";
        result->time[TIME_ITERATIONS].seconds =
            (estimate){seconds, seconds * (1 - run->spread), seconds * (1 + run->spread)};
        if (run->has_counts)
            result->iterations = kernel == 0 ? 1 : n;
        record_normalize(&case_type, result);
        document_put_result(run->document, result);
        run->largest[kernel] = n > run->largest[kernel] ? n : run->largest[kernel];
    }
}

static synthetic search(timing *a, timing *b, double spread, size_t last) {
    synthetic run = {document_new(), {a, b}, .spread = spread};
    LIST_START(run.document->dropped);
    size_list sizes = {0};
    size_list_add_range(&sizes, 8, last, 1);
    crossover_search_run(
        &(crossover_search){run.document, labels, 2, 1e9, measure_synthetic, &run, {0}}, &sizes);
    findings_add(run.document);
    free(sizes.at);
    return run;
}

/* The pair by time follows the one by normalized iterations. */
static const pair_record *timed_pair(const synthetic *run) {
    return LIST_LAST(run->document->pairs);
}

static const verdict_record *timed_verdict(const synthetic *run) {
    assert_int_equal(run->document->verdicts.count, 1);
    return run->document->verdicts.at[0];
}

static void expect_crossing(const synthetic *run, size_t index, const char *coarse, double n,
                            double width) {
    assert_true(index < timed_pair(run)->trend_crossings.count);
    const crossing_record *crossing = timed_pair(run)->trend_crossings.at[index];
    assert_string_equal(crossing->coarse, coarse);
    assert_true(crossing->n_star.low <= n && n <= crossing->n_star.high);
    assert_true(crossing->n_star.high <= width * crossing->n_star.low);
    assert_near(crossing->n_star.value / n, 1, (width - 1) / 2);
}

static void finish(synthetic *run, size_t crossings, const char *verdict) {
    assert_int_equal(run->document->crossovers.count, crossings);
    if (!strstr(timed_verdict(run)->text, verdict))
        fail_with("'%s' lacks '%s'", timed_verdict(run)->text, verdict);
    pool_release();
}

static double square(double n) {
    return 1e-7 * n * n;
}

static double twice_square(double n) {
    return 2 * square(n);
}

static double cube_from_100(double n) {
    return square(n) * n / 99.5;
}

static double jittery_square(double n) {
    return square(n) * (1 + 0.025 * sin(n));
}

static double crosses_at_20_90_400(double n) {
    return square(n) * exp(log(n / 20) * log(n / 90) * log(n / 400) / 4);
}

static double diverges_from_50(double n) {
    return n < 50 ? square(n) / 2 : INFINITY;
}

TEST(no_crossing) {
    synthetic run = search(twice_square, square, 0.01, 1024);
    assert_int_equal(run.meshes, 8);
    assert_string_equal(timed_pair(&run)->leader, "b");
    finish(&run, 0, "from n = 8 to 1024 use b, which leads a by up to 2.0");
}

TEST(noise_is_no_crossing_even_with_tight_intervals) {
    synthetic run = search(jittery_square, square, 0.001, 1024);
    assert_near(timed_pair(&run)->level_to, 1024, 0);
    finish(&run, 0, "no kernel is surely ahead");
}

TEST(one_crossing) {
    synthetic run = search(square, cube_from_100, 0.002, 256);
    expect_crossing(&run, 0, "b", 99.5, 1.16);
    assert_in_range(run.meshes, 14, 22);
    finish(&run, 1, "to 256 use a, which leads b by up to 2.6");
}

TEST(wide_intervals_widen_the_bracket) {
    synthetic run = search(square, cube_from_100, 0.2, 256);
    expect_crossing(&run, 0, "b", 99.5, 2.5);
    assert_true(timed_pair(&run)->n_star.low < 99.5 / 1.1);
    finish(&run, 1, "to 256 use a");
}

TEST(several_crossings) {
    synthetic run = search(crosses_at_20_90_400, square, 0.002, 1024);
    expect_crossing(&run, 0, "a", 20, 1.25);
    expect_crossing(&run, 1, "b", 90, 1.35);
    expect_crossing(&run, 2, "a", 400, 1.25);
    /* Of four turns only three are named, and none reaches into the fourth. */
    assert_int_equal(timed_verdict(&run)->ranges.count, 3);
    FOR_EACH (range, timed_verdict(&run)->ranges)
        for (size_t n = (size_t)(1.05 * range->n_from); 1.05 * (double)n < range->n_to; n++)
            assert_true((crosses_at_20_90_400((double)n) < square((double)n)) ==
                        text_is(range->label, "a"));
    finish(&run, 3, "to 1024 use b");
}

TEST(a_kernel_that_diverges_has_lost) {
    synthetic run = search(diverges_from_50, square, 0.002, 128);
    expect_crossing(&run, 0, "a", 49.5, 1.11);
    finish(&run, 1, "to 128 use b");
}

TEST(an_extrapolated_crossing_stays_out_of_the_crossovers) {
    synthetic run = search(square, cube_from_100, 0.002, 32);
    assert_near(timed_pair(&run)->extrapolated_h_star, 1 / 99.5, 1e-9);
    finish(&run, 0, "from n = 8 to 32 use b");
}

TEST(large_meshes_are_not_spent_on_a_lost_cause) {
    synthetic run = search(square, cube_from_100, 0.002, 16384);
    assert_int_equal(run.largest[1], 512);
    assert_string_equal(run.document->dropped.at[0]->label, "b");
    finish(&run, 1, "to 512 use a");
}

static double slow_square(double n) {
    return 1000 * square(n);
}

static double cube_from_3000(double n) {
    return slow_square(n) * n / 3000;
}

TEST(a_kernel_far_behind_stays_while_it_catches_up) {
    synthetic run = search(slow_square, cube_from_3000, 0.002, 8192);
    expect_crossing(&run, 0, "b", 3000, 1.16);
    finish(&run, 1, "to 8192 use a");
}

/* It meets slow_square at n = 256, which is a size of the scan. */
static double cube_from_256(double n) {
    return slow_square(n) * n / 256;
}

/* A third kernel, which is far ahead, makes both of them look lost just as they meet. */
static void measure_beside_a_winner(void *context, size_t n, const bool *wanted, bool again) {
    synthetic *run = context;
    measure_synthetic(run, n, wanted, again);
    case_result *winner = record_new(&case_type);
    winner->id = (case_id){"winner", .n = n, .threads = 1};
    winner->status = "converged";
    winner->iterations = 1;
    winner->time[TIME_ITERATIONS].seconds.value = square((double)n);
    document_put_result(run->document, winner);
}

TEST(a_pair_is_followed_to_its_crossing_although_both_have_lost) {
    synthetic run = {
        document_new(), {slow_square, cube_from_256}, .spread = 0.002, .has_counts = true};
    size_list sizes = {0};
    size_list_add_range(&sizes, 8, 4096, 1);
    const char *const three[] = {"a", "b", "winner"};
    crossover_search_run(
        &(crossover_search){run.document, three, 3, 1e9, measure_beside_a_winner, &run, {0}},
        &sizes);
    free(sizes.at);
    findings_add(run.document);
    const pair_record *pair = run.document->pairs.at[run.document->pairs.count / 2];
    assert_string_equal(pair->second, "b");
    assert_near(pair->n_star.value / 256, 1, 0.05);
    assert_int_equal(run.largest[1], 512);
    pool_release();
}

static struct {
    double crossing, phase;
    uint64_t seed;
} made_up;

/* Rows are padded to vectors, counts are whole, and each time is off by up to 10%. */
static double rough_cube(double n) {
    const double padded = 4 * ceil(n / 4 + made_up.phase) / (n + 4 * made_up.phase + 2);
    const double count = 9 * n / made_up.crossing;
    return square(n) * padded * round(count) / 9 * exp(0.2 * (random_uniform(&made_up.seed) - 0.5));
}

TEST(intervals_hold_a_known_crossing_despite_stairs_and_noise) {
    enum { RUNS = 200 };
    size_t held = 0;
    made_up.seed = 1;
    for (size_t count = 0; count < RUNS; count++) {
        made_up.crossing = 40 + 60 * random_uniform(&made_up.seed);
        made_up.phase = random_uniform(&made_up.seed);
        synthetic run = search(square, rough_cube, 0.002, 512);
        const pair_record *pair = timed_pair(&run);
        held += pair->n_star.low <= made_up.crossing && made_up.crossing <= pair->n_star.high;
        assert_true(pair->n_star.high < 1.4 * pair->n_star.low);
        assert_int_equal(timed_verdict(&run)->ranges.count, 2);
        pool_release();
    }
    assert_true(held >= RUNS * 95 / 100);
}

static double briefly_ahead(double n) {
    return square(n) * 0.88 * exp(0.15 * pow(log(n / 64), 2));
}

TEST(a_small_gain_is_not_worth_a_change) {
    synthetic run = search(square, briefly_ahead, 0.002, 1024);
    FOR_EACH (range, timed_verdict(&run)->ranges) {
        assert_string_equal(range->label, "a");
        assert_false(range->n_from < 64 && range->n_to > 64);
    }
    assert_int_equal(timed_verdict(&run)->ranges.count, 2);
    finish(&run, 2, "to 1024 use a");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_crossing),
        cmocka_unit_test(a_pair_is_followed_to_its_crossing_although_both_have_lost),
        cmocka_unit_test(noise_is_no_crossing_even_with_tight_intervals),
        cmocka_unit_test(one_crossing),
        cmocka_unit_test(intervals_hold_a_known_crossing_despite_stairs_and_noise),
        cmocka_unit_test(a_small_gain_is_not_worth_a_change),
        cmocka_unit_test(wide_intervals_widen_the_bracket),
        cmocka_unit_test(several_crossings),
        cmocka_unit_test(a_kernel_that_diverges_has_lost),
        cmocka_unit_test(an_extrapolated_crossing_stays_out_of_the_crossovers),
        cmocka_unit_test(large_meshes_are_not_spent_on_a_lost_cause),
        cmocka_unit_test(a_kernel_far_behind_stays_while_it_catches_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
