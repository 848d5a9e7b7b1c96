#include "results/csv.h"

#include "base/base.h"
#include "catalog/choice.h"
#include "results/document.h"

#include <string.h>

/* The columns after this one follow any counter, so that no column of an earlier version moves. */
enum { LAST_BEFORE_COUNTERS = 24, MOST_COLUMNS = 64 };

static const char *const counter_columns[] = {"name", "value", "unit", "source", "reason", NULL};

void print_csv_text(const char *text, FILE *to) {
    const bool quoted = strpbrk(text, ",;\"\r\n");
    fputs(quoted ? "\"" : "", to);
    if (*text && strchr("=+-@\t\r", *text))
        fputc('\'', to);
    for (; *text; text++)
        fprintf(to, *text == '"' ? "\"%c" : "%c", *text);
    fputs(quoted ? "\"" : "", to);
}

static void print_field(const json_t *row, const char *column, FILE *to) {
    const json_t *value = json_at_path(row, column);
    if (json_is_object(value)) {
        char *text = parameters_text(value, 15);
        print_csv_text(text, to);
        free(text);
    } else if (json_is_string(value)) {
        print_csv_text(json_string_value(value), to);
    } else if (json_is_number(value)) {
        fprintf(to, "%.15g", json_number_value(value));
    } else if (json_is_boolean(value)) {
        fputs(json_is_true(value) ? "true" : "false", to);
    }
}

static void print_fields(const json_t *row, const char *const *columns, char end, FILE *to) {
    for (; *columns; columns++) {
        print_field(row, *columns, to);
        fputc(columns[1] ? ',' : end, to);
    }
}

static void print_headings(const char *const *columns, const char *end, FILE *to) {
    for (; *columns; columns++)
        fprintf(to, "%s%s", *columns, columns[1] ? "," : end);
}

static void print_rows(const json_t *rows, const char *const *columns, FILE *to) {
    print_headings(columns, "\n", to);
    FOR_EACH_JSON (row, rows)
        print_fields(row, columns, '\n', to);
}

static void print_comparisons_csv(const json_t *comparisons, FILE *to) {
    static const char *const runs[] = {"baseline", "other", NULL};
    const char *columns[] = {"label",
                             "n",
                             "threads",
                             "first.status",
                             "second.status",
                             "first.iterations",
                             "second.iterations",
                             "first.seconds",
                             "second.seconds",
                             "speedup",
                             "speedup_low",
                             "speedup_high",
                             "p_value",
                             "verdict",
                             NULL,
                             NULL};
    if (json_object_get(json_array_get(json_object_get(json_array_get(comparisons, 0), "cells"), 0),
                        "varied"))
        columns[COUNT_OF(columns) - 2] = "varied";
    print_headings(runs, ",", to);
    print_headings(columns, "\n", to);
    FOR_EACH_JSON (comparison, comparisons)
        FOR_EACH_JSON (row, json_object_get(comparison, "cells")) {
            print_fields(comparison, runs, ',', to);
            print_fields(row, columns, '\n', to);
        }
}

static void print_ceilings_csv(const json_t *machine, FILE *to) {
    fputs("threads,peak_gflops,bytes,gb_per_second,level\n", to);
    FOR_EACH_JSON (ceilings, json_object_get(machine, "ceilings"))
        FOR_EACH_JSON (point, json_object_get(ceilings, "bandwidth")) {
            fprintf(to, "%zu,%.6g,%zu,%.6g,", get_count(ceilings, "threads"),
                    get_number(ceilings, "gflops"), get_count(point, "bytes"),
                    get_number(point, "gb_per_second"));
            print_csv_text(get_text(point, "level"), to);
            fputc('\n', to);
        }
}

static const char **last_column(const char **columns) {
    while (*columns)
        columns++;
    return columns;
}

void print_csv(const json_t *document, FILE *to) {
    if (text_is(get_text(json_object_get(document, "run"), "command"), "machine")) {
        print_ceilings_csv(json_object_get(document, "machine"), to);
        return;
    }
    if (json_object_get(document, "checks")) {
        static const char *const columns[] = {"experiment", "case",    "published", "measured",
                                              "tolerance",  "verdict", "reason",    NULL};
        print_rows(json_object_get(document, "checks"), columns, to);
        return;
    }
    if (json_object_get(document, "conformance")) {
        static const char *const columns[] = {"kernel", "test", "runs", "verdict", "reason", NULL};
        print_rows(json_object_get(document, "conformance"), columns, to);
        return;
    }
    if (json_object_get(document, "comparisons")) {
        print_comparisons_csv(json_object_get(document, "comparisons"), to);
        return;
    }
    const json_t *results = json_object_get(document, "results");
    const bool counted = document_first_result(document).counters;
    const char *result_columns[MOST_COLUMNS] = {0};
    const char **added_columns = result_columns + LAST_BEFORE_COUNTERS + 1;
    const result_field *field = NULL;
    for (size_t index = 0; (field = result_field_at(index)); index++)
        if (field->csv_column > 0)
            result_columns[field->csv_column - (field->csv_column <= LAST_BEFORE_COUNTERS)] =
                field->key;
    if (document_first_result(document).varied)
        *last_column(added_columns) = "varied";
    print_headings(
        result_columns,
        counted ? ",counter,counter_value,counter_unit,counter_source,counter_reason," : ",", to);
    print_headings(added_columns, "\n", to);
    /* With counters, a result has a row for each of them. */
    FOR_EACH_JSON (result, results) {
        const json_t *counters = json_object_get(result, "counters");
        for (size_t index = 0; index == 0 || index < json_array_size(counters); index++) {
            print_fields(result, result_columns, ',', to);
            if (counted)
                print_fields(json_array_get(counters, index), counter_columns, ',', to);
            print_fields(result, added_columns, '\n', to);
        }
    }
}
