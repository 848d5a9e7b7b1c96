/*
 * A row of CSV is made of one record, or of one and an item of a list in it: a result and a
 * counter, say. Scripts may count the columns, so those that a release has written keep their
 * places.
 */
#include "results/csv.h"

#include <string.h>

typedef enum { OUTER, INNER, LEVELS } row_level;

typedef struct {
    const char *heading;
    const char *key; /* A dot in it reaches into a part of the record. */
    row_level level;
} csv_column;

typedef struct {
    const record_type *types[LEVELS];
    LIST_OF(csv_column) columns;
    int digits;
} csv_layout;

/* Writes a text in a way that a spreadsheet will not take for a formula. */
static void print_text(const char *text, FILE *to) {
    const bool quoted = strpbrk(text, ",;\"\r\n");
    fputs(quoted ? "\"" : "", to);
    if (*text && strchr("=+-@\t\r", *text))
        fputc('\'', to);
    for (; *text; text++)
        fprintf(to, *text == '"' ? "\"%c" : "%c", *text);
    fputs(quoted ? "\"" : "", to);
}

static void print_value(const record_type *type, const void *record, const char *key, int digits,
                        FILE *to) {
    const size_t length = strcspn(key, ".");
    const record_field *entry = record_field_named(type, short_of("%.*s", (int)length, key).text);
    if (key[length] == '.') {
        if (field_part(record, entry))
            print_value(entry->type, field_part(record, entry), key + length + 1, digits, to);
        return;
    }
    const plain_value value = field_value(type, record, entry);
    if (value.kind == VALUE_TEXT)
        print_text(value.text, to);
    else if (value.kind == VALUE_FLAG)
        fputs(value.number != 0 ? "true" : "false", to);
    else if (value_is_number(value))
        fprintf(to, "%.*g", value.kind == VALUE_WHOLE ? STORED_DIGITS : digits, value.number);
}

/* Without an inner record, its columns are empty. */
static void print_row(const csv_layout *layout, const void *outer, const void *inner, FILE *to) {
    FOR_EACH (column, layout->columns) {
        const void *record = column.level == OUTER ? outer : inner;
        if (record)
            print_value(layout->types[column.level], record, column.key, layout->digits, to);
        fputc(column_index + 1 < layout->columns.count ? ',' : '\n', to);
    }
}

static void print_headings(const csv_layout *layout, FILE *to) {
    FOR_EACH (column, layout->columns)
        fprintf(to, "%s%c", column.heading, column_index + 1 < layout->columns.count ? ',' : '\n');
}

/* `words` are keys with spaces between them. One that is written HEADING=KEY has a heading of its
 * own. */
static void add_columns(csv_layout *layout, row_level level, const char *words) {
    while (*words) {
        const size_t length = strcspn(words, " ");
        const char *word = pool_text("%.*s", (int)length, words);
        const char *sign = strchr(word, '=');
        const char *heading = sign ? pool_text("%.*s", (int)(sign - word), word) : word;
        LIST_ADD(layout->columns, ((csv_column){heading, sign ? sign + 1 : word, level}));
        words += length + strspn(words + length, " ");
    }
}

static void print_results(const result_document *document, FILE *to) {
    const case_result *first = document_first_result(document);
    csv_layout layout = {{&case_type, &counter_type}, .digits = STORED_DIGITS};
    add_columns(
        &layout, OUTER,
        "kernel label parameters problem n unknowns threads threads_used status iterations "
        "normalized_iterations error residual seconds seconds_low seconds_high setup_seconds noisy "
        "unknowns_per_second model.gb_per_second model.gflops reason predicted_iterations steps");
    if (LIST_IS_PRESENT(first->counters))
        add_columns(&layout, INNER,
                    "counter=name counter_value=value counter_unit=unit counter_source=source "
                    "counter_reason=reason");
    add_columns(&layout, OUTER,
                "call_seconds first_call_seconds call_iterations relative_error suspect");
    if (first->id.varied.count > 0)
        add_columns(&layout, OUTER, "varied");
    print_headings(&layout, to);
    FOR_EACH (result, document->results) {
        FOR_EACH (counter, result->counters)
            print_row(&layout, result, counter, to);
        if (result->counters.count == 0)
            print_row(&layout, result, NULL, to);
    }
}

static void print_comparisons(comparison_list comparisons, FILE *to) {
    csv_layout layout = {{&comparison_type, &compared_case_type}, .digits = STORED_DIGITS};
    add_columns(&layout, OUTER, "baseline other");
    add_columns(&layout, INNER,
                "label n threads first.status second.status first.iterations second.iterations "
                "first.seconds second.seconds speedup speedup_low speedup_high p_value verdict");
    const compared_case_list first =
        comparisons.count > 0 ? comparisons.at[0]->cells : (compared_case_list){0};
    if (first.count > 0 && first.at[0]->id.varied.count > 0)
        add_columns(&layout, INNER, "varied");
    print_headings(&layout, to);
    FOR_EACH (comparison, comparisons)
        FOR_EACH (cell, comparison->cells)
            print_row(&layout, comparison, cell, to);
}

static void print_ceilings(ceilings_list all, FILE *to) {

    csv_layout layout = {{&ceilings_type, &bandwidth_point_type}, .digits = SHOWN_DIGITS};
    add_columns(&layout, OUTER, "threads peak_gflops=gflops");
    add_columns(&layout, INNER, "bytes gb_per_second level");
    print_headings(&layout, to);
    FOR_EACH (ceilings, all)
        FOR_EACH (point, ceilings->bandwidth)
            print_row(&layout, ceilings, point, to);
}

void print_csv_list(const record_type *type, const void *record, const char *list,
                    const char *columns, FILE *to) {
    const record_field *entry = record_field_named(type, list);
    const record_list rows = field_records(record, entry);
    csv_layout layout = {{entry->type}, .digits = STORED_DIGITS};
    add_columns(&layout, OUTER, columns);
    print_headings(&layout, to);
    FOR_EACH (row, rows)
        print_row(&layout, row, NULL, to);
}

void print_csv(const result_document *document, FILE *to) {
    if (document_is_from(document, "machine"))
        print_ceilings(document->machine.ceilings, to);
    else if (LIST_IS_PRESENT(document->checks))
        print_csv_list(&document_type, document, "checks",
                       "experiment case published measured tolerance verdict reason", to);
    else if (LIST_IS_PRESENT(document->conformance))
        print_csv_list(&document_type, document, "conformance", "kernel test runs verdict reason",
                       to);
    else if (LIST_IS_PRESENT(document->comparisons))
        print_comparisons(document->comparisons, to);
    else
        print_results(document, to);
}
