#include "base/progress.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

/* It holds the shares before and within the part, the seconds before and after it, and its name. */
static const char part_variable[] = "HSTAR_PROGRESS_PART";

/* For tests: each reading of the progress's clock takes this many seconds, and nothing else any. */
static const char tick_variable[] = "HSTAR_TEST_PROGRESS_TICK";

static const double redraw_seconds = 0.1;
static const double first_log_seconds = 10;
static const double least_log_gap = 20;
static const double most_log_gap = 600;
static const double log_gap_per_second_run = 0.1;

/*
 * The time left is scaled by the ratio of taken to planned time so far. These seconds are added to
 * both, so that the first short steps cannot move that ratio far from 1.
 */
static const double trust_in_model = 2;

/* A step that is overdue is expected to go on for this share of the time that it has taken. */
static const double overdue_share = 0.25;

static const double most_share = 0.99;

typedef struct {
    double started, test_tick, test_now;
    progress_part part;
    char part_name[48];
    double seconds_before_part;

    bool has_plan;
    double step_began, step_planned, planned_after;
    double past_planned, past_taken; /* by the steps that have ended */

    double share; /* the greatest so far */
    double next_redraw, next_log;
    bool is_terminal, is_on_screen;
    char activity[200];
} progress_state;

static progress_state unshared = {.part = {.share_within = 1}};
static progress_state *state = &unshared;

/* This is not the clock of the measurements, since a test's clock counts its readings. */
static double seconds_run(void) {
    if (state->test_tick > 0)
        state->test_now += state->test_tick;
    const double own = state->test_tick > 0 ? state->test_now : wall_seconds() - state->started;
    return state->seconds_before_part + own;
}

/* The times are the same for all parts of a run, so that short parts do not keep a log silent. */
static double log_time_after(double now) {
    double due = first_log_seconds;
    while (due <= now)
        due += fmin(most_log_gap, fmax(least_log_gap, log_gap_per_second_run * due));
    return due;
}

static void read_part(const char *text) {
    enum { SHARE_BEFORE, SHARE_WITHIN, SECONDS_BEFORE, SECONDS_AFTER, NUMBERS };
    const double most_seconds = 1e8;
    double numbers[NUMBERS];
    for (size_t index = 0; index < NUMBERS; index++) {
        char *end = NULL;
        numbers[index] = strtod(text, &end);
        if (end == text || *end != ' ' || !(numbers[index] >= 0 && numbers[index] <= most_seconds))
            return;
        text = end + 1;
    }
    snprintf(state->part_name, sizeof state->part_name, "%s", text);
    hstar_make_one_line(state->part_name);
    state->part = (progress_part){state->part_name, numbers[SHARE_BEFORE], numbers[SHARE_WITHIN],
                                  numbers[SECONDS_AFTER]};
    state->seconds_before_part = numbers[SECONDS_BEFORE];
}

void progress_start(void) {
    progress_state *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared != MAP_FAILED) {
        *shared = unshared;
        state = shared;
    }
    state->started = wall_seconds();
    state->is_terminal = isatty(STDERR_FILENO);
    const char *tick = getenv(tick_variable);
    if (tick)
        state->test_tick = strtod(tick, NULL);
    const char *part = getenv(part_variable);
    if (part)
        read_part(part);
    unsetenv(part_variable); /* The programs that this one starts are no parts. */
    state->next_log = log_time_after(state->seconds_before_part);
}

void progress_hand_down(progress_part part) {
    char *text = text_of("%g %g %g %g %s", part.share_before, part.share_within, seconds_run(),
                         part.seconds_after, part.name);
    setenv(part_variable, text, 1);
    free(text);
}

bool progress_is_part(void) {
    return state->part.name != NULL;
}

void progress_step(double seconds, double seconds_after) {
    const double now = seconds_run();
    if (state->step_planned > 0) {
        state->past_planned += state->step_planned;
        state->past_taken += now - state->step_began;
    }
    state->has_plan = true;
    state->step_began = now;
    state->step_planned = seconds;
    state->planned_after = seconds_after;
}

/* Returns the seconds that this process has yet to run. */
static double seconds_left(double now) {
    const double taken = state->past_taken + trust_in_model;
    const double planned = state->past_planned + trust_in_model;
    const double in_step = now - state->step_began;
    /* A step outside the model prepares the others, and they are unlikely to take less time. */
    if (state->step_planned <= 0)
        return fmax(state->planned_after * taken / planned, in_step);
    const double left_in_step =
        fmax(state->step_planned * taken / planned - in_step, overdue_share * in_step);
    const double pace = (taken + in_step + left_in_step) / (planned + state->step_planned);
    return left_in_step + pace * state->planned_after;
}

static short_text duration_text(double seconds) {
    enum { MINUTE = 60, HOUR = 3600, MOST_OF_A_UNIT = 100 };
    if (seconds < MOST_OF_A_UNIT)
        return short_of("%.0f s", fmax(1, seconds));
    if (seconds < MOST_OF_A_UNIT * MINUTE)
        return short_of("%.0f min", seconds / MINUTE);
    return short_of("%.1f h", seconds / HOUR);
}

static void compose(char *line, size_t size, double now) {
    if (!state->has_plan) {
        snprintf(line, size, "%s", state->activity);
        return;
    }
    const progress_part *part = &state->part;
    const double taken = now - state->seconds_before_part;
    const double left = seconds_left(now);
    const double share = part->share_before + part->share_within * taken / (taken + left);
    state->share = fmin(most_share, fmax(state->share, share));
    snprintf(line, size, "%.0f%% done after %s, about %s left%s%s%s%s", floor(100 * state->share),
             duration_text(now).text, duration_text(left + part->seconds_after).text,
             part->name ? "; " : "", part->name ? part->name : "", *state->activity ? ": " : "",
             state->activity);
}

static void redraw(const char *line) {
    enum { USUAL_COLUMNS = 80 };
    struct winsize window;
    const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 1;
    fprintf(stderr, "\r%.*s\033[K", (has_width ? window.ws_col : USUAL_COLUMNS) - 1, line);
    state->is_on_screen = true;
}

void progress_tick(void) {
    const double now = seconds_run();
    char line[512];
    if (state->is_terminal && now >= state->next_redraw) {
        compose(line, sizeof line, now);
        redraw(line);
        state->next_redraw = now + redraw_seconds;
    } else if (!state->is_terminal && state->has_plan && now >= state->next_log) {
        compose(line, sizeof line, now);
        fprintf(stderr, "hstar: %s\n", line);
        /* A line that came late is not followed by another at once. */
        state->next_log = log_time_after(now + least_log_gap / 2);
    }
}

void progress(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(state->activity, sizeof state->activity, format, arguments);
    va_end(arguments);
    hstar_make_one_line(state->activity);
    progress_tick();
}

void progress_clear(void) {
    if (state->is_on_screen)
        fputs("\r\033[K", stderr);
    state->is_on_screen = false;
}
