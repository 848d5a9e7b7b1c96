/* A kernel is one implementation of a method. */
#ifndef HSTAR_KERNEL_KERNEL_H
#define HSTAR_KERNEL_KERNEL_H

#include "base/failure.h"
#include "base/phase.h"
#include "discretize/rhs.h"
#include "kernel/method.h"
#include "machine/isa.h"

typedef struct hstar_kernel hstar_kernel;

typedef struct {
    const hstar_operator *op; /* outlives the kernel's state */
    hstar_values values;      /* open only where one does not apply */
    hstar_team team;
    const hstar_kernel *kernel;
    hstar_isa isa;         /* for a peer that has a build for each */
    bool is_for_one_solve; /* as in the goal */
} hstar_config;

/* For a kernel that forks for each loop, so that small meshes compare methods and not forks. */
static inline size_t forking_threads(const hstar_config *config) {
    return hstar_team_size(config->team, config->op->grid.unknowns, GRAIN_FORKING);
}

/*
 * A kernel's own layout a row at a time, so that a caller's arrays reach it with no copy between.
 * Rows are the grid's, and 0 off the region. Threads may work on different rows at once.
 */
typedef struct {
    void (*put)(void *state, size_t row, const double *rhs, const double *u);
    void (*get)(const void *state, size_t row, double *u);
    double (*residual_squares)(const void *state, size_t row);
} hstar_row_access;

typedef struct hstar_setup_report {
    size_t threads;
    double bytes; /* modelled memory traffic per unknown and iteration, out of cache; 0: unknown */
} hstar_setup_report;

/* What a kernel knows of its last iteration without a further pass. */
typedef struct {
    double change; /* the largest in u */
    double
        residual; /* its 2-norm by the method's own recurrence, which rounding does not hold up */
    extent u;
} hstar_progress;

/* A whole call that a direct solver makes within its own passes. The arrays are by node of the
 * mesh. */
typedef struct direct_call {
    const hstar_assembly *assembly;
    const double *source;
    double *u;
    bool (*accepts)(const struct direct_call *call); /* NULL if nothing is to be tested */
    const void *context;
    double tolerance;

    double rhs_norm, start_norm, residual_norm, error; /* the last is a bound */
    double mean, removed_mean;                         /* as in hstar_forcing_balance */
    extent solution;
} direct_call;

/*
 * A variant's own parameters change its speed and none of its iterates. In hstar_values they follow
 * those of its method. No choice fills them, so one that is open stands for its default.
 */
typedef struct {
    const hstar_parameter *at;
    size_t count;
    const double *defaults; /* This is NULL if the variant decides for each mesh. */
    /* The variant knows their names, but a case that sets one is unsupported. */
    bool are_refused;
} variant_parameters;

struct hstar_kernel {
    const hstar_method *method;
    const char *variant;
    const char *summary;
    variant_parameters own;
    const char *isa;       /* NULL unless built per instruction set */
    const char *note;      /* conditions to record with each result, or NULL */
    unsigned features;     /* the traits of the operators that it takes */
    operator_detail reads; /* what `setup`, `iterate` and `call` need of them */
    double arrays;         /* an upper bound of its memory, in mesh-sized arrays of doubles */
    double chain; /* the flops of an unknown and iteration that each wait for the one before; 0 if
                     few */
    const char *chain_of;  /* what those chains are, in the plural, such as "Thomas solves" */
    bool borrows_rhs;      /* it reads the array that `set_rhs` got, and keeps no copy */
    bool sweeps_all_nodes; /* so its partition is even, whatever the region */
    bool is_foreign;       /* a plug-in's, whose time is believed only after further tests */
    bool is_peer; /* another library's, whose calls are not charged for hstar's stopping tests */
    bool is_asynchronous;      /* it may work on another device, beyond the ceilings of the CPU */
    bool depends_on_threads;   /* its iterates do, or on the order in which they happen to run */
    bool sets_up_for_each_rhs; /* and so is no preconditioner */

