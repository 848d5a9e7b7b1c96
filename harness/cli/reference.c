#include "cli/reference.h"

#include "cli/option_table.h"
#include "results/document.h"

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

void print_reference(const command *commands, size_t count) {
    puts("# Reference\n\n`hstar --reference` writes this page.\n\n## Commands\n\n| Command | Does "
         "|\n|---|---|");
    for (const command *own = commands; own < commands + count; own++)
        print_row(own->name, own->summary);
    print_options(commands, count);
    puts("\n## Keys of results.json\n\nA missing or non-finite number is `null`. With `--vary`, "
         "each finding has `varied` too.\n\n| Key | Holds |\n|---|---|");
    for (const document_key *own = document_keys; own->key; own++)
        print_row(own->key, own->help);
    puts("\n## Keys of a result\n\n| Key | Holds |\n|---|---|");
    const result_field *field = NULL;
    for (size_t index = 0; (field = result_field_at(index)); index++)
        print_row(field->key, field->help);
}
