#include "results/csv.h"

#include <string.h>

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

/* Writes the value of a key, in which a dot reaches into a part of the record. */
static void print_value(const record_type *type, const void *record, const char *key, FILE *to) {
    const size_t length = strcspn(key, ".");
    const record_field *field = record_field_named(type, short_of("%.*s", (int)length, key).text);
    if (key[length] == '.') {
        if (field_part(record, field))
            print_value(field->type, field_part(record, field), key + length + 1, to);
        return;
    }
    const plain_value value = field_value(type, record, field);
    if (value.kind == VALUE_TEXT)
        print_csv_text(value.text, to);
    else if (value.kind == VALUE_FLAG)
        fputs(value.number != 0 ? "true" : "false", to);
    else if (value_is_number(value))
        fprintf(to, "%.*g", STORED_DIGITS, value.number);
}

static void print_values(const record_type *type, const void *record, const char *const *columns,
                         char end, FILE *to) {
    for (; *columns; columns++) {
        print_value(type, record, *columns, to);
        fputc(columns[1] ? ',' : end, to);
    }
}

/* Writes a row for each record in one of the document's lists. */
static void print_rows(const result_document *document, const char *key, const char *const *columns,
                       FILE *to) {
    const record_field *list = record_field_named(&document_type, key);
    const record_list rows = field_records(document, list);
    print_headings(columns, "\n", to);
    FOR_EACH (row, rows)
        print_values(list->type, row, columns, '\n', to);
}

static void print_comparisons_csv(comparison_list comparisons, FILE *to) {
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
    if (comparisons.count > 0 && comparisons.at[0]->cells.count > 0 &&
        comparisons.at[0]->cells.at[0]->id.varied.count > 0)
        columns[COUNT_OF(columns) - 2] = "varied";
    print_headings(runs, ",", to);
    print_headings(columns, "\n", to);
    FOR_EACH (comparison, comparisons)
        FOR_EACH (row, comparison->cells) {
            print_values(&comparison_type, comparison, runs, ',', to);
            print_values(&compared_case_type, row, columns, '\n', to);
        }
}

static void print_ceilings_csv(const machine_record *machine, FILE *to) {
    fputs("threads,peak_gflops,bytes,gb_per_second,level\n", to);
    FOR_EACH (ceilings, machine->ceilings)
        FOR_EACH (point, ceilings->bandwidth) {
            fprintf(to, "%zu,%.6g,%zu,%.6g,", ceilings->threads, ceilings->gflops, point->bytes,
                    point->gb_per_second);
            print_csv_text(point->level, to);
            fputc('\n', to);
        }
}

/* Writes the columns of one counter. They are empty for a result without counters. */
static void print_counter(counter_list counters, size_t index, FILE *to) {
    const counter_record *counter =
        index < counters.count ? counters.at[index] : record_new(&counter_type);
    print_values(&counter_type, counter, counter_columns, ',', to);
}

void print_csv(const result_document *document, FILE *to) {
    if (document_is_from(document, "machine")) {
        print_ceilings_csv(&document->machine, to);
        return;
    }
    if (LIST_IS_PRESENT(document->checks)) {
        static const char *const columns[] = {"experiment", "case",    "published", "measured",
                                              "tolerance",  "verdict", "reason",    NULL};
        print_rows(document, "checks", columns, to);
        return;
    }
    if (LIST_IS_PRESENT(document->conformance)) {
        static const char *const columns[] = {"kernel", "test", "runs", "verdict", "reason", NULL};
        print_rows(document, "conformance", columns, to);
        return;
    }
    if (LIST_IS_PRESENT(document->comparisons)) {
        print_comparisons_csv(document->comparisons, to);
        return;
    }
    static const char *const first_columns[] = {"kernel",
                                                "label",
                                                "parameters",
                                                "problem",
                                                "n",
                                                "unknowns",
                                                "threads",
                                                "threads_used",
                                                "status",
                                                "iterations",
                                                "normalized_iterations",
                                                "error",
                                                "residual",
                                                "seconds",
                                                "seconds_low",
                                                "seconds_high",
                                                "setup_seconds",
                                                "noisy",
                                                "unknowns_per_second",
                                                "model.gb_per_second",
                                                "model.gflops",
                                                "reason",
                                                "predicted_iterations",
                                                "steps",
                                                NULL};
    const case_result *first = document_first_result(document);
    const char *const added_columns[] = {"call_seconds",
                                         "first_call_seconds",
                                         "call_iterations",
                                         "relative_error",
                                         "suspect",
                                         first->id.varied.count > 0 ? "varied" : NULL,
                                         NULL};
    const bool counted = LIST_IS_PRESENT(first->counters);
    print_headings(
        first_columns,
        counted ? ",counter,counter_value,counter_unit,counter_source,counter_reason," : ",", to);
    print_headings(added_columns, "\n", to);
    /* With counters, a result has a row for each of them. */
    FOR_EACH (result, document->results)
        for (size_t index = 0; index == 0 || index < result->counters.count; index++) {
            print_values(&case_type, result, first_columns, ',', to);
            if (counted)
                print_counter(result->counters, index, to);
            print_values(&case_type, result, added_columns, '\n', to);
        }
}
