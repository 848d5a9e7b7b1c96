/*
 * Your own kernels in hstar, by version 2 of the interface. A plug-in is a shared library that
 * needs this header and links against nothing of hstar's.
 *
 * Each structure begins with its size, and only ever grows at its end. So a plug-in loads in every
 * later hstar, and may test for a newer member with HSTAR_HAS.
 */
#ifndef HSTAR_PLUGIN2_H
#define HSTAR_PLUGIN2_H

#include "plugin.h" /* for the axes, traits, parameters and shifts, which both versions share */

#ifdef __cplusplus
extern "C" {
#endif

#define HSTAR_HAS(pointer, type, member) ((pointer)->size > offsetof(type, member))

/* The traits of an operator, beside those of plugin.h. Both come with HSTAR_VARIABLE. */
enum {
    HSTAR_PERIODIC = 1U << 5,    /* along some axis, the last inner node is joined to the first */
    HSTAR_NONSYMMETRIC = 1U << 6 /* `lower` and `upper` differ, as with convection */
};

/*
 * The matrix A = H + V (+ W). Every array holds all nodes, and node (i, j, l) is at
 * i + j * stride[HSTAR_Y] + l * stride[HSTAR_Z]. The outermost nodes are never unknowns, and a node
 * that is no unknown holds 0: Dirichlet values are folded into the right side, and a Neumann or
 * Robin side gets one more line of nodes outside it. Kernels therefore see no boundary conditions.
 */
typedef struct hstar_plugin_operator {
    size_t size;
    unsigned traits; /* HSTAR_MASKED and so on; 0 is Laplace's equation on a full rectangle */
    size_t axes;
    size_t intervals[HSTAR_AXES], stride[HSTAR_AXES];
    size_t nodes, unknowns;
    const unsigned char *unknown; /* 1 or 0 */

    /*
     * Without HSTAR_VARIABLE these are NULL, and the stencil is (-1, 2, -1) along each axis.
     * A coupling is minus an entry of A. It is stored at the first of the two nodes that it joins.
     */
    const double *upper[HSTAR_AXES];    /* in the first node's equation */
    const double *lower[HSTAR_AXES];    /* in the second's; the same array if A is symmetric */
    const double *corner[2];            /* to the north-east and north-west, with HSTAR_MIXED */
    const double *diagonal[HSTAR_AXES]; /* of H, V and W */
    const double *sink;                 /* the sum of a row of A */
    const double *volume;               /* that a node stands for */

    /* Along such an axis, the last inner node holds the couplings of the face that joins it to the
     * first. */
    bool periodic[HSTAR_AXES];
} hstar_plugin_operator;

/* What `choose` is asked for. */
typedef struct hstar_plugin_goal {
    size_t size;
    const hstar_plugin_operator *op;
    double reduction; /* of the error */
    size_t threads;
    const double *rhs;   /* one that is typical; the values must serve others too */
    const void *context; /* the kernel's */
} hstar_plugin_goal;

/* One kernel on one operator. Several can be alive at once, so keep nothing in globals. */
typedef struct hstar_plugin_task {
    size_t size;
    const hstar_plugin_operator *op;
    const double *rhs; /* NULL during `setup`; it may change before each solve */
    const hstar_values *values;
    size_t threads;             /* also the default size of an OpenMP team */
    size_t done;                /* iterations since the start of this solve */
    double *scratch;            /* `scratch_arrays` arrays of all nodes, zeroed before a solve */
    void *state;                /* what `setup` returned */
    const hstar_shifts *shifts; /* for a variant of adi, iadi or adi-dr */
    const void *context;        /* the kernel's */
    /*
     * Names the part of `iterate` that now begins, for `hstar profile` and as a LIKWID region. Call
     * it outside parallel regions, or on all threads of one. The name must last, as a literal does.
     */
    void (*phase)(const char *name, size_t level);
    const double *variant_values; /* the part of values->at that holds the variant's own */
} hstar_plugin_task;

/*
 * Either may be the `choices` of an HSTAR_INTEGER parameter, which then takes only such values
 * between its min and max. The number must be written in digits, or be a macro for them.
 */
#define HSTAR_MULTIPLES_OF(number) HSTAR_LIMIT_("multiples of " HSTAR_DIGITS_(number))
#define HSTAR_POWERS_OF_TWO HSTAR_LIMIT_("powers of two")
#define HSTAR_LIMIT_(words) ((const char *const[]){words, NULL})
#define HSTAR_DIGITS_(number) #number

/* What a kernel may declare of itself, so that it is checked and timed accordingly. */
enum {
    /* Its iterates depend on the threads or on their timing, as in hybrid or chaotic Gauss-Seidel.
     */
    HSTAR_DEPENDS_ON_THREADS = 1U << 0,
    /* It changes u but solves nothing, as a stencil or a batch of tridiagonal systems. */
    HSTAR_NO_SOLVER = 1U << 1
};

typedef struct hstar_plugin_kernel2 {
    size_t size; /* sizeof(hstar_plugin_kernel2) */
    /* "mine" or "mine/fast" for a method of your own; "rbsor/mine" for a variant of hstar's. */
    const char *name;
    /* Improves u by `count` iterations. u is NULL if the kernel has `load` and `store`. */
    void (*iterate)(const hstar_plugin_task *task, double *u, size_t count);

    /* All the rest may be left 0. */
    const char *summary;
    unsigned traits; /* of the operators that it takes; on any other it is `unsupported` */
    size_t scratch_arrays;
    double flops, bytes; /* of arithmetic and of memory traffic, for an unknown and iteration */
    const void *context; /* for functions that serve several kernels */

    /* For a method of your own. `choose` fills the open values. */
    const hstar_parameter *parameters;
    size_t parameter_count;
    bool (*choose)(const hstar_plugin_goal *goal, hstar_values *values);

    void *(*setup)(const hstar_plugin_task *task); /* once for an operator; NULL if it fails */
    void (*free)(void *state);
    /* For a kernel that keeps its own copy of task->rhs. False if it fails. */
    bool (*set_rhs)(const hstar_plugin_task *task);
    /* For a layout of your own. `store` writes every node. */
    void (*load)(const hstar_plugin_task *task, const double *u);
    void (*store)(const hstar_plugin_task *task, double *u);

    /* For a kernel whose `iterate` only queues work: waits until that is done. It is timed. */
    void (*finish)(const hstar_plugin_task *task);
    size_t flags; /* HSTAR_DEPENDS_ON_THREADS and HSTAR_NO_SOLVER */

    /*
     * The variant's own parameters, such as a block size, change its speed and none of its
     * iterates. Each has a default. In task->values they follow the method's, and are never open.
     */
    const hstar_parameter *variant_parameters;
    size_t variant_parameter_count;
    const double *variant_defaults;
} hstar_plugin_kernel2;

/* What a plug-in exports beside hstar_plugin_version. NULL past the last kernel. */
__attribute__((visibility("default"))) const hstar_plugin_kernel2 *
hstar_plugin_kernel2_at(size_t index);

/* Defines both, from a pointer to each of the plug-in's kernels. */
#define HSTAR_PLUGIN2(...)                                                                         \
    int hstar_plugin_version(void) {                                                               \
        return 2;                                                                                  \
    }                                                                                              \
    const hstar_plugin_kernel2 *hstar_plugin_kernel2_at(size_t index) {                            \
        const hstar_plugin_kernel2 *const hstar_kernels[] = {__VA_ARGS__, NULL};                   \
        return hstar_kernels[index];                                                               \
    }

#ifdef __cplusplus
}
#endif

#endif
