/* A method is the mathematics: its parameters, its cost, and how to choose their values. */
#ifndef HSTAR_KERNEL_METHOD_H
#define HSTAR_KERNEL_METHOD_H

#include "discretize/operator.h"
#include "parallel/team.h"

typedef struct hstar_method hstar_method;

/* The solve for which parameters are chosen. */
typedef struct {
    const struct hstar_kernel *kernel;
    const hstar_operator *op;
    double reduction;      /* of the error */
    hstar_team team;       /* for the choosing, whose outcome does not depend on it */
    const double *rhs;     /* a typical one, which only a plug-in's method needs */
    bool is_for_one_solve; /* so that a dearer set-up would not pay */
} hstar_goal;

/* The caller's side of a parameter search. The caller remembers the best trial. */
typedef struct hstar_search {
    const hstar_method *method;
    hstar_values given; /* what the user fixed */
    hstar_values theory;
    /* The work of a solve, or infinity once it is clear that it cannot beat the best so far. */
    double (*trial)(void *context, const hstar_values *values);
    void *context;
} hstar_search;

/* Each function is optional. */
typedef struct {
    /* Fills the open values. False if memory ran out. */
    bool (*choose)(const hstar_goal *goal, hstar_values *values);
    bool heeds_reduction; /* so that a new tolerance calls for a new choice */
    /* Tries values for the open parameters, the most promising first. */
    void (*search)(const hstar_operator *op, const hstar_search *search);
    /* The count that theory gives; NaN where no formula applies. */
    double (*predict)(const hstar_goal *goal, const hstar_values *values);
    /* The most that any mode keeps of its size in one period; NaN where theory does not tell. */
    double (*contraction)(const hstar_operator *op, const hstar_values *values);
    /* Fills the open values that a preconditioner needs otherwise than a solver. */
    void (*as_preconditioner)(hstar_values *values);
} hstar_tuning;

struct hstar_method {
    const char *name;
    const char *summary;
    const hstar_parameter *parameters;
    size_t parameter_count;
    bool solves_nothing; /* a yardstick, run for a fixed count */
    double classic_cost; /* of an iteration in 1962, point SOR being 1; 0 if it has none */

    bool cuts_evenly;       /* on a well-conditioned operator, the error falls about as fast as the
                               residual */
    bool has_two_colours;   /* an iteration relaxes one set of nodes, and then the rest */
    bool uses_floats;       /* so that its variants agree only to their rounding */
    bool preconditions_any; /* it stands in for an operator that it would refuse to solve */
    bool lowers_residual;   /* no iteration raises it, in a norm of the method's own */
    bool takes_methods;     /* its parameter `precond` may name any other method */
    /* Set in the method of such a pair, whose parameters are then those of this kernel. */
    const struct hstar_kernel *inner;

    const char *divergence_hint; /* what to try instead, or NULL */

    /* Per unknown and iteration: a function, or else a positive constant, or else unknown. */
    double constant_flops;
    double (*flops)(const hstar_operator *op, const hstar_values *values);
    /* Optional: what it does not take in an operator, beyond what the traits tell; or NULL. */
    const char *(*refuses_operator)(const hstar_operator *op);
    /* Optional: why it cannot take these values on an operator with these traits, or NULL. */
    const char *(*refuses_values)(unsigned traits, const hstar_values *values);
    /* Optional: why these values do not go together, or NULL if they do. */
    const char *(*conflict)(const hstar_values *values);
    /* Optional: the method that runs on traits that this does not take, and its values; or NULL. */
    const hstar_method *(*hand_over)(unsigned traits, const hstar_values *own,
                                     hstar_values *theirs);
    /* Optional: the iterations in a cycle of parameters, within which the residual may not fall. */
    size_t (*period)(const hstar_values *values);
    /* Optional: what a plug-in needs beyond the values. The arrays belong to the arena. */
    bool (*list_shifts)(hstar_shifts *shifts, void *arena, const hstar_operator *op,
                        const hstar_values *values);

    /* A peer or a plug-in brings its own. That of hstar's methods is in tuning/. */
    const hstar_tuning *tuning;
};

static inline size_t hstar_method_period(const hstar_method *method, const hstar_values *values) {
    return method->period ? method->period(values) : 1;
}

hstar_values hstar_values_open(void);

/* An open value agrees with an open one. */
bool hstar_values_agree(const hstar_values *one, const hstar_values *other);

/* Gives each of the first `count` values its default, if it is open. */
void hstar_values_fill(hstar_values *values, const double *defaults, size_t count);

#endif
