/* What the variants of ccmg share: the Krylov steps round the cycle, and the order of a pass. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_STATE_H
#define HSTAR_METHODS_MULTIGRID_CELLS_STATE_H

#include "base/phase.h"
#include "kernel/krylov.h"
#include "methods/multigrid/cells/hierarchy.h"

/*
 * A pass down is the start from 0, the sweeps and the restriction. A pass up is the correction, the
 * sweeps and, on the finest level, A z with each row's products. Each is one stage for a colour.
 */
typedef struct {
    const block_level *level;
    bool upwards;
    size_t colour_sweeps;
    void *room; /* for three half rows, or the links of one */
    void *az;   /* NULL on the other levels */
    const void *q;
    step_products *products;
} level_pass;

typedef enum {
    STAGE_START,
    STAGE_CORRECT,
    STAGE_RELAX,
    STAGE_MULTIPLY,
    STAGE_RESTRICT,
    STAGE_NONE
} stage_kind;

static inline size_t pass_stages(const level_pass *pass) {
    return pass->colour_sweeps + (pass->upwards && !pass->az ? 1 : 2);
}

/* The restriction reaches two rows back, so an empty stage goes before it. */
ALWAYS_INLINE stage_kind kind_of_stage(const level_pass *pass, size_t stage) {
    if (stage == 0)
        return pass->upwards ? STAGE_CORRECT : STAGE_START;
    return stage - pass->upwards < pass->colour_sweeps ? STAGE_RELAX
           : pass->upwards                             ? STAGE_MULTIPLY
           : stage > pass->colour_sweeps               ? STAGE_RESTRICT
                                                       : STAGE_NONE;
}

ALWAYS_INLINE void mark_stage(stage_kind kind) {
    phase_stage(kind == STAGE_CORRECT    ? "interpolation"
                : kind == STAGE_MULTIPLY ? "krylov"
                : kind == STAGE_RESTRICT ? "restriction"
                                         : "smoothing");
}

typedef void row_stage(const level_pass *pass, size_t stage, size_t j, size_t l);

/* One trip for each stage. Only this order suits a level whose last rows are joined to its first.
 */
void hstar_ccmg_by_stages(const level_pass *pass, const hstar_worker *worker, row_stage *step);

typedef struct ccmg_state ccmg_state;

typedef struct {
    void (*run_pass)(const level_pass *pass, const hstar_worker *worker);
    /* Steps one row of p, q and r, and of u by `length` times p. */
    step_summary (*step_row)(const ccmg_state *state, size_t row, step_lengths lengths,
                             double length, void *room);
    bool has_wavefronts;
    const whole_block_passes *whole_blocks;
} ccmg_variant;

struct ccmg_state {
    const hstar_operator *op;
    const ccmg_variant *variant;
    block_hierarchy levels;
    multigrid_cycle cycle;
    size_t sweeps;
    const double *rhs;
    double *u;
    void *az, *p, *q;
    double *rooms; /* one for each thread */
    size_t room_size;
    step_products *products; /* by row of the finest level */
    step_summary *summaries;
    krylov_state krylov;
    bool u_is_zero;
    double scale; /* of the residual: a power of 2, which changes no rounding */
    double fresh_residual;
};

static inline double *ccmg_row_of_u(const ccmg_state *state, size_t row) {
    return state->u + level_grid_row(state->levels.level, row) * (state->op->grid.nx + 1) + 1;
}

/* The variants are those for single and for double precision. NULL if memory ran out. */
void *hstar_ccmg_new(const hstar_config *config, const ccmg_variant *const variants[2],
                     hstar_setup_report *report);
void hstar_ccmg_set_rhs(void *state, const double *rhs);
void hstar_ccmg_load(void *state, const double *u);
double *hstar_ccmg_own_u(void *state);
void hstar_ccmg_iterate(void *state, size_t count);
void hstar_ccmg_store(void *state, double *u);
hstar_progress hstar_ccmg_progress(const void *state);

#define CCMG_FUNCTIONS                                                                             \
    .method = &hstar_ccmg_method,                                                                  \
    .features = HSTAR_MASKED | HSTAR_VARIABLE | HSTAR_SINGULAR | HSTAR_THREE_D | HSTAR_PERIODIC,   \
    .arrays = 20, .reads = OPERATOR_AS_COUPLINGS, .borrows_rhs = true, .sweeps_all_nodes = true,   \
    .set_rhs = hstar_ccmg_set_rhs, .load = hstar_ccmg_load, .own_u = hstar_ccmg_own_u,             \
    .iterate = hstar_ccmg_iterate, .store = hstar_ccmg_store, .progress = hstar_ccmg_progress,     \
    .free = hstar_arena_free

#endif
