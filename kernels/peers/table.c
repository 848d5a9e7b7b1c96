#include "base/common.h"
#include "methods/adi/adi.h"
#include "methods/direct/fft/fft.h"
#include "peers/methods.h"
#include "peers/peer.h"

#include <math.h>

static const char *const orderings[] = {"amd", "metis", NULL};
static const char *const factors[] = {"supernodal", "simplicial", NULL};

static const hstar_parameter cholesky_parameters[CHOLESKY_PARAMETERS] = {
    [CHOLESKY_ORDERING] = {"ordering", "of the unknowns", HSTAR_CHOICE, .choices = orderings},
    [CHOLESKY_FACTOR] = {"factor", "how it is stored for the solves", HSTAR_CHOICE,
                         .choices = factors},
};

/* METIS and a simplicial factor make the solves quicker, and the set-up slower. */
static bool cholesky_choose(const hstar_goal *goal, hstar_values *values) {
    hstar_values_fill(values,
                      goal->is_for_one_solve ? (double[]){CHOLESKY_AMD, CHOLESKY_SUPERNODAL}
                                             : (double[]){CHOLESKY_METIS, CHOLESKY_SIMPLICIAL},
                      CHOLESKY_PARAMETERS);
    return true;
}

static const hstar_method cholesky_method = {
    .name = "cholesky",
    .summary = "sparse direct solve; one iteration is the whole solve, and more refine it",
    .parameters = cholesky_parameters,
    .parameter_count = CHOLESKY_PARAMETERS,
    .tuning = &(const hstar_tuning){.choose = cholesky_choose},
};

static const char *const smoothers[] = {"red-black", "symmetric", "jacobi", NULL};
static const char *const operators[] = {"galerkin", "five-point", NULL};
static const char *const matrices[] = {"general", "constant", NULL};

static const hstar_parameter pfmg_parameters[PFMG_PARAMETERS] = {
    [PFMG_RELAX] = {"relax", "smoother", HSTAR_CHOICE, .choices = smoothers},
    [PFMG_COARSE] = {"coarse", "coarse operators", HSTAR_CHOICE, .choices = operators},
    [PFMG_PRE] = {"pre", "sweeps before the coarse correction", HSTAR_INTEGER, 1, 16, NULL},
    [PFMG_POST] = {"post", "sweeps after it", HSTAR_INTEGER, 1, 16, NULL},
    [PFMG_SKIP] = {"skip", "1 smooths only every other level", HSTAR_INTEGER, 0, 1, NULL},
    [PFMG_MATRIX] = {"matrix", "constant applies on a full rectangle", HSTAR_CHOICE,
                     .choices = matrices},
};

static const char *pfmg_conflict(const hstar_values *values) {
    return values->at[PFMG_COARSE] == PFMG_GALERKIN && values->at[PFMG_RELAX] < PFMG_JACOBI
               ? "coarse=galerkin needs relax=jacobi"
               : NULL;
}

/* For constant coefficients, as quick as any setting tried; for variable ones, the safest. */
static bool pfmg_choose(const hstar_goal *goal, hstar_values *values) {
    const bool constant =
        hstar_operator_traits(goal->op) == 0 && values->at[PFMG_MATRIX] != PFMG_GENERAL;
    const bool variable = goal->op->upper[HSTAR_X];
    const bool galerkin = isnan(values->at[PFMG_COARSE])
                              ? variable && !(values->at[PFMG_RELAX] < PFMG_JACOBI)
                              : values->at[PFMG_COARSE] == PFMG_GALERKIN;
    const double defaults[PFMG_PARAMETERS] = {
        [PFMG_RELAX] = galerkin ? PFMG_JACOBI : PFMG_RED_BLACK,
        [PFMG_COARSE] = galerkin ? PFMG_GALERKIN : PFMG_FIVE_POINT,
        [PFMG_PRE] = 1,
        [PFMG_POST] = 1,
        [PFMG_SKIP] = !constant && !variable,
        [PFMG_MATRIX] = constant ? PFMG_CONSTANT : PFMG_GENERAL};
    hstar_values_fill(values, defaults, PFMG_PARAMETERS);
    return true;
}

static void pfmg_search(const hstar_operator *op, const hstar_search *search) {
    (void)op;
    for (size_t way = 0; way < 4; way++) {
        const bool galerkin = way >= 2;
        const double open[PFMG_PARAMETERS] = {galerkin ? PFMG_JACOBI : PFMG_RED_BLACK,
                                              galerkin ? PFMG_GALERKIN : PFMG_FIVE_POINT,
                                              1,
                                              1,
                                              (double)(way % 2),
                                              search->theory.at[PFMG_MATRIX]};
        hstar_values values = search->given;
        hstar_values_fill(&values, open, PFMG_PARAMETERS);
        if (!pfmg_conflict(&values))
            search->trial(search->context, &values);
    }
}

