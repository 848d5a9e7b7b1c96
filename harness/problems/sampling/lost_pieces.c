#include "problems/sampling/lost_pieces.h"

#include "problems/sampling/condition_uses.h"
#include "problems/sampling/small_pieces.h"
#include "problems/sampling/thin.h"

#include <math.h>

/* A search ends after this many looks at its shape, and a few more for each node of the mesh. */
enum { LEAST_BUDGET = 300000, BUDGET_PER_NODE = 2 };

/* A smaller ratio of two values makes no patch. */
static const double least_contrast = 1.5;

typedef struct {
    sampler *work;
    line_findings *found;
    size_t side;
    size_t budget;
    bool has_one_edge; /* the probes at hand lie at an edge of an expression, and not at a corner */
    const char *name;
    const field *of;
    const condition *given; /* whose value `of` is, if it is one */
    bool is_bell;           /* A smooth peak gets the wrong size even if it holds a node. */
} piece_search;

static piece_search search_on(sampler *work, size_t side, line_findings *found) {
    return (piece_search){work, found, side,
                          .budget =
                              LEAST_BUDGET + BUDGET_PER_NODE * mesh_nodes(work->equation.mesh)};
}

static void report(const piece_search *search, size_t line, const char *what, small_piece piece,
                   const char *fate) {
    const sampler *work = search->work;
    if (line_findings_have(search->found, line))
        return;
    line_findings_add(
        search->found, line,
        "%s near %s is about %.3g across, and so too small for the mesh with n = %zu; %s. "
        "%s",
        what, position_in_words(work->file, piece.middle).text, piece.width, work->n, fate,
        advice_to_resolve(work, piece.axis, piece.intervals));
    LIST_LAST(*search->found).is_lost_piece = true;
    LIST_LAST(*search->found).place = piece.middle;
}

/* A pattern that runs on past the sides leaves rims of every size there, which no one asked for. */
static bool finds_lost_piece(piece_search *search, const shape *whole, position start,
                             small_piece *piece) {
    return piece_is_unseen(whole, start, &search->budget, piece) &&
           !(search->has_one_edge && piece_is_rim(whole, *piece));
}

/* The region, or all that is not in it. */
typedef struct {
    sampler *work;
    bool is_inside;
} phase;

static bool is_in_phase(const void *context, position place) {
    const phase *own = context;
    return sampler_is_inside(own->work, place) == own->is_inside;
}

static bool crosses_edge_of_region(sampler *work, const probe_group *group) {
    const bool first = sampler_is_inside(work, group->at[0]);
    for (size_t index = 1; index < group->count; index++)
        if (sampler_is_inside(work, group->at[index]) != first)
            return true;
    return false;
}

static bool visit_region(void *context, const probe_group *group) {
    piece_search *search = context;
    search->has_one_edge = search->of->formula && group->count == 2;
    if (search->of->formula && !crosses_edge_of_region(search->work, group))
        return true;
    for (size_t index = 0; index < group->count; index++) {
        const phase own = {search->work, sampler_is_inside(search->work, group->at[index])};
        const shape whole = {search->work, WHOLE_DOMAIN,       is_in_phase,
                             &own,         .needs_node = true, .sees_sides = !own.is_inside};
        small_piece piece;
        if (finds_lost_piece(search, &whole, group->at[index], &piece)) {
            report(search, search->of->line,
                   own.is_inside ? "a part of the region" : "a hole in the region", piece,
                   search->work->region.count > 0
                       ? "it holds no node, and drops out or gets the wrong size"
                       : "it holds no node, and drops out");
            return false;
        }
    }
    return search->budget > 0;
}

/* Whether each element of an array is wider than the mesh, so that it holds a node. */
static bool resolves_array(const sampler *work, const field *of) {
    for (size_t axis = 0; axis < work->file->axes; axis++) {
        const hstar_mesh_axis *mesh = &work->equation.mesh[axis];
        const double element = domain_length(work->file, axis) / (double)of->data.count[axis];
        if (of->positions[axis] || mesh->step == 0 || mesh->step > WHOLE_INTERVAL * element)
            return false;
    }
    return true;
}

