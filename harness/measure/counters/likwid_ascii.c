#include "measure/counters/likwid_ascii.h"

#include "base/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    text_list lines;
    const char *region, *group;
    bool has_head; /* a table of region info came first, and wrote it */
    FILE *csv;
} translation;

static const char *line_at(const translation *work, size_t index) {
    return index < work->lines.count ? work->lines.at[index] : "";
}

static bool has_first_cell(const char *line, const char *heading) {
    if (*line != '|')
        return false;
    const char *cell = line + 1 + strspn(line + 1, " ");
    return text_starts(cell, heading) &&
           cell[strlen(heading) + strspn(cell + strlen(heading), " ")] == '|';
}

/* Of the table whose top rule is here. One that lacks its last rule gets a row that is not there.
 */
static size_t count_rows(const translation *work, size_t top) {
    size_t rows = 0;
    while (*line_at(work, top + 3 + rows) == '|')
        rows++;
    return rows + !text_starts(line_at(work, top + 3 + rows), LIKWID_RULE);
}

static void write_rule(translation *work, size_t index) {
    enum { LINES_OF_REGION_INFO = 7 };
    const char *headings = line_at(work, index + 1);
    const bool is_info = has_first_cell(headings, "Region Info");
    const bool is_metric = has_first_cell(headings, "Metric");
    const bool begins = is_info || is_metric || has_first_cell(headings, "Event");
    if (begins && !work->has_head && work->group)
        fprintf(work->csv, "TABLE,%s%s%sGroup 1 %s%s,%s,%zu", work->region ? "Region " : "",
                work->region ? work->region : "", work->region ? "," : "",
                is_metric ? "Metric" : "Raw", strstr(headings, " Sum ") ? " STAT" : "", work->group,
                count_rows(work, index + (is_info ? LINES_OF_REGION_INFO : 0)));
    else
        fputs(LIKWID_RULE, work->csv);
    work->has_head = begins ? is_info : work->has_head;
}

static const char *without_commas(char *text) {
    for (char *comma = text; (comma = strchr(comma, ','));)
        *comma = ';';
    return text_trim(text);
}

/* "Region TAG, Group 1: NAME" or "Group 1: NAME"; from likwid-mpirun, "Region: TAG" and "Group: 1".
 */
static void read_title(translation *work, char *line) {
    char *group = text_starts(line, "Region ") ? strstr(line, ", Group ") : NULL;
    if (group && strchr(group, ':')) {
        work->group = without_commas(strchr(group, ':') + 1);
        *group = '\0';
        work->region = without_commas(line + strlen("Region "));
    } else if (text_starts(line, "Region: ")) {
        work->region = without_commas(line + strlen("Region: "));
    } else if (text_starts(line, "Group") && strchr(line, ':')) {
        work->region = text_starts(line, "Group:") ? work->region : NULL;
        work->group = without_commas(strchr(line, ':') + 1);
    }
}

static void translate_line(translation *work, size_t index) {
    char *line = (char *)work->lines.at[index];
    if (text_starts(line, LIKWID_RULE)) {
        write_rule(work, index);
    } else if (*line == '|') {
        /* A bar that parts two cells has a space before it, and one within a name has not. */
        for (char *bar = NULL; (bar = strstr(++line, " |")); line = bar + 1) {
            *bar = '\0';
            fprintf(work->csv, "%s,", without_commas(line));
        }
    } else if (text_starts(line, "CPU name:") || text_starts(line, "CPU type:")) {
        const char *label = strsep(&line, ":");
        fprintf(work->csv, "%s:,%s", label, without_commas(line));
    } else {
        read_title(work, line);
        fputs(work->has_head ? LIKWID_RULE : "", work->csv);
    }
}

char *likwid_ascii_to_csv(char *text) {
    if (!strstr(text, "-+\n|") && !strstr(text, "-+\r\n|"))
        return NULL;
    if (text_starts(text, "TABLE,") ||
        strstr(text, "\nTABLE,")) /* the program drew tables of its own */
        return NULL;
    char *csv = NULL;
    size_t size = 0;
    translation work = {.csv = open_memstream(&csv, &size)};
    if (!work.csv)
        quit(EXIT_FAILED, "out of memory");
    size_t count = 1;
    for (const char *end = text; (end = strchr(end, '\n')); end++)
        count++;
    work.lines.at = allocate(count, sizeof *work.lines.at);
    while (text)
        work.lines.at[work.lines.count++] = strsep(&text, "\n");
    for (size_t index = 0; index < work.lines.count; index++) {
        translate_line(&work, index);
        if (index + 1 < work.lines.count)
            fputc('\n', work.csv);
    }
    fclose(work.csv);
    free(work.lines.at);
    return csv;
}
