#include "problems/sampling/coefficients.h"

#include "problems/sampling/box_means.h"
#include "problems/sampling/cut_flow.h"

#include <math.h>

static double diffusion_over(sampler *work, size_t axis, hstar_node here, double from, double to) {
    return mean_of_samples(work, sampler_diffusion(work, axis, POSITIVE), here,
                           box_with(box_of(work, here), axis, from, to), axis);
}

/* Of the samples, only those of an array by cells vary within a cell. */
double half_cell_diffusion(sampler *work, size_t axis, hstar_node here, bool far) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    const double centre = mesh->coordinates[here.index[axis]],
                 face = mesh->faces[here.index[axis] + far];
    if (sampler_marks(work, here) & (BOX_HAS_LAYER | BOX_IS_CUT))
        return mean_of_pieces(work, sampler_diffusion(work, axis, POSITIVE),
                              box_with(box_of(work, here), axis, centre, face), axis, face);
    return diffusion_over(work, axis, here, centre,
                          problem_file_diffusion(work->file, axis)->by_cells ? face : centre);
}

static bool link_has(const sampler *work, size_t axis, hstar_node here, unsigned marks) {
    hstar_node next = here;
    return work->marks && mesh_step(work->equation.mesh, &next, axis, true) &&
           (sampler_marks(work, here) | sampler_marks(work, next)) & marks;
}

/* Across a periodic side, a link between cells counts only up to that side. */
static double link_by_pieces(sampler *work, quantity which, size_t axis, hstar_node here) {
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    const double *ends = mesh->coordinates + here.index[axis];
    return mean_of_pieces(
        work, which,
        box_with(box_of(work, here), axis, ends[0], fmin(ends[1], work->file->box[2 * axis + 1])),
        axis, mesh->faces ? mesh->faces[here.index[axis] + 1] : (ends[0] + ends[1]) / 2);
}

static double diffusion_after(sampler *work, size_t axis, hstar_node here) {
    const link_coefficients *kept = cut_flow_link(work, axis, here);
    if (kept)
        return kept->diffusion;
    const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
    const double *ends = mesh->coordinates + here.index[axis];
    if (!mesh->faces || link_has(work, axis, here, BOX_IS_CUT))
        return link_has(work, axis, here, BOX_HAS_LAYER | BOX_IS_CUT)
                   ? link_by_pieces(work, sampler_diffusion(work, axis, POSITIVE), axis, here)
                   : diffusion_over(work, axis, here, ends[0], ends[1]);
    const double face = mesh->faces[here.index[axis] + 1];
    const double near = (face - ends[0]) / half_cell_diffusion(work, axis, here, true);
    mesh_step(work->equation.mesh, &here, axis, true);
    return (ends[1] - ends[0]) /
           (near + (ends[1] - face) / half_cell_diffusion(work, axis, here, false));
}

void sample_diffusion(void *context, size_t axis, hstar_node here, size_t count, double *means) {
    for (size_t step = 0; step < count; step++, here.index[HSTAR_X]++)
        means[step] = diffusion_after(context, axis, here);
}

void sample_velocity(void *context, size_t axis, hstar_node here, size_t count, double *means) {
    static const char *const names[HSTAR_AXES] = {"vx", "vy", "vz"};
    sampler *work = context;
    const quantity velocity = {&work->file->velocity[axis], names[axis], FINITE};
    for (size_t step = 0; step < count; step++, here.index[HSTAR_X]++) {
        const link_coefficients *kept = cut_flow_link(work, axis, here);
        if (kept) {
            means[step] = kept->velocity;
            continue;
        }
        const double *ends = work->equation.mesh[axis].coordinates + here.index[axis];
        const double middle = (ends[0] + ends[1]) / 2;
        const bool at_middle = velocity.of->by_cells;
        means[step] =
            link_has(work, axis, here, BOX_IS_CUT)
                ? link_by_pieces(work, velocity, axis, here)
                : mean_of_samples(work, velocity, here,
                                  box_with(box_of(work, here), axis, at_middle ? middle : ends[0],
                                           at_middle ? middle : ends[1]),
                                  axis);
    }
}

void sample_reaction(void *context, hstar_node here, size_t count, double *values) {
    sampler *work = context;
    for (size_t step = 0; step < count; step++, here.index[HSTAR_X]++)
        values[step] = mean_in_box(work, (quantity){&work->file->g, "g", NOT_NEGATIVE}, here);
}

/* The diffusion that a cell gives its near or far edge along an axis. A bad value is reported
 * there. */
static double diffusion_on_edge(const sampler *work, hstar_node corner, size_t axis, bool far) {
    sampler lenient = *work;
    lenient.is_lenient = true;
    const double *along = work->equation.mesh[axis].coordinates + corner.index[axis];
    const double *across = work->equation.mesh[1 - axis].coordinates + corner.index[1 - axis];
    const node_box half = box_with(box_with(box_of(work, corner), axis, along[0], along[1]),
                                   1 - axis, across[far], (across[0] + across[1]) / 2);
    return mean_of_samples(&lenient, sampler_diffusion(work, axis, POSITIVE), corner, half, axis);
}

/*
 * A cell's energy is that of two triangles, each with the a and c of its own two edges. Where the
 * material changes within the cell, b is cut back so that both stay positive definite.
 */
static double definite_share(const sampler *work, hstar_node corner, double b, double correlation) {
    double least = INFINITY;
    for (size_t far = 0; far < 2; far++)
        least = fmin(least, diffusion_on_edge(work, corner, HSTAR_X, far) *
                                diffusion_on_edge(work, corner, HSTAR_Y, far == (b < 0)));
    return b * b > (1 + correlation) / 2 * least ? sqrt(correlation * least) / fabs(b) : 1;
}

double sample_mixed(void *context, hstar_node corner) {
    sampler *work = context;
    const problem_file *file = work->file;
    position middle = sampler_position(work, corner);
    for (size_t axis = 0; axis < 2; axis++)
        middle.at[axis] += mesh_spacing(&work->equation.mesh[axis], corner.index[axis]) / 2;
    if (file->b.has_gaps && isnan(field_at(&file->b, file->box, middle.at)))
        return 0;
    const double b = sampler_at(work, (quantity){&file->b, "b", FINITE}, middle);
    const double a = field_at(problem_file_diffusion(file, HSTAR_X), file->box, middle.at);
    const double c = field_at(problem_file_diffusion(file, HSTAR_Y), file->box, middle.at);
    /* An a or c that is not positive is reported as such, by the faces that need it. */
    if (work->failed || b == 0 || !(a > 0 && c > 0))
        return b;
    if (b * b < a * c)
        return b * definite_share(work, corner, b, b * b / (a * c));
    work->failed = !hstar_fail(
        work->why, "%s, line %zu: b is %g at the point %s; its square must be below a c",
        file->path, file->b.line, b, position_in_words(file, middle).text);
    return b;
}
