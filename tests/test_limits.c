/* Which limit the evidence names, and which caches a team has on machines that hwloc makes up. */
#include "support.h"

#include "host/ceilings.h"
#include "host/threads.h"
#include "measure/profiling/limit.h"

#include <string.h>

static const double mebibyte = 1 << 20;

/* The shares are of the whole time. The bandwidth is that of `level`. */
typedef struct {
    size_t level;
    double waiting, bandwidth, arithmetic, issue, chain, data;
} shares;

static limit_evidence evidence_of(shares given) {
    limit_evidence evidence = {.issue_range = 1,
                               .waiting = given.waiting,
                               .data = given.data,
                               .data_level = given.level < 3 ? 3 : given.level};
    for (ceiling_kind kind = 0; kind < CEILINGS; kind++)
        evidence.of[kind] =
            (ceiling_share){.share = NAN, .level = given.level, .words = "a ceiling"};
    evidence.of[given.level < 3 ? BY_NEAR_CACHE : BY_FAR_DATA].share = given.bandwidth;
    evidence.of[BY_ARITHMETIC].share = given.arithmetic;
    evidence.of[BY_ISSUE].share = given.issue;
    evidence.of[BY_CHAIN].share = given.chain;
    return evidence;
}

static void assert_limit(shares given, const char *expected) {
    const limit_evidence evidence = evidence_of(given);
    assert_string_equal(limit_named(&evidence), expected);
}

static void the_limit_is_named_only_where_the_evidence_decides(void **state) {
    (void)state;
    assert_limit((shares){4, 0, 0.9, 0.02, NAN, NAN, NAN}, "memory");
    assert_limit((shares){2, 0, 0.8, 0.2, NAN, NAN, NAN}, "l2");
    assert_limit((shares){1, 0, 0.03, 0.3, NAN, 0.9, NAN}, "latency");
    assert_limit((shares){1, 0, 0, 0.75, 0.8, NAN, NAN}, "arithmetic");
    assert_limit((shares){2, 0, 0.2, 0.3, 0.7, NAN, NAN}, "instructions");
    assert_limit((shares){4, 0.5, 0.7, 0, NAN, NAN, NAN}, "waiting");
    assert_limit((shares){3, 0.1, 0.5, 0.4, NAN, NAN, NAN}, "mixed");
    assert_limit((shares){3, 0, NAN, NAN, NAN, NAN, NAN}, "mixed");
}

static void the_split_of_time_decides_between_data_and_the_core(void **state) {
    (void)state;
    assert_limit((shares){4, 0, 0.3, 0.1, 0.35, NAN, 0.6}, "memory");
    assert_limit((shares){3, 0, 0.3, 0.1, 0.35, NAN, 0.6}, "l3");
    /* The core has 0.55 of the time, and issues at its ceiling for 0.42 of the whole. */
    assert_limit((shares){4, 0.15, 0.3, 0.1, 0.42, NAN, 0.3}, "instructions");
    assert_limit((shares){3, 0, 0.1, 0.1, 0.3, NAN, 0}, "latency");
    assert_limit((shares){3, 0, 0.1, 0.1, NAN, NAN, 0}, "mixed");
    assert_limit((shares){2, 0, 0.03, 0.1, 0.62, 1, 0}, "latency");
}

static void a_count_of_other_code_does_not_show_a_stall(void **state) {
    (void)state;
    limit_evidence evidence = evidence_of((shares){3, 0, 0.1, 0.1, 0.3, NAN, 0});
    evidence.issue_range = 2;
    assert_string_equal(limit_named(&evidence), "mixed");
}

static void a_disturbed_run_gets_no_verdict_and_no_share_above_the_whole(void **state) {
    (void)state;
    limit_evidence evidence = evidence_of((shares){2, 0, 0.2, NAN, 0.9, NAN, 0.3});
    case_result *result = record_new(&case_type);
    limit_add(result, &evidence);
    assert_string_equal(result->limited_by, "instructions");
    assert_non_null(strstr(result->evidence, "reaches 100% of a ceiling, 29% of a ceiling."));
    evidence.of[BY_ARITHMETIC].is_passed = true;
    assert_string_equal(limit_named(&evidence), "unknown");
    evidence = evidence_of((shares){4, 0, 0.9, 0.02, NAN, NAN, 0.8});
    evidence.is_noisy = true;
    limit_add(result, &evidence);
    assert_string_equal(result->limited_by, "unknown");
    assert_null(strchr(result->evidence, '%'));
    assert_null(strchr(result->bound, '%'));
}

static team_caches caches_of(const char *description, const char *cpu_list) {
    hwloc_topology_t topology = NULL;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, description), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(cpus, cpu_list), 0);
    const team_caches caches = caches_above(topology, cpus);
    hwloc_bitmap_free(cpus);
    hwloc_topology_destroy(topology);
    return caches;
}

static const char milan[] = "package:2 l3:8(size=33554432) l2:8(size=524288) l1d:1(size=32768) "
                            "core:1 pu:2";
static const char sapphire_rapids[] = "package:2 l3:1(size=110100480) l2:56(size=2097152) "
                                      "l1d:1(size=49152) core:1 pu:2";

static void a_cache_counts_once_however_many_threads_share_it(void **state) {
    (void)state;
    const team_caches siblings = caches_of(milan, "0-1");
    assert_true(siblings.bytes[2] == mebibyte / 2 && siblings.bytes[3] == 32 * mebibyte);
    assert_int_equal(caches_level_holding(caches_of(milan, "0,2"), 48 * mebibyte), MEMORY_LEVEL);
    assert_int_equal(caches_level_holding(caches_of(milan, "0,16"), 48 * mebibyte), 3);
}

static void each_ceiling_is_measured_on_a_set_that_lies_in_its_level(void **state) {
    (void)state;
    threads_init(PIN_NONE);
    const char *const teams[] = {"0", "0-15", "0-111", "0-"};
    for (size_t index = 0; index < 2 * COUNT_OF(teams); index++) {
        const team_caches caches = caches_of(index % 2 ? milan : sapphire_rapids, teams[index / 2]);
        for (size_t level = 1; level <= MEMORY_LEVEL; level++) {
            const double bytes = ceilings_working_set(caches, level, 1);
            /* The machine that runs this test may have too little memory for the last. */
            if (bytes > 0 || level < MEMORY_LEVEL)
                assert_true(bytes > 0 && caches_level_holding(caches, bytes) == level);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limit_is_named_only_where_the_evidence_decides),
        cmocka_unit_test(the_split_of_time_decides_between_data_and_the_core),
        cmocka_unit_test(a_count_of_other_code_does_not_show_a_stall),
        cmocka_unit_test(a_disturbed_run_gets_no_verdict_and_no_share_above_the_whole),
        cmocka_unit_test(a_cache_counts_once_however_many_threads_share_it),
        cmocka_unit_test(each_ceiling_is_measured_on_a_set_that_lies_in_its_level),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
