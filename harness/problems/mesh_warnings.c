#include "problems/mesh_warnings.h"

#include "problems/sampling/cautions.h"

enum { MOST_NAMED_MESHES = 12 };

static warned_line *warning_on(const mesh_warnings *so_far, size_t line) {
    for (size_t index = 0; index < so_far->warned.count; index++)
        if (so_far->warned.at[index].line == line)
            return &so_far->warned.at[index];
    return NULL;
}

static const char *mesh_name(size_t n, text_list sets) {
    if (sets.count == 0)
        return pool_text("%zu", n);
    return pool_text("%zu (%s)", n, texts_joined(sets, ", "));
}

void mesh_warnings_check(mesh_warnings *so_far, const mesh_problem *mesh, problem_file *file,
                         text_list sets) {
    const checked_mesh own = {mesh->samplers.n, mesh_name(mesh->samplers.n, sets)};
    bool is_new_size = true;
    FOR_EACH (earlier, so_far->checked) {
        if (text_is(earlier.name, own.name))
            return;
        is_new_size &= earlier.n != own.n;
    }
    if (so_far->checked.count == 0)
        caution_about_file(file);
    LIST_ADD(so_far->checked, own);
    so_far->told_of_balance = so_far->told_of_balance || caution_about_balance(mesh);

    /* Fine samples cost too much to take them again for each value of a constant, without cause. */
    const line_findings found = what_mesh_loses(mesh, is_new_size || so_far->warned.count > 0);
    FOR_EACH (one, found) {
        if (!warning_on(so_far, one.line)) {
            warn("%s, line %zu: %s%s", file->path, one.line,
                 sets.count > 0 ? pool_text("with %s: ", texts_joined(sets, ", ")) : "", one.text);
            LIST_ADD(so_far->warned, ((warned_line){.line = one.line}));
        }
        warned_line *warning = warning_on(so_far, one.line);
        LIST_ADD(warning->meshes, own);
    }
}

static const char *meshes_in_words(warned_line warning) {
    text_list names = {0};
    FOR_EACH (mesh, warning.meshes)
        if (mesh_index < MOST_NAMED_MESHES)
            LIST_ADD(names, mesh.name);
    if (warning.meshes.count > MOST_NAMED_MESHES)
        LIST_ADD(names, pool_text("and more, up to %s", LIST_LAST(warning.meshes).name));
    return texts_joined(names, ", ");
}

void mesh_warnings_sum_up(const mesh_warnings *so_far, const char *path) {
    if (so_far->checked.count < 2)
        return;
    FOR_EACH (warning, so_far->warned)
        inform("%s, line %zu: the warning holds on %zu of the %zu meshes: n = %s", path,
               warning.line, warning.meshes.count, so_far->checked.count, meshes_in_words(warning));
}
