/* Red-black SOR on colours stored apart, with several sweeps in a wavefront. */
#include "core/wavefront.h"
#include "rbsor/split_grid.h"
#include "sor/method.h"

enum { GRAIN = 8192, MOST_STAGES = 32, BLOCK_VECTORS = 4096 / sizeof(vec) + MOST_STAGES / 2 };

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
    size_t block_vectors;
} sor_pass;

ALWAYS_INLINE void relax(const void *context, size_t unit, size_t stage, size_t block) {
    const sor_pass *pass = context;
    split_relax(&pass->grid, unit + 1, pass->first_colour + stage,
                wavefront_columns(block, pass->block_vectors, stage), pass->omega);
}

static void iterate_work(void *context, const hstar_team *team) {
    const simd_sor *sor = context;
    const size_t vectors = sor->grid.vectors;
    const size_t blocks = divide_up(vectors, BLOCK_VECTORS);
    sor_pass pass = {sor->grid, sor->omega, 0, divide_up(vectors + sor->stages, blocks)};
    pass.block_vectors = max_size(pass.block_vectors, sor->stages);
    for (size_t done = 0; done < 2 * sor->count; done += sor->stages) {
        const wavefront_shape shape = {min_size(2 * sor->count - done, sor->stages), blocks,
                                       sor->grid.nx > 64};
        pass.first_colour = done % 2;
        wavefront_run(team, &sor->grid.strips, shape, relax, &pass);
    }
}

static void iterate(void *state, size_t count) {
    simd_sor *sor = state;
    sor->count = count;
    hstar_team_run(sor->grid.strips.count, iterate_work, sor);
}

static void *setup(const hstar_config *config, hstar_setup_report *report) {
    const hstar_system *system = config->system;
    const coarse_mesh mesh = finest_mesh(system);
    simd_sor *sor = hstar_state_new(sizeof *sor);
    if (!sor || !split_grid_init(&sor->grid, sor, &mesh,
                                 hstar_threads_worth_using(config, system->unknowns, GRAIN)))
        return hstar_state_abandon(sor);
    sor->omega = config->values.at[SOR_OMEGA];
    sor->stages = wavefront_stages(&sor->grid.strips, MOST_STAGES);
    split_fill(&sor->grid, sor->grid.k, system->rhs);
    *report = (hstar_setup_report){sor->grid.strips.count, 2 * 24 / (double)sor->stages};
    return sor;
}

const hstar_kernel FOR_THIS_ISA(hstar_rbsor_simd) = {
    .method = &hstar_rbsor_method,
    .variant = "simd",
    .summary = "colours stored apart, and several sweeps in a wavefront",
    .isa = ISA_NAME,
    .features = HSTAR_MASKED,
    .arrays = 2 + 0.5 / LANES,
    .setup = setup,
    .load = split_load,
    .iterate = iterate,
    .store = split_store,
    .peek = split_peek,
    .free = hstar_state_free,
};
