/*
 * A figure NAME is three files in the result folder: NAME.dat, NAME.labels.gp with its text as
 * gnuplot variables, and NAME.gp, a copy of a script from plots/.
 */
#ifndef HSTAR_OUTPUT_PLOT_FIGURE_H
#define HSTAR_OUTPUT_PLOT_FIGURE_H

#include "base/files.h"
#include "output/plot/look.h"
#include "output/plot/plot.h"
#include "results/document.h"
#include "results/series.h"

/* The figures of one document. After a failure the rest are skipped. */
typedef struct {
    const result_document *document;
    series_set set;
    thread_usage
        *threads_used;      /* by the set's thread counts; NULL if the document has no results */
    const char *time_label; /* what the compared time is for */
    plot_request request;
    bool gnuplot_missing, failed;
    failure why;
} gallery;

typedef struct {
    gallery *owner;
    const char *script;
    short_text name;
    FILE *data, *labels; /* in memory until the figure is finished */
    char *texts[2];
    size_t sizes[2];
    size_t curves, points;
    char *next_name; /* of a curve that has no point yet */
    size_t next_style;
    curve_look next_look; /* Its colour is NULL unless the curve is a kernel's. */
    look_set looks;
    double least_x, most_x, least_y, most_y;
} figure;

/* With several thread counts, `threads` goes into the name; 0 for a figure that spans them. */
figure *figure_new(gallery *owner, const char *script, size_t threads);

/* Sets a gnuplot variable. The text reaches the plot as it is, whatever is in it. */
void figure_text(figure *plot, const char *variable, const char *text);
void figure_number(figure *plot, const char *variable, double value);

/* Starts the next block of data. Once it has a point it sets nameK and styleK, with K from 1. */
void figure_curve(figure *plot, const char *name, size_t style);

/* Does the same for a curve that has the look of a kernel. `kernel` starts with its label. */
void figure_kernel_curve(figure *plot, const char *name, const char *kernel);

/* Adds a row to the block, unless one of its first two values is not finite. */
void figure_point(figure *plot, size_t count, const double *values);
#define FIGURE_POINT(plot, ...)                                                                    \
    figure_point(plot, COUNT_OF(((double[]){__VA_ARGS__})), (double[]){__VA_ARGS__})

/* Writes and draws the figure, unless it has no points, and frees it. */
void figure_finish(figure *plot);

/* Parts of draw_sweeps: the kernels against n, or as bars at a single size. */
void draw_contest(gallery *owner, measure by, size_t thread_index);
void draw_bars(gallery *owner, measure by, size_t thread_index);

/* Both measures side by side. It is drawn only if the document ranks several kernels. */
void draw_crossover(gallery *owner, size_t thread_index);

/* Each draws what the document has data for. */
void draw_comparisons(gallery *owner);
void draw_sweeps(gallery *owner);
void draw_scaling(gallery *owner);
void draw_races(gallery *owner);
void draw_rooflines(gallery *owner);
void draw_bandwidth(gallery *owner);
void draw_traffic(gallery *owner);
void draw_phases(gallery *owner);
void draw_history(gallery *owner);
void draw_solution(gallery *owner);
void draw_graphs(gallery *owner);
void draw_tuning(gallery *owner);
void draw_accuracy(gallery *owner);

/* This one is drawn only for a request that names its kind. */
void draw_noise(gallery *owner);

/* In place of the others, for a run with `--vary`. */
void draw_varied(gallery *owner);

#endif
