/*
 * A row of CSV is made of one record, or of one and an item of a list in it: a result and a
 * counter, say. Scripts may count the columns, so those that a release has written keep their
 * places. Every other plain field of the row's records follows them, in the order of its table.
 */
#include "results/csv.h"

#include <string.h>

typedef enum { OUTER, INNER, LEVELS } row_level;

/* The fields that lead from a record through its parts. All but the last one hold a part. */
typedef LIST_OF(const record_field *) field_path;

typedef struct {
    field_path path;
    row_level level;
} csv_column;

typedef struct {
    const record_type *types[LEVELS];
    LIST_OF(csv_column) columns;
    key_set headings;     /* by the number of their column */
    key_set keys[LEVELS]; /* that have a column. A dot in a key reaches into a part. */
    int digits;
} csv_layout;

/* Writes a text in a way that a spreadsheet will not take for a formula. */
static void print_text(const char *text, FILE *to) {
    const bool quoted = strpbrk(text, ",;\"\r\n");
    fputs(quoted ? "\"" : "", to);
    if (*text && strchr("=+-@\t\r", *text))
        fputc('\'', to);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', to);
        fputc(*text, to);
    }
    fputs(quoted ? "\"" : "", to);
}

/* Returns no value if the record lacks a part on the way. */
static plain_value value_at(const record_type *type, const void *record, field_path path) {
    for (size_t depth = 0; depth + 1 < path.count; depth++) {
        record = field_part(record, path.at[depth]);
        type = path.at[depth]->type;
        if (!record)
            return (plain_value){0};
    }
    return field_value(type, record, LIST_LAST(path));
}

static void print_value(plain_value value, int digits, FILE *to) {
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
            print_value(value_at(layout->types[column.level], record, column.path), layout->digits,
                        to);
        fputc(column_index + 1 < layout->columns.count ? ',' : '\n', to);
    }
}

static void print_headings(const csv_layout *layout, FILE *to) {
    fprintf(to, "%s\n", texts_joined(layout->headings.keys, ","));
}

static field_path path_to(const record_type *type, const char *key) {
    field_path path = {0};
    while (*key) {
        const size_t length = strcspn(key, ".");
        const record_field *entry = record_field_named(type, pool_text("%.*s", (int)length, key));
        LIST_ADD(path, entry);
        type = entry->type;
        key += length + strspn(key + length, ".");
    }
    return path;
}

/* Does nothing if the key has a column already. A heading that is taken gets a number. */
static void add_column(csv_layout *layout, row_level level, const char *heading, const char *key) {
    if (!key_set_is_new(&layout->keys[level], key))
        return;
    const char *distinct = heading;
    for (size_t number = 2; !key_set_is_new(&layout->headings, distinct); number++)
        distinct = pool_text("%s_%zu", heading, number);
    LIST_ADD(layout->columns, ((csv_column){path_to(layout->types[level], key), level}));
}

/* `words` are keys with spaces between them. One that is written HEADING=KEY has a heading of its
 * own. */
static void add_columns(csv_layout *layout, row_level level, const char *words) {
    while (*words) {
        const size_t length = strcspn(words, " ");
        const char *word = pool_text("%.*s", (int)length, words);
        const char *sign = strchr(word, '=');
        const char *heading = sign ? pool_text("%.*s", (int)(sign - word), word) : word;
        add_column(layout, level, heading, sign ? sign + 1 : word);
        words += length + strspn(words + length, " ");
    }
}

/* The thumbnail of a solution is a picture, of which a cell could hold only scraps. */
static bool holds_cells(const record_field *entry) {
    const bool is_part = entry->kind == FIELD_PART || entry->kind == FIELD_OPTIONAL_PART;
    return is_part && entry->type != &thumbnail_type;
}

/* Adds the dotted key of each plain field of a record and of its parts. */
static void collect_keys(const record_type *type, const char *start, text_list *keys) {
    for (size_t index = 0; index < type->field_count; index++) {
        const record_field *entry = &type->fields[index];
        if (field_is_plain(entry))
            LIST_ADD(*keys, pool_text("%s%s", start, entry->key));
        else if (holds_cells(entry))
            collect_keys(entry->type, pool_text("%s%s.", start, entry->key), keys);
    }
}

/* Adds each plain field that has no column yet, under its key with the prefix before it. */
static void add_other_columns(csv_layout *layout, row_level level, const char *prefix) {
    text_list keys = {0};
    collect_keys(layout->types[level], "", &keys);
    FOR_EACH (key, keys)
        add_column(layout, level, pool_text("%s%s", prefix, key), key);
}

static bool any_has_counters(case_list results) {
    FOR_EACH (result, results)
        if (LIST_IS_PRESENT(result->counters))
            return true;
    return false;
}

static void print_results(const result_document *document, FILE *to) {
    static const char counter_columns[] = "counter=name counter_value=value counter_unit=unit "
                                          "counter_source=source counter_reason=reason";
    const case_result *first = document_first_result(document);
    csv_layout layout = {{&case_type, &counter_type}, .digits = STORED_DIGITS};
    add_columns(
        &layout, OUTER,
        "kernel label parameters problem n unknowns threads threads_used status iterations "
        "normalized_iterations error residual seconds seconds_low seconds_high setup_seconds noisy "
        "unknowns_per_second model.gb_per_second model.gflops reason predicted_iterations steps");
    if (LIST_IS_PRESENT(first->counters))
        add_columns(&layout, INNER, counter_columns);
    add_columns(&layout, OUTER,
                "call_seconds first_call_seconds call_iterations relative_error suspect");
    if (first->id.varied.count > 0)
        add_columns(&layout, OUTER, "varied");
    add_other_columns(&layout, OUTER, "");
    if (any_has_counters(document->results)) {
        add_columns(&layout, INNER, counter_columns);
        add_other_columns(&layout, INNER, "counter_");
    }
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
    add_other_columns(&layout, INNER, "");
    add_other_columns(&layout, OUTER, "comparison.");
    print_headings(&layout, to);
    FOR_EACH (comparison, comparisons)
        FOR_EACH (cell, comparison->cells)
            print_row(&layout, comparison, cell, to);
}

static void print_ceilings(ceilings_list all, FILE *to) {
    csv_layout layout = {{&ceilings_type, &bandwidth_point_type}, .digits = SHOWN_DIGITS};
    add_columns(&layout, OUTER, "threads peak_gflops=gflops");
    add_columns(&layout, INNER, "bytes gb_per_second level");
    add_other_columns(&layout, OUTER, "");
    add_other_columns(&layout, INNER, "");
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
    add_other_columns(&layout, OUTER, "");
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
