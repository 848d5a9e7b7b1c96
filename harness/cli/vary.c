#include "cli/vary.h"

#include "catalog/catalog.h"
#include "kernel/settings.h"
#include "measure/memory_need.h"

#include <math.h>
#include <string.h>
#include <strings.h>

enum { MOST_AXES = 2, MOST_VALUES_ON_AXIS = 1000, MOST_CASES = 200000, MOST_SIDE_BY_SIDE = 4096 };
enum { NODES_OF_FINE_MESH = 256 * 256 };

typedef enum { VARIES_CONSTANT, VARIES_PARAMETER, VARIES_TOLERANCE, VARIES_ISA } axis_kind;

typedef struct {
    const char *word;
    short_text name;
    axis_kind kind;
    const hstar_parameter *whole; /* The parameter that is varied, if it takes whole numbers. */
    LIST_OF(plain_value) values;
} varied_axis;

static _Noreturn void refuse(const varied_axis *axis, const char *expected) {
    quit(EXIT_BAD_INPUT, "--vary '%.80s': expected %s", axis->word, expected);
}

static void add_value(varied_axis *axis, plain_value value) {
    FOR_EACH (old, axis->values)
        if (value_is(old, value))
            return;
    if (axis->values.count == MOST_VALUES_ON_AXIS)
        refuse(axis, short_of("at most %d values", MOST_VALUES_ON_AXIS).text);
    LIST_ADD(axis->values, value);
}

static void add_number(varied_axis *axis, double number) {
    const bool is_whole = number == round(number) && fabs(number) < 1e15;
    add_value(axis, is_whole ? value_of_whole(number) : value_of_real(number));
}

/*
 * Adds the nearest number that a whole parameter takes, unless that lies outside the range. A
 * number beyond the parameter's own bounds is added as it is, and so is refused later.
 */
static void add_whole(varied_axis *axis, double value, double first, double last) {
    const double rounded = round(value);
    const double nearest = hstar_parameter_nearest(axis->whole, value);
    if (rounded < axis->whole->min || rounded > axis->whole->max)
        add_number(axis, rounded);
    else if (nearest >= round(first) && nearest <= last)
        add_number(axis, nearest);
}

static void add_item(varied_axis *axis, char *item) {
    char *dots = strstr(item, ".."), *slash = dots ? strchr(dots, '/') : NULL;
    double first = 0, last = 0;
    size_t per_doubling = 1;
    if (!*item)
        refuse(axis, "a list without gaps, as in k=1,10,100 or k=1..1024");
    if (!dots) {
        if (parse_real(item, &first))
            add_number(axis, first);
        else
            add_value(axis, value_of_text(item));
        return;
    }
    *dots = '\0';
    if (slash)
        *slash = '\0';
    if (!parse_real(item, &first) || !parse_real(dots + 2, &last) ||
        (slash && !parse_count(slash + 1, &per_doubling)) || !(first > 0 && last >= first) ||
        per_doubling < 1 || per_doubling > 64)
        refuse(axis, "a range of positive numbers, as in 1..1024, which doubles, or 1e-3..1/2");
    for (size_t step = 0;; step++) {
        const double value = first * exp2((double)step / (double)per_doubling);
        const bool is_last = value > last * (1 - 1e-9);
        if (axis->whole)
            add_whole(axis, is_last ? last : value, first, last);
        else
            add_number(axis, is_last ? last : strtod(short_of("%.6g", value).text, NULL));
        if (is_last)
            return;
    }
}

static axis_kind kind_of(const sweep *run, varied_axis *axis) {
    if (source_has_constant(&run->source, axis->name.text))
        return VARIES_CONSTANT;
    for (size_t index = 0; index < run->kernel_count; index++) {
        const hstar_parameter *parameter = choice_parameter(&run->choices[index], axis->name.text);
        axis->whole = parameter && parameter->kind == HSTAR_INTEGER ? parameter : NULL;
        if (parameter)
            return VARIES_PARAMETER;
    }
    if (!text_is(axis->name.text, "tol") && !text_is(axis->name.text, "isa"))
        refuse(axis, "the name of a constant in the problem file, a parameter of one of the "
                     "kernels, tol or isa");
    return text_is(axis->name.text, "tol") ? VARIES_TOLERANCE : VARIES_ISA;
}

