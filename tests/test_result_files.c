/*
 * Damaged result files and journals. Each is refused with a message, or else is printed in every
 * format, compared, reported and turned into the files of its figures without a fault.
 */
#include "support.h"

#include "analysis/reopen.h"
#include "fuzz.h"
#include "output/plot/plot.h"
#include "output/print.h"
#include "output/report/report.h"
#include "result_seeds.h"
#include "results/folder.h"

#include <unistd.h>

enum { ROUNDS = 40 };

static char *folder;

/* A place in a document: a member of an object, or else an element of an array. */
typedef struct {
    json_t *parent;
    const char *key;
    size_t index;
} json_place;

static json_t *value_at(json_place place) {
    return place.key ? json_object_get(place.parent, place.key)
                     : json_array_get(place.parent, place.index);
}

static size_t child_count(const json_t *value) {
    return json_object_size(value) + json_array_size(value);
}

/* Walks down from the top, so that a section with few values is hit as often as one with many. */
static json_place random_place(json_t *document, uint64_t *state) {
    enum { STOPS_ONCE_IN = 8 };
    json_place place = {0};
    json_t *parent = document;
    do {
        place = (json_place){parent, NULL, random_next(state) % child_count(parent)};
        void *member = json_object_iter(parent);
        for (size_t step = 0; step < place.index; step++)
            member = json_object_iter_next(parent, member);
        place.key = json_object_iter_key(member);
        parent = value_at(place);
    } while (child_count(parent) > 0 && random_next(state) % STOPS_ONCE_IN != 0);
    return place;
}

static json_t *odd_value(uint64_t *state) {
    static const char *const values[] = {
        "null",
        "true",
        "0",
        "1",
        "2",
        "-1",
        "1000000",
        "9223372036854775807",
        "0.0",
        "-2.5",
        "1e-320",
        "1e308",
        "\"\"",
        "\"%s%n\"",
        "\"diverged\"",
        "\"call\"",
        "\"adi/simd\"",
        "[]",
        "[null]",
        "[[1]]",
        "{}",
        "{\"k0\": []}",
        "\"a text that is much too long for any buffer of forty-eight characters\""};
    return json_loads(values[random_next(state) % COUNT_OF(values)], JSON_DECODE_ANY, NULL);
}

/* Removes a value, repeats it, or replaces it. The document stays valid JSON. */
static void mutate_value(json_t *document, json_t *within, uint64_t *state) {
    enum { REMOVE, REPEAT, COPY_ANOTHER, KINDS = 8 };
    const json_place place = random_place(child_count(within) > 0 ? within : document, state);
    const uint64_t kind = random_next(state) % KINDS;
    if (kind == REMOVE && place.key) {
        json_object_del(place.parent, place.key);
    } else if (kind == REMOVE) {
        json_array_remove(place.parent, place.index);
    } else if (kind == REPEAT && !place.key) {
        json_array_append_new(place.parent, json_deep_copy(value_at(place)));
    } else {
        json_t *value = kind == COPY_ANOTHER
                            ? json_deep_copy(value_at(random_place(document, state)))
                            : odd_value(state);
        if (place.key)
            json_object_set_new(place.parent, place.key, value);
        else
            json_array_set_new(place.parent, place.index, value);
    }
}

/* Half of the edits go to the results, which the most code reads. */
static json_t *mutate_values(const json_t *valid, uint64_t *state) {
    enum { MOST_EDITS = 4 };
    json_t *copy = json_deep_copy(valid);
    for (size_t edits = 1 + random_next(state) % MOST_EDITS; edits > 0; edits--)
        mutate_value(copy, random_next(state) % 2 ? json_object_get(copy, "results") : copy, state);
    return copy;
}

static void append_line(char **text, const json_t *value) {
    char *line = json_dumps(value, JSON_COMPACT | JSON_ENCODE_ANY);
    text_append(text, "%s\n", line);
    free(line);
}

/* A journal has a line for the document without its results, and then a line for each result. */
static char *file_text(const json_t *document, bool is_journal) {
    const json_t *results = is_journal ? json_object_get(document, "results") : NULL;
    json_t *first_line = json_copy((json_t *)document);
    if (json_is_array(results))
        json_object_set_new(first_line, "results", json_array());
    char *text = NULL;
    append_line(&text, first_line);
    for (size_t index = 0; index < json_array_size(results); index++)
        append_line(&text, json_array_get(results, index));
    json_decref(first_line);
    return text;
}

/* Returns NULL if the file is refused. */
static result_document *open_as(const char *name, const char *bytes, size_t size) {
    char *path = text_of("%s/%s", folder, name);
    FILE *stream = fopen(path, "wbe");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    fclose(stream);
    failure why = {{0}};
    result_document *document = document_read(folder, &why);
    assert_true(document || why.text[0] != '\0');
    unlink(path);
    free(path);
    return document;
}

/* The caller frees it. */
static char *printed(const result_document *document, output_format format) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    print_document(document, format, stream);
    fclose(stream);
    return text;
}

static void check_json_format(const result_document *document, output_format format) {
    char *text = printed(document, format);
    json_t *parsed = json_loads(text, 0, NULL);
    assert_non_null(parsed);
    json_decref(parsed);
    free(text);
}