    /* Optional: the same variant's code for the operators or values that this does not take. */
    const hstar_kernel *fallback;
    /* Optional: a faster kernel that runs in its place if the coefficients are constant. */
    const hstar_kernel *if_constant;
    /* A kernel that `if_constant` names must have this. It says which operators it takes. */
    bool (*takes_form)(const hstar_operator *op, const hstar_values *values);
    /* Optional: why it cannot take these values of its method, or NULL if it can. */
    const char *(*refuses)(const hstar_values *values);

    void *(*setup)(const hstar_config *config, hstar_setup_report *report); /* NULL: no memory */
    /* `load` follows before any iteration. */
    void (*set_rhs)(void *state, const double *rhs);
    void (*load)(void *state, const double *u); /* also restarts any cycle of parameters */
    void (*iterate)(void *state, size_t count); /* leaves no work for `store` */
    void (*store)(void *state, double *u);
    /* Optional: u on the grid, which `load` and `store` take as their array without a copy. */
    double *(*own_u)(void *state);
    double (*peek)(const void *state, size_t i, size_t j); /* optional: one unknown, cheaply */
    bool (*audit)(const void *state,
                  failure *why); /* optional: whether it kept within its arrays */
    /* Optional, for a method that cuts every part of the error fast, whatever the operator. */
    hstar_progress (*progress)(const void *state);
    /* Optional: the largest error that a residual of 2-norm 1 can leave. */
    double (*error_per_residual)(const void *state);
    /* Optional. It stands for one iteration. If it returns false, u is as it was. */
    bool (*call)(void *state, direct_call *call);
    void (*free)(void *state);
    /* Optional, for a kernel that keeps nothing but u from one iteration to the next. */
    const hstar_row_access *rows;
};

/* Returns how many parameters it has, with those of its method. */
static inline size_t kernel_parameter_count(const hstar_kernel *kernel) {
    return kernel->method->parameter_count + kernel->own.count;
}

/* Returns how many of those it can run with. They come first. */
static inline size_t kernel_usable_parameter_count(const hstar_kernel *kernel) {
    return kernel->own.are_refused ? kernel->method->parameter_count
                                   : kernel_parameter_count(kernel);
}

static inline const hstar_parameter *kernel_parameter_at(const hstar_kernel *kernel, size_t index) {
    const hstar_method *method = kernel->method;
    return index < method->parameter_count ? &method->parameters[index]
                                           : &kernel->own.at[index - method->parameter_count];
}

/* Returns the values of the method in `shared`, followed by the variant's own in `own`. */
hstar_values hstar_values_joined(const hstar_method *method, const hstar_values *shared,
                                 const hstar_values *own);

/* Returns the values of the method alone. All that follow them are open. */
hstar_values hstar_values_of_method(const hstar_method *method, const hstar_values *values);

/* Returns the values with which a kernel runs: each of its own that is open takes its default. */
hstar_values hstar_values_with_defaults(const hstar_kernel *kernel, const hstar_values *values);

/* Returns the code that runs for a kernel that has been matched to an operator's traits. */
static inline const hstar_kernel *kernel_on(const hstar_kernel *kernel, const hstar_operator *op,
                                            const hstar_values *values) {
    const hstar_kernel *special = kernel->if_constant;
    return special && operator_is_variable(op) && special->takes_form(op, values) ? special
                                                                                  : kernel;
}

/* Returns its memory in arrays. Convection adds a second coupling to each face, on every level. */
static inline double kernel_arrays(const hstar_kernel *kernel, unsigned traits) {
    const double growth_with_convection = 1.4;
    return kernel->arrays * (traits & HSTAR_NONSYMMETRIC ? growth_with_convection : 1);
}

/* Per unknown and iteration; NaN if it is not known. */
double hstar_method_flops(const hstar_method *method, const hstar_operator *op,
                          const hstar_values *values);

/* The first of a kernel and its fallbacks that takes these; or the last of them. */
const hstar_kernel *hstar_kernel_for(const hstar_kernel *kernel, unsigned features,
                                     const hstar_values *values);

/* Whether a kernel can run at all, and if not, why. */
bool hstar_kernel_takes(const hstar_kernel *kernel, unsigned features, const hstar_values *values,
                        failure *why);

/* The same, with all that the operator itself tells. */
bool hstar_kernel_takes_operator(const hstar_kernel *kernel, const hstar_operator *op,
                                 const hstar_values *values, failure *why);

#endif
