/* Valid result documents for the mutation tests. Together they have every section that a command
 * writes. */
#ifndef HSTAR_TESTS_RESULT_SEEDS_H
#define HSTAR_TESTS_RESULT_SEEDS_H

#include "support.h"

#include "analysis/comparison.h"
#include "analysis/findings.h"
#include "analysis/reasons.h"
#include "results/store.h"

#include <jansson.h>

#define JSON_TEXT(...) #__VA_ARGS__

// clang-format off
static const char common_sections[] = JSON_TEXT({
    "format": 1,
    "machine": {"cpu": "A CPU", "isa": "avx2", "cores": 2, "usable_cores": 2, "numa_nodes": 2, "pinned_by": "hstar",
                "caches": [{"level": 1, "bytes": 32768, "shared_by_cpus": 1}], "disturbances": ["a virtual machine"],
                "counters": [{"source": "perf", "available": false, "reason": "no PMU"}],
                "ceilings": [{"threads": 1, "gflops": 40.0, "chain_gflops": 2.0, "bandwidth": [
                    {"bytes": 16000, "gb_per_second": 200.0, "level": "L1"},
                    {"bytes": 500000000, "gb_per_second": 20.0, "level": "memory"}]}]},
    "run": {"rerun": ["bench", "-n", "8"], "environment": {"OMP_PROC_BIND": "false"}, "cost": "flops",
            "time": "iterations", "complete": true, "settings": {"problem": "square", "sizes": [8, 16], "threads": [1]}},
    "results": []});

static const char common_keys[] = JSON_TEXT({
    "problem": "square", "status": "converged", "parameters": {"omega": 1.5}, "tolerance": 1e-6, "threads_used": 1,
    "time": "iterations", "model": {"flops_per_unknown": 7.0, "bytes_per_unknown": 24.0, "gflops": 5.0}});

/* `sections` go into the document, and `keys` into each result. The counts say how many results there are. */
typedef struct {
    const char *command;
    size_t kernels, sizes, thread_counts, axes;
    const char *sections, *keys;
    const char *printed; /* text that its table must have */
} result_form;

