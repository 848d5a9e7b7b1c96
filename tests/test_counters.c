/* The reader of LIKWID's CSV on made-up, cut and damaged text; and the scaling of perf events. */
#include "support.h"

#include "fuzz.h"
#include "measure/counters/counter.h"
#include "measure/counters/likwid_csv.h"
#include "measure/counters/likwid_metrics.h"
#include "measure/counters/perf_events.h"
#include "measure/profiling/limit.h"

/* Markers on two threads, which no real capture at hand has. */
static const char sample[] = "the program's own, output\n"
                             "STRUCT,Info,3,,,\n"
                             "CPU name:,Some CPU  ,,,,\r\n"
                             "CPU type:,Some type,,,,\n"
                             "CPU clock:,2 GHz,,,,\n"
                             "TABLE,Region a: b,Group 1 Raw,MEM_DP,2,\n"
                             "Region Info,HWThread 4,HWThread 6,,,\n"
                             "RDTSC Runtime [s],2.000000,1.000000,,,\n"
                             "call count,1,1,,,\n"
                             "Event,Counter,HWThread 4,HWThread 6,,\n"
                             "INSTR_RETIRED_ANY,FIXC0,3.000000e+09,1000000000,,\n"
                             "CAS_COUNT_RD,MBOX8C0,-,nan,,\n"
                             "TABLE,Region a: b,Group 1 Raw STAT,MEM_DP,2,\n"
                             "Event,Counter,Sum,Min,Max,Avg\n"
                             "INSTR_RETIRED_ANY STAT,FIXC0,4000000000,1000000000,3000000000,2e9\n"
                             "CAS_COUNT_RD STAT,MBOX8C0,0,inf,0,0\n"
                             "TABLE,Region a: b,Group 1 Metric,MEM_DP,5,\n"
                             "Metric,HWThread 4,HWThread 6,,,\n"
                             "CPI,1,3,,,\n"
                             "Energy [J],inf,0,,,\n"
                             "AVX DP [MFLOP/s],1,1,,,\n"
                             "DP [MFLOP/s],1500,500,,,\n"
                             "Memory bandwidth [MBytes/s],4000,0,,,\n";

/* Either counters or a message, and never both or neither. */
static json_t *counters_from(file_content text) {
    failure why = {{0}};
    json_t *blocks = likwid_csv_parse(text.bytes, text.size, &why);
    assert_int_equal(blocks == NULL, why.text[0] != '\0');
    json_t *result = blocks ? json_object() : NULL;
    if (blocks) {
        likwid_add_counters(result, blocks, 1e9, "missing");
        likwid_add_raw_counters(result, json_array_get(blocks, 0));
    }
    json_decref(blocks);
    free(text.bytes);
    return result;
}

TEST(threads_are_combined_as_each_figure_needs) {
    json_t *result = counters_from((file_content){text_of("%s", sample), strlen(sample)});
    assert_near(counter_value(result, "likwid", "flop_rate"), 2, 1e-12);
    assert_near(counter_value(result, "likwid", "memory_traffic"), 8, 1e-12);
    assert_near(counter_value(result, "likwid", "operational_intensity"), 0.5, 1e-12);
    assert_near(counter_value(result, "likwid", "cpi"), 1.5, 1e-12);
    assert_near(counter_value(result, "likwid", "INSTR_RETIRED_ANY:FIXC0"), 4e9, 0);
    assert_true(isnan(counter_value(result, "likwid", "energy")));
    assert_true(isnan(counter_value(result, "likwid", "CAS_COUNT_RD:MBOX8C0")));
    json_decref(result);
}

TEST(every_truncation_before_the_last_padding_is_noticed) {
    for (size_t size = 0; size < strlen(sample) - strlen(",,\n"); size++)
        assert_null(counters_from((file_content){text_of("%.*s", (int)size, sample), size}));
}

TEST(damage_gives_a_message_or_a_result) {
    uint64_t seed = 4;
    size_t accepted = 0;
    for (size_t round = 0; round < 20000; round++) {
        json_t *result = counters_from(mutate(sample, strlen(sample), &seed));
        accepted += result != NULL;
        json_decref(result);
    }
    assert_in_range(accepted, 500, 15000);
}

TEST(a_multiplexed_event_is_scaled_and_one_that_never_ran_is_missing) {
    assert_near(perf_scaled((perf_reading){100, 40, 10}), 400, 0);
    assert_near(perf_scaled((perf_reading){0, 40, 40}), 0, 0);
    assert_true(isnan(perf_scaled((perf_reading){0, 40, 0})));
}

static void the_limit_is_named_only_where_the_evidence_decides(void **state) {
    (void)state;
    static const struct {
        limit_shares shares;
        const char *name;
    } cases[] = {
        {{4, 0, 0.9, 0.02, NAN, NAN}, "memory"},      {{2, 0, 0.8, 0.2, NAN, NAN}, "l2"},
        {{1, 0, 0.03, 0.3, NAN, 0.9}, "latency"},     {{1, 0, 0, 0.75, 0.8, NAN}, "arithmetic"},
        {{2, 0, 0.2, 0.3, 0.7, NAN}, "instructions"}, {{4, 0.5, 0.7, 0, NAN, NAN}, "waiting"},
        {{3, 0.1, 0.5, 0.4, NAN, NAN}, "mixed"},      {{3, 0, NAN, NAN, NAN, NAN}, "mixed"}};
    for (size_t index = 0; index < COUNT_OF(cases); index++)
        assert_string_equal(limit_named(cases[index].shares), cases[index].name);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_limit_is_named_only_where_the_evidence_decides),
        cmocka_unit_test(threads_are_combined_as_each_figure_needs),
        cmocka_unit_test(every_truncation_before_the_last_padding_is_noticed),
        cmocka_unit_test(damage_gives_a_message_or_a_result),
        cmocka_unit_test(a_multiplexed_event_is_scaled_and_one_that_never_ran_is_missing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
