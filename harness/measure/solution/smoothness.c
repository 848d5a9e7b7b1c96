#include "measure/solution/smoothness.h"

#include "problems/sampling/lost_pieces.h"
#include "problems/sampling/probes.h"
#include "problems/sampling/thin.h"

#include <math.h>

enum {
    MOST_LINES_2D = 256,
    MOST_LINES_3D = 48,
    /* Meshes that keep the jumps on their lines are of use only if this many sizes do. */
    LEAST_MULTIPLES = 4
};

/* The orders in u that a jump between mesh lines, and the end of a Dirichlet contact, allow. */
static const double smooth_order = 2, jump_order = 1, contact_order = 0.5;

typedef struct {
    sampler *mesh;
    line_findings lost; /* the pieces that hold no node */
    smoothness_record *found;
    size_t step; /* All jumps so far lie on mesh lines if n is a multiple of it. 0 if none does. */
} survey;

static double mesh_line(const problem_file *file, size_t axis, double share) {
    const double *range = file->box + 2 * axis;
    return file->nodes[axis].line ? field_along(&file->nodes[axis], share)
                                  : range[0] + (range[1] - range[0]) * share;
}

static bool is_on_mesh_line(const problem_file *file, size_t axis, size_t n, double at) {
    const double intervals = problem_file_intervals(file, axis, n);
    if (!(intervals >= 1 && intervals < 0x1p31))
        return false;
    size_t low = 0;
    size_t high = (size_t)intervals;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (mesh_line(file, axis, (double)middle / intervals) <= at)
            low = middle;
        else
            high = middle;
    }
    const double before = mesh_line(file, axis, (double)low / intervals);
    const double after = mesh_line(file, axis, (double)high / intervals);
    return fmin(fabs(at - before), fabs(after - at)) <= SAME_PLACE * (after - before);
}

/* Raises the step to the least divisor of the finest n that puts a mesh line at this place too. */
static void note_jump(survey *all, size_t axis, double at) {
    const problem_file *file = all->mesh->file;
    const size_t finest = all->mesh->n;
    if (all->step == 0)
        return;
    for (size_t step = all->step; step * LEAST_MULTIPLES <= finest; step += all->step)
        if (finest % step == 0 && is_on_mesh_line(file, axis, step, at) &&
            is_on_mesh_line(file, axis, finest - step, at) &&
            is_on_mesh_line(file, axis, finest, at)) {
            all->step = step;
            return;
        }
    all->step = 0;
}

/* Returns a point of one of the lines along an axis. They lie within the side, if one is given. */
static position point_of_line(const problem_file *file, size_t axis, size_t side, size_t lines,
                              size_t line) {
    /* The offset keeps a line from running along a jump at a round place. */
    const double offset = 0.4142;
    position point = {{0}};
    for (size_t other = 0; other < file->axes; other++) {
        if (other == axis)
            continue;
        point.at[other] = mesh_line(file, other, ((double)(line % lines) + offset) / (double)lines);
        line /= lines;
    }
    if (side != WHOLE_DOMAIN)
        point.at[side / 2] = file->box[side];
    return point;
}

/* Notes the jumps of a field in the domain or on one side. Returns whether it has any. */
static bool note_jumps_of(survey *all, const field *of, size_t side) {
    const problem_file *file = all->mesh->file;
    jumping_fields fields = {.domain = file->box};
    jumping_add(&fields, of);
    const size_t lines = min_size(all->mesh->n, file->axes == 3 ? MOST_LINES_3D : MOST_LINES_2D);
    const size_t count = file->axes == 3 ? lines * lines : lines;
    bool has_any = false;
    for (size_t axis = 0; axis < file->axes && fields.count > 0; axis++) {
        if (side != WHOLE_DOMAIN && axis == side / 2)
            continue;
        for (size_t line = 0; line < count && !(has_any && all->step == 0); line++) {
            const double *ends = file->box + 2 * axis;
            jump_list list = {0};
            jumps_on_line(&fields, point_of_line(file, axis, side, lines, line), axis, ends, &list);
            jump cuts[MOST_JUMPS + 2];
            const size_t pieces = jumps_cut(&list, ends, cuts);
            for (size_t cut = 1; cut < pieces; cut++)
                note_jump(all, axis, cuts[cut].at);
            has_any |= pieces > 1;
        }
    }
    return has_any;
}

static void note_if_thin(const survey *all, thin_layer layer) {
    if (layer.intervals < WHOLE_INTERVAL)
        all->found->unresolved_at = numbers_of(layer.place.at, all->mesh->file->axes);
}

enum { TERMS = 10 };

typedef struct {
    const field *at[TERMS];
} term_list;

static term_list terms_of(const problem_file *file) {
    return (term_list){{&file->any_diffusion, &file->diffusion[HSTAR_X], &file->diffusion[HSTAR_Y],
                        &file->diffusion[HSTAR_Z], &file->velocity[HSTAR_X],
                        &file->velocity[HSTAR_Y], &file->velocity[HSTAR_Z], &file->b, &file->g,
                        &file->s}};
}

static bool differs_between(sampler *mesh, position one, position other) {
    const double rounding = 1e-12;
    const bool is_inside = sampler_is_inside(mesh, one);
    if (is_inside != sampler_is_inside(mesh, other))
        return true;
    const term_list terms = terms_of(mesh->file);
    for (size_t index = 0; index < TERMS && is_inside; index++) {
        const double first = field_at(terms.at[index], mesh->file->box, one.at);
        const double second = field_at(terms.at[index], mesh->file->box, other.at);
        if (fabs(first - second) > rounding * fmax(fabs(first), fabs(second)))
            return true;
    }
    return false;
}

