#include "methods/relax/sor_plain.h"

#include "grid/partition.h"

static sor_source source_of(const hstar_operator *op) {
    if (!operator_is_variable(op))
        return FROM_LAPLACE;
    if (operator_is_constant(op))
        return FROM_CONSTANTS;
    return op->corner[0] ? FROM_ARRAYS_WITH_CORNERS : FROM_ARRAYS;
}

static bool is_fixed(line_end end) {
    return end.mass == 1 && end.outflow == 1;
}

static void weigh_row(const plain_sor *sor, size_t row) {
    const size_t start = row * sor->grid.width;
    FOR_EACH_RUN (run, &sor->runs, row)
        for (size_t at = start + run->first; at < start + run->end; at++)
            sor->weight[at] = sor->omega / operator_diagonal_entry(sor->grid.op, at);
}

void *hstar_plain_sor_new(const hstar_config *config, size_t size, size_t threads) {
    const hstar_operator *op = config->op;
    plain_sor *sor = hstar_unpadded_new(op, size, threads);
    if (!sor || !hstar_runs_find(&sor->runs, sor, &op->grid, HSTAR_X, config->team) ||
        !hstar_partition(&sor->grid.blocks, sor, &op->grid, &sor->runs, threads))
        return hstar_arena_abandon(sor);
    sor->source = source_of(op);
    sor->omega = config->values.at[SOR_OMEGA];
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        sor->wraps[axis] = axis_wraps(&op->grid, axis);
    if (sor->source == FROM_CONSTANTS) {
        const line_end *ends = op->constant.ends[HSTAR_X];
        sor->has_special_ends = !is_fixed(ends[0]) || !is_fixed(ends[1]);
        hstar_sor_weigh(&sor->constants, op, sor->omega);
    } else if (sor->source != FROM_LAPLACE) {
        sor->has_special_ends = sor->wraps[HSTAR_X];
        sor->weight = hstar_unpadded_array(&sor->grid);
        if (!sor->weight)
            return hstar_arena_abandon(sor);
        PARALLEL_ROWS(&sor->grid.blocks, INNER_ROWS, row, weigh_row(sor, row));
    }
    return sor;
}

void hstar_rbsor_relax_layers(const plain_sor *sor, span layers, size_t colour) {
    WITH_SWEEP_KIND(sor, 2, sor_relax_layers, sor, layers, colour);
}

double hstar_plain_sor_peek(const void *state, size_t i, size_t j) {
    const unpadded_grid *grid = state;
    return grid->u[j * grid->width + i];
}
