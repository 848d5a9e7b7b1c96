/* The figures of a run with `--vary`. */
#include "output/plot/axis.h"
#include "output/plot/figure.h"
#include "results/points.h"

#include <math.h>

/* More could not be told apart, and gnuplot reads the whole data file again for each curve. */
enum { MOST_CURVES_OVER_N = 64 };

static bool is_case(const case_result *result, const char *label, size_t n, size_t threads) {
    return result->id.n == n && result->id.threads == threads && text_is(result->id.label, label);
}

static void draw_curves(gallery *owner, const series_set *kernels, const plot_axis *axis,
                        size_t threads) {
    figure *plot = figure_new(owner, "varied", threads);
    const size_t n = owner->set.sizes.at[owner->set.sizes.count - 1];
    const case_index cases = case_index_of(owner->document->results);
    plot_axis_describe(plot, "x", axis, false);
    figure_number(plot, "n", (double)n);
    for (size_t label = 0; label < series_count(kernels); label++) {
        figure_kernel_curve(plot, series_name(kernels, label), series_name(kernels, label));
        FOR_EACH (value, axis->values) {
            case_id id = {series_name(kernels, label), .n = n, .threads = threads};
            values_set(&id.varied, axis->name, value);
            const estimate time = result_measure(case_index_find(&cases, id), BY_TIME);
            FIGURE_POINT(plot, plot_axis_place(axis, value, false), time.value, time.low,
                         time.high);
        }
    }
    figure_finish(plot);
}

static void draw_heat_map(gallery *owner, const series_set *kernels, size_t label,
                          const plot_axis axes[2], size_t threads) {
    figure *plot = figure_new(owner, "heat", threads);
    const size_t n = owner->set.sizes.at[owner->set.sizes.count - 1];
    if (series_count(kernels) > 1)
        plot->name = short_of("%.40s-%zu", plot->name.text, label + 1);
    plot_axis_describe(plot, "x", &axes[0], true);
    plot_axis_describe(plot, "y", &axes[1], true);
    figure_number(plot, "n", (double)n);
    figure_kernel_curve(plot, series_name(kernels, label), series_name(kernels, label));
    FOR_EACH (result, owner->document->results)
        if (is_case(result, series_name(kernels, label), n, threads) &&
            isfinite(result_measure(result, BY_TIME).value))
            FIGURE_POINT(
                plot, plot_axis_place(&axes[0], values_get(result->id.varied, axes[0].name), true),
                plot_axis_place(&axes[1], values_get(result->id.varied, axes[1].name), true),
                result_measure(result, BY_TIME).value);
    figure_finish(plot);
}

void draw_varied(gallery *owner) {
    const document_parts parts = document_split(owner->document);
    const series_set kernels = series_collect(parts.at[0].document->results);
    const plot_axis axes[2] = {plot_axis_of(parts, 0), plot_axis_of(parts, 1)};
    const bool has_map = owner->document->verdicts.count > 0 && owner->set.sizes.count > 1;
    for (size_t team = 0; axes[0].name && team < owner->set.threads.count; team++) {
        const size_t threads = owner->set.threads.at[team];
        if (has_map)
            draw_maps(owner, &kernels, parts, axes, team);
        for (size_t label = 0; !has_map && axes[1].name && label < series_count(&kernels); label++)
            draw_heat_map(owner, &kernels, label, axes, threads);
        if (!has_map && !axes[1].name)
            draw_curves(owner, &kernels, &axes[0], threads);
    }
    if (has_map || owner->set.sizes.count < 2)
        return;
    if (series_count(&owner->set) <= MOST_CURVES_OVER_N)
        draw_sweeps(owner);
    else
        inform("the figures over n are left out, since each would have %zu curves",
               series_count(&owner->set));
}
