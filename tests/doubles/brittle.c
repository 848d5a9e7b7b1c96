/*
 * A method whose `tile` changes only its time on the virtual clock, which is least at 20. It
 * crashes with a tile of BRITTLE_CRASHES or less, and hangs with one of BRITTLE_HANGS.
 */
#include "red_black.h"
#include "virtual_clock.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

enum { DEFAULT_TILE = 2, BEST_TILE = 20 };

static double setting(const char *name) {
    const char *text = getenv(name);
    return text ? strtod(text, NULL) : 0;
}

static bool choose(const hstar_system *system, double reduction, hstar_values *values) {
    (void)system, (void)reduction;
    if (isnan(values->at[0]))
        values->at[0] = DEFAULT_TILE;
    return true;
}

static void iterate(const hstar_task *task, double *u, size_t count) {
    const double tile = task->values->at[0];
    if (tile <= setting("BRITTLE_CRASHES"))
        abort();
    while (tile == setting("BRITTLE_HANGS"))
        pause();
    red_black(task->system, 1.5, u, count);
    const double relative_cost = 1 + pow(log2(tile / BEST_TILE), 2);
    virtual_clock_spend(1e-6 * relative_cost *
                        (double)(task->system->nx * task->system->ny * count));
}

static const hstar_parameter tile = {"tile", "rows in a tile", HSTAR_INTEGER, 1, 64, NULL};
static const hstar_plugin_kernel kernel = {
    "brittle",       iterate, .features = HSTAR_MASKED, .parameters = &tile, .parameter_count = 1,
    .choose = choose};

HSTAR_PLUGIN(&kernel)
