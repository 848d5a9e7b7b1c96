#include "measure/counters/likwid_csv.h"

#include "base/files.h"
#include "measure/counters/likwid_ascii.h"

#include <math.h>
#include <string.h>

enum { MOST_FIELDS = 4096 };

typedef struct {
    char *rest;
    size_t line;
    bool cut_off;    /* the current line had no end */
    bool is_partial; /* and may have lost digits */
    char *fields[MOST_FIELDS];
    size_t count;
    json_t *blocks;
    const char *cpu;
    failure *why;
} reader;

/* Without its newline, a row is whole if it ends in padding or in a number of LIKWID's full length.
 */
static bool ends_whole(const char *line) {
    const char *point = strrchr(line, '.'), *comma = strrchr(line, ',');
    if (!comma || text_is(comma, ",") || text_is(comma, ",-"))
        return comma;
    const size_t decimals = point > comma ? strspn(point + 1, "0123456789") : 0;
    return point > comma &&
           (decimals == 4 ? !point[5] : decimals == 6 && point[7] == 'e' && strlen(point) == 11);
}

/* LIKWID quotes nothing, and pads rows with commas. */
static bool next_row(reader *in) {
    char *line = NULL;
    do {
        line = strsep(&in->rest, "\n");
        in->line++;
    } while (line && text_is(line, LIKWID_RULE));
    in->cut_off = !in->rest;
    in->is_partial = in->cut_off && !(line && (ends_whole(line) || strstr(line, " STAT,")));
    for (in->count = 0; line && in->count < MOST_FIELDS;)
        in->fields[in->count++] = text_trim(strsep(&line, ","));
    const bool any = in->count > 0;
    while (in->count > 0 && !*in->fields[in->count - 1])
        in->count--;
    return any;
}

static bool damaged(const reader *in, const char *what) {
    return hstar_fail(in->why, "line %zu: %s", in->line,
                      in->cut_off ? "the file is cut off inside a table" : what);
}

static bool expect_row(reader *in) {
    return (next_row(in) && in->count > 0 && !in->is_partial && !text_is(in->fields[0], "TABLE") &&
            !text_is(in->fields[0], "STRUCT")) ||
           damaged(in, "a table ends before the rows that it announced");
}

static bool read_values(const reader *in, size_t first, size_t columns, json_t *values) {
    if (in->count != first + columns)
        return damaged(in, "a row does not have one value for each column");
    for (size_t index = first; index < in->count; index++) {
        const char *text = in->fields[index];
        char *end = NULL;
        const double value = strtod(text, &end); /* also takes "nan" and "inf" */
        if (!text_is(text, "-") && !text_is(text, "nil") && (end == text || *end))
            return hstar_fail(in->why, "line %zu: '%.40s' is not a number", in->line, text);
        json_array_append_new(values, json_number_or_null(end == text ? NAN : value));
    }
    return true;
}

static bool read_cpus(const reader *in, size_t first, json_t *cpus) {
    for (size_t index = first; index < in->count; index++) {
        const char *colon = strrchr(in->fields[index], ':'); /* likwid-mpirun's HOST:RANK:CPU */
        const char *space = colon ? colon : strchr(in->fields[index], ' ');
        size_t cpu = 0;
        if (!space || !parse_count(space + 1, &cpu))
            return damaged(in, "a column is not headed 'HWThread N', 'Core N' or 'HOST:RANK:N'");
        json_array_append_new(cpus, json_integer((json_int_t)cpu));
    }
    return in->count > first || damaged(in, "a table has no columns");
}

static bool read_region_info(reader *in, json_t *block) {
    const size_t columns = in->count - 1;
    return expect_row(in) && read_values(in, 1, columns, put_array(block, "seconds")) &&
           expect_row(in) && read_values(in, 1, columns, put_array(block, "calls")) &&
           expect_row(in);
}

static bool read_rows(reader *in, size_t rows, size_t first, size_t columns, json_t *list) {
    for (size_t row = 0; row < rows; row++) {
        json_t *entry = append_object(list);
        if (!expect_row(in))
            return false;
        put_text(entry, "name", in->fields[0]);
        if (first == 2 && in->count > 1)
            put_text(entry, "counter", in->fields[1]);
        if (!read_values(in, first, columns, put_array(entry, "values")))
            return false;
    }
    return true;
}

typedef struct {
    const char *region, *group;
    bool raw, statistics;
    size_t rows;
} table_head;

static bool read_head(const reader *in, table_head *head) {
    const bool marked = in->count == 5 && text_starts(in->fields[1], "Region");
    if (in->count != 4U + marked || !parse_count(in->fields[in->count - 1], &head->rows) ||
        !text_starts(in->fields[1 + marked], "Group "))
        return damaged(in, "this is not the head of a LIKWID table");
    const char *kind = in->fields[1 + marked];
    head->region = marked ? text_trim(in->fields[1] + strlen("Region")) : NULL;
    head->group = in->fields[2 + marked];
    head->raw = strstr(kind, " Raw");
    head->statistics = text_ends(kind, " STAT");
    return head->raw || strstr(kind, " Metric") || damaged(in, "a table is neither Raw nor Metric");
}

