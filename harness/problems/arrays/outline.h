/* What a problem file says of its domain and mesh. It decides between two readings of an array. */
#ifndef HSTAR_PROBLEMS_ARRAYS_OUTLINE_H
#define HSTAR_PROBLEMS_ARRAYS_OUTLINE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct problem_outline problem_outline;

struct problem_outline {
    /* The array lies along these axes of the problem: all of them, or those of one side. */
    size_t axis_count, axes[3];
    double box[6];   /* the two ends of each axis of the problem in turn */
    bool has_region; /* Only a problem with `inside` or a mask may have gaps in its arrays. */
    bool has_cells;  /* The unknowns lie at the centres of the cells. */
    bool by_cells;   /* The array has a value for each cell, and not for each point. */
    /* Returns the intervals along an axis of the problem, which may or may not depend on n. */
    double (*intervals)(const void *context, size_t axis, size_t n);
    const void *context;
};

/* The numbers of values along the array's axes. It is all zeros where there is no such shape. */
typedef struct {
    size_t count[3];
} array_shape;

/*
 * Returns the shape with that many values that has one for each cell or each node of the mesh. The
 * problem must fix its mesh for that, whatever n is.
 */
array_shape outline_stated_shape(const problem_outline *outline, size_t values);

/* Returns the shape that has that many values at some n, or on a finer or coarser such mesh. */
array_shape outline_possible_shape(const problem_outline *outline, size_t values);

/* Returns whether the problem fixes an axis at that many cells or nodes. */
bool outline_states_count(const problem_outline *outline, size_t axis, size_t count);

static inline bool shape_exists(array_shape shape) {
    return shape.count[0] > 0;
}

#endif
