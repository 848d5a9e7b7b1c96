/* The trials of `tune`, in a figure for each parameter. */
#include "output/plot/axis.h"

static tuning_trial_list trials_of(const tuning_record *tuning, const char *parameter) {
    const tuning_curve *curve = tuning_curve_of(tuning, parameter);
    return curve ? curve->trials : (tuning_trial_list){0};
}

static void draw_parameter(gallery *owner, const char *parameter, size_t number) {
    plot_axis axis = {.name = parameter};
    FOR_EACH (tuning, owner->document->tuned) {
        const tuning_trial_list trials = trials_of(tuning, parameter);
        FOR_EACH (trial, trials)
            plot_axis_add(&axis, trial->value);
    }
    figure *plot = figure_new(owner, "tuning", 0);
    plot->name = short_of("tuning-%zu", number);
    FOR_EACH (tuning, owner->document->tuned) {
        const tuning_trial_list trials = trials_of(tuning, parameter);
        figure_curve(plot, short_of("n = %zu", tuning->n).text, tuning_index);
        FOR_EACH (trial, trials)
            if (trial->value.kind != VALUE_NONE)
                FIGURE_POINT(plot, plot_axis_place(&axis, trial->value, false), trial->ratio);
    }
    plot_axis_describe(plot, "x", &axis, false);
    figure_finish(plot);
}

void draw_tuning(gallery *owner) {
    if (owner->document->tuned.count == 0)
        return;
    FOR_EACH (curve, owner->document->tuned.at[0]->curves)
        draw_parameter(owner, curve->parameter, curve_index + 1);
}
