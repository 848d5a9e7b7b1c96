/*
 * Every grain and block size. They change a kernel's speed, and never its iterates. A file that is
 * built for each instruction set sees that set's column, and any other file sees the first.
 */
#ifndef HSTAR_MACHINE_TABLE_H
#define HSTAR_MACHINE_TABLE_H

#if defined(HSTAR_BUILD_AVX512)
#define BY_VECTORS(generic, avx2, avx512) avx512
#elif defined(HSTAR_BUILD_AVX2)
#define BY_VECTORS(generic, avx2, avx512) avx2
#else
#define BY_VECTORS(generic, avx2, avx512) generic
#endif

/* The doubles in a vector. The generic ones are SSE2's or NEON's. */
#define LANES BY_VECTORS(2, 4, 8)

/*
 * A grain is the number of unknowns that each of two threads needs to pay for its waits, where
 * barriers are quick. `scripts/benchmark grains` times both sides of each.
 */
enum {
    GRAIN_FORKING = 4096, /* code that forks for each loop, as the naive variants do */
    GRAIN_PASS = 16384,   /* one plain loop, as in a set-up */
    GRAIN_VECTOR_LOOPS = 8192,
    GRAIN_ASSEMBLY = 8192,
    GRAIN_STREAM = 8192,
    GRAIN_ADI = 8192,
    GRAIN_ADI_VARIABLE = 4096,
    GRAIN_ADI_BLOCKED = 4096,
    GRAIN_IADI = 16384,
    GRAIN_DOUGLAS = 8192,
    GRAIN_RBSOR = 8192,
    GRAIN_RBSOR_VARIABLE = 4096,
    GRAIN_RBSOR_BLOCKED = 2048,
    GRAIN_CHEB2 = 8192,
    GRAIN_LINE_SOR = 8192,
    GRAIN_LINES = 4096,     /* line relaxation with variable coefficients */
    GRAIN_LINE_PIECE = 256, /* the nodes of one line that threads share */
    GRAIN_CG = 8192,
    GRAIN_MULTIGRID = 8192,
    GRAIN_COARSE_LEVEL = 2048, /* lower, since the team is already running */
    GRAIN_AMG = 2048,
    GRAIN_GRAPH = 768,
    GRAIN_CCMG_2D = 8192,
    GRAIN_CCMG_3D = 32768, /* two threads exchange whole planes at their seam */
    GRAIN_PSCR = 8192,
    GRAIN_FFT = 8192,
    GRAIN_FFTW = 2048
};

/*
 * Nanoseconds for an unknown on one core of a Zen 5, from which `auto` predicts times. Only their
 * ratios count. A whole solve is a set-up and the iterations of a hard problem.
 */
enum {
    COST_MULTIGRID_CYCLE = 4,
    COST_MULTIGRID_WHOLE = 60,
    COST_DIRECT_SOLVE = 10,
    COST_RESIDUAL_TEST = 4, /* with the operator's arrays */
    COST_FFT_BESIDE_TRANSFORMS = 2,
    FFT_PASSES_A_NANOSECOND = 6, /* of hstar_line_cost, there and back */
    COST_CCMG_STEP = 8,
    COST_CCMG_WHOLE = 120,
    COST_AMG_WHOLE = 1000
};

/* Block sizes. A stage is one sweep of a wavefront, and a window is what it keeps in L2. */
enum {
    WAVEFRONT_FEWEST_STAGES = 8, /* rows too long for that in L2 still gain from L3 */
    WAVEFRONT_MOST_STAGES = 32,
    RBSOR_FUSED_STAGES = 4,
    RBSOR_3D_STAGES = 6,
    RBSOR_WINDOW_DOUBLES = 40000,
    RBSOR_LEAST_WINDOW_ROWS = 8,
    RBSOR_ONE_BLOCK_BYTES = 2 * 1024 * 1024,
    CHEB2_STAGES = 8,
    CHEB2_BAND_ROWS = BY_VECTORS(8, 16, 32),
    LINE_STAGES = 8,
    ADI_WOVEN_BANDS = BY_VECTORS(2, 2, 1), /* Each is one chain of operations along x. */
    ADI_CACHED_UNKNOWNS = 1 << 17,         /* A smaller strip gains nothing from prefetching. */
    ADI_PANEL_ROWS = 8,
    ADI_PANEL_COLUMNS = 512,
    ADI_LEAST_PIPED_COLUMNS = 64,
    ADI_PIPED_PANELS_A_THREAD = 4,
    ADI_TILES_AHEAD = 2,
    ADI_CHAINS = BY_VECTORS(4, 4, 2), /* vectors of lines whose divisions overlap */
    DOUGLAS_CHAINS = BY_VECTORS(4, 4, 2),
    DOUGLAS_PANEL_COLUMNS = 64,
    AMG_WINDOW_NODES = 8000,
    CCMG_WINDOW_BYTES = 320000,
    FFT_BLOCK_BYTES = 24 * 1024,
    FFT_OUTPUTS_TOGETHER = BY_VECTORS(2, 2, 4),
    FFT_THOMAS_VECTORS = 8,
    FFT_THOMAS_AHEAD = 8,
    STREAM_VECTORS = 4,
    LAPACK_LINES = 16 /* two cache lines of each row, when gathering columns */
};

#endif
