/* Red-black SOR for variable coefficients, on a split grid and in a wavefront. */
#include "discretize/stencil.h"
#include "layouts/split_grid.h"
#include "methods/relax/sor.h"
#include "parallel/wavefront.h"

enum { ARRAYS = 5 };

typedef struct {
    split_grid grid;
    vec *east, *north, *inverse;
    double omega;
    size_t stages, count;
} variable_sor;

typedef struct {
    const variable_sor *sor;
    size_t first_colour;
} sor_pass;

ALWAYS_INLINE void relax_half(const variable_sor *sor, size_t j, size_t parity) {
    const split_grid *grid = &sor->grid;
    const ptrdiff_t row = 2 * (ptrdiff_t)grid->stride;
    const ptrdiff_t side = parity == 0 ? row / 2 : -row / 2;
    const span vectors = grid->halves[2 * j + parity].vectors;
    const size_t start = (2 * j + parity) * grid->stride + vectors.first;
    const vec *restrict east = sor->east + start;
    const vec *restrict north = sor->north + start;
    const vec *restrict inverse = sor->inverse + start;
    const vec *restrict rhs = grid->rhs + start;
    vec *u = grid->u + start;
    const double omega = sor->omega;
    /* Products with the west neighbour are formed in its own lane, and then shifted. */
    vec earlier = parity == 0 ? east[side - 1] * u[side - 1] : vec_zero();
    for (ptrdiff_t v = 0; v < (ptrdiff_t)(vectors.end - vectors.first); v++) {
        const vec beside = u[side + v];
        const vec pushed = east[side + v] * beside;
        const vec sides = parity == 0 ? vec_before(earlier, pushed) + east[v] * beside
                                      : pushed + east[v] * vec_after(beside, u[side + v + 1]);
        const vec sum = rhs[v] + north[v - row] * u[v - row] + north[v] * u[v + row] + sides;
        u[v] = vec_fma(omega * inverse[v], sum, (1 - omega) * u[v]);
        earlier = pushed;
    }
}

ALWAYS_INLINE void relax(const void *context, size_t unit, span stages) {
    const sor_pass *pass = context;
    for (size_t stage = stages.first, j = unit + 1; stage < stages.end; stage++, j--)
        if ((j + pass->first_colour + stage) % 2 == 0)
            relax_half(pass->sor, j, 0);
        else
            relax_half(pass->sor, j, 1);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const variable_sor *sor = context;
    for (size_t done = 0; done < 2 * sor->count; done += sor->stages)
        wavefront_run(worker, &sor->grid.strips, min_size(2 * sor->count - done, sor->stages),
                      relax, &(sor_pass){sor, done % 2});
}

static void iterate(void *state, size_t count) {
    variable_sor *sor = state;
    sor->count = count;
    hstar_team_run(sor->grid.strips.count, iterate_work, sor);
}

static void fill_terms(const variable_sor *sor, const hstar_operator *op, size_t j) {
    const size_t start = j * (op->grid.nx + 1);
    split_put_row(&sor->grid, sor->east, j, op->upper[HSTAR_X] + start);
    split_put_row(&sor->grid, sor->north, j, op->upper[HSTAR_Y] + start);
    for (size_t i = 1; i < op->grid.nx; i++)
        split_half(&sor->grid, sor->inverse, j, i % 2)[i / 2 / LANES][i / 2 % LANES] =
            operator_inverse_diagonal(op, HSTAR_X, start + i);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const coarse_mesh mesh = finest_mesh(op);
    variable_sor *sor = hstar_arena_new(sizeof *sor);
    if (!sor ||
        !split_grid_init(&sor->grid, sor, &mesh,
                         hstar_team_size(config->team, op->grid.unknowns, GRAIN_RBSOR_VARIABLE)))
        return hstar_arena_abandon(sor);
    sor->east = split_array(&sor->grid, sor);
    sor->north = split_array(&sor->grid, sor);
    if (!(sor->inverse = split_array(&sor->grid, sor)))
        return hstar_arena_abandon(sor);
    PARALLEL_UNITS(&sor->grid.strips, unit, fill_terms(sor, op, unit + 1));
    sor->omega = config->values.at[SOR_OMEGA];
    sor->stages = wavefront_stages(
        &sor->grid.strips, rbsor_stages(config, hstar_wavefront_depth(op->grid.nx * ARRAYS / 2)));
    *report = (hstar_setup_report){sor->grid.strips.count,
                                   wavefront_bytes(&sor->grid.strips, sor->stages, 48)};
    return sor;
}

extern const hstar_kernel FOR_THIS_ISA(hstar_rbsor_unpadded_simd);

const hstar_kernel FOR_THIS_ISA(hstar_rbsor_variable_simd) = {
    .method = &hstar_rbsor_method,
    .has_speed_parameters = true,
    .variant = "simd",
    .isa = ISA_NAME,
    .features = ANY_2D_SYSTEM,
    .arrays = ARRAYS + 0.5 / LANES,
    .fallback = &FOR_THIS_ISA(hstar_rbsor_unpadded_simd),
    .setup = setup,
    .iterate = iterate,
    SPLIT_GRID_FUNCTIONS,
};
