#include "problems/sampling/cautions.h"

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

static void warn_of_layer(const sampler *work, const char *name, const field *of, thin_layer layer,
                          bool is_summed) {
    const problem_file *file = work->file;
    warn("%s: a feature of %s near %s is about %.3g thick, and so thinner than the mesh with n = "
         "%zu; %s. It takes n = %.0f to resolve it, or nodes on its edges%s",
         file->path, name, position_in_words(file, layer.place).text, layer.thickness, work->n,
         !is_summed ? "it drops out, or gets the wrong size"
         : of == &file->g || of == &file->s
             ? "it enters by its integral over each box"
             : "it enters by its resistance across and its conductance along, which is exact only "
               "for a whole layer on an axis",
         ceil(2 * (double)work->n / layer.intervals),
         of && of->data.values ? "; if the values fill cells, write cells: for file:" : "");
}

bool caution_about_thin_features(const mesh_problem *mesh) {
    const problem_file *file = mesh->samplers.file;
    const struct {
        const char *name;
        const field *of;
    } subjects[] = {{"the region", NULL},
                    {"diffusion", &file->any_diffusion},
                    {"a", &file->diffusion[0]},
                    {"c", &file->diffusion[1]},
                    {"d", &file->diffusion[2]},
                    {"g", &file->g},
                    {"s", &file->s}};
    for (size_t index = 0; index < COUNT_OF(subjects); index++) {
        const field *of = subjects[index].of;
        if (of ? field_is_constant(of) || of->by_cells : !problem_file_has_region(file))
            continue;
        thin_layer layer = thin_layer_between_jumps(&mesh->samplers, of);
        const bool is_summed =
            of && layer.intervals < WHOLE_INTERVAL && !problem_file_is_mixed(file);
        if (!(layer.intervals < WHOLE_INTERVAL))
            layer = thin_feature_among_samples(&mesh->samplers, of);
        if (layer.intervals < WHOLE_INTERVAL) {
            warn_of_layer(&mesh->samplers, subjects[index].name, of, layer, is_summed);
            return true;
        }
    }
    return false;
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
