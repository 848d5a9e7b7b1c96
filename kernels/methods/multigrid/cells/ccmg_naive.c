/* ccmg node by node, with one trip through a level for each stage. */
#include "base/arena.h"
#include "methods/multigrid/cells/block.h"
#include "methods/multigrid/cells/state.h"

static double get(const block_level *level, const void *array, size_t at) {
    return real_at(array, at, level->is_double);
}

static void set(const block_level *level, void *array, size_t at, double value) {
    set_real(array, at, value, level->is_double);
}

static size_t places_in_half(const block_level *level, size_t half_row) {
    return (level->count[HSTAR_X] + 1 - half_row % 2) / 2;
}

static size_t nodes_in_half(const block_level *level, size_t half_row) {
    return places_in_half(level, half_row) + level->first_extra[half_row + 1] -
           level->first_extra[half_row];
}

/* Its places come first, and then its extras. */
static size_t node_in_half(const block_level *level, size_t half_row, size_t turn) {
    const size_t places = places_in_half(level, half_row);
    return turn < places ? level_row_start(level, half_row / 2) + half_row % 2 * level->half + turn
                         : level_extras(level, half_row, 1).first + turn - places;
}

static double product_at(const block_level *level, size_t at, size_t parity) {
    double sum = get(level, level->row_sum, at) * get(level, level->z, at);
    FOR_EDGES_OF(link, level, at, parity,
                 sum +=
                 link->weight * (get(level, level->z, at) - get(level, level->z, link->other)));
    return sum;
}

static double relaxed(const block_level *level, size_t at, size_t parity) {
    double sum = get(level, level->rhs, at);
    FOR_EDGES_OF(link, level, at, parity, sum += link->weight * get(level, level->z, link->other));
    return get(level, level->inverse, at) * sum;
}

/* Across a periodic side two places may have one colour. All are relaxed at once, so neither goes
 * first. */
static void relax_half(const block_level *level, size_t half_row, double *room) {
    const size_t places = places_in_half(level, half_row);
    for (size_t turn = 0; turn < places; turn++)
        room[turn] = relaxed(level, node_in_half(level, half_row, turn), half_row % 2);
    for (size_t turn = 0; turn < nodes_in_half(level, half_row); turn++) {
        const size_t at = node_in_half(level, half_row, turn);
        set(level, level->z, at, turn < places ? room[turn] : relaxed(level, at, half_row % 2));
    }
}

static void restrict_blocks(const block_level *level, size_t block_j, size_t block_l) {
    const block_level *coarse = level + 1;
    const size_t first_half = 2 * level_row(coarse, block_j, block_l);
    for (size_t half_row = first_half; half_row < first_half + 2; half_row++)
        for (size_t turn = 0; turn < nodes_in_half(coarse, half_row); turn++)
            set(coarse, coarse->rhs, node_in_half(coarse, half_row, turn), 0);
    for (size_t column = 0; column < coarse->count[HSTAR_X]; column++) {
        block_members members;
        hstar_block_members(level, (block_index){{column, block_j, block_l}}, &members);
        for (size_t member = 0; member < members.count; member++) {
            const size_t at = members.node[member], group = level->group[at];
            if (group)
                set(coarse, coarse->rhs, group,
                    get(coarse, coarse->rhs, group) + get(level, level->rhs, at) -
                        product_at(level, at, members.half_row[member] % 2));
        }
    }
}

static void run_stage(const level_pass *pass, size_t stage, size_t j, size_t l) {
    const block_level *level = pass->level;
    const stage_kind kind = kind_of_stage(pass, stage);
    mark_stage(kind);
    const size_t row = level_row(level, j, l);
    if (kind == STAGE_RELAX)
        relax_half(level, 2 * row + (j + l + stage - pass->upwards) % 2, pass->room);
    if (kind == STAGE_RESTRICT && level_ends_blocks(level, j, l))
        restrict_blocks(level, level->block[HSTAR_Y][j], level->block[HSTAR_Z][l]);
    if (kind == STAGE_RELAX || kind == STAGE_RESTRICT || kind == STAGE_NONE)
        return;
    step_products sums = {0};
    for (size_t parity = 0; parity < 2; parity++)
        for (size_t turn = 0; turn < nodes_in_half(level, 2 * row + parity); turn++) {
            const size_t at = node_in_half(level, 2 * row + parity, turn);
            if (kind == STAGE_START) {
                set(level, level->z, at,
                    parity == (j + l) % 2
                        ? get(level, level->inverse, at) * get(level, level->rhs, at)
                        : 0);
            } else if (kind == STAGE_CORRECT) {
                set(level, level->z, at,
                    get(level, level->z, at) + get(level, level[1].z, level->group[at]));
            } else {
                set(level, pass->az, at, product_at(level, at, parity));
                products_add(&sums, get(level, level->z, at), get(level, pass->az, at),
                             get(level, level->rhs, at), get(level, pass->q, at));
            }
        }
    if (kind == STAGE_MULTIPLY)
        pass->products[row] = sums;
}

static void run_pass(const level_pass *pass, const hstar_worker *worker) {
    hstar_ccmg_by_stages(pass, worker, run_stage);
}

/* A beta of 0 forgets even a NaN. */
static step_summary step_row(const ccmg_state *state, size_t row, step_lengths lengths,
                             double length, void *room) {
    (void)room;
    const block_level *level = state->levels.level;
    double *u = ccmg_row_of_u(state, row);
    step_summary summary = {.u = extent_empty()};
    for (size_t i = 0; i < level->count[HSTAR_X]; i++) {
        const size_t at = level_row_start(level, row) + level_column(level, i);
        set(level, state->p, at,
            get(level, level->z, at) -
                (lengths.beta == 0 ? 0 : lengths.beta * get(level, state->p, at)));
        set(level, state->q, at,
            get(level, state->az, at) -
                (lengths.beta == 0 ? 0 : lengths.beta * get(level, state->q, at)));
        set(level, level->rhs, at,
            get(level, level->rhs, at) - lengths.alpha * get(level, state->q, at));
        const double p = get(level, state->p, at), r = get(level, level->rhs, at);
        u[i] += length * p;
        if (get(level, level->inverse, at) > 0)
            summary = summaries_join(summary, (step_summary){fabs(p), r * r, {u[i], u[i]}});
    }
    return summary;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    static const ccmg_variant in_floats = {run_pass, step_row, false,
                                           &hstar_whole_blocks_in_floats_generic},
                              in_doubles = {run_pass, step_row, false,
                                            &hstar_whole_blocks_in_doubles_generic};
    return hstar_ccmg_new(config, (const ccmg_variant *[]){&in_floats, &in_doubles}, report);
}

const hstar_kernel hstar_ccmg_naive = {.variant = "naive",
                                       .summary = "one loop for each sweep, product and transfer",
                                       .setup = setup,
                                       CCMG_FUNCTIONS};
