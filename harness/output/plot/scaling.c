/* The figures against the number of threads. */
#include "analysis/scaling.h"
#include "output/plot/figure.h"

#include <math.h>

/* Only where hstar placed the threads does their number tell which domains they fill. */
static figure *figure_of_threads(gallery *owner, const char *script) {
    const machine_record *machine = &owner->document->machine;
    const size_t domains = machine->numa_nodes;
    const bool is_known = domains > 1 && text_is(machine->pinned_by, "hstar") &&
                          machine->usable_cores == machine->cores;
    figure *plot = figure_new(owner, script, 0);
    figure_number(plot, "domains", is_known ? (double)domains : 0);
    figure_number(plot, "cores", (double)machine->cores);
    figure_number(plot, "spread", document_setting(owner->document, "pin").kind == VALUE_TEXT);
    return plot;
}

/* The last that has a time, or else one with nothing in it. */
static const case_result *largest_timed(const series *curve) {
    for (size_t index = curve->count; index-- > 0;)
        if (isfinite(result_measure(curve->at[index], BY_TIME).value))
            return curve->at[index];
    return series_at(curve, SIZE_MAX);
}

/* In weak scaling the count changes with the mesh, so that of one iteration is compared. */
static double work_of(const gallery *owner, const case_result *result) {
    return scaling_is_weak(owner->document) ? (double)result->unknowns * (double)result->iterations
                                            : 1;
}

/* The axis has the threads that were asked for, so a curve's name says if fewer ran. */
static short_text shortfall_text(size_t ran, size_t asked) {
    return ran < asked ? short_of(" (%zu of %zu ran)", ran, asked) : short_of("%s", "");
}

/* Each kernel on the largest mesh that it solved with the fewest threads. */
static void draw_gain(gallery *owner, bool per_thread) {
    const series_set *set = &owner->set;
    figure *plot = figure_of_threads(owner, per_thread ? "efficiency" : "speedup");
    figure_number(plot, "weak", scaling_is_weak(owner->document));
    for (size_t label = 0; label < series_count(set); label++) {
        const case_result *base = largest_timed(series_of(set, label, 0));
        if (!result_exists(base))
            continue;
        const size_t n = base->id.n;
        const series *most_threads = series_of(set, label, set->threads.count - 1);
        const case_result *widest = scaling_is_weak(owner->document) ? largest_timed(most_threads)
                                                                     : series_at(most_threads, n);
        figure_kernel_curve(
            plot,
            pool_text("%s, %sn = %zu%s", series_name(set, label),
                      scaling_is_weak(owner->document) ? "from " : "", n,
                      shortfall_text(result_threads_ran(widest), widest->id.threads).text),
            series_name(set, label));
        for (size_t team = 0; team < set->threads.count; team++) {
            const series *curve = series_of(set, label, team);
            const case_result *result =
                scaling_is_weak(owner->document) ? largest_timed(curve) : series_at(curve, n);
            const double threads = (double)set->threads.at[team];
            const double ideal = result_measure(base, BY_TIME).value * work_of(owner, result) /
                                 work_of(owner, base) *
                                 (per_thread ? (double)set->threads.at[0] / threads : 1);
            const estimate time = result_measure(result, BY_TIME);
            FIGURE_POINT(plot, threads, ideal / time.value, ideal / time.high, ideal / time.low);
        }
    }
    figure_finish(plot);
}

static bool is_timed_pair(const pair_record *pair, const pair_record *like) {
    return text_is(pair->scope.by, measure_names[BY_TIME]) && text_is(pair->first, like->first) &&
           text_is(pair->second, like->second);
}

static void draw_stars(gallery *owner) {
    figure *plot = figure_of_threads(owner, "stars");
    FOR_EACH (first, owner->document->pairs) {
        if (!is_timed_pair(first, first) || first->scope.threads != owner->set.threads.at[0])
            continue;
        const pair_record *widest = first;
        FOR_EACH (pair, owner->document->pairs)
            if (is_timed_pair(pair, first) && pair->n_star.value > 0)
                widest = pair;
        figure_curve(
            plot,
            pool_text("%s and %s%s", first->first, first->second,
                      shortfall_text(widest->threads_used.most, widest->scope.threads).text),
            plot->curves);
        FOR_EACH (pair, owner->document->pairs)
            if (is_timed_pair(pair, first))
                FIGURE_POINT(plot, (double)pair->scope.threads, pair->n_star.value,
                             pair->n_star.low, pair->n_star.high);
    }
    figure_finish(plot);
}

void draw_scaling(gallery *owner) {
    if (owner->set.threads.count < 2 || LIST_IS_PRESENT(owner->document->races))
        return;
    draw_gain(owner, false);
    draw_gain(owner, true);
    draw_stars(owner);
}
