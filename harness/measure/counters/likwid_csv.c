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
    likwid_block_list blocks;
    const char *cpu, *cpu_type;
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

/* Reads the numbers of the current row, which begin in the field `first`. */
static bool read_values(const reader *in, size_t first, size_t columns, number_list *values) {
    LIST_START(*values);
    if (in->count != first + columns)
        return damaged(in, "a row does not have one value for each column");
    for (size_t index = first; index < in->count; index++) {
        const char *text = in->fields[index];
        char *end = NULL;
        const double value = strtod(text, &end); /* also takes "nan" and "inf" */
        if (!text_is(text, "-") && !text_is(text, "nil") && (end == text || *end))
            return hstar_fail(in->why, "line %zu: '%.40s' is not a number", in->line, text);
        LIST_ADD(*values, end == text ? NAN : finite_or_nan(value));
    }
    return true;
}

static bool read_cpus(const reader *in, size_t first, number_list *cpus) {
    for (size_t index = first; index < in->count; index++) {
        const char *colon = strrchr(in->fields[index], ':'); /* likwid-mpirun's HOST:RANK:CPU */
        const char *space = colon ? colon : strchr(in->fields[index], ' ');
        size_t cpu = 0;
        if (!space || !parse_count(space + 1, &cpu))
            return damaged(in, "a column is not headed 'HWThread N', 'Core N' or 'HOST:RANK:N'");
        LIST_ADD(*cpus, (double)cpu);
    }
    return in->count > first || damaged(in, "a table has no columns");
}

static bool read_region_info(reader *in, likwid_block *block) {
    const size_t columns = in->count - 1;
    return expect_row(in) && read_values(in, 1, columns, &block->seconds) && expect_row(in) &&
           read_values(in, 1, columns, &block->calls) && expect_row(in);
}

/* A row of events has a name and a counter before its values, and a row of metrics only a name. */
enum { FIRST_METRIC_VALUE = 1, FIRST_EVENT_VALUE = 2 };

