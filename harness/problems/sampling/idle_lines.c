#include "problems/sampling/idle_lines.h"

#include "problems/sampling/condition_uses.h"
#include "problems/sampling/probes.h"

#include <math.h>
#include <string.h>

enum { TRUTH_SAMPLES = 256, SURVEY_SAMPLES = 4096, HALVINGS = 30 };

/* Sums and products of truths are whole numbers, and max(0, level) is 0 on one side. */
static bool is_level_set(const problem_file *file, size_t side, expression *formula) {
    bool has_fraction = false;
    bool has_zero = false;
    bool has_sign[2] = {false, false};
    for (size_t index = 0; index < TRUTH_SAMPLES; index++) {
        const double value = expression_at(formula, scattered_place(file, side, index).at);
        has_fraction |= isfinite(value) && value != round(value);
        has_zero |= value == 0;
        has_sign[0] |= value < 0;
        has_sign[1] |= value > 0;
    }
    return has_fraction && (!has_zero || (has_sign[0] && has_sign[1]));
}

static void check_truth(const problem_file *file, size_t side, const char *name, const field *of,
                        line_findings *found) {
    static const char advice[] = "so it holds wherever it is not exactly 0; write a comparison, "
                                 "such as '... > 0' for a level set";
    if (field_is_constant(of) && of->constant != round(of->constant))
        line_findings_add(found, of->line, "'%s' is a number and not a truth, %s", name, advice);
    if (!of->formula)
        return;
    expression *operand = NULL;
    for (size_t index = 0; (operand = expression_bare_operand(of->formula, index)); index++)
        if (is_level_set(file, side, operand))
            line_findings_add(
                found, of->line,
                "a term that 'and' or 'or' joins in '%s' is a number and not a truth, %s", name,
                advice);
    if (is_level_set(file, side, of->formula))
        line_findings_add(found, of->line, "'%s' is a number and not a truth, %s", name, advice);
}

void find_numbers_for_truths(sampler *work, line_findings *found) {
    const problem_file *file = work->file;
    check_truth(file, WHOLE_DOMAIN, "inside", &file->inside, found);
    for (size_t side = 0; side < SIDES; side++)
        for (size_t turn = 0; turn < file->sides[side].count; turn++)
            check_truth(file, side, "where", &file->sides[side].at[turn].where, found);
}

/* What is known of one condition, from many places on the sides that it is written for. */
typedef struct {
    sampler *work;
    const condition *given;
    size_t side;
    bool has_edge;          /* the region touches one of those sides, or has a cut edge */
    bool holds_off_region;  /* its `where` does */
    size_t overriding_line; /* one that takes a place where it holds; or 0 */
    bool applies;           /* at `place` */
    position place;
} survey;

static void survey_place(survey *seen, position place, bool is_on_region) {
    const field *where = &seen->given->where;
    seen->has_edge |= is_on_region;
    if (where->line && !sampler_holds(seen->work, where, place))
        return;
    if (!is_on_region) {
        seen->holds_off_region = true;
        return;
    }
    const condition *first = sampler_condition_at(seen->work, seen->side, place);
    if (first != seen->given) {
        seen->overriding_line = first->line;
    } else if (!seen->applies) {
        seen->applies = true;
        seen->place = place;
    }
}

static bool survey_group(void *context, const probe_group *group) {
    survey *seen = context;
    size_t inside = 0;
    for (size_t index = 0; index < group->count; index++)
        inside += sampler_is_inside(seen->work, group->at[index]);
    const bool is_on_cut = inside > 0 && inside < group->count;
    for (size_t index = 0; index < group->count; index++)
        survey_place(seen, group->at[index],
                     seen->side == CUT_EDGE ? is_on_cut
                                            : sampler_is_inside(seen->work, group->at[index]));
    return !seen->applies;
}

/* Between a place inside and one outside there is a point of the cut edge. */
static position edge_between(sampler *work, position inside, position outside) {
    for (size_t step = 0; step < HALVINGS; step++) {
        const position middle = box_middle((box){{inside.at[0], outside.at[0], inside.at[1],
                                                  outside.at[1], inside.at[2], outside.at[2]}});
        if (sampler_is_inside(work, middle))
            inside = middle;
        else
            outside = middle;
    }
    return outside;
}

