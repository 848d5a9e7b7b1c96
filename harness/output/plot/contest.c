/* The kernels against n by one measure: their points, their trends, and a band for each h*. */
#include "analysis/contest.h"
#include "analysis/entries.h"
#include "analysis/stars.h"
#include "output/plot/figure.h"

enum { MOST_MARKS = 64, LEAST_SIZES_FOR_A_TREND = 5 };

/* Returns the number of the block, from 1, that shows a kernel or the entry that it belongs to. */
static size_t block_of(const series_set *set, const contest_entry *entries, const size_t *blocks,
                       const char *label) {
    return blocks[entries[series_find_label(set, label)].stand_in];
}

/* Sets the variables of marks.gp. Each name starts with that of the measure. */
static void add_marks(figure *plot, measure by, crossing_list stars, const size_t *blocks) {
    const series_set *set = &plot->owner->set;
    const contest_entry *entries = entries_of(set, by);
    const char *panel = measure_names[by];
    size_t marks = 0;
    FOR_EACH (star, stars) {
        const estimate n = star->n_star;
        const bool is_drawn = series_find_label(set, star->coarse) != SIZE_MAX &&
                              series_find_label(set, star->fine) != SIZE_MAX;
        if (marks == MOST_MARKS || !is_drawn || !(n.low > 0 && n.value > 0))
            continue;
        marks++;
        figure_number(plot, short_of("%s_star%zu", panel, marks).text, n.value);
        figure_number(plot, short_of("%s_low%zu", panel, marks).text, n.low);
        figure_number(plot, short_of("%s_high%zu", panel, marks).text, n.high);
        fprintf(plot->labels, "%s_coarse%zu = %zu\n", panel, marks,
                block_of(set, entries, blocks, star->coarse));
        fprintf(plot->labels, "%s_fine%zu = %zu\n", panel, marks,
                block_of(set, entries, blocks, star->fine));
    }
    fprintf(plot->labels, "%s_marks = %zu\n", panel, marks);
}

/* Logarithms by rung. Without a trend, the line goes straight from point to point. */
static double *line_of(const series *curve, measure by, ladder rungs, bool is_smooth) {
    double *line = allocate(rungs.count, sizeof *line);
    estimate *smooth = is_smooth ? own_trend(curve, by, rungs) : NULL;
    for (size_t rung = 0; rung < rungs.count; rung++) {
        const size_t above = series_place(curve, (size_t)ceil(exp(rungs.x[rung]) - 1e-6));
        const case_result *ends[2] = {
            series_at(curve, above > 0 ? curve->at[above - 1]->id.n : SIZE_MAX),
            series_at(curve, above < curve->count ? curve->at[above]->id.n : SIZE_MAX)};
        const double share = (log((double)ends[1]->id.n) - rungs.x[rung]) /
                             log((double)ends[1]->id.n / (double)ends[0]->id.n);
        const double next = log(result_measure(ends[1], by).value);
        line[rung] = smooth ? smooth[rung].value
                     : !(share > 1e-9) && fabs(log((double)ends[1]->id.n) - rungs.x[rung]) < 1e-9
                         ? next
                         : next + share * (log(result_measure(ends[0], by).value) - next);
    }
    free(smooth);
    return line;
}

/* The kernel with the lowest line at a rung. */
typedef struct {
    double line;
    const series *curve;
} leader;

/*
 * A rung has a line, and a point too if that size was measured. A point's ratio is to the leader's
 * point, which was timed beside it.
 */
static void add_kernel(figure *plot, const series *curve, measure by, ladder rungs,
                       const double *line, const leader *best) {
    for (size_t rung = 0; rung < rungs.count; rung++) {
        const double exact = exp(rungs.x[rung]);
        const size_t n = fabs(exact - round(exact)) < 1e-6 ? (size_t)round(exact) : 0;
        const case_result *result = series_at(curve, n);
        const estimate point = result_measure(result, by);
        FIGURE_POINT(plot, exact, exp(line[rung]), exp(best[rung].line), result_typical(result, by),
                     point.low, point.high, result_typical(series_at(best[rung].curve, n), by),
                     result_is_undertuned(result));
    }
}

/* Adds a block for each entry of the contest by one measure, and a mark for each of the stars. */
static void add_panel(figure *plot, measure by, size_t thread_index, crossing_list stars) {
    const gallery *owner = plot->owner;
    const series_set *set = &owner->set;
    const bool is_smooth =
        LIST_IS_PRESENT(owner->document->pairs) && set->sizes.count >= LEAST_SIZES_FOR_A_TREND;
    const ladder rungs = ladder_over(&set->sizes);
    double **lines = allocate(series_count(set), sizeof *lines);
    leader *best = allocate(rungs.count, sizeof *best);
    for (size_t label = 0; label < series_count(set); label++) {
        lines[label] = line_of(series_of(set, label, thread_index), by, rungs, is_smooth);
        for (size_t rung = 0; rung < rungs.count; rung++)
            if (label == 0 || isnan(best[rung].line) || lines[label][rung] < best[rung].line)
                best[rung] = (leader){lines[label][rung], series_of(set, label, thread_index)};
    }
    const contest_entry *entries = entries_of(set, by);
    bool is_undertuned = false;
    for (size_t label = 0; label < series_count(set); label++)
        FOR_EACH (result, *series_of(set, label, thread_index))
            is_undertuned = is_undertuned || result_is_undertuned(result);
    size_t *blocks = allocate(series_count(set), sizeof *blocks);
    fprintf(plot->labels, "%s_first = %zu\n", measure_names[by], plot->curves + 1);
    for (size_t label = 0; label < series_count(set); label++) {
        figure_kernel_curve(plot, entries[label].name, series_name(set, label));
        if (is_stand_in(entries, label))
            add_kernel(plot, series_of(set, label, thread_index), by, rungs, lines[label], best);
        blocks[label] = plot->curves;
        free(lines[label]);
    }
    fprintf(plot->labels, "%s_last = %zu\n", measure_names[by], plot->curves);
    fprintf(plot->labels, "trends = %d\n", is_smooth);
    fprintf(plot->labels, "undertuned = %d\n", is_undertuned);
    add_marks(plot, by, stars, blocks);
    free(blocks);
    free(lines);
    free(best);
    free(rungs.x);
}

void draw_contest(gallery *owner, measure by, size_t thread_index) {
    const size_t threads = owner->set.threads.at[thread_index];
    figure *plot = figure_new(owner, measure_names[by], threads);
    add_panel(plot, by, thread_index, leading_stars(owner->document, by, threads));
    figure_finish(plot);
}

void draw_crossover(gallery *owner, size_t thread_index) {
    const result_document *document = owner->document;
    if (owner->set.sizes.count < 2 || document->pairs.count == 0)
        return;
    const size_t threads = owner->set.threads.at[thread_index];
    figure *plot = figure_new(owner, "crossover", threads);
    add_panel(plot, BY_TIME, thread_index, overtaking_stars(document, BY_TIME, threads));
    const size_t timed = plot->curves;
    add_panel(plot, BY_NORMALIZED, thread_index,
              overtaking_stars(document, BY_NORMALIZED, threads));
    const bool has_both_panels = timed > 0 && plot->curves > timed;
    if (!has_both_panels)
        plot->points = 0;
    figure_finish(plot);
}