static const result_form result_forms[] = {
    {"solve", 1, 1, 1, 0, JSON_TEXT({"problem": {"name": "p.ini", "text": "[equation]\ns = 1\n"}}), JSON_TEXT({
        "history": [[0, 1.0, 1.0], [1, 0.1, 0.2]], "fluxes": {"west": 0.25}, "integrals": {"source": 1.0},
        "cut_fluxes": [{"flux": 1.0, "centre": [0.5, 0.5]}, {"flux": 2.0, "centre": [0.1, 0.2, 0.3]}],
        "first_call_phases": {"assemble": 1e-6}, "call_seconds": 1e-5, "first_call_seconds": 2e-5,
        "solution": {"x": [0.0, 0.5, 1.0], "y": [0.0, 1.0], "averaged_nodes": 4, "z": 0.5,
                     "u": [[0.0, 1.0, 2.0], [3.0, null, 5.0]], "error": [[0.0, 0.1, 0.0], [0.0, null, 0.1]]}}),
     "west 0.25"},
    {"bench", 2, 1, 1, 0, JSON_TEXT({"gate": {"baseline": "adi/simd", "threshold": 0.05, "verdict": "open", "cases": [
        {"label": "rbsor/simd", "n": 8, "threads": 1, "ratio": 0.5, "ratio_low": 0.4, "ratio_high": 0.6, "passes": 5}]}}),
     JSON_TEXT({"history": [[0, 1.0, 1.0], [1, 0.1, 0.2]]}), "The gate is open"},
    {"bench", 1, 2, 1, 1, "{}", "{}", "k0=10"},
    {"bench", 1, 1, 1, 2, "{}", "{}", "k0=10,isa=avx2"},
    {"crossover", 3, 5, 1, 0, JSON_TEXT({"jumps": [{"factor": 2.0, "text": "A jump."}]}), "{}", "1/16"},
    {"crossover", 2, 3, 2, 0, "{}", JSON_TEXT({"least_work": {"iterations": 3, "normalized_iterations": 9.0}}), "1/16"},
    {"crossover", 2, 3, 1, 2, "{}", "{}", "With k0=10,isa=avx2:"},
    {"compare", 2, 2, 1, 0, "{}", "{}", "Iteration counts changed in 0 of 4 cases"},
    {"race", 2, 1, 1, 0, JSON_TEXT({"dropped": [{"label": "sor/naive", "n": 8, "threads": 1, "reason": "lost"}], "races": [
        {"n": 8, "threads": 1, "winner": "adi/simd", "first_call_winner": "rbsor/simd", "command": "hstar solve",
         "library_line": "a line", "program": "int main", "program_file": "winner.c", "ranking": [
            {"label": "adi/simd", "call_seconds": 1e-6, "first_call_seconds": 9e-6, "pays_from_solves": 4},
            {"label": "rbsor/simd", "call_seconds": 2e-6, "first_call_seconds": 3e-6, "level_with_winner": true}]}]}),
     "{}", "use adi/simd"},
    {"tune", 1, 1, 1, 0, JSON_TEXT({"tuned": [{"n": 8, "best": "adi:m=4", "gain": 1.1, "trials": 7, "curves": {
        "m": [{"value": 4, "ratio": 0.9}, {"value": 64, "ratio": 2.0}], "shifts": [{"value": "pr", "ratio": 1.0}]}}]}),
     "{}", "-k adi:m=4"},
    {"accuracy", 2, 2, 1, 0, JSON_TEXT({"accuracy": {"source": "richardson", "order": 2.0, "settled": true,
        "meshes": [{"n": 8, "change": 0.01, "mesh_error": 0.013, "fluxes": {"west": 0.25}}, {"n": 12, "mesh_error": 0.003}],
        "worst_at": [0.4, 0.5], "fluxes": {"west": {"value": 0.25, "uncertainty": 5e-5, "order": 1.7}},
        "crossovers": [{"seconds": 1e-4, "error": 0.01, "coarse": "rbsor/simd", "fine": "adi/simd"}],
        "advice": {"n": 36, "kernel": "adi/simd", "tolerance": 5e-7, "command": "hstar solve", "error": 0.001}}}),
     "{}", "hstar solve"},
    {"profile", 2, 1, 1, 0, "{}", JSON_TEXT({
        "counters": [{"name": "memory_traffic", "value": 24.0, "unit": "bytes", "source": "likwid", "per_thread": [24.0]},
                     {"name": "cycles", "value": null, "source": "perf", "reason": "no PMU"}],
        "phases": [{"name": "smooth", "level": 0, "seconds": 1e-4, "wait_seconds": 1e-5},
                   {"name": "restrict", "level": 3, "seconds": 2e-5, "wait_seconds": 0.0,
                    "counters": [{"name": "cpi", "value": 0.5, "source": "likwid"}]}],
        "traffic": {"l2": 16.0, "l3": 24.0, "memory": 20.0, "source": "likwid"},
        "measured": {"flops_per_byte": 0.3, "gflops": 4.0}, "limited_by": "memory", "evidence": "It streams."}),
     "It streams."},
    {"reproduce", 0, 0, 0, 0, JSON_TEXT({"papers": {"heat-1955": "A paper"},
        "checks": [{"experiment": "heat-1955", "case": "an error", "published": 0.0042, "measured": 0.005,
                    "tolerance": "0.0001", "verdict": "differs", "reason": "a misprint"}],
        "graphs": [{"name": "heat", "title": "Heat", "x": "t", "y": "error", "logarithmic": "xy", "n_star": 14.0,
                    "curves": {"ADI": [[0.002, 0.04, 0.04], [0.004, 0.02]]}}]}), "{}", "heat-1955"},
    {"check", 0, 0, 0, 0, JSON_TEXT({"conformance": [{"kernel": "adi/simd", "test": "sizes", "runs": 3, "verdict": "failed",
                                                      "reason": "it differs"}]}), "{}", "1 failed"},
    {"machine", 0, 0, 0, 0, "{}", "{}", "A CPU"},
};
// clang-format on

static inline void add_members(json_t *object, const char *text) {
    json_t *members = json_loads(text, 0, NULL);
    assert_non_null(members);
    json_object_update(object, members);
    json_decref(members);
}