static void survey_side(survey *seen, size_t side) {
    sampler *work = seen->work;
    seen->side = side;
    position last[2]; /* outside the region, and inside it */
    bool has_last[2] = {false, false};
    for (size_t index = 0; index < SURVEY_SAMPLES && !seen->applies; index++) {
        const position place = scattered_place(work->file, side, index);
        const bool is_inside = sampler_is_inside(work, place);
        last[is_inside] = place;
        has_last[is_inside] = true;
        if (side != CUT_EDGE)
            survey_place(seen, place, is_inside);
        else if (has_last[0] && has_last[1])
            survey_place(seen, edge_between(work, last[1], last[0]), true);
    }
    probe_condition_edges(work->file, side, survey_group, seen);
}

static bool may_apply_on(const problem_file *file, size_t side, const condition *given) {
    for (size_t turn = 0;; turn++) {
        const condition *next = problem_file_condition(file, side, turn);
        if (next == given || !next->where.line)
            return next == given;
    }
}

static const char *side_in_words(const problem_file *file, size_t side) {
    if (side == CUT_EDGE)
        return "the cut edge";
    if (side == ALL_SIDES)
        return "any side that is left to it";
    char *text = text_of("the %s side, which has", side_names[side]);
    for (size_t axis = 0; axis < file->axes; axis++) {
        text_append(&text, "%s %c", axis == 0 ? "" : " and", "xyz"[axis]);
        if (axis == side / 2)
            text_append(&text, " = %g", file->box[side]);
        else
            text_append(&text, " from %g to %g", file->box[2 * axis], file->box[2 * axis + 1]);
    }
    return pool_take(text);
}

static const char *cause_of_idleness(const survey *seen, size_t side) {
    const problem_file *file = seen->work->file;
    if (seen->applies)
        return pool_text("it applies near %s, but at no node or face that an equation of the mesh "
                         "with n = %zu reads; take a finer mesh, or put nodes there",
                         position_in_words(file, seen->place).text, seen->work->n);
    if (seen->overriding_line)
        return pool_text("earlier lines, such as line %zu, take every place where it holds, and "
                         "the first line that holds applies; put it before them, or remove it",
                         seen->overriding_line);
    if (!seen->has_edge && side == CUT_EDGE)
        return "the region has no cut edge; give an 'inside' or a 'mask' that removes something, "
               "or remove the line";
    if (!seen->has_edge)
        return pool_text("the region does not touch %s; the edge of the region takes its "
                         "condition from 'cut'",
                         side_in_words(file, side));
    if (seen->holds_off_region && side != CUT_EDGE)
        return "its 'where' holds only on parts of the side that the region does not touch; the "
               "edge of the region takes its condition from 'cut'";
    return pool_text("its 'where' holds nowhere on %s; check its bounds and their units",
                     side_in_words(file, side));
}

static bool is_region_named(const problem_file *file, const line_findings *found) {
    return line_findings_have(found, file->inside.line) ||
           line_findings_have(found, file->mask.line);
}

static bool keeps_every_node(const sampler *work) {
    return !memchr(work->equation.inside, false, mesh_nodes(work->equation.mesh));
}

static void check_condition(sampler *work, size_t side, const condition *given,
                            line_findings *found) {
    const problem_file *file = work->file;
    const bool is_default = side == ALL_SIDES && !given->where.line;
    if (given->is_periodic || condition_was_used(work->uses, given) ||
        line_findings_have(found, given->line) || (is_default && field_is_zero(&given->gamma)))
        return;
    /* The finding on the region says why it has no edge. */
    if (side == CUT_EDGE && keeps_every_node(work) && is_region_named(file, found))
        return;
    survey seen = {work, .given = given};
    bool has_side = false;
    for (size_t other = 0; other < 2 * file->axes; other++)
        if (may_apply_on(file, other, given)) {
            has_side = true;
            survey_side(&seen, other);
        }
    /* A default is not missed where other lines cover the sides. The axis takes no condition. */
    if (is_default ? !has_side || seen.has_edge : side < CUT_EDGE && !has_side)
        return;
    if (side == CUT_EDGE)
        survey_side(&seen, CUT_EDGE);
    line_findings_add(
        found, given->line, "this condition acts nowhere: %s",
        has_side || side == CUT_EDGE
            ? cause_of_idleness(&seen, side)
            : "each side has a line of its own without 'where', which comes before 'all'; "
              "write it for the side itself");
}

