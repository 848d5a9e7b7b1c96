/* What `hstar study` plans on machines that hwloc makes up. */
#include "support.h"

#include "base/base.h"
#include "measure/study_plan.h"

static const double half_an_hour = 1800;
static const double mebibyte = 1 << 20;
static const study_subject five_in_2d = {.kernels = 5, .axes = 2, .node_factor = 1};

/* Two sockets, each with four memory domains of 16 cores. */
static const char milan[] = "package:2 group:4 [numa(memory=64GB)] l3:2(size=33554432) "
                            "l2:8(size=524288) core:1 pu:2";

static node_shape shape_of(const char *description, const char *cpu_list) {
    hwloc_topology_t topology = NULL;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, description), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    hwloc_cpuset_t cpus = hwloc_bitmap_alloc();
    assert_int_equal(hwloc_bitmap_list_sscanf(cpus, cpu_list), 0);
    const node_shape node = node_shape_of(topology, cpus);
    hwloc_bitmap_free(cpus);
    hwloc_topology_destroy(topology);
    return node;
}

static study_plan plan_for(node_shape node, study_subject subject) {
    return study_plan_for(node, subject, &(size_list){0});
}

static void assert_counts(size_list counts, const size_t *expected, size_t count) {
    assert_int_equal(counts.count, count);
    assert_memory_equal(counts.at, expected, count * sizeof *expected);
}

static void a_node_of_128_cores_takes_under_half_an_hour(void **state) {
    (void)state;
    const node_shape node = shape_of(milan, "0-");
    assert_int_equal(node.cores, 128);
    assert_int_equal(node.domains, 8);
    assert_true(node.cache_bytes == (16 * 32 + 64) * mebibyte);
    const study_plan plan = plan_for(node, five_in_2d);
    const size_t expected[] = {1, 2, 4, 8, 16, 32, 64, 128};
    assert_counts(plan.threads, expected, COUNT_OF(expected));
    assert_true(plan.adds_spread);
    assert_true(16 * (double)(plan.large_n * plan.large_n) >= 4 * node.cache_bytes);
    assert_true(study_plan_seconds(&plan) < half_an_hour);
    free(plan.threads.at);
}

static void other_large_nodes_get_a_mesh_beyond_their_caches_in_time(void **state) {
    (void)state;
    static const char *const nodes[] = {
        "package:2 group:4 [numa(memory=96GB)] l3:2(size=100663296) l2:8(size=1048576) core:1 pu:1",
        "package:2 [numa(memory=768GB)] l3:12(size=100663296) l2:8(size=1048576) core:1 pu:2",
        "package:1 [numa(memory=256GB)] l3:1(size=16777216) l2:128(size=1048576) core:1 pu:1",
        "package:2 group:4 [numa(memory=96GB)] l3:3(size=33554432) l2:16(size=1048576) core:1 pu:2",
    };
    for (size_t index = 0; index < COUNT_OF(nodes); index++)
        for (size_t axes = 2; axes <= 3; axes++) {
            const node_shape node = shape_of(nodes[index], "0-");
            const study_plan plan =
                plan_for(node, (study_subject){5, (double)axes, .node_factor = 1});
            assert_true(16 * pow((double)plan.large_n, (double)axes) >= 2 * node.cache_bytes);
            assert_true(plan.is_beyond_caches);
            assert_true(study_plan_seconds(&plan) < half_an_hour);
            assert_in_range(plan.threads.count, 4, 10);
            assert_int_equal(plan.threads.at[0], 1);
            assert_int_equal(plan.threads.at[plan.threads.count - 1], node.cores);
            assert_true(size_list_find(&plan.threads, node.cores / node.domains) != SIZE_MAX);
            free(plan.threads.at);
        }
}

static void a_job_within_one_domain_is_not_spread(void **state) {
    (void)state;
    const node_shape node = shape_of(milan, "32-43");
    assert_int_equal(node.cores, 6);
    assert_true(node.cache_bytes == (32 + 3) * mebibyte);
    const study_plan plan = plan_for(node, five_in_2d);
    const size_t expected[] = {1, 2, 4, 6};
    assert_counts(plan.threads, expected, COUNT_OF(expected));
    assert_false(plan.adds_spread);
    free(plan.threads.at);
}

static void two_kinds_of_memory_beside_the_same_cores_are_one_domain(void **state) {
    (void)state;
    assert_int_equal(shape_of("package:1 [numa] [numa] core:8 pu:1", "0-").domains, 1);
}

static void too_little_memory_shrinks_the_mesh_and_the_plan_says_so(void **state) {
    (void)state;
    node_shape node = shape_of(milan, "0-");
    node.memory_bytes = 2048 * mebibyte;
    const study_plan plan = plan_for(node, five_in_2d);
    assert_in_range(plan.large_n, 2000, 4000);
    assert_false(plan.is_beyond_caches);
    free(plan.threads.at);
}

static void given_thread_counts_are_kept(void **state) {
    (void)state;
    size_t given[] = {3, 24};
    const study_plan plan =
        study_plan_for(shape_of(milan, "0-"), five_in_2d, &(size_list){COUNT_OF(given), given});
    assert_counts(plan.threads, given, COUNT_OF(given));
    free(plan.threads.at);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_node_of_128_cores_takes_under_half_an_hour),
        cmocka_unit_test(other_large_nodes_get_a_mesh_beyond_their_caches_in_time),
        cmocka_unit_test(a_job_within_one_domain_is_not_spread),
        cmocka_unit_test(two_kinds_of_memory_beside_the_same_cores_are_one_domain),
        cmocka_unit_test(too_little_memory_shrinks_the_mesh_and_the_plan_says_so),
        cmocka_unit_test(given_thread_counts_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
