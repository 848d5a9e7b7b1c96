/* Where threads go on machines that hwloc makes up, and which unit counts on a hybrid CPU. */
#include "support.h"

#include "base/files.h"
#include "host/cpu_identity.h"
#include "host/placement.h"
#include "measure/counters/perf_events.h"

#include <stdio.h>

/* CPUs 2c and 2c + 1 share core c, and a domain has 16 CPUs. */
static const char two_sockets[] = "package:2 group:4 [numa] core:8 pu:2";

static void place(placement *found, size_t first_allowed) {
    hwloc_topology_t topology = NULL;
    assert_int_equal(hwloc_topology_init(&topology), 0);
    assert_int_equal(hwloc_topology_set_synthetic(topology, two_sockets), 0);
    assert_int_equal(hwloc_topology_load(topology), 0);
    cpu_set_t allowed;
    CPU_ZERO(&allowed);
    for (size_t cpu = first_allowed; cpu < 128; cpu++)
        CPU_SET(cpu, &allowed);
    placement_find(found, topology, &allowed);
    hwloc_topology_destroy(topology);
}

static void compact_threads_fill_a_domain_first(void **state) {
    (void)state;
    placement found;
    place(&found, 0);
    assert_int_equal(found.cores, 64);
    for (size_t thread = 0; thread < 130; thread++)
        assert_int_equal(placement_cpu(&found, thread, 130, false),
                         thread % 64 * 2 + thread % 128 / 64);
}

static void spread_threads_share_sockets_and_domains_evenly(void **state) {
    (void)state;
    placement found;
    place(&found, 0);
    for (size_t team = 1; team <= 64; team++) {
        size_t in_domain[8] = {0};
        size_t in_second_socket = 0;
        for (size_t thread = 0; thread < team; thread++) {
            const int cpu = placement_cpu(&found, thread, team, true);
            assert_true(cpu % 2 == 0 &&
                        (thread == 0 || cpu > placement_cpu(&found, thread - 1, team, true)));
            in_domain[cpu / 16]++;
            in_second_socket += cpu >= 64;
        }
        assert_int_equal(in_second_socket, team / 2);
        for (size_t domain = 0; domain < 8; domain++)
            assert_in_range(in_domain[domain], team / 8, (team + 7) / 8);
    }
}

static void spread_threads_keep_to_the_allowed_cpus(void **state) {
    (void)state;
    placement found;
    place(&found, 108);
    const int expected[] = {108, 110, 112, 114, 116, 118};
    for (size_t thread = 0; thread < COUNT_OF(expected); thread++)
        assert_int_equal(placement_cpu(&found, thread, COUNT_OF(expected), true), expected[thread]);
}

static void write_setting(const char *folder, const char *name, const char *text) {
    char *path = text_of("%s/%s", folder, name);
    assert_true(folder_make(folder, &(failure){0}));
    FILE *file = fopen(path, "w");
    assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
    free(path);
}

static void write_unit(const char *root, const char *unit, const char *name, const char *text) {
    char *folder = text_of("%s/sys/bus/event_source/devices/%s", root, unit);
    write_setting(folder, name, text);
    free(folder);
}

static void each_kind_of_core_has_its_own_unit(void **state) {
    (void)state;
    char *root = temporary_folder_make();
    assert_int_equal(perf_unit_of(root, 3), 0);
    write_unit(root, "cpu_core", "cpus", "0-15\n");
    write_unit(root, "cpu_core", "type", "4\n");
    write_unit(root, "cpu_atom", "cpus", "16-19,22\n");
    write_unit(root, "cpu_atom", "type", "10\n");
    assert_int_equal(perf_unit_of(root, 15), 4);
    assert_int_equal(perf_unit_of(root, 22), 10);
    assert_int_equal(perf_unit_of(root, 20), 0);
    temporary_folder_remove(root);
}

static void an_arm_cpu_is_named_from_its_id_register(void **state) {
    (void)state;
    char *root = temporary_folder_make();
    char *folder = text_of("%s/sys/devices/system/cpu/cpu4/regs/identification", root);
    write_setting(folder, "midr_el1", "0x00000000410fd4f0\n");
    assert_string_equal(cpu_arm_name(cpu_arm_identity(root, 4)), "Arm Neoverse V2");
    assert_int_equal(cpu_arm_identity(root, 0).design, CPU_UNKNOWN);
    free(folder);
    temporary_folder_remove(root);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(compact_threads_fill_a_domain_first),
        cmocka_unit_test(spread_threads_share_sockets_and_domains_evenly),
        cmocka_unit_test(spread_threads_keep_to_the_allowed_cpus),
        cmocka_unit_test(each_kind_of_core_has_its_own_unit),
        cmocka_unit_test(an_arm_cpu_is_named_from_its_id_register),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
