/*
 * Your own kernels in hstar. A plug-in is a shared library that needs this header and links
 * against nothing of hstar's. Later versions of hstar keep loading a plug-in of this version.
 */
#ifndef HSTAR_PLUGIN_H
#define HSTAR_PLUGIN_H

#include <stdbool.h>
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define HSTAR_PLUGIN_VERSION 1

typedef enum { HSTAR_X, HSTAR_Y, HSTAR_Z, HSTAR_AXES } hstar_axis;

/*
 * The system (H + V) u = rhs. Every array holds all nodes, and node (i, j) is at j * (nx + 1) + i.
 * The outermost nodes are never unknowns, and a node that is no unknown holds 0: Dirichlet values
 * are folded into `rhs`, and a Neumann or Robin side gets one more line of nodes outside it.
 * Kernels therefore see no boundary conditions.
 */
typedef struct hstar_system {
    size_t nx, ny, nz; /* intervals; nz is 0 in two dimensions */
    size_t unknowns;
    const unsigned char *unknown; /* 1 or 0 */
    const double *rhs;

    /* All NULL for the stencil (-1, 2, -1) along each axis. */
    const double *coupling[HSTAR_AXES]; /* minus the entry that joins a node to the next one */
    const double *diagonal[HSTAR_AXES]; /* of H and of V */
    const double *cell_size;            /* the area that a node stands for */
    const double *corner[2]; /* couplings to the north-east and north-west, from a term in u_xy */
    bool singular;           /* constants are in the null space */
} hstar_system;

/* What a system asks of a kernel beyond Laplace's equation on a full rectangle. */
enum {
    HSTAR_MASKED = 1U << 0,   /* some inner nodes are no unknowns */
    HSTAR_VARIABLE = 1U << 1, /* coupling, diagonal and cell_size are set */
    HSTAR_THREE_D = 1U << 2,
    HSTAR_MIXED = 1U << 3, /* corner is set */
    HSTAR_SINGULAR = 1U << 4
};

enum { HSTAR_MAX_PARAMETERS = 12, HSTAR_MAX_LIST = 256 };

typedef enum { HSTAR_REAL, HSTAR_INTEGER, HSTAR_CHOICE, HSTAR_LIST } hstar_parameter_kind;

typedef struct hstar_parameter {
    const char *name;
    const char *summary;
    hstar_parameter_kind kind;
    double min, max;            /* included for an integer, excluded for a real */
    const char *const *choices; /* ends with NULL; the value is an index */
} hstar_parameter;

/* In the order in which `hstar list` shows the method's parameters. NaN leaves one open. */
typedef struct hstar_values {
    double at[HSTAR_MAX_PARAMETERS];
    double list[HSTAR_MAX_LIST]; /* of a method's one list of reals, whose value is its length */
} hstar_values;

/* ADI's cycle. Iteration t solves with H + rho[0][t % count] D, then V + rho[1][t % count] D. */
typedef struct hstar_shifts {
    size_t count;
    const double *rho[2];
    const double *scale; /* the diagonal D, by node; NULL for 1 */
} hstar_shifts;

/* One kernel on one mesh. Several can be alive at once, so keep nothing in globals. */
typedef struct hstar_task {
    const hstar_system *system;
    const hstar_values *values;
    size_t threads;      /* also the default size of an OpenMP team */
    size_t done;         /* iterations since the start of this solve */
    double *scratch;     /* `scratch_arrays` arrays of the mesh's size, zeroed before a solve */
    void *state;         /* what `setup` returned */
    hstar_shifts shifts; /* for a variant of adi, iadi or adi-dr */
} hstar_task;

typedef struct hstar_plugin_kernel {
    /* "mine" or "mine/fast" for a method of your own; "rbsor/mine" for a variant of hstar's. */
    const char *name;
    /* Improves u by `count` iterations. u is NULL if the kernel has `load` and `store`. */
    void (*iterate)(const hstar_task *task, double *u, size_t count);

    /* All the rest may be left 0. */
    const char *summary;
    unsigned features; /* of the systems that it takes */
    size_t scratch_arrays;
    double flops, bytes; /* of arithmetic and of memory traffic, for an unknown and iteration */

    /* For a method of your own. `choose` fills the open values, to cut the error by `reduction`. */
    const hstar_parameter *parameters;
    size_t parameter_count;
    bool (*choose)(const hstar_system *system, double reduction, hstar_values *values);

    void *(*setup)(const hstar_task *task); /* timed apart; NULL if it fails */
    void (*free)(void *state);
    /* For a layout of your own. Neither is timed, and `store` writes every node. */
    void (*load)(const hstar_task *task, const double *u);
    void (*store)(const hstar_task *task, double *u);
} hstar_plugin_kernel;

/* What a plug-in exports. HSTAR_PLUGIN defines both. */
__attribute__((visibility("default"))) int hstar_plugin_version(void);
__attribute__((visibility("default"))) const hstar_plugin_kernel *
hstar_plugin_kernel_at(size_t index); /* NULL past the last one */

/* Takes a pointer to each of the plug-in's kernels. */
#define HSTAR_PLUGIN(...)                                                                          \
    int hstar_plugin_version(void) {                                                               \
        return HSTAR_PLUGIN_VERSION;                                                               \
    }                                                                                              \
    const hstar_plugin_kernel *hstar_plugin_kernel_at(size_t index) {                              \
        const hstar_plugin_kernel *const hstar_kernels[] = {__VA_ARGS__, NULL};                    \
        return hstar_kernels[index];                                                               \
    }

#ifdef __cplusplus
}
#endif

#endif
