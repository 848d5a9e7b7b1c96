/* The values of a problem file at the points of one mesh, each checked as it is taken. */
#ifndef HSTAR_PROBLEMS_SAMPLING_SAMPLER_H
#define HSTAR_PROBLEMS_SAMPLING_SAMPLER_H

#include "parallel/team.h"
#include "problems/reading/problem_file.h"
#include "problems/sampling/quadrature.h"

/* What is known of a node's box, as bits. */
enum {
    BOX_IS_CUT = 1,     /* the edge of the region may pass through it */
    BOX_HAS_LAYER = 2,  /* a field with a thin layer may jump in it */
    NODE_IS_OUTSIDE = 4 /* it is an unknown only because a part of its box is inside */
};

/* The first value that is not allowed sets `failed` and `why`. From then on every sample is 1. */
typedef struct {
    const problem_file *file;
    size_t n;
    hstar_team team;
    hstar_equation equation; /* serial, since an expression keeps its variables */
    bool failed;
    bool is_lenient; /* such a value is 0, and no failure: no equation needs it */
    failure *why;
    struct condition_uses *uses;

    jumping_fields layered; /* those with a layer that samples might miss */
    jumping_fields region;  /* those that bound it, if its edge cuts through boxes; or none */
    unsigned char *marks;   /* by node; NULL if both of those are empty */
    struct cut_flow *flow;  /* NULL unless there are cut boxes and a velocity */
} sampler;

typedef enum { FINITE, POSITIVE, NOT_NEGATIVE } demand;

position sampler_position(const sampler *work, hstar_node node);

static inline double domain_length(const problem_file *file, size_t axis) {
    return file->box[2 * axis + 1] - file->box[2 * axis];
}

bool place_is_on_side(const problem_file *file, size_t side, position place);
size_t count_sides_at(const problem_file *file, position place);

/* The index of the last node that is not beyond a coordinate, and not the axis's own last. */
size_t node_before(const hstar_mesh_axis *mesh, double at);

/* The length of the interval or the cell that holds a coordinate. */
double sampler_spacing_at(const sampler *work, size_t axis, double at);

static inline unsigned sampler_marks(const sampler *work, hstar_node node) {
    return work->marks ? work->marks[mesh_place(work->equation.mesh, node)] : 0;
}

/* Such as "(x, y) = (0, 1)". */
typedef struct {
    char text[80];
} position_text;
position_text position_in_words(const problem_file *file, position place);

/* A field, with what a message calls it and what its values must be. */
typedef struct {
    const field *of;
    const char *name;
    demand wanted;
} quantity;

quantity sampler_diffusion(const sampler *work, size_t axis, demand wanted);

double sampler_checked(sampler *work, quantity which, position place, double value);
double sampler_at(sampler *work, quantity which, position place);

bool sampler_is_inside(sampler *work, position place);

/* The same, but a place where the cut edge has a Dirichlet condition counts, since it cuts no box.
 */
bool sampler_is_in_boxes(sampler *work, position place);

bool sampler_holds(sampler *work, const field *where, position place);
const condition *sampler_condition_at(sampler *work, size_t side, position place);

#endif
