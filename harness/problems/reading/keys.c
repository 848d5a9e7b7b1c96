/* The keys of a problem file, and the order in which they are read. */
#include "problems/reading/problem_file.h"

#include "base/suggest.h"
#include "problems/reading/decode.h"
#include "problems/reading/ini_lines.h"
#include "problems/reading/key_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define AT(member) offsetof(problem_file, member)
static const struct {
    const char *section, *name;
    value_parser *parse;
    size_t offset;
} keys[] = {
    {"domain", "x", parse_range, AT(box[0])},
    {"domain", "y", parse_range, AT(box[2])},
    {"domain", "z", parse_range, AT(box[4])},
    {"domain", "nx", parse_intervals, AT(intervals[0])},
    {"domain", "ny", parse_intervals, AT(intervals[1])},
    {"domain", "nz", parse_intervals, AT(intervals[2])},
    {"domain", "x_nodes", parse_nodes, AT(nodes[0])},
    {"domain", "y_nodes", parse_nodes, AT(nodes[1])},
    {"domain", "z_nodes", parse_nodes, AT(nodes[2])},
    {"domain", "centring", parse_centring, AT(centring)},
    {"domain", "geometry", parse_geometry, AT(geometry)},
    {"domain", "edge", parse_edge, AT(edge)},
    {"domain", "inside", parse_inside, AT(inside)},
    {"domain", "mask", parse_mask, AT(mask)},
    {"equation", "a", parse_field, AT(diffusion[0])},
    {"equation", "c", parse_field, AT(diffusion[1])},
    {"equation", "d", parse_field, AT(diffusion[2])},
    {"equation", "diffusion", parse_field, AT(any_diffusion)},
    {"equation", "vx", parse_field, AT(velocity[0])},
    {"equation", "vy", parse_field, AT(velocity[1])},
    {"equation", "vz", parse_field, AT(velocity[2])},
    {"equation", "point", parse_point, AT(points)},
    {"equation", "b", parse_field, AT(b)},
    {"equation", "g", parse_field, AT(g)},
    {"equation", "s", parse_field, AT(s)},
    {"boundary", "all", parse_condition, AT(sides[ALL_SIDES])},
    {"boundary", "west", parse_condition, AT(sides[WEST_SIDE])},
    {"boundary", "east", parse_condition, AT(sides[EAST_SIDE])},
    {"boundary", "south", parse_condition, AT(sides[SOUTH_SIDE])},
    {"boundary", "north", parse_condition, AT(sides[NORTH_SIDE])},
    {"boundary", "bottom", parse_condition, AT(sides[BOTTOM_SIDE])},
    {"boundary", "top", parse_condition, AT(sides[TOP_SIDE])},
    {"boundary", "cut", parse_condition, AT(sides[CUT_EDGE])},
    {"solution", "exact", parse_field, AT(exact)},
    {"solution", "initial", parse_field, AT(initial)},
};

typedef struct {
    parser in;
    size_t given_on[COUNT_OF(keys)];
    const problem_outline *outline; /* of the whole domain, or NULL */
} key_reader;

static bool refuse_key(const ini_entry *entry, failure *why) {
    suggestion section = {.typed = entry->section};
    suggestion name = {.typed = entry->name};
    const char *home = NULL;
    hstar_suggestion_consider(&section, "constants");
    for (size_t index = 0; index < COUNT_OF(keys); index++) {
        hstar_suggestion_consider(&section, keys[index].section);
        if (strcasecmp(entry->section, keys[index].section) == 0)
            hstar_suggestion_consider(&name, keys[index].name);
        if (strcasecmp(entry->name, keys[index].name) == 0)
            home = keys[index].section;
    }
    if (*entry->section && section.distance > 0)
        return hstar_fail(
            why, "unknown section [%s]; %s", entry->section,
            section.is_near
                ? short_of("did you mean [%s]?", section.nearest).text
                : "the sections are constants, domain, equation, boundary and solution");
    if (home)
        return hstar_fail(why, "the key '%s' belongs in the section [%s]", entry->name, home);
    if (!*entry->section)
        return hstar_fail(why, "unknown key '%s' before any section; start a title with ';'",
                          entry->name);
    if (name.is_near)
        return hstar_fail(why, "unknown key '%s' in [%s]; did you mean '%s'?", entry->name,
                          entry->section, name.nearest);
    char *known = NULL;
    for (size_t index = 0; index < COUNT_OF(keys); index++)
        if (strcasecmp(entry->section, keys[index].section) == 0)
            text_append(&known, "%s%s", known ? ", " : "", keys[index].name);
    hstar_fail(why, "unknown key '%s' in [%s], which takes %s", entry->name, entry->section,
               known ? known : "");
    free(known);
    return false;
}

