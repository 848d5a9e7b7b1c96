/* Red-black SOR for Laplace's equation in 2-D: the smoother of multigrid, in a wavefront. */
#include "methods/relax/sor.h"
#include "methods/relax/split_rows.h"
#include "parallel/wavefront.h"

typedef struct {
    split_grid grid;
    double omega;
    size_t stages; /* colour sweeps in one pass */
    size_t count;
} simd_sor;

typedef struct {
    split_grid grid;
    double omega;
    size_t first_colour;
} sor_pass;

ALWAYS_INLINE void relax(const void *context, size_t unit, span stages) {
    const sor_pass *pass = context;
    split_relax_front(&pass->grid, unit + 1, pass->first_colour + stages.first,
                      stages.end - stages.first, pass->omega);
}

static void iterate_work(void *context, const hstar_worker *worker) {
    const simd_sor *sor = context;
    for (size_t done = 0; done < 2 * sor->count; done += sor->stages) {
        const size_t stages = min_size(2 * sor->count - done, sor->stages);
        wavefront_run(worker, &sor->grid.strips, stages, relax,
                      &(sor_pass){sor->grid, sor->omega, done % 2});
    }
}

static void iterate(void *state, size_t count) {
    simd_sor *sor = state;
    sor->count = count;
    hstar_team_run(sor->grid.strips.count, iterate_work, sor);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_operator *op = config->op;
    const coarse_mesh mesh = finest_mesh(op);
    simd_sor *sor = hstar_arena_new(sizeof *sor);
    if (!sor || !split_grid_init(&sor->grid, sor, &mesh,
                                 hstar_team_size(config->team, op->grid.unknowns, GRAIN_RBSOR)))
        return hstar_arena_abandon(sor);
    sor->omega = config->values.at[SOR_OMEGA];
    sor->stages = wavefront_stages(&sor->grid.strips,
                                   rbsor_stages(config, hstar_wavefront_depth(op->grid.nx)));
    *report = (hstar_setup_report){sor->grid.strips.count,
                                   wavefront_bytes(&sor->grid.strips, sor->stages, 24)};
    return sor;
}

extern const hstar_kernel FOR_THIS_ISA(hstar_rbsor_general_simd);

const hstar_kernel FOR_THIS_ISA(hstar_rbsor_simd) = {
    .method = &hstar_rbsor_method,
    .own = {&hstar_rbsor_depth, .count = 1},
    .variant = "simd",
    .summary = "colours stored apart, and several sweeps in a wavefront",
    .isa = ISA_NAME,
    .features = HSTAR_MASKED,
    .arrays = 2 + 0.5 / LANES,
    .fallback = &FOR_THIS_ISA(hstar_rbsor_general_simd),
    .setup = setup,
    .iterate = iterate,
    SPLIT_GRID_FUNCTIONS,
    .rows = &split_rows,
};