static json_t *block_for(reader *in, const table_head *head) {
    if (head->raw && !head->statistics) {
        json_t *block = append_object(in->blocks);
        put_text(block, "cpu", in->cpu);
        put_text(block, "region", head->region);
        put_text(block, "group", head->group);
        return block;
    }
    json_t *last = json_array_get(in->blocks, json_array_size(in->blocks) - 1);
    json_t *group = json_text(head->group);
    const bool follows = last && json_equal(json_object_get(last, "group"), group) &&
                         (head->statistics || !json_object_get(last, "metrics"));
    json_decref(group);
    return follows ? last : NULL;
}

static bool read_table(reader *in) {
    table_head head = {0};
    if (!read_head(in, &head))
        return false;
    json_t *block = block_for(in, &head);
    if (!block)
        return damaged(in, "a table does not follow the Raw table of its group");
    if (!expect_row(in) || (text_is(in->fields[0], "Region Info") && !read_region_info(in, block)))
        return false;
    const size_t first = head.raw ? 2 : 1;
    if (!text_is(in->fields[0], head.raw ? "Event" : "Metric") || in->count < first)
        return damaged(in, "a table lacks its row of headings");
    const size_t columns = in->count - first;
    /* Statistics are only checked: their sum is 0, and not missing, when nothing was counted. */
    json_t *scratch = json_object();
    json_t *into = head.statistics ? scratch : block;
    bool good =
        head.statistics || read_cpus(in, first, put_array(head.raw ? block : scratch, "cpus"));
    if (good && !head.statistics && columns != json_array_size(json_object_get(block, "cpus")))
        good = damaged(in, "the metrics have other columns than the events");
    good = good && read_rows(in, head.rows, first, columns,
                             put_array(into, head.raw ? "events" : "metrics"));
    json_decref(scratch);
    return good;
}

/* Only a custom list of events comes without metrics. likwid-mpirun numbers its group, but its
 * first row is the time. */
static bool has_all_metrics(const reader *in) {
    FOR_EACH_JSON (block, in->blocks)
        if (!json_object_get(block, "metrics") && !text_is(get_text(block, "group"), "Custom") &&
            !text_is(get_text(json_array_get(json_object_get(block, "events"), 0), "counter"),
                     "TSC"))
            return hstar_fail(in->why,
                              "the metrics of group %.40s are missing; the file may be cut off",
                              get_text(block, "group"));
    return true;
}

static void remove_column(json_t *block, size_t column) {
    static const char *const lists[] = {"cpus", "seconds", "calls"};
    for (size_t index = 0; index < COUNT_OF(lists); index++)
        json_array_remove(json_object_get(block, lists[index]), column);
    for (size_t index = 0; index < 2; index++)
        FOR_EACH_JSON (row, json_object_get(block, index == 0 ? "events" : "metrics"))
            json_array_remove(json_object_get(row, "values"), column);
}

/* A thread that knew a region and never entered it has no rates, and would void every total. */
static void remove_idle_threads(json_t *block) {
    const json_t *calls = json_object_get(block, "calls");
    for (size_t column = json_array_size(calls); column-- > 0 && json_array_size(calls) > 1;)
        if (json_is_number(json_array_get(calls, column)) &&
            json_number_value(json_array_get(calls, column)) == 0)
            remove_column(block, column);
}

json_t *likwid_csv_parse(char *text, size_t size, failure *why) {
    if (strlen(text) != size) {
        hstar_fail(why, "it has NUL bytes, so it is not the text that likwid-perfctr writes");
        return NULL;
    }
    reader *in = allocate(1, sizeof *in);
    char *translated = likwid_ascii_to_csv(text);
    *in = (reader){.rest = translated ? translated : text, .blocks = json_array(), .why = why};
    bool good = true;
    bool expects_table = false;
    while (good && next_row(in)) {
        if (in->count > 1 && text_is(in->fields[0], "CPU name:"))
            in->cpu = in->fields[1];
        expects_table |=
            in->count > 1 && text_is(in->fields[0], "STRUCT") && text_is(in->fields[1], "Info");
        if (in->count > 0 && text_is(in->fields[0], "TABLE")) {
            good = read_table(in);
            expects_table = false;
        }
    }
    if (good && json_array_size(in->blocks) == 0)
        good = hstar_fail(why, "%s",
                          size == 0 ? "it is empty"
                                    : "it has no LIKWID tables; capture them with -o FILE.csv");
    else if (good && expects_table)
        good = hstar_fail(why, "it is cut off before its last table");
    json_t *blocks = in->blocks;
    if (!good || !has_all_metrics(in)) {
        json_decref(blocks);
        blocks = NULL;
    }
    FOR_EACH_JSON (block, blocks)
        remove_idle_threads(block);
    free(translated);
    free(in);
    return blocks;
}

json_t *likwid_csv_read(const char *path, failure *why) {
    file_content content;
    if (!file_read(path, LIKWID_CSV_LIMIT, &content, why))
        return NULL;
    failure cause;
    json_t *blocks = likwid_csv_parse(content.bytes, content.size, &cause);
    if (!blocks)
        hstar_fail(why, "'%s': %s", path, cause.text);
    free(content.bytes);
    return blocks;
}
