/* The kernels against n by one measure: their points, their trends, and a band for each h*. */
#include "analysis/contest.h"
#include "analysis/entries.h"
#include "analysis/stars.h"
#include "output/plot/figure.h"

enum { MOST_MARKS = 64, LEAST_SIZES_FOR_A_TREND = 5 };

static void add_marks(figure *plot, measure by, size_t threads) {
    const crossing_list stars = leading_stars(plot->owner->document, by, threads);
    size_t marks = 0;
    FOR_EACH (star, stars) {
        const estimate n = star->n_star;
        if (marks == MOST_MARKS || !(n.low > 0 && n.value > 0))
            continue;
        marks++;
        figure_number(plot, short_of("star%zu", marks).text, n.value);
        figure_number(plot, short_of("low%zu", marks).text, n.low);
        figure_number(plot, short_of("high%zu", marks).text, n.high);
    }
    fprintf(plot->labels, "marks = %zu\n", marks);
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

void draw_contest(gallery *owner, measure by, size_t thread_index) {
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
    figure *plot = figure_new(owner, measure_names[by], set->threads.at[thread_index]);
    for (size_t label = 0; label < series_count(set); label++) {
        figure_curve(plot, entries[label].name, label);
        if (is_stand_in(entries, label))
            add_kernel(plot, series_of(set, label, thread_index), by, rungs, lines[label], best);
        free(lines[label]);
    }
    fprintf(plot->labels, "trends = %d\n", is_smooth);
    fprintf(plot->labels, "undertuned = %d\n", is_undertuned);
    add_marks(plot, by, set->threads.at[thread_index]);
    figure_finish(plot);
    free(lines);
    free(best);
    free(rungs.x);
}
