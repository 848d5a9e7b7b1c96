#include "methods/relax/sor_terms.h"

static sor_weights weights_at(const constant_form *form, const hstar_grid *grid, double omega,
                              const size_t place[HSTAR_AXES]) {
    /*
     * The equation is divided by the product of the masses along all axes. The coupling along an
     * axis is then left divided by the mass along that axis alone.
     */
    double coupling[HSTAR_AXES] = {0};
    double diagonal = form->reaction;
    double masses = 1;
    for (size_t axis = 0; axis < min_size(grid->axes, HSTAR_AXES); axis++) {
        const size_t index = place[axis] == AT_END ? grid->intervals[axis] - 1 : place[axis] + 1;
        const double mass = constant_mass(form, grid, axis, index);
        coupling[axis] = form->coupling[axis] / mass;
        diagonal += coupling[axis] * constant_links(form, grid, axis, index);
        masses *= mass;
    }
    const double weight = omega / diagonal;
    return (sor_weights){
        weight / masses,
        {weight * coupling[HSTAR_X], weight * coupling[HSTAR_Y], weight * coupling[HSTAR_Z]}};
}

void hstar_sor_weigh(sor_weight_table *table, const hstar_operator *op, double omega) {
    const constant_form form = operator_constants(op);
    for (size_t z = 0; z < (op->grid.axes == 3 ? PLACES : 1); z++)
        for (size_t y = 0; y < PLACES; y++)
            for (size_t x = 0; x < PLACES; x++)
                table->at[z][y][x] = weights_at(&form, &op->grid, omega, (size_t[]){x, y, z});
}

/* Returns how many arrays a sweep reads. */
static size_t arrays_read(const hstar_operator *op) {
    const size_t u_and_rhs = 2;
    if (operator_is_constant(op))
        return u_and_rhs;
    const size_t weights = 1;
    const size_t couplings = op->grid.axes * (operator_is_symmetric(op) ? 1 : 2);
    const size_t corners = op->corner[0] ? 2 : 0;
    return u_and_rhs + weights + couplings + corners;
}

double hstar_sor_pass_bytes(const hstar_operator *op) {
    const size_t written = 1;
    return (double)((arrays_read(op) + written) * sizeof(double));
}

sweep_plan hstar_rbsor_plan(const hstar_config *config, hstar_blocks *blocks,
                            hstar_setup_report *report) {
    const hstar_grid *grid = &config->op->grid;
    const bool is_3d = grid->axes == 3;
    const size_t row_doubles = arrays_read(config->op) * grid->nx;
    sweep_plan plan = {.blocks = blocks,
                       .layers_wrap = axis_wraps(grid, grid->axes - 1),
                       .rows_wrap = is_3d && axis_wraps(grid, HSTAR_Y)};
    const size_t usual = is_3d ? RBSOR_3D_STAGES : hstar_wavefront_depth(row_doubles / 2);
    sweep_plan_set_stages(&plan, rbsor_stages(config, usual));
    if (!plan.layers_wrap)
        balance_outer_strips(&blocks->layers, plan.stages);
    plan.window =
        max_size(RBSOR_LEAST_WINDOW_ROWS, RBSOR_WINDOW_DOUBLES / ((plan.stages + 1) * row_doubles));
    *report = (hstar_setup_report){blocks_count(blocks),
                                   sweep_plan_bytes(&plan, hstar_sor_pass_bytes(config->op))};
    return plan;
}