/* The report compares the two, and adds findings to both. It warns that gnuplot is missing, which
 * is kept off the log. */
static void check_report(result_document *document, const json_t *valid) {
    const named_run runs[] = {{"damaged", document}, {"valid", document_of(valid)}};
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    FILE *const log = stderr;
    stderr = fopen("/dev/null", "we");
    report_write(runs, COUNT_OF(runs), stream);
    fclose(stderr);
    stderr = log;
    fclose(stream);
    assert_true(text_ends(text, "</html>\n"));
    free(text);
}

/* The report is the dearest part, and so is made for only some of the mutants. */
static void check_outputs(result_document *document, const json_t *valid, bool with_report) {
    enum { SVG = 1 };
    free(printed(document, FORMAT_TABLE));
    free(printed(document, FORMAT_MARKDOWN));
    free(printed(document, FORMAT_CSV));
    check_json_format(document, FORMAT_JSON);
    check_json_format(document, FORMAT_GBENCH);
    if (with_report) {
        findings_refresh(document);
        check_report(document, valid);
    } else {
        failure why = {{0}};
        char *figures = temporary_folder_make();
        const bool had_no_figures =
            plot_document(document, (plot_request){figures, SVG, .replaces_any_file = true}, &why);
        temporary_folder_remove(figures);
        assert_true(had_no_figures || text_starts(why.text, "gnuplot was not found"));
    }
}

static void check_seed(const result_form *form, const json_t *valid, const char *name) {
    char *text = file_text(valid, text_is(name, JOURNAL_FILE));
    result_document *document = open_as(name, text, strlen(text));
    assert_non_null(document);
    json_t *stored = json_of(document);
    assert_true(json_equal(json_object_get(stored, "results"), json_object_get(valid, "results")));
    json_decref(stored);
    char *table = printed(document, FORMAT_TABLE);
    if (!strstr(table, form->printed))
        fail_with("'%s' is missing from:\n%s", form->printed, table);
    check_outputs(document, valid, true);
    free(table);
    pool_release();
    free(text);
}

/* One mutant in four has damaged bytes, which mostly tests the refusals. The rest have odd values.
 */
static file_content mutant_of(const json_t *valid, bool is_journal, uint64_t *state) {
    const bool damages_bytes = random_next(state) % 4 == 0;
    json_t *document = damages_bytes ? json_deep_copy(valid) : mutate_values(valid, state);
    char *text = file_text(document, is_journal);
    const file_content mutant =
        damages_bytes ? mutate(text, strlen(text), state) : copy_of_bytes(text, strlen(text));
    free(text);
    json_decref(document);
    return mutant;
}

static void fuzz_file(const char *name, size_t rounds) {
    uint64_t state = strlen(name);
    size_t refused = 0;
    for (const result_form *form = result_forms; form < result_forms + COUNT_OF(result_forms);
         form++) {
        json_t *valid = result_seed(form);
        check_seed(form, valid, name);
        size_t opened = 0;
        for (size_t round = 0; round < rounds; round++) {
            const file_content mutant = mutant_of(valid, text_is(name, JOURNAL_FILE), &state);
            result_document *document = open_as(name, mutant.bytes, mutant.size);
            if (document)
                check_outputs(document, valid, round % 4 == 0);
            opened += document != NULL;
            refused += document == NULL;
            pool_release();
            free(mutant.bytes);
        }
        assert_true(opened > 0);
        json_decref(valid);
    }
    assert_true(refused > 0);
}

TEST(results_json) {
    fuzz_file(RESULTS_FILE, fuzz_rounds(ROUNDS));
}

TEST(journal) {
    fuzz_file(JOURNAL_FILE, fuzz_rounds(ROUNDS / 2));
}

static void compilers_of_a_caption(void **state) {
    (void)state;
    static const char *const rows[][3] = {{"adi/naive", "", ""},
                                          {"adi/same", "", "GNU 12.2.0"},
                                          {"mine/tile", "", "Clang 14.0.6"},
                                          {"gcr/naive", "mine/tile", "Clang 14.0.6"}};
    result_document *document = document_new();
    document->machine.compiler = "GNU 12.2.0";
    assert_string_equal(document_compilers(document), "GNU 12.2.0");
    for (size_t row = 0; row < COUNT_OF(rows); row++) {
        case_result *result = record_new(&case_type);
        result->kernel = rows[row][0];
        result->preconditioner = rows[row][1];
        result->compiler = rows[row][2];
        LIST_ADD(document->results, result);
    }
    assert_string_equal(document_compilers(document), "GNU 12.2.0; mine/tile: Clang 14.0.6");
}

int main(void) {
    folder = temporary_folder_make();
    /* Without gnuplot on the path, each figure's data and script are written and not drawn. */
    setenv("PATH", folder, 1);
    const struct CMUnitTest tests[] = {cmocka_unit_test(results_json), cmocka_unit_test(journal),
                                       cmocka_unit_test(compilers_of_a_caption)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    temporary_folder_remove(folder);
    return failures;
}
