/*
 * What a solve must reach, and the verdict on a series of readings. A call takes its readings from
 * criterion.h, and the harness counts iterations by readings of the true error.
 */
#ifndef HSTAR_STOP_RULE_H
#define HSTAR_STOP_RULE_H

#include "kernel/kernel.h"

typedef enum {
    STOP_WHEN_RIGHT,  /* the relative residual, and also the error relative to the range of u */
    STOP_BY_RESIDUAL, /* the relative residual alone */
    STOP_BY_ABSOLUTE_ERROR /* as the classic papers do, on problems with a known solution */
} stop_kind;

typedef struct {
    stop_kind kind;
    double tolerance;
    double patience; /* what a more robust method would cost, in iterations of this one; 0 if there
                        is none */
} stop_rule;

typedef enum {
    SOLVE_GOES_ON,
    SOLVE_CONVERGED,
    SOLVE_DIVERGED,
    SOLVE_AT_ROUNDING,   /* above the tolerance, but as close as rounding lets it come */
    SOLVE_STOPS_FALLING, /* where a better method would go on */
    SOLVE_STANDS_STILL,
    SOLVE_TOO_SLOW,
    SOLVE_UNCONFIRMED /* it seems to have converged, but its error has no bound that is allowed */
} solve_verdict;

/*
 * What a residual is relative to: the right side, or the first residual if there is none. With
 * `heeds_start` it is the larger of the two, so that a poor start asks for no more digits.
 */
double hstar_residual_scale(double rhs_norm, double first_residual, bool heeds_start);

/* The largest error of an answer that is right, for a solution of this extent. */
double hstar_allowed_error(double tolerance, extent solution);

/* One reading of an iterate. What has not been found is NaN. */
typedef struct {
    size_t iterations;
    double residual;
    double backward; /* the residual's norm over that of its terms' sizes */
    double error;    /* the largest, against the discrete solution */
    extent solution;
} solve_reading;

/* Whether the residual meets the tolerance, or else is that of the solution's own rounding. */
bool hstar_residual_passes(stop_rule rule, solve_reading now);

/* Whether rounding may be what holds the residual up. */
bool hstar_near_rounding(const hstar_operator *op, solve_reading now);

/* Whether the solution is so nearly constant that its error passes as rounding, if a solve halts.
 */
bool hstar_error_is_rounding(const hstar_operator *op, solve_reading now);

/* The factor by which the iterate must still improve, as far as the reading tells. */
double hstar_shortfall(stop_rule rule, solve_reading now);

typedef struct {
    const hstar_operator *op;
    stop_rule rule;
    double blown_up, first_residual, last_residual;
    double low_residual, low_error;
    solve_reading marks[2];   /* from the last two iterations that were powers of 2 */
    size_t moved_at, fell_at; /* when the residual moved at all, and either clearly fell */
    bool must_fall;           /* so that a residual which only wavers is standing still */
    size_t plateau;           /* the iterations that it may stand, beyond twice those before */
} solve_monitor;

solve_monitor hstar_monitor_start(const hstar_kernel *kernel, const hstar_operator *op,
                                  stop_rule rule, solve_reading first);
solve_verdict hstar_monitor_judge(solve_monitor *monitor, solve_reading now);

#endif
