#include "problems/reading/input_files.h"

#include <string.h>

typedef struct {
    char *name, *path;
    file_content content;
    bool is_alias; /* Its content belongs to an earlier name of the same file. */
} array_file;

struct input_files {
    char *problem_path;
    char *folder; /* It is empty, or ends with a slash. */
    file_content problem;
    array_file *arrays;
    size_t array_count;
    bool is_sealed;
};

input_files *input_files_new(const char *problem_path) {
    input_files *files = allocate(1, sizeof *files);
    files->problem_path = text_of("%s", problem_path);
    /* A link to a problem file finds the arrays that lie beside the file itself. */
    char *real = realpath(problem_path, NULL);
    const char *slash = real ? strrchr(real, '/') : NULL;
    files->folder = slash ? text_of("%.*s/", (int)(slash - real), real) : text_of("%s", "");
    free(real);
    return files;
}

void input_files_free(input_files *files) {
    if (!files)
        return;
    for (size_t index = 0; index < files->array_count; index++) {
        array_file *array = &files->arrays[index];
        if (!array->is_alias)
            free(array->content.bytes);
        free(array->name);
        free(array->path);
    }
    free(files->arrays);
    free(files->problem.bytes);
    free(files->folder);
    free(files->problem_path);
    free(files);
}

const file_content *input_files_problem(input_files *files, failure *why) {
    const bool is_read = files->problem.bytes ||
                         file_read(files->problem_path, PROBLEM_FILE_LIMIT, &files->problem, why);
    return is_read ? &files->problem : NULL;
}

/* A name may be any path, so a copy is called after the name's hash. */
static char *path_of_copy(const char *folder, const char *name) {
    return text_of("%s/array-%s", folder, hash_text(hash_bytes(0, name, strlen(name))).text);
}

char *input_files_path(const input_files *files, const char *name) {
    return text_of("%s%s", *name == '/' ? "" : files->folder, name);
}

static char *path_to_read(const input_files *files, const char *name) {
    const char *copies = getenv(ARRAY_COPIES_VARIABLE);
    return copies && *copies ? path_of_copy(copies, name) : input_files_path(files, name);
}

static const array_file *array_named(const input_files *files, const char *name) {
    for (size_t index = 0; index < files->array_count; index++)
        if (text_is(files->arrays[index].name, name))
            return &files->arrays[index];
    return NULL;
}

static const array_file *array_at(const input_files *files, const char *path) {
    for (size_t index = 0; index < files->array_count; index++)
        if (is_same_file(files->arrays[index].path, path))
            return &files->arrays[index];
    return NULL;
}

const file_content *input_files_array(input_files *files, const char *name, failure *why) {
    const array_file *known = array_named(files, name);
    if (known)
        return &known->content;
    array_file fresh = {.path = path_to_read(files, name)};
    const array_file *same = array_at(files, fresh.path);
    if (same) {
        fresh.content = same->content;
        fresh.is_alias = true;
    } else if (!file_read(fresh.path, DATA_FILE_LIMIT, &fresh.content, why)) {
        free(fresh.path);
        return NULL;
    }
    fresh.name = text_of("%s", name);
    files->arrays = resize(files->arrays, files->array_count + 1, sizeof *files->arrays);
    files->arrays[files->array_count] = fresh;
    return &files->arrays[files->array_count++].content;
}

bool input_files_have_array(const input_files *files, const char *name) {
    if (array_named(files, name))
        return true;
    char *path = path_to_read(files, name);
    const bool exists = !files->is_sealed && file_exists(path);
    free(path);
    return exists;
}

void input_files_seal(input_files *files) {
    files->is_sealed = true;
}

/* Frees the path. */
static bool write_copy(char *path, file_content content, failure *why) {
    new_file file;
    const bool is_open = new_file_open(&file, path, why);
    free(path);
    if (!is_open)
        return false;
    fwrite(content.bytes, 1, content.size, file.stream);
    return new_file_commit(&file, why);
}

bool input_files_copy(const input_files *files, const char *folder, const char *problem_name,
                      failure *why) {
    for (size_t index = 0; index < files->array_count; index++) {
        const array_file *array = &files->arrays[index];
        if (!write_copy(path_of_copy(folder, array->name), array->content, why))
            return false;
    }
    return write_copy(text_of("%s/%s", folder, problem_name), files->problem, why);
}