static bool edge_was_used(const sampler *work) {
    const condition_list *cut = &work->file->sides[CUT_EDGE];
    for (size_t turn = 0; turn < cut->count; turn++)
        if (condition_was_used(work->uses, &cut->at[turn]))
            return true;
    return false;
}

typedef struct {
    sampler alone; /* for a copy of the file with just one of `inside` and `mask` */
    bool removes;
} removal;

static bool note_removal(void *context, const probe_group *group) {
    removal *seen = context;
    for (size_t index = 0; index < group->count; index++)
        seen->removes |= count_sides_at(seen->alone.file, group->at[index]) == 0 &&
                         !sampler_is_inside(&seen->alone, group->at[index]);
    return !seen->removes;
}

/* Whether `inside` holds all over the domain. An array that does is told of with its range. */
static bool inside_holds_everywhere(const sampler *work) {
    const problem_file *file = work->file;
    if (!file->inside.line || file->inside.data.values)
        return false;
    problem_file *unmasked = allocate(1, sizeof *unmasked);
    *unmasked = *file;
    unmasked->mask.line = 0;
    removal seen = {.alone = {.file = unmasked, .is_lenient = true}};
    for (size_t index = 0; index < SURVEY_SAMPLES && !seen.removes; index++)
        seen.removes = !sampler_is_inside(&seen.alone, scattered_place(file, WHOLE_DOMAIN, index));
    if (!seen.removes)
        probe_edges(file, WHOLE_DOMAIN, (const field *[]){&file->inside}, 1, note_removal, &seen);
    free(unmasked);
    return !seen.removes;
}

static bool region_covers_sides(sampler *work) {
    for (size_t side = 0; side < 2 * work->file->axes; side++)
        for (size_t index = 0; index < TRUTH_SAMPLES; index++)
            if (!sampler_is_inside(work, scattered_place(work->file, side, index)))
                return false;
    return true;
}

/* On cells, a region that keeps every centre may still end before a side. */
static void check_region(sampler *work, line_findings *found) {
    const problem_file *file = work->file;
    const bool has_no_edge = keeps_every_node(work) && !edge_was_used(work);
    if ((has_no_edge || file->mask.line) && inside_holds_everywhere(work))
        line_findings_add(found, file->inside.line,
                          "'inside' removes nothing, since no part of the domain lies outside it; "
                          "check its bounds and their units, and that each hole has some width");
    else if (has_no_edge && file->inside.formula && work->region.count == 0 &&
             region_covers_sides(work))
        line_findings_add(
            found, file->inside.line,
            "'inside' removes nothing from the mesh with n = %zu, since it holds at every "
            "node; take a finer mesh, or put nodes in what it leaves out",
            work->n);
}

static bool touches_inside(sampler *work, position place) {
    bool touches = sampler_is_inside(work, place);
    for (unsigned corner = 0; corner < 1U << work->file->axes; corner++) {
        position near = place;
        for (size_t axis = 0; axis < work->file->axes; axis++) {
            const double shift = SAME_PLACE * domain_length(work->file, axis);
            near.at[axis] += corner >> axis & 1 ? shift : -shift;
        }
        touches |= sampler_is_inside(work, near);
    }
    return touches;
}

static void check_point(sampler *work, const point_source *point, line_findings *found) {
    const problem_file *file = work->file;
    position place = {{0}};
    memcpy(place.at, point->place, file->axes * sizeof *place.at);
    if (!touches_inside(work, place))
        line_findings_add(
            found, point->line,
            "the point lies outside the region, and the nearest nodes inside take its "
            "strength; move it into the region");
    for (size_t side = 0; side < 2 * file->axes; side++)
        if (place_is_on_side(file, side, place) &&
            is_dirichlet(sampler_condition_at(work, side, place)))
            line_findings_add(
                found, point->line,
                "the point lies on the %s side, where u is fixed, so all of its strength "
                "leaves there; move it inwards, or give that side a flux",
                side_names[side]);
}

void find_idle_lines(sampler *work, line_findings *found) {
    const problem_file *file = work->file;
    check_region(work, found);
    for (size_t side = 0; side < SIDES; side++)
        for (size_t turn = 0; turn < file->sides[side].count; turn++)
            check_condition(work, side, &file->sides[side].at[turn], found);
    for (size_t index = 0; index < file->point_count; index++)
        check_point(work, &file->points[index], found);
}
