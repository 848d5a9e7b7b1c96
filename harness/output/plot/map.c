/* The map of winners. */
#include "analysis/winner_map.h"
#include "output/plot/axis.h"

static void add_region(figure *plot, map_region region) {
    FOR_EACH (strip, region)
        FIGURE_POINT(plot, strip.n_from, strip.bottom, strip.n_to, strip.top);
}

static void draw_map(figure *plot, map_request request) {
    const winner_map map = winner_map_of(request);
    FOR_EACH (region, map.winners) {
        const char *label = series_name(request.kernels, region_index);
        figure_kernel_curve(plot, label, label);
        add_region(plot, region);
    }
    figure_number(plot, "winners", (double)plot->curves);
    figure_curve(plot, "no sure winner", 0);
    add_region(plot, map.level);
    figure_number(plot, "regions", (double)plot->curves);
    figure_curve(plot, "h*, interpolated", 0);
    FOR_EACH (segment, map.curves)
        FIGURE_POINT(plot, segment.n_from, segment.y_from, segment.n_to, segment.y_to);
    figure_curve(plot, "h*, measured", 0);
    FOR_EACH (point, map.measured)
        FIGURE_POINT(plot, point.n, point.y);
    figure_number(plot, "first_n", exp(request.rungs.x[0]));
    figure_number(plot, "last_n", exp(request.rungs.x[request.rungs.count - 1]));
    figure_finish(plot);
}

/* Returns a part for each value of the axis, with the shared values of the other axis. */
static document_parts rows_of(document_parts parts, const key_set *points, const plot_axis *axis,
                              named_values shared) {
    document_parts rows = {0};
    FOR_EACH (value, axis->values) {
        named_values point = {0};
        values_set(&point, axis->name, value);
        FOR_EACH (own, shared)
            LIST_ADD(point, own);
        const size_t part = key_set_find(points, point_key(point));
        LIST_ADD(rows, part == SIZE_MAX ? (document_part){0} : parts.at[part]);
    }
    return rows;
}

void draw_maps(gallery *owner, const series_set *kernels, document_parts parts,
               const plot_axis axes[2], size_t thread_index) {
    map_request request = {kernels, .is_interpolated = plot_axis_has_numbers(&axes[0]),
                           .rungs = ladder_over(&owner->set.sizes),
                           .threads = owner->set.threads.at[thread_index]};
    key_set points = {0};
    FOR_EACH (part, parts)
        key_set_add(&points, point_key(part.varied));
    for (size_t sheet = 0; sheet < max_size(1, axes[1].values.count); sheet++) {
        figure *plot = figure_new(owner, "map", request.threads);
        named_values shared = {0};
        if (sheet < axes[1].values.count) {
            values_set(&shared, axes[1].name, axes[1].values.at[sheet]);
            plot->name = short_of("%.40s-%zu", plot->name.text, sheet + 1);
        }
        figure_text(plot, "sheet", point_name(shared));
        plot_axis_describe(plot, "y", &axes[0], true);
        request.rows = rows_of(parts, &points, &axes[0], shared);
        draw_map(plot, request);
    }
    free(request.rungs.x);
}
