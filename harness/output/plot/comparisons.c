/* The runs of a comparison, laid over each other. */
#include "base/extent.h"
#include "output/plot/figure.h"

/* The runs are numbered from this, as the script has them. */
enum { BASELINE_RUN = 1 };

/* More could not be told apart, and gnuplot reads the whole data file again for each curve. */
enum { MOST_CURVES = 14 };

static void add_curve(figure *plot, compared_curve curve, size_t run) {
    const size_t before = plot->curves;
    figure_kernel_curve(plot, curve.name, case_curve_name(curve.cells.at[0]->id));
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

static const char *curve_key(case_id id) {
    id.n = 0;
    return case_key(id);
}

/* A curve of the baseline, with the greatest change that any run shows on it. */
typedef struct {
    compared_curve curve;
    size_t place;
    double change;
} changed_curve;

static int by_place(const void *a, const void *b) {
    const changed_curve *one = a;
    const changed_curve *other = b;
    return (one->place > other->place) - (one->place < other->place);
}

static int by_falling_change(const void *a, const void *b) {
    const changed_curve *one = a;
    const changed_curve *other = b;
    if (one->change == other->change)
        return by_place(a, b);
    return one->change < other->change ? 1 : -1;
}

typedef LIST_OF(changed_curve) changed_curves;

/* Returns the baseline's curves on one thread count, those that changed most first. */
static changed_curves curves_by_change(compared_curves baseline, comparison_list comparisons,
                                       size_t threads) {
    changed_curves curves = {0};
    key_set keys = {0};
    FOR_EACH (curve, baseline)
        if (curve.threads == threads && key_set_is_new(&keys, curve_key(curve.cells.at[0]->id)))
            LIST_ADD(curves, ((changed_curve){curve, curve_index, 0}));
    FOR_EACH (comparison, comparisons)
        FOR_EACH (cell, comparison->cells) {
            const size_t own = key_set_find(&keys, curve_key(cell->id));
            if (own < curves.count)
                curves.at[own].change = fmax(curves.at[own].change, fabs(log(cell->speedup.value)));
        }
    if (curves.count > 1)
        qsort(curves.at, curves.count, sizeof *curves.at, by_falling_change);
    return curves;
}

/* Adds those curves of a run that the baseline shows, and widens the range of the speed-ups. */
static void add_run(figure *plot, const comparison_record *comparison, const key_set *shown,
                    size_t run, extent *speedups) {
    const compared_curves curves = comparison_curves(comparison->cells);
    FOR_EACH (curve, curves) {
        if (key_set_find(shown, curve_key(curve.cells.at[0]->id)) == SIZE_MAX)
            continue;
        add_curve(plot, curve, run);
        FOR_EACH (cell, curve.cells)
            if (cell->speedup.value > 0)
                *speedups = extent_with(*speedups, cell->speedup.value);
    }
}

static void draw_overlay(gallery *owner, compared_curves baseline, size_t threads) {
    const comparison_list comparisons = owner->document->comparisons;
    figure *plot = figure_new(owner, "compare", threads);
    figure_text(plot, "problem", comparisons.at[0]->problem);
    figure_text(plot, "source1", comparisons.at[0]->baseline);
    fprintf(plot->labels, "runs = %zu\n", BASELINE_RUN + comparisons.count);
    changed_curves curves = curves_by_change(baseline, comparisons, threads);
    figure_text(plot, "selection",
                curves.count > MOST_CURVES
                    ? pool_text("The %d of %zu curves that changed most", MOST_CURVES, curves.count)
                    : "");
    curves.count = min_size(curves.count, MOST_CURVES);
    if (curves.count > 1)
        qsort(curves.at, curves.count, sizeof *curves.at, by_place);
    key_set shown = {0};
    FOR_EACH (own, curves) {
        key_set_add(&shown, curve_key(own.curve.cells.at[0]->id));
        add_curve(plot, own.curve, BASELINE_RUN);
    }
    fprintf(plot->labels, "listed = %zu\n", plot->curves);
    extent speedups = {1, 1};
    FOR_EACH (comparison, comparisons) {
        const size_t run = BASELINE_RUN + 1 + comparison_index;
        figure_text(plot, short_of("source%zu", run).text, comparison->other);
        add_run(plot, comparison, &shown, run, &speedups);
    }
    figure_number(plot, "least_speedup", speedups.low);
    figure_number(plot, "most_speedup", speedups.high);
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
    const compared_curves curves = comparison_curves(baseline);
    for (size_t index = 0; index < threads.count; index++)
        draw_overlay(owner, curves, threads.at[index]);
}
