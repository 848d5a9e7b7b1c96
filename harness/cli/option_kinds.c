#include "cli/option_kinds.h"

#include "discretize/problem.h"

#include <math.h>
#include <string.h>

enum { MOST_THREADS = 1024, MOST_KERNELS = 64 };

static _Noreturn void refuse(const option_spec *spec, const char *text, const char *expected) {
    quit(EXIT_BAD_INPUT, "%s '%s': expected %s",
         spec->letter ? short_of("-%c", spec->letter).text : short_of("--%s", spec->name).text,
         text, expected);
}

static void parse_flag(const option_spec *spec, char *text, void *into) {
    (void)spec, (void)text;
    *(bool *)into = true;
}

static void parse_text(const option_spec *spec, char *text, void *into) {
    if (!*text || *(const char **)into)
        refuse(spec, text, *text ? "this option only once" : "a name");
    *(const char **)into = text;
}

static void parse_repeated(const option_spec *spec, char *text, void *into) {
    if (((text_list *)into)->count == MOST_KERNELS)
        refuse(spec, text, short_of("at most %d of these", MOST_KERNELS).text);
    LIST_ADD(*(text_list *)into, text);
}

static void parse_positive(const option_spec *spec, char *text, void *into) {
    if (!parse_real(text, into) || *(double *)into < 0x1p-1022)
        refuse(spec, text, "a positive number, such as 0.5 or 1e-6");
}

static void parse_positive_count(const option_spec *spec, char *text, void *into) {
    if (!parse_count(text, into) || *(size_t *)into == 0)
        refuse(spec, text, "a whole number of 1 or more");
}

static void parse_choice(const option_spec *spec, char *text, void *into) {
    for (size_t index = 0; spec->choices[index]; index++)
        if (text_is(text, spec->choices[index])) {
            *(size_t *)into = index;
            return;
        }
    refuse(spec, text, spec->value);
}

static void parse_call_time(const option_spec *spec, char *text, void *into) {
    parse_choice(spec, text, into);
    *(size_t *)into += TIME_CALL;
}

/* Calls `each` on the items between commas, in a copy, since argv is recorded later. */
static void for_each_item(const option_spec *spec, const char *text, void *into,
                          bool (*each)(char *item, void *into), const char *expected) {
    char *copy = text_of("%s", text);
    bool good = true;
    for (char *rest = copy; good && rest;)
        good = each(text_trim(strsep(&rest, ",")), into);
    free(copy);
    if (!good)
        refuse(spec, text, expected);
}

static void parse_page_size(const option_spec *spec, char *text, void *into) {
    enum { LEAST_WIDTH = 6, LEAST_HEIGHT = 4, LONGEST_SIDE = 100 };
    page_size *size = into;
    const char *cross = strchr(text, 'x');
    const bool is_pair = cross && !strchr(cross + 1, 'x') &&
                         parse_real(pool_text("%.*s", (int)(cross - text), text), &size->width) &&
                         parse_real(cross + 1, &size->height);
    if (!is_pair)
        refuse(spec, text, "a width and a height in centimetres, such as 8.5x6");
    if (size->width < LEAST_WIDTH || size->height < LEAST_HEIGHT ||
        fmax(size->width, size->height) > LONGEST_SIDE)
        refuse(spec, text,
               pool_text("a size from %dx%d to %dx%d centimetres", LEAST_WIDTH, LEAST_HEIGHT,
                         LONGEST_SIDE, LONGEST_SIDE));
}

static bool add_plot_format(char *item, void *into) {
    for (size_t index = 0; plot_format_names[index]; index++)
        if (text_is(item, plot_format_names[index])) {
            *(unsigned *)into |= 1U << index;
            return true;
        }
    return text_is(item, "none");
}

static void parse_plots(const option_spec *spec, char *text, void *into) {
    *(unsigned *)into = 0;
    for_each_item(spec, text, into, add_plot_format, "svg, png, pdf, several of them, or none");
}

static bool add_counts(char *item, size_list *list, size_t least, size_t most) {
    char *dots = strstr(item, "..");
    char *slash = dots ? strchr(dots, '/') : NULL;
    if (dots)
        *dots = '\0';
    if (slash)
        *slash = '\0';
    size_t first = 0;
    size_t last = 0;
    size_t per_doubling = 1;
    if (!parse_count(item, &first) || !parse_count(dots ? dots + 2 : item, &last) ||
        (slash && !parse_count(slash + 1, &per_doubling)) || first < least || last < first ||
        last > most || per_doubling < 1 || per_doubling > 64)
        return false;
    size_list_add_range(list, first, last, per_doubling);
    return true;
}