static varied_axis parse_axis(const sweep *run, const char *word) {
    varied_axis axis = {word, .name = short_of("%.*s", (int)strcspn(word, "="), word)};
    if (!strchr(word, '='))
        refuse(&axis, "NAME=LIST, as in k=1,10,100");
    axis.kind = kind_of(run, &axis);
    bool is_given = axis.kind == VARIES_TOLERANCE && run->given->tolerance > 0;
    for (size_t index = 0; index < run->given->sets.count; index++)
        is_given |= strncasecmp(run->given->sets.at[index], word, strlen(axis.name.text) + 1) == 0;
    if (is_given)
        refuse(&axis, "a name that no other option sets");
    char *copy = text_of("%s", strchr(word, '=') + 1);
    for (char *rest = copy; rest;)
        add_item(&axis, text_trim(strsep(&rest, ",")));
    free(copy);
    if (!LIST_IS_PRESENT(axis.values) && axis.whole)
        refuse(&axis, pool_text("a value from %s", hstar_parameter_range(axis.whole).text));
    if (!LIST_IS_PRESENT(axis.values))
        refuse(&axis, "at least one value");
    return axis;
}

static void apply(const varied_axis *axis, plain_value value, sweep_point *point,
                  kernel_choice *choices, size_t count) {
    const char *text = value_text(value, STORED_DIGITS);
    values_set(&point->varied, axis->name.text, value);
    if (axis->kind == VARIES_CONSTANT)
        LIST_ADD(point->sets, pool_text("%s=%s", axis->name.text, text));
    if (axis->kind == VARIES_TOLERANCE && !(value.number >= 0x1p-1022))
        refuse(axis, "positive numbers");
    for (kernel_choice *choice = choices; choice < choices + count; choice++) {
        choice->varied = point->varied;
        if (axis->kind == VARIES_TOLERANCE)
            choice->tolerance = value.number;
        else if (axis->kind == VARIES_ISA)
            choice->isa = isa_named("--vary isa", text);
        else if (axis->kind == VARIES_PARAMETER && choice_parameter(choice, axis->name.text))
            *choice = choice_with(*choice, axis->name.text, text);
    }
}

/* The kernels as they were parsed follow the last point's. */
void vary_expand(sweep *run) {
    const text_list *words = &run->given->varies;
    if (words->count > MOST_AXES)
        quit(EXIT_BAD_INPUT, "--vary may be given at most twice");
    varied_axis axes[MOST_AXES] = {0};
    size_t count = run->kernel_count = run->choice_count, on_one_mesh = count * run->threads.count;
    run->point_count = 1;
    for (size_t axis = 0; axis < words->count; axis++) {
        axes[axis] = parse_axis(run, words->at[axis]);
        run->point_count *= axes[axis].values.count;
        on_one_mesh *= axes[axis].kind == VARIES_CONSTANT ? 1 : axes[axis].values.count;
    }
    if (words->count == MOST_AXES && strcasecmp(axes[0].name.text, axes[1].name.text) == 0)
        refuse(&axes[1], "another name than the first axis has");
    const size_t cases = run->point_count * count * run->threads.count * run->sizes->count;
    if (words->count > 0 && (cases > MOST_CASES || on_one_mesh > MOST_SIDE_BY_SIDE))
        quit(EXIT_BAD_INPUT,
             "the sweep is too large: it has %zu cases, %zu of them on one mesh, and the limits "
             "are %d and %d",
             cases, on_one_mesh, MOST_CASES, MOST_SIDE_BY_SIDE);
    run->choice_count = count * run->point_count;
    run->choices = resize(run->choices, run->choice_count + count, sizeof *run->choices);
    run->points = allocate(run->point_count, sizeof *run->points);
    for (size_t copy = 1; copy <= run->point_count; copy++)
        memcpy(run->choices + copy * count, run->choices, count * sizeof *run->choices);
    key_set problems = {0};
    for (size_t index = 0; index < run->point_count; index++) {
        sweep_point *point = &run->points[index];

        for (size_t set = 0; set < run->given->sets.count; set++)
            LIST_ADD(point->sets, run->given->sets.at[set]);
        const size_t inner = max_size(1, axes[1].values.count),
                     places[MOST_AXES] = {index / inner, index % inner};
        for (size_t axis = 0; axis < words->count; axis++)
            apply(&axes[axis], axes[axis].values.at[places[axis]], point,
                  run->choices + index * count, count);
        point->problem = key_set_add(&problems, texts_joined(point->sets, "\n"));
    }
}