static const hstar_method pfmg_method = {
    .name = "pfmg",
    .summary = "semicoarsening multigrid; an iteration is a cycle",
    .parameters = pfmg_parameters,
    .parameter_count = PFMG_PARAMETERS,
    .conflict = pfmg_conflict,
    .tuning = &(const hstar_tuning){pfmg_choose, .search = pfmg_search},
};

/* CG needs a symmetric cycle. For variable coefficients these are hypre's own defaults. */
static bool cg_pfmg_choose(const hstar_goal *goal, hstar_values *values) {
    double *at = values->at;
    if (isnan(at[PFMG_RELAX]) && (isnan(at[PFMG_COARSE]) ? !operator_is_variable(goal->op)
                                                         : at[PFMG_COARSE] == PFMG_FIVE_POINT))
        at[PFMG_RELAX] = PFMG_SYMMETRIC;
    at[PFMG_SKIP] = isnan(at[PFMG_SKIP]) && operator_is_variable(goal->op) ? 1 : at[PFMG_SKIP];
    return pfmg_choose(goal, values);
}

static const hstar_method cg_pfmg_method = {
    .name = "cg-pfmg",
    .summary = "conjugate gradients with a cycle of PFMG",
    .parameters = pfmg_parameters,
    .parameter_count = PFMG_PARAMETERS,
    .conflict = pfmg_conflict,
    .tuning = &(const hstar_tuning){.choose = cg_pfmg_choose},
};

static const hstar_method cg_smg_method = {
    .name = "cg-smg",
    .summary = "conjugate gradients with a cycle of SMG, which smooths by lines or planes",
};

static const hstar_parameter boomeramg_parameters[BOOMERAMG_PARAMETERS] = {
    [BOOMERAMG_THRESHOLD] = {"threshold", "of a strong coupling", HSTAR_REAL, 0, 1, NULL},
    [BOOMERAMG_AGGRESSIVE] = {"aggressive", "levels that are coarsened twice", HSTAR_INTEGER, 0, 8,
                              NULL},
};

static bool boomeramg_choose(const hstar_goal *goal, hstar_values *values) {
    hstar_values_fill(values, (double[]){goal->op->grid.axes == 2 ? 0.25 : 0.5, 0},
                      BOOMERAMG_PARAMETERS);
    return true;
}

static const hstar_method cg_boomeramg_method = {
    .name = "cg-boomeramg",
    .summary = "conjugate gradients with a cycle of classical algebraic multigrid",
    .parameters = boomeramg_parameters,
    .parameter_count = BOOMERAMG_PARAMETERS,
    .tuning = &(const hstar_tuning){.choose = boomeramg_choose},
};

static const char *const no_blas_threads[] = {
    "OPENBLAS_NUM_THREADS", "1", "MKL_NUM_THREADS", "1", "BLIS_NUM_THREADS", "1", NULL};

/* Open MPI as one process that starts no daemon and loads no network transport. */
static const char *const isolated_mpi[] = {"OMPI_MCA_ess_singleton_isolated",
                                           "1",
                                           "OMPI_MCA_pml",
                                           "ob1",
                                           "OMPI_MCA_btl",
                                           "self",
                                           "OMPI_MCA_osc",
                                           "^ucx,pt2pt",
                                           "OMPI_MCA_mtl",
                                           "^ofi,psm,psm2",
                                           "HWLOC_COMPONENTS",
                                           "-gl,-opencl",
                                           "OPENBLAS_NUM_THREADS",
                                           "1",
                                           NULL};

static const hstar_peer peers[] = {
    {&hstar_adi_method, "lapack", "dpttrs on many lines a call, or dptsv or dgtsv on each",
     "libopenblas-dev", no_blas_threads, NULL},
    {&hstar_fft_method, "fftw", "threaded, planned with FFTW_MEASURE", "libfftw3-dev", NULL, NULL},
    {&hstar_fft_method, "thomas", "complex transforms of packed lines, and Thomas solves",
     "libfftw3-dev", NULL, NULL},
    {&cholesky_method, "cholmod", "SuiteSparse's CHOLMOD, on one core", "libsuitesparse-dev",
     no_blas_threads, NULL},
    {&pfmg_method, "hypre", "hypre's structured solver, on one core", "libhypre-dev", isolated_mpi,
     NULL},
    {&cg_pfmg_method, "hypre", "on one core", "libhypre-dev", isolated_mpi, "hstar_peer_cg_pfmg"},
    {&cg_smg_method, "hypre", "on one core", "libhypre-dev", isolated_mpi, "hstar_peer_cg_smg"},
    {&cg_boomeramg_method, "hypre", "on one core", "libhypre-dev", isolated_mpi,
     "hstar_peer_cg_boomeramg"},
};

const hstar_peer *hstar_peer_at(size_t index) {
    return index < COUNT_OF(peers) ? &peers[index] : NULL;
}
