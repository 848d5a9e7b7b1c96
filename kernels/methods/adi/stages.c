/*
 * The set-up of the state that the naive and the blocked ADI kernels share, the model of their
 * memory traffic, and the tridiagonal matrix of each line. stages.h gives the formulas.
 */
#include "methods/adi/stages.h"

/*
 * Returns a grid index that stands for one part of the lines along an axis. BETWEEN_ENDS gets 0,
 * which is never taken for an end, even on a line that is too short to have a middle.
 */
static size_t index_in(const hstar_grid *grid, size_t axis, size_t part) {
    if (part == BETWEEN_ENDS)
        return 0;
    return part == NEAR_END ? 1 : grid->intervals[axis] - 1;
}

/*
 * Returns the weights of the right side at the node `index`, for the stage along the axis `along`.
 *
 * A half step's equations are divided by the coupling along the lines and by the masses of the
 * other axes, which leaves -1 beside the diagonal. The residual is divided by the coupling alone,
 * since the factors D of the later stages would cancel a division by those masses.
 */
static stencil_weights weights_at(const adi_system *system, size_t along, const size_t *index) {
    const hstar_grid *grid = &system->op->grid;
    const constant_form *form = &system->form;
    const bool is_residual = system->scheme == IN_CORRECTIONS;
    double mass = 1;
    for (size_t axis = 0; axis < grid->axes; axis++)
        mass *= constant_mass(form, grid, axis, index[axis]);
    const double mass_across = mass / constant_mass(form, grid, along, index[along]);
    const double scale = 1 / (form->coupling[along] * (is_residual ? 1 : mass_across));

    stencil_weights weights = {.rhs = scale, .mass = scale * form->volume * mass};
    for (size_t axis = 0; axis < grid->axes; axis++) {
        if (axis == along && !is_residual)
            continue;
        const double coupling =
            form->coupling[axis] * mass / constant_mass(form, grid, axis, index[axis]);
        const double diagonal = coupling * constant_links(form, grid, axis, index[axis]) +
                                form->reaction * mass / (double)grid->axes;
        weights.neighbours[axis] = scale * coupling;
        weights.centre -= scale * diagonal;
    }
    weights.across = weights.neighbours[1 - along];
    return weights;
}

static void find_weights(adi_system *system) {
    const hstar_grid *grid = &system->op->grid;
    for (size_t along = HSTAR_X; along <= HSTAR_Y; along++)
        for (size_t parts = 0; parts < COUNT_OF(system->weights[along]); parts++)
            for (size_t part = 0; part < LINE_PARTS; part++) {
                const size_t index[HSTAR_AXES] = {index_in(grid, HSTAR_X, part),
                                                  index_in(grid, HSTAR_Y, parts % LINE_PARTS),
                                                  index_in(grid, HSTAR_Z, parts / LINE_PARTS)};
                system->weights[along][parts][part] = weights_at(system, along, index);
            }
}

static bool is_fixed_side(line_end end) {
    return end.mass == 1 && end.outflow == 1;
}

static void describe_constants(adi_system *system) {
    system->form = operator_constants(system->op);
    for (size_t axis = 0; axis < system->op->grid.axes; axis++) {
        const line_end *ends = system->form.ends[axis];
        system->has_special_ends[axis] = !is_fixed_side(ends[0]) || !is_fixed_side(ends[1]);
    }
    find_weights(system);
}

/* Returns D in the operator's layout, or NULL if memory ran out. */
static const double *find_mass(adi_system *system, const hstar_values *values) {
    const hstar_operator *op = system->op;
    if (values->at[ADI_SCALING] != SCALING_WIDLUND)
        return op->volume;
    operator_term *scaling = hstar_adi_scaling(values);
    double *mass = hstar_arena_alloc(system, op->grid.nodes, sizeof *mass);
    if (mass)
        PARALLEL_FOR(system->grid.threads, node, 0, op->grid.nodes, 1,
                     mass[node] = scaling(op, HSTAR_X, node));
    return mass;
}

static void describe_variables(adi_system *system, const hstar_values *values) {
    system->mass = find_mass(system, values);
    for (size_t axis = 0; axis < system->op->grid.axes; axis++)
        system->has_special_ends[axis] = system->op->grid.mesh[axis].periodic;
}

/* Returns the line_part of an index. Ends that are not special count as BETWEEN_ENDS. */
static size_t part_of(const adi_system *system, size_t axis, size_t index) {
    const size_t last = system->op->grid.intervals[axis] - 1;
    return system->has_special_ends[axis] ? line_part_of(index, last) : BETWEEN_ENDS;
}

