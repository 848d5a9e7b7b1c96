#include "problems/sampling/cautions.h"

#include "problems/sampling/idle_lines.h"
#include "problems/sampling/lost_pieces.h"
#include "problems/sampling/region_share.h"
#include "problems/sampling/thin.h"

#include <math.h>

static extent range_of(const grid_data *data) {
    extent range = {INFINITY, -INFINITY};
    for (size_t at = 0; at < grid_data_size(data); at++)
        range = isnan(data->values[at]) ? range : extent_with(range, data->values[at]);
    return range;
}

static bool describe_array(void *context, const char *name, field *one) {
    const problem_file *file = context;
    const grid_data *data = &one->data;
    if (!data->values)
        return true;
    const extent range = range_of(data);
    inform("%s: '%s' has %s%zu x %zu %s, from %g to %g%s%s", name, one->file_name,
           data->planes > 1 ? short_of("%zu x ", data->planes).text : "", data->rows, data->columns,
           one->by_cells ? "cells" : "points", range.low, range.high,
           one->has_gaps ? ", with gaps" : "",
           data->was_folded ? "; it is a list with x fastest, which has the shape of the mesh"
                            : "");
    if (data->doubt)
        warn("%s, line %zu: '%s': %s", file->path, one->line, one->file_name, data->doubt);
    if ((one == &file->mask || one == &file->inside) && range.low >= 0.5)
        warn("%s, line %zu: '%s' removes nothing; to choose the labels that are inside, add, for "
             "example, 'as v == 1'",
             file->path, one->line, one->file_name);
    return true;
}

void caution_about_file(problem_file *file) {
    problem_file_visit(file, describe_array, file);
    bool insulates = false;
    for (size_t side = 0; side < 2 * file->axes; side++)
        insulates |= !problem_file_fixes(file, side);
    if (problem_file_has_region(file) && insulates &&
        problem_file_condition(file, CUT_EDGE, 0)->line == 0)
        warn("%s: the cut edge is held at 0 only by default, though some sides are not Dirichlet; "
             "write 'cut = neumann 0' to insulate it, or 'cut = dirichlet 0' to keep it so",
             file->path);
}

/* A field of NULL stands for the region. */
static void find_thin_layer(const sampler *work, const char *name, const field *of,
                            bool samples_finely, line_findings *found) {
    const problem_file *file = work->file;
    if (of ? field_is_constant(of) || of->by_cells : !problem_file_has_region(file))
        return;
    thin_layer layer = thin_layer_between_jumps(work, of);
    const bool has_jumps = layer.intervals < WHOLE_INTERVAL;
    if (!has_jumps && samples_finely)
        layer = thin_feature_among_samples(work, of);
    if (!(layer.intervals < WHOLE_INTERVAL))
        return;
    const char *fate = "it drops out, or gets the wrong size";
    if (of && has_jumps && problem_file_sums_layers(file, of))
        fate = of == &file->g || of == &file->s
                   ? "it enters by its integral over each box"
                   : "it enters by its resistance across and its conductance along, which is exact "
                     "only for a whole layer on an axis";
    const field *region = has_jumps || !file->mask.line ? &file->inside : &file->mask;
    line_findings_add(
        found, of ? of->line : region->line,
        "a feature of %s near %s is about %.3g thick, and so thinner than the mesh with n "
        "= %zu; %s. %s%s",
        name, position_in_words(file, layer.place).text, layer.thickness, work->n, fate,
        advice_to_resolve(work, layer.axis, layer.intervals),
        of && of->data.values ? "; if the values fill cells, write cells: for file:" : "");
}

/* Returns whether there is a finding on the term. */
static bool find_in_term(sampler *work, const char *name, const field *of, bool samples_finely,
                         line_findings *found) {
    find_thin_layer(work, name, of, samples_finely, found);
    find_lost_patches(work, name, of, found);
    return line_findings_have(found, of->line);
}

line_findings what_mesh_loses(const mesh_problem *mesh, bool samples_finely) {
    sampler work = mesh->samplers;
    work.is_lenient = true;
    const problem_file *file = work.file;
    line_findings found = {0};
    find_numbers_for_truths(&work, &found);
    find_wrong_share(&work, &found);
    find_thin_layer(&work, "the region", NULL, samples_finely, &found);
    find_lost_pieces_of_region(&work, &found);
    find_lost_pieces_of_conditions(&work, &found);
    find_idle_lines(&work, &found);
    find_in_term(&work, "g", &file->g, samples_finely, &found);
    find_in_term(&work, "s", &file->s, samples_finely, &found);
    for (size_t axis = 0; axis < file->axes; axis++)
        find_in_term(&work, pool_text("v%c", "xyz"[axis]), &file->velocity[axis], samples_finely,
                     &found);
    /* The diffusions along the axes mostly share their shapes, so one finding stands for all. */
    for (size_t axis = 0; axis < file->axes; axis++) {
        const quantity diffusion = sampler_diffusion(&work, axis, POSITIVE);
        const bool is_repeat = axis > 0 && diffusion.of == problem_file_diffusion(file, axis - 1);
        if (!is_repeat && find_in_term(&work, diffusion.name, diffusion.of, samples_finely, &found))
            break;
    }
    return found;
}

bool caution_about_balance(const mesh_problem *mesh) {
    const size_t parts = mesh->problem.assembly->floating.count;
    const char *path = mesh->samplers.file->path;
    if (parts > 0)
        inform("%s: %zu %s of the region %s no fixed value at n = %zu; each is solved up to a "
               "constant",
               path, parts, parts == 1 ? "part" : "parts", parts == 1 ? "touches" : "touch",
               mesh->samplers.n);
    if (mesh->removed_mean != 0 && parts > 0)
        warn("%s: the source does not balance in every such part; each one's mean was removed, the "
             "largest being %.6g",
             path, mesh->removed_mean);
    else if (mesh->removed_mean != 0)
        warn(
            "%s has only Neumann%s sides, and its source is incompatible with them: its mean, %.6g "
            "at n = %zu, was removed",
            path, grid_is_periodic(&mesh->problem.op.grid) ? " or periodic" : "",
            mesh->removed_mean, mesh->samplers.n);
    return parts > 0 || mesh->removed_mean != 0;
}
