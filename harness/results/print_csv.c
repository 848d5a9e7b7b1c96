#include "cli/choice.h"
#include "results/print.h"

#include <string.h>

/* Later versions may only add to the end. A dot reaches into an object. */
static const char *const result_columns[] = {"kernel",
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
    const char *dot = strchr(column, '.');
    if (dot)
        row = json_object_get(row, short_of("%.*s", (int)(dot - column), column).text);
    const json_t *value = json_object_get(row, dot ? dot + 1 : column);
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

void print_csv(const json_t *document, FILE *to) {
    if (text_is(get_text(json_object_get(document, "run"), "command"), "machine")) {
        print_ceilings_csv(json_object_get(document, "machine"), to);
        return;
    }
    if (json_object_get(document, "checks")) {
        static const char *const columns[] = {"experiment", "case",    "published", "measured",
                                              "tolerance",  "verdict", "reason",    NULL};
        fputs("experiment,case,published,measured,tolerance,verdict,reason\n", to);
        FOR_EACH_JSON (check, json_object_get(document, "checks"))
            print_fields(check, columns, '\n', to);
        return;
    }
    const json_t *results = json_object_get(document, "results");
    const bool counted = json_object_get(json_array_get(results, 0), "counters");
    for (const char *const *column = result_columns; *column; column++)
        fprintf(to, "%s%s", column == result_columns ? "" : ",", *column);
    fputs(counted ? ",counter,counter_value,counter_unit,counter_source,counter_reason\n" : "\n",
          to);
    /* With counters, a result has a row for each of them. */
    FOR_EACH_JSON (result, results) {
        const json_t *counters = json_object_get(result, "counters");
        for (size_t index = 0; index == 0 || index < json_array_size(counters); index++) {
            print_fields(result, result_columns, counted ? ',' : '\n', to);
            if (counted)
                print_fields(json_array_get(counters, index), counter_columns, '\n', to);
        }
    }
}