static bool add_sizes(char *item, void *into) {
    return add_counts(item, into, HSTAR_MIN_INTERVALS, SIZE_MAX);
}

static bool add_threads(char *item, void *into) {
    return add_counts(item, into, 1, MOST_THREADS);
}

static void parse_sizes(const option_spec *spec, char *text, void *into) {
    for_each_item(spec, text, into, add_sizes,
                  "whole numbers of 4 or more, as in 64 or 64,100,128 or 16..4096");
}

static void parse_threads(const option_spec *spec, char *text, void *into) {
    for_each_item(spec, text, into, add_threads,
                  "thread counts from 1 to 1024, as in 2 or 1,2 or 1..16");
}

static void parse_shard(const option_spec *spec, char *text, void *into) {
    shard_place *shard = into;
    const char *slash = strchr(text, '/');
    if (!slash || !parse_count(short_of("%.*s", (int)(slash - text), text).text, &shard->index) ||
        !parse_count(slash + 1, &shard->count) || shard->index < 1 || shard->index > shard->count ||
        shard->count > MOST_SHARDS)
        refuse(spec, text, "I/N with I from 1 to N, as in 2/8, and N up to 10000");
}

/* The sign is needed, since a bare 0.05 might mean either 5% or a twentieth of one. */
static void parse_percentage(const option_spec *spec, char *text, void *into) {
    char *end = NULL;
    const double percent = strtod(text, &end);
    if (end == text || !text_is(end, "%") || !(percent >= 0 && percent <= 1e6))
        refuse(spec, text, "a percentage, such as 5%");
    *(double *)into = percent / 100;
}

static const plain_value unset = {0};

static plain_value flag_value(const option_spec *spec, const void *from) {
    (void)spec;
    return *(const bool *)from ? value_of_flag(true) : unset;
}

static plain_value text_value(const option_spec *spec, const void *from) {
    (void)spec;
    return value_of_text(*(const char *const *)from);
}

static plain_value repeated_value(const option_spec *spec, const void *from) {
    (void)spec;
    const text_list *words = from;
    return words->count > 0 ? value_of_texts(*words) : unset;
}

static plain_value number_value(const option_spec *spec, const void *from) {
    (void)spec;
    const double number = *(const double *)from;
    return number > 0 ? value_of_real(number) : unset;
}

static plain_value percentage_value(const option_spec *spec, const void *from) {
    (void)spec;
    return value_of_real(*(const double *)from);
}

static plain_value count_value(const option_spec *spec, const void *from) {
    (void)spec;
    const size_t count = *(const size_t *)from;
    return count > 0 ? value_of_whole((double)count) : unset;
}

static plain_value choice_value(const option_spec *spec, const void *from) {
    const size_t choice = *(const size_t *)from;
    return choice > 0 ? value_of_text(spec->choices[choice]) : unset;
}

static plain_value call_time_value(const option_spec *spec, const void *from) {
    (void)spec;
    return value_of_text(time_names[*(const size_t *)from]);
}

static plain_value sizes_value(const option_spec *spec, const void *from) {
    (void)spec;
    const size_list *sizes = from;
    plain_value list = {.kind = VALUE_LIST};
    for (size_t index = 0; index < sizes->count; index++)
        LIST_ADD(list.items, value_of_whole((double)sizes->at[index]));
    return list;
}

const option_kind flag_option = {parse_flag, flag_value};
const option_kind text_option = {parse_text, text_value};
const option_kind repeated_option = {parse_repeated, repeated_value};
const option_kind positive_option = {parse_positive, number_value};
const option_kind positive_count_option = {parse_positive_count, count_value};
const option_kind choice_option = {parse_choice, choice_value};
const option_kind call_time_option = {parse_call_time, call_time_value};
const option_kind page_size_option = {parse_page_size, NULL};
const option_kind plots_option = {parse_plots, NULL};
const option_kind sizes_option = {parse_sizes, sizes_value};
const option_kind threads_option = {parse_threads, sizes_value};
const option_kind shard_option = {parse_shard, NULL};
const option_kind percentage_option = {parse_percentage, percentage_value};
