/*
 * Red-black SOR in 3-D, and with convection, in a wavefront. A sweep computes every lane of a
 * row, and keeps those of its colour.
 */
#include "layouts/unpadded.h"
#include "machine/vec.h"
#include "methods/relax/sor.h"
#include "parallel/block_wavefront.h"

typedef struct {
    unpadded_grid grid;
    hstar_operator op;
    double *inverse; /* of the diagonal, and 0 off the region; NULL for Laplace's equation on a full
                        box */
    double omega;
    size_t stages, window_rows, count;
} unpadded_sor;

ALWAYS_INLINE double relaxed_node(const unpadded_sor *sor, size_t at) {
    const double *u = sor->grid.u;
    const double sum = sor->grid.rhs[at] + unpadded_neighbours(&sor->grid, u, at, true) +
                       unpadded_neighbours(&sor->grid, u, at, false);
    return u[at] + sor->omega * (sum * (sor->inverse ? sor->inverse[at] : 1.0 / 6) - u[at]);
}

/* `skips` is 1 if the row's first inner node has the other colour. */
ALWAYS_INLINE void relax_row(const unpadded_sor *sor, size_t row, size_t skips, size_t axes,
                             bool variable) {
    const double *const lower[] = {sor->op.lower[0], sor->op.lower[1], sor->op.lower[2]};
    const double *const upper[] = {sor->op.upper[0], sor->op.upper[1], sor->op.upper[2]};
    const size_t stride[] = {1, sor->grid.stride[1], sor->grid.stride[2]};
    const double *rhs = sor->grid.rhs, *inverse = sor->inverse;
    double *u = sor->grid.u;
    vec omega;
    for (size_t lane = 0; lane < LANES; lane++)
        omega[lane] = lane % 2 == skips ? sor->omega : 0;
    const size_t end = (row + 1) * sor->grid.width - 1;
    size_t at = row * sor->grid.width + 1;
    /* West comes from a register, since a load across the last store would wait for it. */
    for (vec before = vec_zero(); at + LANES <= end; at += LANES) {
        const vec own = vec_load(u + at);
        vec sum = vec_load(rhs + at);
        UNROLLED
        for (size_t axis = 0; axis < axes; axis++) {
            const vec earlier =
                axis == HSTAR_X ? vec_before(before, own) : vec_load(u + at - stride[axis]);
            const vec later = vec_load(u + at + stride[axis]);
            sum += variable ? vec_load(lower[axis] + at - stride[axis]) * earlier +
                                  vec_load(upper[axis] + at) * later
                            : earlier + later;
        }
        vec_store(u + at,
                  own + omega *
                            (sum * (variable ? vec_load(inverse + at) : vec_splat(1.0 / 6)) - own));
        before = own;
    }
    for (at += skips; at < end; at += 2)
        u[at] = relaxed_node(sor, at);
}

ALWAYS_INLINE void relax_unit(const void *context, size_t sweep, size_t layer, size_t across) {
    const unpadded_sor *sor = context;
    const size_t row = blocks_row(&sor->grid.blocks, layer, across);
    if (sor->grid.axes == 2)
        relax_row(sor, row, (layer + sweep) % 2, 2, true);
    else if (sor->inverse)
        relax_row(sor, row, (across + 1 + layer + sweep) % 2, 3, true);
    else
        relax_row(sor, row, (across + 1 + layer + sweep) % 2, 3, false);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const unpadded_sor *sor = context;
    for (size_t done = 0; done < 2 * sor->count; done += sor->stages) {
        const span sweeps = {done, min_size(done + sor->stages, 2 * sor->count)};
        block_wavefront_run(worker, &sor->grid.blocks, sor->grid.axes == 3,
                            (block_pass){sweeps, sor->window_rows, sor}, relax_unit);
    }
}

static void iterate(void *state, size_t count) {
    unpadded_sor *sor = state;
    sor->count = count;
    hstar_team_run(blocks_count(&sor->grid.blocks), iterate_work, sor);
}

static void invert_row(const unpadded_sor *sor, const hstar_operator *op, size_t row) {
    for (size_t at = row * sor->grid.width; at < (row + 1) * sor->grid.width; at++)
        sor->inverse[at] = op->grid.unknown[at] ? 1 / operator_diagonal_entry(op, at) : 0;
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const hstar_grid *grid = &op->grid;
    const size_t threads = hstar_team_size(config->team, grid->unknowns, GRAIN_RBSOR);
    const bool is_plain = hstar_operator_traits(op) == HSTAR_THREE_D;
    unpadded_sor *sor = hstar_unpadded_new(op, sizeof *sor, threads);
    if (!sor)
        return NULL;
    const hstar_blocks *blocks = &sor->grid.blocks;
    sor->op = *op;
    if (!is_plain && !(hstar_operator_with_arrays(&sor->op, sor, op, blocks) &&
                       (sor->inverse = hstar_unpadded_array(&sor->grid))))
        return hstar_arena_abandon(sor);
    if (!is_plain)
        PARALLEL_ROWS(blocks, INNER_ROWS, row, invert_row(sor, op, row));
    sor->omega = config->values.at[SOR_OMEGA];
    sor->stages = block_stages(blocks, rbsor_stages(config, RBSOR_3D_STAGES));
    const double coefficients =
        is_plain ? 0 : 1 + (double)grid->axes * (operator_is_symmetric(op) ? 1 : 2);
    sor->window_rows =
        max_size(8, RBSOR_WINDOW_DOUBLES /
                        ((sor->stages + 1) * (2 + (size_t)coefficients) * sor->grid.width));
    *report = (hstar_setup_report){blocks_count(blocks), 2 * (24 + 8 * coefficients) *
                                                             block_trips(blocks, sor->stages) /
                                                             (double)sor->stages};
    return sor;
}

const hstar_kernel FOR_THIS_ISA(hstar_rbsor_unpadded_simd) = {
    .method = &hstar_rbsor_method,
    .has_speed_parameters = true,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM | HSTAR_THREE_D | HSTAR_NONSYMMETRIC,
    .arrays = 2,
    .sweeps_all_nodes = true,
    .setup = setup,
    .iterate = iterate,
    UNPADDED_GRID_FUNCTIONS};