/* A flux depends on the mesh along such an axis, even where u is constant along it. */
static bool problem_varies_along(sampler *mesh, size_t axis) {
    enum { PAIRS = 2048 };
    for (size_t pair = 0; pair < PAIRS; pair++) {
        const position one = scattered_place(mesh->file, WHOLE_DOMAIN, pair);
        const position far = scattered_place(mesh->file, WHOLE_DOMAIN, PAIRS + pair);
        if (differs_between(mesh, one, position_with(one, axis, far.at[axis])))
            return true;
    }
    return false;
}

/* Returns whether a coefficient or the source jumps. */
static bool survey_equation(survey *all) {
    const term_list terms = terms_of(all->mesh->file);
    bool jumps = false;
    for (size_t index = 0; index < TERMS; index++) {
        const field *of = terms.at[index];
        jumps |= note_jumps_of(all, of, WHOLE_DOMAIN);
        if (field_is_constant(of) || of->by_cells)
            continue;
        const thin_layer layer = thin_layer_between_jumps(all->mesh, of);
        if (layer.intervals < WHOLE_INTERVAL && problem_file_sums_layers(all->mesh->file, of))
            continue;
        note_if_thin(all, layer);
        note_if_thin(all, thin_feature_among_samples(all->mesh, of));
        find_lost_patches(all->mesh, "a term", of, &all->lost);
    }
    return jumps;
}

/* Returns whether the region has an edge that is taken as a staircase. */
static bool survey_region(survey *all) {
    const problem_file *file = all->mesh->file;
    if (!problem_file_has_region(file))
        return false;
    const bool by_inside = note_jumps_of(all, &file->inside, WHOLE_DOMAIN);
    const bool by_mask = note_jumps_of(all, &file->mask, WHOLE_DOMAIN);
    /* An edge that no comparison or cell describes may lie anywhere. */
    if ((file->inside.line && !by_inside) || (file->mask.line && !by_mask))
        all->step = 0;
    note_if_thin(all, thin_layer_between_jumps(all->mesh, NULL));
    note_if_thin(all, thin_feature_among_samples(all->mesh, NULL));
    find_lost_pieces_of_region(all->mesh, &all->lost);
    return !file->edge.is_other && problem_file_holds_some(file, CUT_EDGE);
}

/* Returns whether the condition changes along a side or the cut edge. */
static bool survey_conditions(survey *all, size_t side) {
    const size_t within = side == CUT_EDGE ? WHOLE_DOMAIN : side;
    bool changes = false;
    for (size_t turn = 0;; turn++) {
        const condition *given = problem_file_condition(all->mesh->file, side, turn);
        /* Comparisons in Dirichlet values mostly join the branches of one continuous function. */
        if (!is_dirichlet(given)) {
            changes |= note_jumps_of(all, &given->alpha, within);
            changes |= note_jumps_of(all, &given->gamma, within);
        }
        if (given->gamma.formula)
            note_if_thin(all, thin_layer_between_jumps(all->mesh, &given->gamma));
        if (!given->where.line)
            return changes;
        changes |= note_jumps_of(all, &given->where, within);
        if (given->where.formula)
            note_if_thin(all, thin_layer_between_jumps(all->mesh, &given->where));
    }
}

smoothness_record *smoothness_of(const mesh_problem *finest) {
    const problem_file *file = finest->samplers.file;
    smoothness_record *found = record_new(&smoothness_type);
    sampler mesh = finest->samplers;
    mesh.is_lenient = true;
    survey all = {&mesh, .found = found, .step = 1};
    bool has_jumps = survey_equation(&all);
    const bool has_staircase = survey_region(&all);
    bool has_contact = false;
    for (size_t side = 0; side < 2 * file->axes; side++) {
        const bool changes = survey_conditions(&all, side);
        has_jumps |= changes;
        has_contact |=
            changes && problem_file_holds_some(file, side) && !problem_file_fixes(file, side);
    }
    if (problem_file_has_region(file))
        survey_conditions(&all, CUT_EDGE);
    find_lost_pieces_of_conditions(&mesh, &all.lost);
    FOR_EACH (finding, all.lost)
        if (finding.is_lost_piece)
            found->unresolved_at = numbers_of(finding.place.at, file->axes);
    for (size_t index = 0; index < file->point_count; index++)
        for (size_t axis = 0; axis < file->axes; axis++)
            note_jump(&all, axis, file->points[index].place[axis]);

    for (size_t axis = 0; axis < file->axes; axis++) {
        LIST_ADD(found->lengths, file->box[2 * axis + 1] - file->box[2 * axis]);
        LIST_ADD(found->periodic, file->periodic[axis]);
        LIST_ADD(found->varies, problem_varies_along(&mesh, axis));
    }
    found->off_mesh = all.step == 0;
    found->size_step = max_size(1, all.step);
    found->has_points = file->point_count > 0;
    found->only_staircase = has_staircase && !has_jumps;
    found->highest_order = smooth_order;
    if (has_contact)
        found->highest_order = contact_order;
    else if ((has_jumps || has_staircase) && found->off_mesh)
        found->highest_order = jump_order;
    return found;
}