void find_lost_pieces_of_region(sampler *work, line_findings *found) {
    const field *fields[] = {&work->file->inside, &work->file->mask};
    for (size_t index = 0; index < COUNT_OF(fields); index++) {
        piece_search search = search_on(work, WHOLE_DOMAIN, found);
        search.of = fields[index];
        if (!line_findings_have(found, search.of->line) &&
            !(search.of->data.values && resolves_array(work, search.of)))
            probe_edges(work->file, WHOLE_DOMAIN, &search.of, 1, visit_region, &search);
    }
}

/* The places where a field is beyond a threshold. */
typedef struct {
    const piece_search *search;
    double threshold;
    double sign; /* 1 for a peak, and -1 for a dip */
} patch;

static double value_at(const piece_search *search, position place) {
    return field_at(search->of, search->work->file->box, place.at);
}

static bool is_in_patch(const void *context, position place) {
    const patch *own = context;
    return own->sign * (value_at(own->search, place) - own->threshold) > 0;
}

static bool is_source_or_reaction(const piece_search *search) {
    return search->of == &search->work->file->s || search->of == &search->work->file->g;
}

static bool stands_out(const piece_search *search, double own, double beside) {
    if (!isfinite(own - beside))
        return false;
    if (own * beside < 0 || fabs(own) > least_contrast * fabs(beside))
        return true;
    return !is_source_or_reaction(search) && fabs(beside) > least_contrast * fabs(own);
}

/* Returns whether the patch at a place was lost. `beside` is the value next to it. */
static bool check_patch(piece_search *search, position place, double beside) {
    sampler *work = search->work;
    const double value = value_at(search, place);
    if (!stands_out(search, value, beside) || !sampler_is_inside(work, place) ||
        (search->given && sampler_condition_at(work, search->side, place) != search->given))
        return false;
    const patch own = {search, (value + beside) / 2, value > beside ? 1 : -1};
    /* Diffusion is sampled between the nodes. */
    const shape whole = {work,
                         search->side,
                         is_in_patch,
                         &own,
                         .needs_node = search->given || is_source_or_reaction(search),
                         .needs_width = !search->given || search->is_bell};
    small_piece piece;
    if (!finds_lost_piece(search, &whole, place, &piece))
        return false;
    /* A smooth field that crosses the threshold just beside a jump forms no patch. */
    const double fade = (value - value_at(search, piece.middle)) / (value - beside);
    const double most_fade = 0.05;
    if (fade > most_fade)
        return false;
    report(search, search->of->line, pool_text("a patch of %s", search->name), piece,
           "it drops out, or gets the wrong size");
    return true;
}

static bool visit_patch(void *context, const probe_group *group) {
    piece_search *search = context;
    search->has_one_edge = !search->given && group->count == 2;
    for (size_t index = 0; index < group->count; index++) {
        const position opposite = group->at[group->count - 1 - index];
        if (check_patch(search, group->at[index], value_at(search, opposite)))
            return false;
    }
    return search->budget > 0;
}

/* A narrow bell has no edge to find, but it has a top. */
static void check_peak(piece_search *search) {
    const problem_file *file = search->work->file;
    search->has_one_edge = false;
    search->is_bell = true;
    const position top = probe_peak(file, search->side, search->of);
    for (size_t axis = 0; axis < file->axes; axis++) {
        if (!side_extends_along(file, search->side, axis))
            continue;
        const double spacing = sampler_spacing_at(search->work, axis, top.at[axis]);
        const double step = top.at[axis] + spacing < file->box[2 * axis + 1] ? spacing : -spacing;
        const double beside = value_at(search, position_with(top, axis, top.at[axis] + step));
        const double most_share_beside = 0.05;
        if (fabs(beside) < most_share_beside * fabs(value_at(search, top)) &&
            check_patch(search, top, beside))
            return;
    }
}

void find_lost_patches(sampler *work, const char *name, const field *of, line_findings *found) {
    if (!of->formula || line_findings_have(found, of->line))
        return;
    piece_search search = search_on(work, WHOLE_DOMAIN, found);
    search.name = name;
    search.of = of;
    probe_edges(work->file, WHOLE_DOMAIN, &of, 1, visit_patch, &search);
    if (is_source_or_reaction(&search) && !expression_is_random(of->formula))
        check_peak(&search);
}

/* The places where one condition applies. */
typedef struct {
    const piece_search *search;
    const condition *given;
} contact;