/* Constants and the third dimension count in every expression, wherever they stand. */
static bool look_ahead(void *context, const ini_entry *entry, failure *why) {
    parser *in = context;
    if (strcasecmp(entry->section, "domain") == 0 &&
        (strcasecmp(entry->name, "z") == 0 || strcasecmp(entry->name, "nz") == 0 ||
         strcasecmp(entry->name, "z_nodes") == 0))
        in->file->axes = 3;
    if (strcasecmp(entry->section, "constants") != 0)
        return true;
    data_source_note(&in->source, entry->name, strlen(entry->name) + 1);
    const char *value = entry->value;
    for (size_t index = 0; in->sets && index < in->sets->count; index++)
        if (strncasecmp(in->sets->at[index], entry->name, strlen(entry->name)) == 0 &&
            in->sets->at[index][strlen(entry->name)] == '=')
            value = in->sets->at[index] + strlen(entry->name) + 1;
    data_source_note(&in->source, value, strlen(value) + 1);
    failure cause;
    return constants_add(&in->source.named, entry->name, value, &cause) ||
           hstar_fail(why, "%s: %s", entry->name, cause.text);
}

static bool says_mesh(value_parser *parse) {
    return parse == parse_range || parse == parse_intervals || parse == parse_nodes;
}

/* An array for a side lacks the axis that is normal to it. */
static problem_outline outline_of_side(problem_outline whole, size_t side) {
    problem_outline own = whole;
    own.axis_count = 0;
    for (size_t axis = 0; axis < whole.axis_count; axis++)
        if (axis != side / 2)
            own.axes[own.axis_count++] = axis;
    return own;
}

static bool parse_value(key_reader *reader, size_t key, char *text, failure *why) {
    parser *in = &reader->in;
    void *into = (char *)in->file + keys[key].offset;
    problem_outline outline;
    if (reader->outline && !says_mesh(keys[key].parse)) {
        const bool is_condition = keys[key].parse == parse_condition;
        const size_t side =
            is_condition ? (size_t)((condition_list *)into - in->file->sides) : SIDES;
        outline = side < CUT_EDGE ? outline_of_side(*reader->outline, side) : *reader->outline;
        in->source.outline = &outline;
    }
    const bool good = keys[key].parse(in, text, into, why);
    in->source.outline = NULL;
    return good;
}

static bool take_entry(void *context, const ini_entry *entry, failure *why) {
    key_reader *reader = context;
    for (size_t index = 0; index < COUNT_OF(keys); index++) {
        if (strcasecmp(entry->section, keys[index].section) != 0 ||
            strcasecmp(entry->name, keys[index].name) != 0)
            continue;
        if (reader->given_on[index] && keys[index].parse != parse_condition &&
            keys[index].parse != parse_point)
            return hstar_fail(why, "%s was already given on line %zu", keys[index].name,
                              reader->given_on[index]);
        reader->in.line = reader->given_on[index] = entry->line;
        data_source_note(&reader->in.source, keys[index].name, strlen(keys[index].name) + 1);
        data_source_note(&reader->in.source, entry->value, strlen(entry->value) + 1);
        failure cause;
        return parse_value(reader, index, entry->value, &cause) ||
               hstar_fail(why, "%s: %s", keys[index].name, cause.text);
    }
    return strcasecmp(entry->section, "constants") == 0 || refuse_key(entry, why);
}

/* What is known of the domain before any field is read. A faulty line is refused later. */
typedef struct {
    parser in; /* Its file has only the keys of the mesh. */
    bool has_region;
} domain_reader;

static bool look_at_domain(void *context, const ini_entry *entry, failure *why) {
    domain_reader *reader = context;
    for (size_t index = 0; index < COUNT_OF(keys); index++) {
        value_parser *parse = keys[index].parse;
        if (strcasecmp(entry->section, keys[index].section) != 0 ||
            strcasecmp(entry->name, keys[index].name) != 0)
            continue;
        reader->has_region |= parse == parse_inside || parse == parse_mask;
        void *into = (char *)reader->in.file + keys[index].offset;
        const bool is_repeated = parse != parse_range && says_mesh(parse) && ((field *)into)->line;
        reader->in.line = entry->line;
        if (says_mesh(parse) || parse == parse_centring)
            return !is_repeated && parse(&reader->in, entry->value, into, why);
    }
    return true;
}

