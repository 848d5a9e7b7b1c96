#include "problems/sampling/region_share.h"

#include "problems/sampling/mesh_problem.h"
#include "problems/sampling/probes.h"

#include <math.h>

enum { ROUGH_SAMPLES = 1 << 13, FINE_SAMPLES = 1 << 17, CROSSING_SAMPLES = 1 << 15 };

/* The error is measured against the region or the rest, whichever is smaller. */
static const double least_relative_error = 0.1;

/* The rest counts only if it forms a pattern, so that a line meets this many edges on average. */
static const double edges_of_pattern = 2.5;

/* A single small shape is off by a few boxes, as any staircase is. This is for each plane. */
static const double least_boxes = 10;

/* Features of this many intervals are resolved, unless those of an array add up to a large error.
 */
static const double resolved_intervals = 4;
static const double large_error = 0.05;
static const double well_resolved_intervals = 12;

/* The rough share is noisy, so this part of the least error is reason for a closer look. */
static const double rough_strictness = 0.7;

static double true_share(sampler *work, size_t samples) {
    size_t inside = 0;
    for (size_t index = 0; index < samples; index++)
        inside += sampler_is_inside(work, scattered_place(work->file, WHOLE_DOMAIN, index));
    return (double)inside / (double)samples;
}

static double box_length(const hstar_mesh_axis *mesh, size_t index) {
    if (mesh->intervals == 0)
        return 1;
    if (mesh->faces)
        return mesh->periodic && index == mesh->intervals
                   ? 0
                   : mesh->faces[index + 1] - mesh->faces[index];
    const double *nodes = mesh->coordinates;
    return (nodes[min_size(index + 1, mesh->intervals)] - nodes[index - (index > 0)]) / 2;
}

/* A fixed node that lies on the edge is not inside, yet the mesh reaches up to it. */
static double share_round_node(sampler *work, hstar_node node) {
    const problem_file *file = work->file;
    const position place = sampler_position(work, node);
    if (problem_file_has_cells(file) || !is_dirichlet(sampler_condition_at(work, CUT_EDGE, place)))
        return 0;
    const unsigned corners = 1U << file->axes;
    unsigned inside = 0;
    for (unsigned corner = 0; corner < corners; corner++) {
        position near = place;
        for (size_t axis = 0; axis < file->axes; axis++) {
            const double shift = SAME_PLACE * domain_length(file, axis);
            near.at[axis] += corner >> axis & 1 ? shift : -shift;
        }
        inside += sampler_is_inside(work, near);
    }
    return (double)inside / corners;
}

static double kept_share(sampler *work, bool counts_edge_nodes) {
    const hstar_mesh_axis *mesh = work->equation.mesh;
    const unsigned char *inside = work->equation.inside;
    double kept = 0;
    for (size_t k = 0; k <= mesh[HSTAR_Z].intervals; k++)
        for (size_t j = 0; j <= mesh[HSTAR_Y].intervals; j++) {
            double row = 0;
            for (size_t i = 0; i <= mesh[HSTAR_X].intervals; i++)
                if (*inside++)
                    row += box_length(&mesh[HSTAR_X], i);
                else if (counts_edge_nodes)
                    row += box_length(&mesh[HSTAR_X], i) *
                           share_round_node(work, (hstar_node){{i, j, k}});
            kept += row * box_length(&mesh[HSTAR_Y], j) * box_length(&mesh[HSTAR_Z], k);
        }
    for (size_t axis = 0; axis < work->file->axes; axis++)
        kept /= domain_length(work->file, axis);
    return kept;
}

/* The mean chord along an axis, in intervals, of whichever phase has this share of the domain. */
static double mean_chord(sampler *work, size_t axis, double share) {
    const double step = 0.125; /* in intervals */
    size_t crossings = 0;
    for (size_t index = 0; index < CROSSING_SAMPLES; index++) {
        const position place = scattered_place(work->file, WHOLE_DOMAIN, index);
        const double next = place.at[axis] + step * sampler_spacing_at(work, axis, place.at[axis]);
        if (next < work->file->box[2 * axis + 1])
            crossings += sampler_is_inside(work, place) !=
                         sampler_is_inside(work, position_with(place, axis, next));
    }
    return crossings > 0 ? 2 * share * step * CROSSING_SAMPLES / (double)crossings : INFINITY;
}

static bool shares_differ(const sampler *work, double kept, double truth, double strictness) {
    const hstar_mesh_axis *mesh = work->equation.mesh;
    const double nodes = (double)mesh_nodes(mesh);
    const double planes = work->file->axes == 3 ? cbrt(nodes) / 4 : 1;
    const double least_error =
        fmax(least_relative_error * fmin(truth, 1 - truth), least_boxes * fmax(1, planes) / nodes);
    return fabs(kept - truth) > strictness * least_error;
}

void find_wrong_share(sampler *work, line_findings *found) {
    const problem_file *file = work->file;
    const bool follows_edge =
        work->region.count > 0 || (file->edge.is_other && problem_file_fixes(file, CUT_EDGE));
    if (!problem_file_has_region(file) || follows_edge ||
        !shares_differ(work, kept_share(work, false), true_share(work, ROUGH_SAMPLES),
                       rough_strictness))
        return;
    const double kept = kept_share(work, true);
    const double truth = true_share(work, FINE_SAMPLES);
    const double smaller = fmin(truth, 1 - truth);
    const double sampling_error = 4 * sqrt(fmax(smaller, fabs(kept - truth)) / FINE_SAMPLES);
    if (!shares_differ(work, kept, truth, 1) || fabs(kept - truth) < sampling_error)
        return;
    size_t thinnest = 0;
    double chord = INFINITY;
    for (size_t axis = 0; axis < file->axes; axis++) {
        const double along = mean_chord(work, axis, smaller);
        if (along < chord) {
            chord = along;
            thinnest = axis;
        }
    }
    const field *of = file->mask.line ? &file->mask : &file->inside;
    const bool is_far_off = of->data.values && fabs(kept - truth) > large_error;
    if (chord >= (is_far_off ? well_resolved_intervals : resolved_intervals))
        return;
    const double intervals = problem_file_intervals(file, thinnest, work->n);
    const double edges_on_line = 2 * smaller * intervals / chord;
    if (edges_on_line < edges_of_pattern && fabs(kept - truth) < least_relative_error * truth)
        return;
    const size_t pixels = of->by_cells ? of->data.count[thinnest] : 0;
    const char *advice =
        pixels > 1
            ? pool_text("Take %zu intervals along %c, which is one for each pixel, or a multiple",
                        pixels, "xyz"[thinnest])
            : pool_text("Take %.0f intervals or more along %c",
                        ceil(intervals * well_resolved_intervals / chord), "xyz"[thinnest]);
    line_findings_add(
        found, of->line,
        "the mesh with n = %zu keeps %.*f%% of the domain, but the region is %.*f%% of it; "
        "its features are about %.2g intervals across. %s",
        work->n, smaller < 0.1, 100 * kept, smaller < 0.1, 100 * truth, chord, advice);
}
