/* The search for the least time: one parameter after another, with candidates timed side by side.
 */
#ifndef HSTAR_MEASURE_SEARCHING_BY_TIME_H
#define HSTAR_MEASURE_SEARCHING_BY_TIME_H

#include "measure/searching/search.h"
#include "measure/searching/starts.h"

/* Moves every open parameter over its whole range. The winner, `search->best`, may owe much to
 * luck. */
void search_every_parameter(parameter_search *search);

/*
 * Takes the quickest of the finalists, and then moves the parameters that leave the count alone.
 * The chosen values change only if fresh samples show that the winner is really quicker.
 */
void search_least_time(parameter_search *search, chosen_values *chosen,
                       const starting_values *starts);

/* Returns whether a time is less than another beyond the noise, or is the only one that exists. */
bool is_really_quicker(estimate seconds, estimate other);

#endif