/*
 * A value that is not allowed may show only on a mesh. Returns NULL if every mesh is refused. So
 * that a hopeless problem is refused quickly, the search also ends with the second refusal of a
 * fine mesh.
 */
static const mesh_problem *first_valid_mesh(sweep *run, size_t point) {
    if (!source_set(&run->source, &run->points[point].sets))
        return NULL;
    size_t fine_refusals = 0;
    for (size_t index = 0; index < run->sizes->count && fine_refusals < 2; index++) {
        const size_t n = run->sizes->at[index];
        if (source_try_mesh(&run->source, n))
            return run->source.mesh;
        if (source_array_bytes(&run->source, n) / sizeof(double) >= NODES_OF_FINE_MESH)
            fine_refusals++;
    }
    return NULL;
}

/* Returns the first point that has a valid mesh. Otherwise it quits, with the first refusal. */
static size_t first_valid_point(sweep *run) {
    source_set(&run->source, &run->points->sets);
    if (source_try_mesh(&run->source, run->sizes->at[0]))
        return 0;
    const char *refusal = source_refusal(&run->source, run->points->varied);
    for (size_t point = 0; point < run->point_count; point++)
        if (first_valid_mesh(run, point))
            return point;
    quit(EXIT_BAD_INPUT, "%s", refusal);
}

/* The problem without `--vary` decides the labels, unless it is refused or too large. */
static unsigned traits_for_labels(sweep *run, const kernel_choice *plain, unsigned otherwise) {
    const size_t n = run->sizes->at[0];
    if (run->given->varies.count == 0)
        return otherwise;
    source_set(&run->source, &run->given->sets);
    if (memory_need_alone(run, n, plain) > run->memory)
        return otherwise;
    run->source.is_quiet = true; /* Nothing is solved with these constants. */
    const mesh_problem *mesh = source_try_mesh(&run->source, n);
    run->source.is_quiet = false;
    return mesh ? hstar_operator_traits(&mesh->problem.op) : otherwise;
}

void vary_settle(sweep *run) {
    const size_t first_valid = first_valid_point(run);
    const unsigned first_traits = hstar_operator_traits(&run->source.mesh->problem.op);
    kernel_choice *plain = run->choices + run->choice_count;
    choices_settle(plain, run->kernel_count, traits_for_labels(run, plain, first_traits));
    for (size_t point = 0; point < run->point_count; point++) {
        const mesh_problem *mesh = point > first_valid ? first_valid_mesh(run, point) : NULL;
        const unsigned traits = mesh ? hstar_operator_traits(&mesh->problem.op) : first_traits;
        kernel_choice *choices = run->choices + point * run->kernel_count;
        for (size_t kernel = 0; kernel < run->kernel_count; kernel++) {
            choices[kernel] = choice_for_traits(choices[kernel], traits);
            choices[kernel].label = plain[kernel].label;
        }
    }
}

void vary_free(sweep *run) {
    for (size_t index = 0; index < run->kernel_count; index++)
        free(run->choices[index].label);
    free(run->points);
    free(run->choices);
}
