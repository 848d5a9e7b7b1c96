/* Places at which to look at a problem file, whatever the mesh, so as to meet its small features.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_PROBES_H
#define HSTAR_PROBLEMS_SAMPLING_PROBES_H

#include "problems/sampling/sampler.h"

/* Where a side is asked for, this and CUT_EDGE stand for the whole domain. */
enum { WHOLE_DOMAIN = SIDES };

static inline bool side_extends_along(const problem_file *file, size_t side, size_t axis) {
    return axis < file->axes && (side >= CUT_EDGE || side / 2 != axis);
}

/* A sequence that covers a side evenly, and falls in step with no mesh and no array. */
position scattered_place(const problem_file *file, size_t side, size_t index);

/* Places that lie close together, on all sides of an edge or of a corner. */
typedef struct {
    size_t count;
    position at[8];
} probe_group;

/* Returns false to end the search. */
typedef bool probe_visitor(void *context, const probe_group *group);

/*
 * Visits edges and corners of the shapes that the fields' comparisons describe, however small, and
 * a corner of each patch of an array that is read as a truth. Shapes of `noise` and `random` are
 * left out, since those have specks of every size.
 */
void probe_edges(const problem_file *file, size_t side, const field *const *fields, size_t count,
                 probe_visitor *visit, void *context);

/* The same for the fields that choose the condition on a side, or on the cut edge. */
void probe_condition_edges(const problem_file *file, size_t side, probe_visitor *visit,
                           void *context);

/* The top of the highest peak of a field's magnitude that a climb within a side finds. */
position probe_peak(const problem_file *file, size_t side, const field *of);

#endif