/* Listed nodes fix the intervals that an array is made for, unless a number is given as well. */
static double outlined_intervals(const void *context, size_t axis, size_t n) {
    const problem_file *domain = context;
    const field *rule = &domain->intervals[axis];
    const grid_data *nodes = &domain->nodes[axis].data;
    if (nodes->values && !(rule->line && field_is_constant(rule)))
        return (double)nodes->columns - 1;
    return problem_file_intervals(domain, axis, n);
}

static problem_file *file_new(const char *path) {
    problem_file *file = allocate(1, sizeof *file);
    *file = (problem_file){.path = text_of("%s", path),
                           .axes = 2,
                           .box = {0, 1, 0, 1, 0, 1},
                           .any_diffusion.constant = 1};
    return file;
}

/* The domain is read first and by itself, so that it can say how to read the arrays. */
static bool take_entries(const char *text, key_reader *reader, failure *why) {
    problem_file *domain = file_new("");
    domain->axes = reader->in.file->axes;
    domain_reader first = {.in = {domain, .source = reader->in.source}};
    failure ignored;
    const bool is_sound =
        ini_read(text, look_at_domain, &first, &ignored) && problem_file_settle(domain, &ignored);
    problem_outline outline = {.axis_count = domain->axes,
                               .axes = {HSTAR_X, HSTAR_Y, HSTAR_Z},
                               .has_region = first.has_region,
                               .has_cells = problem_file_has_cells(domain),
                               .intervals = outlined_intervals,
                               .context = domain};
    memcpy(outline.box, domain->box, sizeof outline.box);
    reader->outline = is_sound ? &outline : NULL;
    const bool good = ini_read(text, take_entry, reader, why);
    reader->outline = NULL;
    problem_file_free(domain);
    return good;
}

static problem_file *parse_text(const char *path, file_content content, input_files *files,
                                const text_list *sets, failure *why) {
    problem_file *file = file_new(path);
    key_reader reader = {.in = {file, {.files = files}, 0, sets}};
    failure cause;
    const bool good =
        decode_text(&content, &cause) && ini_read(content.bytes, look_ahead, &reader.in, &cause) &&
        take_entries(content.bytes, &reader, &cause) && problem_file_settle(file, &cause);
    file->text = content.bytes;
    file->named = reader.in.source.named;
    file->hash = reader.in.source.hash;
    if (good)
        return file;
    hstar_fail(why, "%s%s %s", path, text_starts(cause.text, "line ") ? "," : ":", cause.text);
    problem_file_free(file);
    return NULL;
}

problem_file *problem_file_parse(const char *path, file_content content, const text_list *sets,
                                 failure *why) {
    input_files *files = input_files_new(path);
    problem_file *file = parse_text(path, content, files, sets, why);
    input_files_free(files);
    return file;
}

problem_file *problem_file_read(const char *path, input_files *files, const text_list *sets,
                                failure *why) {
    const file_content *text = input_files_problem(files, why);
    return text ? parse_text(path, file_content_copy(text), files, sets, why) : NULL;
}

bool problem_file_visit(problem_file *file, field_visitor *visit, void *context) {
    for (size_t index = 0; index < COUNT_OF(keys); index++) {
        value_parser *kind = keys[index].parse;
        void *member = (char *)file + keys[index].offset;
        if ((kind == parse_field || kind == parse_inside || kind == parse_mask) &&
            !visit(context, keys[index].name, member))
            return false;
        const condition_list *list = member;
        for (size_t turn = 0; kind == parse_condition && turn < 4 * list->count; turn++) {
            condition *given = &list->at[turn / 4];
            field *parts[4] = {&given->alpha, &given->beta, &given->gamma, &given->where};
            if (!visit(context, keys[index].name, parts[turn % 4]))
                return false;
        }
    }
    return true;
}

static bool free_field(void *context, const char *name, field *old) {
    (void)context;
    (void)name;
    field_free(old);
    return true;
}

void problem_file_free(problem_file *file) {
    if (!file)
        return;
    problem_file_visit(file, free_field, NULL);
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        field_free(&file->intervals[axis]);
        field_free(&file->nodes[axis]);
    }
    for (size_t side = 0; side < SIDES; side++)
        free(file->sides[side].at);
    free(file->points);
    free(file->path);
    free(file->text);
    free(file);
}