/* A staircase takes the conditions of the cut edge from places within an interval of it. */
static bool is_near_cut(sampler *work, position place) {
    const problem_file *file = work->file;
    const bool is_inside = sampler_is_inside(work, place);
    for (size_t side = 0; side < 2 * file->axes; side++) {
        const size_t axis = side / 2;
        const double reach = sampler_spacing_at(work, axis, place.at[axis]) / WHOLE_INTERVAL;
        const double beside = side % 2 ? fmin(file->box[side], place.at[axis] + reach)
                                       : fmax(file->box[side], place.at[axis] - reach);
        if (sampler_is_inside(work, position_with(place, axis, beside)) != is_inside)
            return true;
    }
    return false;
}

static bool is_in_contact(const void *context, position place) {
    const contact *own = context;
    const piece_search *search = own->search;
    return sampler_condition_at(search->work, search->side, place) == own->given &&
           (search->side != CUT_EDGE || is_near_cut(search->work, place));
}

/* `beside` is a condition that borders on the contact at this place. */
static void check_contact(piece_search *search, position place, const condition *given,
                          const condition *beside) {
    sampler *work = search->work;
    const bool is_on_cut = search->side == CUT_EDGE;
    const bool is_gap = !given->where.line;
    const size_t line = is_gap ? beside->line : given->line;
    /* Boxes that end at the true edge sum a flux over just the part where it applies. */
    const bool is_summed = is_on_cut && work->region.count > 0 && !is_dirichlet(given);
    if (is_summed || line_findings_have(search->found, line))
        return;
    const contact own = {search, given};
    const shape whole = {work,
                         search->side,
                         is_in_contact,
                         &own,
                         .needs_node = true,
                         .sees_sides = is_gap,
                         .sees_faces = is_on_cut};
    small_piece piece;
    if (!piece_is_unseen(&whole, place, &search->budget, &piece) ||
        condition_was_used_within(work->uses, given->line, piece.bounds))
        return;
    const char *edge = is_on_cut ? "cut edge" : pool_text("%s side", side_names[search->side]);
    report(search, line,
           pool_text(is_gap ? "a gap that this 'where' leaves on the %s"
                            : "a part of the %s where this condition holds",
                     edge),
           piece, is_gap ? "it drops out" : "the condition acts nowhere in it");
}

static bool visit_contact(void *context, const probe_group *group) {
    piece_search *search = context;
    sampler *work = search->work;
    const bool is_on_cut = search->side == CUT_EDGE;
    if (is_on_cut && !crosses_edge_of_region(work, group))
        return true;
    const condition *applies[COUNT_OF(group->at)];
    for (size_t index = 0; index < group->count; index++)
        applies[index] = sampler_condition_at(work, search->side, group->at[index]);
    for (size_t index = 0; index < group->count; index++) {
        const condition *beside = applies[index];
        for (size_t other = 0; other < group->count && beside == applies[index]; other++)
            beside = applies[other];
        if (beside != applies[index] && sampler_is_inside(work, group->at[index]) != is_on_cut)
            check_contact(search, group->at[index], applies[index], beside);
    }
    return search->budget > 0;
}

static void search_side(sampler *work, size_t side, line_findings *found) {
    const problem_file *file = work->file;
    piece_search search = search_on(work, side, found);
    if (problem_file_condition(file, side, 0)->where.line)
        probe_condition_edges(file, side, visit_contact, &search);
    search.name = "the boundary value";
    bool has_more = side != CUT_EDGE;
    for (size_t turn = 0; has_more; turn++) {
        search.given = problem_file_condition(file, side, turn);
        search.of = &search.given->gamma;
        /* The values of `flux` and `film` are summed exactly over each face. */
        if (search.given->form == BY_DERIVATIVE && search.of->formula)
            probe_edges(file, side, &search.of, 1, visit_patch, &search);
        if (search.of->formula && !expression_level(search.of->formula, 0) &&
            !expression_is_random(search.of->formula)) {
            piece_search for_bell = search;
            check_peak(&for_bell);
        }
        has_more = search.given->where.line;
    }
}

void find_lost_pieces_of_conditions(sampler *work, line_findings *found) {
    for (size_t side = 0; side < 2 * work->file->axes; side++)
        search_side(work, side, found);
    if (problem_file_has_region(work->file))
        search_side(work, CUT_EDGE, found);
}
