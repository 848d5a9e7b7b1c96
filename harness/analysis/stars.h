/* Which of a sweep's h* matter to someone who wants the best kernel. */
#ifndef HSTAR_ANALYSIS_STARS_H
#define HSTAR_ANALYSIS_STARS_H

#include "results/document.h"
#include "results/series.h"

/* Returns the ranges of the document's verdict. The list is missing if there is no such verdict. */
range_list verdict_ranges(const result_document *document, measure by, size_t threads);

/* Returns every h* of a contest of two; and of more, those at which the verdict changes its kernel.
 */
crossing_list leading_stars(const result_document *document, measure by, size_t threads);

/*
 * Returns the label of the kernel that is fastest on the coarsest meshes, or "" if none has a time.
 * Here and below, the document is that of one point of `--vary`.
 */
const char *coarse_winner(const result_document *document, size_t threads);

typedef enum {
    NOT_COMPARED, /* There is no mesh on which both have a figure. */
    SAME_COUNTS,  /* They are variants of one method, and so one entry. */
    STAYS_LEVEL,
    STAYS_BEHIND,
    STAYS_AHEAD,
    FALLS_BEHIND, /* It is ahead at first, and never overtakes. */
    OVERTAKES
} challenge_outcome;

/* How one kernel fares against the coarse winner, by one measure. */
typedef struct {
    challenge_outcome outcome;
    const pair_record *pair; /* that stands for the two; or NULL */
    crossing_record *star;   /* the last h* at which it overtakes; or NULL */
    double n_lost;           /* where it loses the lead for the last time, if it ends behind */
    bool is_gaining;         /* It is heading for the lead beyond the meshes that ran. */
    bool is_losing;          /* The coarse winner is. */
} challenge;

challenge challenge_of(const result_document *document, measure by, size_t threads,
                       const char *label);

/* Where a kernel overtakes the one that is fastest on the coarsest meshes, in machine time. */
typedef struct {
    double n; /* This is infinite if it does not, and is not heading for it. */
    bool is_extrapolated;
} overtaking;

overtaking overtaking_of(const result_document *document, size_t threads, const char *label);

/* Returns the labels of all but the coarse winner, those that overtake it soonest in time first. */
text_list challengers(const result_document *document, size_t threads);

/* Returns the h* at which each other entry overtakes the coarse winner, for those that do. */
crossing_list overtaking_stars(const result_document *document, measure by, size_t threads);

#endif
