/* An axis of a figure that shows a varied value. */
#ifndef HSTAR_OUTPUT_PLOT_AXIS_H
#define HSTAR_OUTPUT_PLOT_AXIS_H

#include "output/plot/figure.h"
#include "results/points.h"

/* The values of one axis. Numbers stand at their own places, and words at 1, 2 and so on. */
typedef struct {
    const char *name;
    LIST_OF(plain_value) values;
    bool is_logarithmic;
    bool is_crowded; /* Two of its numbers would fall on one spot, so all stand by rank. */
} plot_axis;

/* Returns the first or the second axis of a run's points. It has no name if there is none. */
plot_axis plot_axis_of(document_parts parts, size_t which);

/* Adds a value unless the axis has it. Numbers are kept in ascending order. */
void plot_axis_add(plot_axis *axis, plain_value value);

/* Returns where a value stands: at its own number, or else at its rank from 1. */
double plot_axis_place(const plot_axis *axis, plain_value value, bool by_rank);

static inline bool plot_axis_has_numbers(const plot_axis *axis) {
    return axis->values.count > 0 && value_is_number(axis->values.at[0]) && !axis->is_crowded;
}

/* Sets PREFIX_name, PREFIX_log and PREFIX_tics, and a text for each tic if the values stand by
 * rank. */
void plot_axis_describe(figure *plot, const char *prefix, const plot_axis *axis, bool by_rank);

/* The map of winners over n and the first axis. There is one for each value of the second. */
void draw_maps(gallery *owner, const series_set *kernels, document_parts parts,
               const plot_axis axes[2], size_t thread_index);

#endif
