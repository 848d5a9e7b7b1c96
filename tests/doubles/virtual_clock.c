#include "virtual_clock.h"

#include "../../kernels/base/random.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

static double now, tick, noise;
static uint64_t random_state;

static struct {
    int number; /* It is 0 if no signal is pending. */
    size_t lines;
    const char *path;
    off_t size_seen;
} pending;

static double setting(const char *name) {
    const char *text = getenv(name);
    return text ? strtod(text, NULL) : 0;
}

__attribute__((constructor)) static void read_settings(void) {
    tick = setting("VIRTUAL_CLOCK_TICK");
    noise = setting("VIRTUAL_CLOCK_NOISE");
    random_state = (uint64_t)setting("VIRTUAL_CLOCK_SEED");
    char *text = getenv("VIRTUAL_CLOCK_SIGNAL");
    if (!text)
        return;
    pending.number = (int)strtol(text, &text, 10);
    pending.lines = strtoul(text, &text, 10);
    pending.path = *text == ' ' ? text + 1 : text;
}

static size_t count_lines(const char *path) {
    FILE *file = fopen(path, "r");
    if (!file)
        return 0;
    size_t lines = 0;
    for (int letter = getc_unlocked(file); letter != EOF; letter = getc_unlocked(file))
        lines += letter == '\n';
    fclose(file);
    return lines;
}

static void raise_signal_if_due(void) {
    struct stat status;
    if (pending.number == 0 || stat(pending.path, &status) != 0 ||
        status.st_size == pending.size_seen)
        return;
    pending.size_seen = status.st_size;
    if (count_lines(pending.path) < pending.lines)
        return;
    raise(pending.number);
    pending.number = 0;
}

double hstar_test_clock(void) {
    raise_signal_if_due();
    now += tick;
    return now;
}

/* This is the method of Box and Muller. */
static double standard_normal(void) {
    const double radius = sqrt(-2 * log(1 - random_uniform(&random_state)));
    return radius * cos(2 * M_PI * random_uniform(&random_state));
}

void virtual_clock_spend(double seconds) {
    now += seconds * exp(noise * standard_normal());
}