/* The kernels' times are powers of n that all cross at n = 16. */
static inline json_t *seed_result(const result_form *form, size_t kernel, size_t n,
                                  size_t threads) {
    static const char *const labels[] = {"adi/simd", "rbsor/simd", "cheb2/simd"};
    const double work = pow((double)n / 16, 2 + (double)kernel);
    const double seconds = 1e-3 * work / (double)threads;
    json_t *result = json_pack("{s[fff] s[ff]}", "samples", 0.99 * seconds, seconds, 1.01 * seconds,
                               "pass_seconds", 0.99 * seconds, 1.01 * seconds);
    add_members(result, common_keys);
    add_members(result, form->keys);
    json_object_set_new(result, "kernel", json_string(labels[kernel]));
    json_object_set_new(result, "label", json_string(labels[kernel]));
    json_object_set_new(result, "n", json_integer((json_int_t)(n)));
    json_object_set_new(result, "threads", json_integer((json_int_t)(threads)));
    json_object_set_new(result, "unknowns", json_integer((json_int_t)n * (json_int_t)n));
    json_object_set_new(result, "iterations", json_integer((json_int_t)(n)));
    json_object_set_new(result, "normalized_iterations", json_real(100 * work));
    json_object_set_new(result, "seconds", json_real(seconds));
    json_object_set_new(result, "seconds_low", json_real(0.99 * seconds));
    json_object_set_new(result, "seconds_high", json_real(1.01 * seconds));
    json_object_set_new(result, "unknowns_per_second", json_real((double)(n * n * n) / seconds));
    return result;
}

static inline void add_seed_results(json_t *results, const result_form *form, size_t n) {
    static const char *const points[][2] = {
        {"{}", NULL},
        {JSON_TEXT({"varied" : {"k0" : 1}}), JSON_TEXT({"varied" : {"k0" : 10}})},
        {JSON_TEXT({"varied" : {"k0" : 1, "isa" : "generic"}}),
         JSON_TEXT({"varied" : {"k0" : 10, "isa" : "avx2"}})}};
    for (size_t point = 0; point < COUNT_OF(*points) && points[form->axes][point]; point++)
        for (size_t kernel = 0; kernel < form->kernels; kernel++)
            for (size_t threads = 1; threads <= form->thread_counts; threads++) {
                json_t *result = seed_result(form, kernel, n, threads);
                add_members(result, points[form->axes][point]);
                json_array_append_new(results, result);
            }
}

static inline result_document *document_of(const json_t *value) {
    char *text = json_dumps(value, JSON_COMPACT);
    result_document *document = store_parse(&document_type, text, strlen(text), &(syntax_error){0});
    free(text);
    return document;
}

static inline json_t *json_of(const result_document *document) {
    char *text = store_line(&document_type, document, LINE_FOR_JOURNAL);
    json_t *value = json_loads(text, 0, NULL);
    free(text);
    return value;
}

/* The findings come from the program's own analysis, as they do in a real run. */
static inline json_t *result_seed(const result_form *form) {
    static const size_t sizes[] = {8, 12, 24, 32, 48};
    json_t *plain = json_object();
    add_members(plain, common_sections);
    add_members(plain, form->sections);
    json_object_set_new(json_object_get(plain, "run"), "command", json_string(form->command));
    for (size_t index = 0; index < form->sizes; index++)
        add_seed_results(json_object_get(plain, "results"), form, sizes[index]);
    result_document *document = document_of(plain);
    if (text_is(form->command, "bench"))
        fits_add(document);
    if (text_is(form->command, "crossover"))
        findings_add(document);
    if (text_is(form->command, "profile"))
        reasons_add(document);
    if (text_is(form->command, "compare")) {
        result_document *run = document_of(plain);
        comparison_record *comparison =
            comparison_new((named_run){"before", run}, (named_run){"after", run},
                           (gate_rule){0.05, NAN, FALSE_ALARMS}, &(failure){0});
        assert_non_null(comparison);
        LIST_ADD(document->comparisons, comparison);
        LIST_START(document->results);
    }
    json_decref(plain);
    return json_of(document);
}

#endif
