/* Where the time goes, as a stacked bar for each case on the finest mesh. */
#include "catalog/choice.h"
#include "output/case_words.h"
#include "output/plot/figure.h"

#include <math.h>

enum { MOST_BARS = 24, LEVELS_APART = 2 };

/* A phase that takes no more than this share of a case's time earns no part of its own. */
static const double least_share = 0.005;

/* Returns the part of a bar that a phase belongs to. The coarser levels share one part. */
static short_text part_name(const phase_record *phase) {
    if (phase->level >= LEVELS_APART)
        return short_of("level %d and coarser", LEVELS_APART);
    if (phase->level > 0)
        return short_of("%.30s, level %zu", phase->name, phase->level);
    return short_of("%s", phase->name);
}

/* Returns the time of a part without its waiting. The part "" is the waiting of all phases. */
static double seconds_in(const case_result *result, const char *part) {
    double seconds = 0;
    FOR_EACH (phase, result->phases) {
        if (!*part)
            seconds += phase->wait_seconds;
        else if (text_is(part_name(phase).text, part))
            seconds += phase->seconds - phase->wait_seconds;
    }
    return seconds;
}

/* Returns the profiled cases on the finest mesh, each of which gets a bar. */
static case_list cases_with_bars(const gallery *owner) {
    const size_list sizes = owner->set.sizes;
    case_list bars = {0};
    FOR_EACH (result, owner->document->results)
        if (*result->limited_by && result->id.n == sizes.at[sizes.count - 1] &&
            bars.count < MOST_BARS)
            LIST_ADD(bars, result);
    return bars;
}

/* Returns the names of the parts from the finest level on, and then "" for the waiting. */
static text_list parts_of(case_list bars) {
    key_set parts = {0};
    for (size_t level = 0; level <= LEVELS_APART; level++)
        FOR_EACH (bar, bars)
            FOR_EACH (phase, bar->phases)
                if (min_size(phase->level, LEVELS_APART) == level &&
                    phase->seconds > least_share * bar->time[TIME_ITERATIONS].seconds.value)
                    key_set_add(&parts, pool_copy(part_name(phase).text));
    key_set_add(&parts, "");
    return parts.keys;
}

/* Returns the threads that every bar ran on, or 0 if the bars have to name their own. */
static size_t common_threads(const gallery *owner, case_list bars) {
    if (owner->set.threads.count > 1 || bars.count == 0)
        return 0;
    FOR_EACH (bar, bars)
        if (result_threads_ran(bar) != result_threads_ran(bars.at[0]))
            return 0;
    return result_threads_ran(bars.at[0]);
}

static void label_bars(figure *plot, case_list bars, bool names_threads) {
    figure_number(plot, "bars", (double)bars.count);
    FOR_EACH (bar, bars) {
        const char *threads = names_threads ? pool_text(", %s", case_threads_words(bar).text) : "";
        figure_text(plot, short_of("bar%zu", bar_index + 1).text,
                    pool_text("%s%s", case_curve_name(bar->id), threads));
        figure_text(plot, short_of("time%zu", bar_index + 1).text,
                    case_time_words(bar, bar->time[TIME_ITERATIONS].seconds.value).text);
        figure_number(plot, "n", (double)bar->id.n);
    }
}

void draw_phases(gallery *owner) {
    const case_list bars = cases_with_bars(owner);
    const text_list parts = parts_of(bars);
    const size_t threads = common_threads(owner, bars);
    figure *plot = figure_new(owner, "phases", threads);
    label_bars(plot, bars, threads == 0);
    double ends[MOST_BARS] = {0};
    size_t style = 1;
    FOR_EACH (part, parts) {
        if (*part)
            figure_curve(plot, part, style++);
        else
            figure_curve(plot, "waiting", 0);
        FOR_EACH (bar, bars) {
            const double percent = 100 * seconds_in(bar, part) / phases_seconds(bar->phases);
            if (percent > 0) {
                FIGURE_POINT(plot, ends[bar_index], (double)bar_index + 1,
                             ends[bar_index] + percent);
                ends[bar_index] += percent;
            }
        }
    }
    figure_finish(plot);
}
