#include "cli/reference.h"

#include "cli/option_table.h"
#include "results/document.h"

#include <stdio.h>

static void print_cell(const char *text) {
    for (; *text; text++)
        printf(*text == '|' || *text == '*' ? "\\%c" : "%c", *text);
}

static void print_row(const char *key, const char *help) {
    printf("| `%s` | ", key);
    print_cell(help);
    puts(" |");
}

static void print_options(const command *commands, size_t count) {
    puts("\n## Options\n\n| Option | Means | Commands |\n|---|---|---|");
    for (const option_spec *spec = option_specs; spec->name; spec++) {
        printf("| `%s--%s%s", spec->letter ? short_of("-%c, ", spec->letter).text : "", spec->name,
               spec->value ? " " : "");
        print_cell(spec->value ? spec->value : "");
        fputs("` | ", stdout);
        print_cell(spec->help);
        fputs(" |", stdout);
        for (const command *own = commands; own < commands + count; own++)
            if (spec->commands & own->bit)
                printf(" %s", own->name);
        puts(" |");
    }
}

typedef LIST_OF(const record_type *) type_list;

static bool is_listed(type_list types, const record_type *type) {
    FOR_EACH (listed, types)
        if (listed == type)
            return true;
    return false;
}

/* Prints a table of a record's keys, and then those of the records within it, each kind once. */
static void print_keys(const record_type *type, const char *path, type_list *printed) {
    if (is_listed(*printed, type))
        return;
    LIST_ADD(*printed, type);
    const record_field *end = type->fields + type->field_count;
    if (type->form == WITH_KEYS) {
        if (*path)
            printf("\n## Keys of %s\n", path);
        puts("\n| Key | Holds |\n|---|---|");
        for (const record_field *field = type->fields; field < end; field++)
            print_row(field->key, field->help);
    }
    for (const record_field *field = type->fields; field < end; field++) {
        const bool adds_key = type->form == WITH_KEYS;
        if (field->type)
            print_keys(field->type,
                       adds_key ? pool_text("%s%s%s", path, *path ? "." : "", field->key) : path,
                       printed);
    }
}

void print_reference(const command *commands, size_t count) {
    puts("# Reference\n\n`hstar --reference` writes this page.\n\n## Commands\n\n| Command | Does "
         "|\n|---|---|");
    for (const command *own = commands; own < commands + count; own++)
        print_row(own->name, own->summary);
    print_options(commands, count);
    puts("\n## Keys of results.json\n\nA missing or non-finite number is `null`.");
    type_list printed = {0};
    print_keys(&document_type, "", &printed);
}
