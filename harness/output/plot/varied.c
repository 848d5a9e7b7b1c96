/* The figures of a run with `--vary`, and those of `tune`. */
#include "output/plot/axis.h"
#include "output/plot/figure.h"
#include "results/points.h"

#include <math.h>

static bool is_case(const case_result *result, const char *label, size_t n, size_t threads) {
    return result->n == n && result->threads == threads && text_is(result->label, label);
}

static void draw_curves(gallery *owner, const series_set *kernels, const plot_axis *axis,
                        size_t threads) {
    figure *plot = figure_new(owner, "varied", threads);
    const size_t n = owner->set.sizes.at[owner->set.sizes.count - 1];
    plot_axis_describe(plot, "x", axis, false);
    figure_number(plot, "n", (double)n);
    for (size_t label = 0; label < kernels->label_count; label++) {
        figure_curve(plot, kernels->labels[label], label);
        FOR_EACH_JSON (value, axis->values)
            FOR_EACH_RESULT (result, json_object_get(owner->document, "results"))
                if (is_case(result, kernels->labels[label], n, threads) &&
                    json_equal(json_object_get(result->varied, axis->name), value)) {
                    const estimate time = result_measure(result, BY_TIME);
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
    if (kernels->label_count > 1)
        plot->name = short_of("%.40s-%zu", plot->name.text, label + 1);
    plot_axis_describe(plot, "x", &axes[0], true);
    plot_axis_describe(plot, "y", &axes[1], true);
    figure_number(plot, "n", (double)n);
    figure_curve(plot, kernels->labels[label], label);
    FOR_EACH_RESULT (result, json_object_get(owner->document, "results"))
        if (is_case(result, kernels->labels[label], n, threads) &&
            isfinite(result_measure(result, BY_TIME).value))
            FIGURE_POINT(
                plot,
                plot_axis_place(&axes[0], json_object_get(result->varied, axes[0].name), true),
                plot_axis_place(&axes[1], json_object_get(result->varied, axes[1].name), true),
                result_measure(result, BY_TIME).value);
    figure_finish(plot);
}

void draw_varied(gallery *owner) {
    json_t *points = document_points(owner->document),
           *first = document_at_point(owner->document, json_array_get(points, 0));
    series_set kernels = series_collect(first);
    const plot_axis axes[2] = {plot_axis_of(points, 0), plot_axis_of(points, 1)};
    const bool has_map = json_object_get(owner->document, "verdicts") && owner->set.sizes.count > 1;
    for (size_t team = 0; axes[0].name && team < owner->set.threads.count; team++) {
        const size_t threads = owner->set.threads.at[team];
        if (has_map)
            draw_maps(owner, &kernels, axes, team);
        for (size_t label = 0; !has_map && axes[1].name && label < kernels.label_count; label++)
            draw_heat_map(owner, &kernels, label, axes, threads);
        if (!has_map && !axes[1].name)
            draw_curves(owner, &kernels, &axes[0], threads);
    }
    if (!has_map && owner->set.sizes.count > 1)
        draw_sweeps(owner);
    json_decref(axes[0].values);
    json_decref(axes[1].values);
    series_free(&kernels);
    json_decref(first);
    json_decref(points);
}

static void draw_parameter(gallery *owner, const char *name, size_t number) {
    figure *plot = figure_new(owner, "tuning", 0);
    plot->name = short_of("tuning-%zu", number);
    plot_axis axis = {name, json_array(), false};
    for (size_t draws = 0; draws < 2; draws++)
        FOR_EACH_JSON (entry, json_object_get(owner->document, "tuned")) {
            figure_curve(plot, short_of("n = %zu", get_count(entry, "n")).text, entry_index);
            FOR_EACH_JSON (trial, json_object_get(json_object_get(entry, "curves"), name)) {
                json_t *value = json_object_get(trial, "value");
                plot_axis_add(&axis, value);
                if (draws && value)
                    FIGURE_POINT(plot, plot_axis_place(&axis, value, false),
                                 get_number(trial, "ratio"));
            }
        }
    plot_axis_describe(plot, "x", &axis, false);
    json_decref(axis.values);
    figure_finish(plot);
}

void draw_tuning(gallery *owner) {
    const char *name = NULL;
    json_t *trials = NULL;
    size_t number = 0;
    json_object_foreach (
        json_object_get(json_array_get(json_object_get(owner->document, "tuned"), 0), "curves"),
        name, trials)
        draw_parameter(owner, name, ++number);
}