/* Fills in `row_parts` and `end_of_alike`. */
static void compare_rows(adi_system *system) {
    const hstar_grid *grid = &system->op->grid;
    unsigned char *parts = hstar_arena_alloc(system, grid->rows, sizeof *parts);
    size_t *end_of_alike = hstar_arena_alloc(system, grid->rows, sizeof *end_of_alike);
    if (!parts || !end_of_alike)
        return;
    for (size_t l = 0; l <= grid->nz; l++)
        for (size_t j = 0; j <= grid->ny; j++)
            parts[l * (grid->ny + 1) + j] =
                (unsigned char)(part_of(system, HSTAR_Y, j) +
                                LINE_PARTS * part_of(system, HSTAR_Z, l));
    for (size_t next = grid->rows; next > 0; next--) {
        const size_t row = next - 1;
        const bool is_alike = next < grid->rows && parts[row] == parts[next] &&
                              have_same_runs(&system->grid.rows, row, next);
        end_of_alike[row] = is_alike ? end_of_alike[next] : next;
    }
    system->row_parts = parts;
    system->end_of_alike = end_of_alike;
}

void *hstar_adi_system_new(const hstar_config *config, size_t size, size_t threads,
                           adi_scheme scheme) {
    const hstar_operator *op = config->op;
    adi_system *system = hstar_plain_new(config, size, threads);
    if (!system || !hstar_adi_cycle_for(&system->cycle, system, config))
        return hstar_arena_abandon(system);
    system->op = op;
    system->scheme = scheme;
    system->stride[HSTAR_X] = 1;
    system->stride[HSTAR_Y] = system->grid.stride;
    system->stride[HSTAR_Z] = system->grid.stride * (op->grid.ny + 1);
    system->work = hstar_plain_array(&system->grid);
    system->corrections_a_step = config->kernel->method == &hstar_douglas_method ? 1 : 2;
    /* adi-dr has no scaling, so a variant's own parameter may lie in that place. */
    const hstar_values values = hstar_values_of_method(config->kernel->method, &config->values);
    system->is_constant = adi_takes_form(op, &values);
    if (system->is_constant && scheme == IN_CORRECTIONS)
        system->is_constant = !hstar_adi_is_loosely_tied(op);
    if (system->is_constant)
        describe_constants(system);
    else
        describe_variables(system, &values);
    compare_rows(system);
    return hstar_arena_failed(system) ? hstar_arena_abandon(system) : system;
}

adi_scheme hstar_adi_scheme(const hstar_config *config) {
    const hstar_method *method = config->kernel->method;
    if (method == &hstar_douglas_method || operator_needs_general_code(config->op))
        return IN_CORRECTIONS;
    return method == &hstar_iadi_method ? INTERLACED : IN_HALF_STEPS;
}

adi_traffic hstar_adi_traffic(const adi_system *system) {
    const double read = sizeof(double);
    const double written = 2 * read; /* The cache first fetches what is to be written. */
    const double couplings = operator_is_symmetric(system->op) ? read : 2 * read;
    const double mass = system->is_constant ? 0 : read;
    const double one_axis = system->is_constant ? 0 : read + couplings;
    const double rhs_and_old = 2 * read;
    const double axes = (double)system->op->grid.axes;
    return (adi_traffic){
        .half_step = rhs_and_old + written + mass + 2 * one_axis,
        .residual = rhs_and_old + written + axes * one_axis,
        .solve_in_place = written + mass + one_axis,
        .update = read + written,
        /*
         * The second pass reads all of `old` again, the odd rows of `new`, and any couplings
         * between the rows.
         */
        .interlacing_rows = 1.5 * read + (system->is_constant ? 0 : couplings),
    };
}

adi_stage hstar_adi_stage(const adi_system *system, size_t iteration, hstar_axis axis) {
    const size_t turn = iteration % system->cycle.m;
    adi_stage stage = {.system = system,
                       .axis = axis,
                       .turn = turn,
                       .rho = system->cycle.rho[axis == HSTAR_X ? HSTAR_X : HSTAR_Y][turn],
                       .correction_weight = system->corrections_a_step,
                       .old = system->grid.u,
                       .new = system->work};
    if (system->scheme == IN_CORRECTIONS) {
        /* With constant coefficients, the factor rho D of each later stage is applied here. */
        for (size_t scaled = HSTAR_Y; system->is_constant && scaled <= axis; scaled++)
            stage.correction_weight *=
                stage.rho * system->form.volume / system->form.coupling[scaled];
    } else if (axis == HSTAR_Y) {
        stage.old = system->work;
        stage.new = system->grid.u;
    }
    return stage;
}

line_matrix hstar_stage_matrix(const adi_stage *stage, size_t start) {
    const adi_system *system = stage->system;
    const hstar_grid *grid = &system->op->grid;
    const size_t axis = stage->axis;
    if (!system->is_constant)
        return variable_line_matrix(system->op, system->mass, axis, start, stage->rho);

    const constant_form *form = &system->form;
    const double shift =
        (stage->rho * form->volume + form->reaction / (double)grid->axes) / form->coupling[axis];
    line_matrix matrix = laplace_line_matrix(system->op, axis, start, shift);
    for (size_t part = 0; system->has_special_ends[axis] && part < LINE_PARTS; part++) {
        const size_t index = index_in(grid, axis, part);
        matrix.shifted_diagonal[part] = constant_links(form, grid, axis, index) +
                                        shift * constant_mass(form, grid, axis, index);
    }
    return matrix;
}
