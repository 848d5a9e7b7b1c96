/* The reader of LIKWID's CSV on made-up, cut and damaged text; and the scaling of perf events. */
#include "support.h"

#include "fuzz.h"
#include "measure/counters/likwid_csv.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/perf_events.h"

/* Markers on two threads, which no real capture at hand has. */
static const char sample[] = "the program's own, output\n"
                             "STRUCT,Info,3,,,\n"
                             "CPU name:,Some CPU  ,,,,\r\n"
                             "CPU type:,Some type,,,,\n"
                             "CPU clock:,2 GHz,,,,\n"
                             "TABLE,Region a: b,Group 1 Raw,MEM_DP,3,\n"
                             "Region Info,HWThread 4,HWThread 6,,,\n"
                             "RDTSC Runtime [s],2.000000,1.000000,,,\n"
                             "call count,1,1,,,\n"
                             "Event,Counter,HWThread 4,HWThread 6,,\n"
                             "INSTR_RETIRED_ANY,FIXC0,3.000000e+09,1000000000,,\n"
                             "CAS_COUNT_RD,MBOX0C0,125000000,0,,\n"
                             "CAS_COUNT_RD,MBOX8C0,-,nan,,\n"
                             "TABLE,Region a: b,Group 1 Raw STAT,MEM_DP,3,\n"
                             "Event,Counter,Sum,Min,Max,Avg\n"
                             "INSTR_RETIRED_ANY STAT,FIXC0,4000000000,1000000000,3000000000,2e9\n"
                             "CAS_COUNT_RD STAT,MBOX0C0,125000000,0,125000000,62500000\n"
                             "CAS_COUNT_RD STAT,MBOX8C0,0,inf,0,0\n"
                             "TABLE,Region a: b,Group 1 Metric,MEM_DP,5,\n"
                             "Metric,HWThread 4,HWThread 6,,,\n"
                             "CPI,1,3,,,\n"
                             "Energy [J],inf,0,,,\n"
                             "AVX DP [MFLOP/s],1,1,,,\n"
                             "DP [MFLOP/s],1500,500,,,\n"
                             "Memory bandwidth [MBytes/s],4000,0,,,\n";

/* Checks that the text gives either counters or a message, and never both or neither. */
static counter_list counters_from(file_content text) {
    failure why = {{0}};
    const likwid_block_list blocks = likwid_csv_parse(text.bytes, text.size, &why);
    assert_int_equal(blocks.count == 0, why.text[0] != '\0');
    counter_list counters = {0};
    if (blocks.count > 0) {
        likwid_add_counters(&counters, blocks, 1e9, "missing");
        likwid_add_raw_counters(&counters, blocks.at[0]);
    }
    free(text.bytes);
    return counters;
}

TEST(threads_are_combined_as_each_figure_needs) {
    const counter_list counters =
        counters_from((file_content){text_of("%s", sample), strlen(sample)});
    assert_near(counter_value(counters, "likwid", "flop_rate"), 2, 1e-12);
    assert_near(counter_value(counters, "likwid", "memory_traffic"), 8, 1e-12);
    assert_near(counter_value(counters, "likwid", "operational_intensity"), 0.5, 1e-12);
    assert_near(counter_value(counters, "likwid", "cpi"), 1.5, 1e-12);
    assert_near(counter_value(counters, "likwid", "INSTR_RETIRED_ANY:FIXC0"), 4e9, 0);
    assert_true(isnan(counter_value(counters, "likwid", "energy")));
    assert_true(isnan(counter_value(counters, "likwid", "CAS_COUNT_RD:MBOX8C0")));
    pool_release();
}

TEST(every_truncation_before_the_last_padding_is_noticed) {
    for (size_t size = 0; size < strlen(sample) - strlen(",,\n"); size++)
        assert_int_equal(
            counters_from((file_content){text_of("%.*s", (int)size, sample), size}).count, 0);
}

TEST(damage_gives_a_message_or_a_result) {
    uint64_t seed = 4;
    size_t accepted = 0;
    for (size_t round = 0; round < 20000; round++) {
        const counter_list counters = counters_from(mutate(sample, strlen(sample), &seed));
        accepted += counters.count > 0;
        pool_release();
    }
    assert_in_range(accepted, 500, 15000);
}

TEST(a_multiplexed_event_is_scaled_and_one_that_never_ran_is_missing) {
    assert_near(perf_scaled((perf_reading){100, 40, 10}), 400, 0);
    assert_near(perf_scaled((perf_reading){0, 40, 40}), 0, 0);
    assert_true(isnan(perf_scaled((perf_reading){0, 40, 0})));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_are_combined_as_each_figure_needs),
        cmocka_unit_test(every_truncation_before_the_last_padding_is_noticed),
        cmocka_unit_test(damage_gives_a_message_or_a_result),
        cmocka_unit_test(a_multiplexed_event_is_scaled_and_one_that_never_ran_is_missing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
