/* How the solves on one mesh converged. */
#include "output/plot/figure.h"

#include <math.h>

typedef enum { ERROR, RESIDUAL } history_column;

static void add_rows(figure *plot, const case_result *result, history_column column,
                     double x_scale) {
    FOR_EACH (row, result->history) {
        const double value = column == ERROR ? row->error : row->residual;
        if (value > 0)
            FIGURE_POINT(plot, x_scale * (double)row->iteration, value);
    }
}

static figure *history_new(gallery *owner, const case_result *result, const char *heading,
                           bool by_time) {
    figure *plot = figure_new(owner, "history", 0);
    plot->name = short_of(by_time ? "history-time" : "history");
    figure_text(plot, "heading", heading);
    figure_number(plot, "tolerance", result->tolerance);
    fprintf(plot->labels, "by_time = %d\noverlaid = %d\n", by_time, series_count(&owner->set) > 1);
    return plot;
}

static void draw_one(gallery *owner, const case_result *result) {
    char *heading = text_of("%s on %s, n = %zu: %s", result->id.label, result->problem,
                            result->id.n, result->status);
    figure *plot = history_new(owner, result, heading, false);
    free(heading);
    figure_curve(plot, "largest error", 0);
    add_rows(plot, result, ERROR, 1);
    figure_curve(plot, "relative residual", 1);
    add_rows(plot, result, RESIDUAL, 1);
    figure_finish(plot);
}

/* With the most threads. An iteration is taken to last as long as the timed ones did on average. */
static void draw_overlay(gallery *owner, const case_result *first, bool by_time) {
    const series_set *set = &owner->set;
    char *heading = text_of("Convergence on %s, n = %zu", first->problem, first->id.n);
    figure *plot = history_new(owner, first, heading, by_time);
    free(heading);
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *result =
            series_at(series_of(set, label, set->threads.count - 1), first->id.n);
        const double each =
            *result->suspect ? NAN : (double)result->unknowns / result->unknowns_per_second;
        figure_kernel_curve(plot, series_name(set, label), series_name(set, label));
        add_rows(plot, result, RESIDUAL, by_time ? each : 1);
    }
    figure_finish(plot);
}

void draw_history(gallery *owner) {
    const case_result *first = document_first_result(owner->document);
    if (series_count(&owner->set) == 1) {
        draw_one(owner, first);
    } else if (series_count(&owner->set) > 1) {
        draw_overlay(owner, first, false);
        draw_overlay(owner, first, true);
    }
}