static bool read_rows(reader *in, size_t count, size_t first, size_t columns,
                      likwid_row_list *rows) {
    LIST_START(*rows);
    for (size_t index = 0; index < count; index++) {
        likwid_row *row = record_new(&likwid_row_type);
        if (!expect_row(in) || !read_values(in, first, columns, &row->values))
            return false;
        row->name = pool_copy(in->fields[0]);
        if (first == FIRST_EVENT_VALUE)
            row->counter = pool_copy(in->fields[1]);
        LIST_ADD(*rows, row);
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

/* A Raw table begins a block, and any other belongs to the last one. Returns NULL if it cannot. */
static likwid_block *block_for(reader *in, const table_head *head) {
    const char *group = pool_copy(head->group);
    if (head->raw && !head->statistics) {
        likwid_block *block = record_new(&likwid_block_type);
        block->cpu = pool_copy(in->cpu);
        block->cpu_type = pool_copy(in->cpu_type);
        block->region = pool_copy(head->region);
        block->group = group;
        LIST_ADD(in->blocks, block);
        return block;
    }
    if (in->blocks.count == 0)
        return NULL;
    likwid_block *last = LIST_LAST(in->blocks);
    const bool repeats_metrics = !head->statistics && LIST_IS_PRESENT(last->metrics);
    return text_is(last->group, group) && !repeats_metrics ? last : NULL;
}

static bool read_table(reader *in) {
    table_head head = {0};
    if (!read_head(in, &head))
        return false;
    likwid_block *block = block_for(in, &head);
    if (!block)
        return damaged(in, "a table does not follow the Raw table of its group");
    if (!expect_row(in) || (text_is(in->fields[0], "Region Info") && !read_region_info(in, block)))
        return false;
    const size_t first = head.raw ? FIRST_EVENT_VALUE : FIRST_METRIC_VALUE;
    if (!text_is(in->fields[0], head.raw ? "Event" : "Metric") || in->count < first)
        return damaged(in, "a table lacks its row of headings");
    const size_t columns = in->count - first;
    if (head.statistics) {
        /* Statistics are only checked: their sum is 0, and not missing, when nothing was counted.
         */
        likwid_row_list unused = {0};
        return read_rows(in, head.rows, first, columns, &unused);
    }
    number_list cpus = {0};
    if (!read_cpus(in, first, &cpus))
        return false;
    if (head.raw)
        block->cpus = cpus;
    if (columns != block->cpus.count)
        return damaged(in, "the metrics have other columns than the events");
    return read_rows(in, head.rows, first, columns, head.raw ? &block->events : &block->metrics);
}

/* likwid-mpirun gives such a group a number in place of its name, but its first row is the time. */
static bool is_custom_group(const likwid_block *block) {
    return text_is(block->group, "Custom") ||
           (block->events.count > 0 && text_is(block->events.at[0]->counter, "TSC"));
}

/* Only a custom list of events comes without metrics. */
static bool has_all_metrics(const reader *in) {
    FOR_EACH (block, in->blocks)
        if (!LIST_IS_PRESENT(block->metrics) && !is_custom_group(block))
            return hstar_fail(in->why,
                              "the metrics of group %.40s are missing; the file may be cut off",
                              block->group);
    return true;
}

static void remove_number(number_list *numbers, size_t index) {
    if (index >= numbers->count)
        return;
    numbers->count--;
    memmove(numbers->at + index, numbers->at + index + 1,
            (numbers->count - index) * sizeof *numbers->at);
}

static void remove_column(likwid_block *block, size_t column) {
    remove_number(&block->cpus, column);
    remove_number(&block->seconds, column);
    remove_number(&block->calls, column);
    FOR_EACH (event, block->events)
        remove_number(&event->values, column);
    FOR_EACH (metric, block->metrics)
        remove_number(&metric->values, column);
}

/* A thread that knew a region and never entered it has no rates, and would void every total. */
static void remove_idle_threads(likwid_block *block) {
    for (size_t column = block->calls.count; column-- > 0 && block->calls.count > 1;)
        if (block->calls.at[column] == 0)
            remove_column(block, column);
}

likwid_block_list likwid_csv_parse(char *text, size_t size, failure *why) {
    if (strlen(text) != size) {
        hstar_fail(why, "it has NUL bytes, so it is not the text that likwid-perfctr writes");
        return (likwid_block_list){0};
    }
    reader *in = allocate(1, sizeof *in);
    char *translated = likwid_ascii_to_csv(text);
    *in = (reader){.rest = translated ? translated : text, .why = why};
    bool good = true;
    bool expects_table = false;
    while (good && next_row(in)) {
        if (in->count > 1 && text_is(in->fields[0], "CPU name:"))
            in->cpu = in->fields[1];
        if (in->count > 1 && text_is(in->fields[0], "CPU type:"))
            in->cpu_type = in->fields[1];
        expects_table |=
            in->count > 1 && text_is(in->fields[0], "STRUCT") && text_is(in->fields[1], "Info");
        if (in->count > 0 && text_is(in->fields[0], "TABLE")) {
            good = read_table(in);
            expects_table = false;
        }
    }
    if (good && in->blocks.count == 0)
        good = hstar_fail(why, "%s",
                          size == 0 ? "it is empty"
                                    : "it has no LIKWID tables; capture them with -o FILE.csv");
    else if (good && expects_table)
        good = hstar_fail(why, "it is cut off before its last table");
    const likwid_block_list blocks =
        good && has_all_metrics(in) ? in->blocks : (likwid_block_list){0};
    FOR_EACH (block, blocks)
        remove_idle_threads(block);
    free(translated);
    free(in);
    return blocks;
}

likwid_block_list likwid_csv_read(const char *path, failure *why) {
    file_content content;
    if (!file_read(path, LIKWID_CSV_LIMIT, &content, why))
        return (likwid_block_list){0};
    failure cause;
    const likwid_block_list blocks = likwid_csv_parse(content.bytes, content.size, &cause);
    if (blocks.count == 0)
        hstar_fail(why, "'%s': %s", path, cause.text);
    free(content.bytes);
    return blocks;
}
