#include "problems/sampling/condition_uses.h"

#include "problems/sampling/sampler.h"

typedef struct {
    size_t line;
    position place;
} use;

struct condition_uses {
    const problem_file *file;
    bool *is_used; /* by line */
    bool keeps_places;
    use *on_sides;
    size_t count, capacity;
};

condition_uses *condition_uses_new(const problem_file *file) {
    condition_uses *uses = allocate(1, sizeof *uses);
    uses->file = file;
    size_t last_line = 0;
    for (size_t side = 0; side < SIDES; side++)
        for (size_t turn = 0; turn < file->sides[side].count; turn++) {
            const condition *given = &file->sides[side].at[turn];
            last_line = max_size(last_line, given->line);
            uses->keeps_places |= side != CUT_EDGE && given->where.line;
        }
    uses->is_used = allocate(last_line + 1, sizeof *uses->is_used);
    return uses;
}

void condition_uses_free(condition_uses *uses) {
    if (!uses)
        return;
    free(uses->is_used);
    free(uses->on_sides);
    free(uses);
}

static bool is_unread_corner(const problem_file *file, position place) {
    if (problem_file_has_cells(file) || problem_file_is_mixed(file))
        return false;
    sampler lenient = {.file = file, .is_lenient = true};
    size_t fixed_sides = 0;
    for (size_t side = 0; side < 2 * file->axes; side++)
        if (place_is_on_side(file, side, place))
            fixed_sides += is_dirichlet(sampler_condition_at(&lenient, side, place));
    return fixed_sides > 1;
}

void condition_uses_add(condition_uses *uses, const condition *given, position place) {
    if (!uses->keeps_places && uses->is_used[given->line])
        return;
    const size_t sides = count_sides_at(uses->file, place);
    if (sides > 1 && is_unread_corner(uses->file, place))
        return;
    uses->is_used[given->line] = true;
    if (!uses->keeps_places || sides == 0)
        return;
    if (uses->count == uses->capacity) {
        uses->capacity = 2 * uses->capacity + 1;
        uses->on_sides = resize(uses->on_sides, uses->capacity, sizeof *uses->on_sides);
    }
    uses->on_sides[uses->count++] = (use){given->line, place};
}

bool condition_was_used(const condition_uses *uses, const condition *given) {
    return uses->is_used[given->line];
}

static bool box_holds(box within, position place) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        if (place.at[axis] < within.ends[2 * axis] || place.at[axis] > within.ends[2 * axis + 1])
            return false;
    return true;
}

bool condition_was_used_within(const condition_uses *uses, size_t line, box within) {
    for (size_t index = 0; index < uses->count; index++)
        if (uses->on_sides[index].line == line && box_holds(within, uses->on_sides[index].place))
            return true;
    return false;
}
