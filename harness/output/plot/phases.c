/* Where the time goes, as a stacked bar for each case on the finest mesh. */
#include "catalog/choice.h"
#include "output/plot/figure.h"

#include <math.h>

enum { MOST_BARS = 24, LEVELS_APART = 2 };

/* The coarser levels go together, and so does all waiting. */
static short_text part_name(const json_t *phase) {
    const size_t level = get_count(phase, "level");
    return level >= LEVELS_APART ? short_of("level %d and coarser", LEVELS_APART)
           : level > 0           ? short_of("%.30s, level %zu", get_text(phase, "name"), level)
                                 : short_of("%s", get_text(phase, "name"));
}

static double seconds_in(const case_result *result, const char *part) {
    double seconds = 0;
    FOR_EACH_JSON (phase, result->phases) {
        const double waiting = get_number(phase, "wait_seconds");
        seconds += !part                                  ? waiting
                   : text_is(part_name(phase).text, part) ? get_number(phase, "seconds") - waiting
                                                          : 0;
    }
    return seconds;
}

void draw_phases(gallery *owner) {
    case_result bars[MOST_BARS];
    size_t count = 0;
    json_t *parts = json_object(), *unused = NULL;
    FOR_EACH (result, owner->document->results)
        if (*result->limited_by &&
            result->id.n == owner->set.sizes.at[owner->set.sizes.count - 1] && count < MOST_BARS)
            bars[count++] = *result;
    for (size_t level = 0; level <= LEVELS_APART; level++)
        for (size_t bar = 0; bar < count; bar++)
            FOR_EACH_JSON (phase, bars[bar].phases)
                if (min_size(get_count(phase, "level"), LEVELS_APART) == level &&
                    get_number(phase, "seconds") > 0.005 * bars[bar].time->seconds.value)
                    put_flag(parts, part_name(phase).text, true);
    figure *plot =
        figure_new(owner, "phases", owner->set.threads.count == 1 ? *owner->set.threads.at : 0);
    double ends[MOST_BARS] = {0}, wholes[MOST_BARS] = {0};
    figure_number(plot, "bars", (double)count);
    for (size_t bar = 0; bar < count; bar++) {
        char *point = text_of("%s", values_text(bars[bar].id.varied, 4));
        char *label = text_of(
            "%s%s%s%s", bars[bar].id.label, *point ? ", " : "", point,
            owner->set.threads.count > 1 ? short_of(", t = %zu", bars[bar].id.threads).text : "");
        figure_text(plot, short_of("bar%zu", bar + 1).text, label);
        figure_text(plot, short_of("time%zu", bar + 1).text,
                    seconds_text(bars[bar].time->seconds.value).text);
        figure_number(plot, "n", (double)bars[bar].id.n);
        FOR_EACH_JSON (phase, bars[bar].phases)
            wholes[bar] += get_number(phase, "seconds");
        free(label);
        free(point);
    }
    const char *part = NULL;
    size_t style = 1;
    put_flag(parts, "", true);
    json_object_foreach (parts, part, unused) {
        figure_curve(plot, *part ? part : "waiting", *part ? style++ : 0);
        for (size_t bar = 0; bar < count; bar++) {
            const double share = 100 * seconds_in(&bars[bar], *part ? part : NULL) / wholes[bar];
            if (share > 0)
                FIGURE_POINT(plot, ends[bar], (double)bar + 1, ends[bar] + share);
            ends[bar] += share > 0 ? share : 0;
        }
    }
    json_decref(parts);
    figure_finish(plot);
}
