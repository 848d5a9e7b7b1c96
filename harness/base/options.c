#include "base/options.h"

const char *const cost_names[] = {"flops", "classic", "measured", NULL};
const char *const time_names[] = {"iterations", "call", "first-call", NULL};
const char *const stop_names[] = {"error", "residual", NULL};
const char *const pin_names[] = {"compact", "spread", NULL};
const char *const plot_format_names[] = {"svg", "png", "pdf", NULL};
const char *const counter_names[] = {"auto", "likwid", "perf", "simulated", NULL};

pin_policy pin_policy_of(const options *given) {
    if (given->no_pin && given->pin == PIN_SPREAD)
        quit(EXIT_BAD_INPUT, "--no-pin does not go with --pin spread");
    return given->no_pin ? PIN_NONE : (pin_policy)given->pin;
}
