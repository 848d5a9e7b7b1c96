/* An axis of a figure that shows a varied value. */
#ifndef HSTAR_OUTPUT_PLOT_AXIS_H
#define HSTAR_OUTPUT_PLOT_AXIS_H

#include "output/plot/figure.h"

/* The values of one axis. Numbers stand at their own places, and words at 1, 2 and so on. */
typedef struct {
    const char *name;
    json_t *values;
    bool is_logarithmic;
} plot_axis;

/* The first or second axis of some points. It has no name if there is none. The caller frees
 * `values`. */
plot_axis plot_axis_of(const json_t *points, size_t which);
void plot_axis_add(plot_axis *axis, json_t *value);
double plot_axis_place(const plot_axis *axis, const json_t *value, bool by_rank);

/* Sets PREFIX_name, PREFIX_log and PREFIX_tics, and a text for each tic if the values stand by
 * rank. */
void plot_axis_describe(figure *plot, const char *prefix, const plot_axis *axis, bool by_rank);

/* The map of winners over n and the first axis. There is one for each value of the second. */
void draw_maps(gallery *owner, const series_set *kernels, const plot_axis axes[2],
               size_t thread_index);

#endif
