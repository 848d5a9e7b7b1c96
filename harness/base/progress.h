/*
 * The share of a run that is done, and the time left. A command announces its steps with the
 * seconds that a model gives them, and the time that they really take corrects the model. On a
 * terminal this is one line that is overwritten, and in a log a plain line now and then.
 *
 * No thread or timer is involved: a line is written only within progress() and progress_tick(),
 * which must be called outside timed regions.
 */
#ifndef HSTAR_BASE_PROGRESS_H
#define HSTAR_BASE_PROGRESS_H

#include "base/base.h"

/* Starts the run's clock. Workers that are forked later go on from each other's progress. */
void progress_start(void);

/*
 * Ends the present step, and begins one of `seconds`, which `seconds_after` will follow. The time
 * of a step of 0 seconds does not correct the model.
 */
void progress_step(double seconds, double seconds_after);

/* Shows the progress if that is due. It is cheap enough to call between any two iterations. */
void progress_tick(void);

/* A part of a larger run, which a child process of hstar does. */
typedef struct {
    const char *name;
    /* The earlier parts and this one take these shares of the whole run, from 0 to 1. */
    double share_before, share_within;
    double seconds_after; /* The later parts are planned to take this long. */
} progress_part;

/* Tells the children that are started next, through the environment, which part they do. */
void progress_hand_down(progress_part part);

/* Returns whether this process does such a part, and so leaves the last word to its parent. */
bool progress_is_part(void);

#endif
