/* The runs of a comparison, laid over each other. */
#include "output/plot/figure.h"

/* The runs are numbered from this, as the script has them. */
enum { BASELINE_RUN = 1 };

static void add_curve(figure *plot, compared_curve curve, size_t style, size_t run) {
    const size_t before = plot->curves;
    figure_curve(plot, curve.cells.at[0]->id.label, style);
    FOR_EACH (cell, curve.cells) {
        const estimate time = run == BASELINE_RUN ? cell->first.seconds : cell->second.seconds;
        const estimate speedup = run == BASELINE_RUN ? (estimate){NAN, NAN, NAN} : cell->speedup;
        if (cell->id.n > 0 && time.value > 0)
            FIGURE_POINT(plot, (double)cell->id.n, time.value, fmin(time.value, time.low),
                         fmax(time.value, time.high), speedup.value, speedup.low, speedup.high);
    }
    if (plot->curves > before)
        fprintf(plot->labels, "run%zu = %zu\n", plot->curves, run);
}

/* A curve's name has one style in every run. */
static void add_run(figure *plot, compared_case_list cells, size_t threads, key_set *styles,
                    size_t run) {
    const compared_curves curves = comparison_curves(cells);
    FOR_EACH (curve, curves) {
        const size_t style = key_set_add(styles, curve.name);
        if (curve.threads == threads)
            add_curve(plot, curve, style, run);
    }
}

static void draw_overlay(gallery *owner, compared_case_list baseline, size_t threads) {
    const comparison_list comparisons = owner->document->comparisons;
    figure *plot = figure_new(owner, "compare", threads);
    figure_text(plot, "problem", comparisons.at[0]->problem);
    figure_text(plot, "source1", comparisons.at[0]->baseline);
    fprintf(plot->labels, "runs = %zu\n", BASELINE_RUN + comparisons.count);
    key_set styles = {0};
    add_run(plot, baseline, threads, &styles, BASELINE_RUN);
    double least = 1;
    double most = 1;
    FOR_EACH (comparison, comparisons) {
        const size_t run = BASELINE_RUN + 1 + comparison_index;
        figure_text(plot, short_of("source%zu", run).text, comparison->other);
        add_run(plot, comparison->cells, threads, &styles, run);
        FOR_EACH (cell, comparison->cells) {
            least = fmin(least, cell->speedup.value);
            most = fmax(most, cell->speedup.value);
        }
    }
    figure_number(plot, "least_speedup", least);
    figure_number(plot, "most_speedup", most);
    figure_finish(plot);
}

void draw_comparisons(gallery *owner) {
    /* The baseline's curves have every case that some run matches. */
    compared_case_list baseline = {0};
    key_set seen = {0};
    size_list threads = {0};
    FOR_EACH (comparison, owner->document->comparisons)
        FOR_EACH (cell, comparison->cells)
            if (key_set_is_new(&seen, case_key(cell->id))) {
                LIST_ADD(baseline, cell);
                size_list_add(&threads, cell->id.threads);
            }
    /* The document has no results of its own, and the figures are named for these thread counts. */
    pool_adopt(threads.at, free);
    owner->set.threads = threads;
    for (size_t index = 0; index < threads.count; index++)
        draw_overlay(owner, baseline, threads.at[index]);
}
