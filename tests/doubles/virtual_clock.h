/*
 * A clock that a test supplies to hstar through HSTAR_TEST_CLOCK. Time passes only when the clock
 * is read, and when a test plug-in spends some. These variables set it up:
 *
 * VIRTUAL_CLOCK_TICK    The seconds that each reading takes. A run that measures ceilings needs
 *                       4 ms or more, since it lengthens each trial until it lasts that long.
 * VIRTUAL_CLOCK_NOISE   The standard deviation of the logarithm of each time that is spent.
 * VIRTUAL_CLOCK_SEED    The seed of that noise.
 * VIRTUAL_CLOCK_SIGNAL  "NUMBER LINES PATH" raises that signal once, at the first reading after the
 *                       file has that many lines. It stops a sweep at a known point of its journal.
 */
#ifndef HSTAR_TESTS_VIRTUAL_CLOCK_H
#define HSTAR_TESTS_VIRTUAL_CLOCK_H

/* What hstar reads. */
double hstar_test_clock(void);

/* Moves the clock on by these seconds, times a fresh factor of noise. */
void virtual_clock_spend(double seconds);

#endif
