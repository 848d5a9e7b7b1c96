/* What tells the cases of a run apart. Every record that is about a case holds one. */
#ifndef HSTAR_RESULTS_CASE_ID_H
#define HSTAR_RESULTS_CASE_ID_H

#include "results/fields.h"

typedef struct {
    const char *label;
    named_values varied; /* empty without `--vary` */
    size_t n, threads;
} case_id;

/* The lines of a table for a member called `id`. */
// clang-format off
#define CASE_ID_KEYS                                                                               \
    {KEY_AS("label", id.label, "The kernel as you named it, with the parameters that you fixed, and #2 for a repeat")}, \
    {KEY_AS("varied", id.varied, VARIED_HELP), .absence = LEFT_OUT},                               \
    {KEY_AS("n", id.n, "Intervals across the region")},                                            \
    {KEY_AS("threads", id.threads, "The threads that were asked for")}
// clang-format on

/* The line for a member called `varied`, in a finding that belongs to one point of `--vary`. */
#define VARIED_HELP "The value of each --vary, by name"
#define VARIED_KEY KEY(varied, VARIED_HELP), .absence = LEFT_OUT

/*
 * A point is one choice of the varied values. Two points are the same if their keys are, and the
 * order of their axes does not matter.
 */
const char *point_key(named_values varied);
bool points_are_same(named_values one, named_values other);

/* Returns the same point with its axes in the order of their names. */
named_values point_sorted(named_values varied);

/* Returns the same point with its axes in the order of another point's, if both have the same. */
named_values point_ordered_like(named_values varied, named_values model);

/* Returns a varied value with enough digits to tell it from any other. */
const char *varied_value_text(plain_value value);

/* Returns the point as people read it, such as "k=10,isa=avx2". It is "" without `--vary`. */
const char *point_name(named_values varied);

/* Returns a sentence that holds at one point only, after words that name the point. */
const char *sentence_at_point(named_values varied, const char *sentence);

/* Two cases are the same if their keys are. */
const char *case_key(case_id id);

/* Returns the label, followed by the point if there is one. */
const char *case_curve_name(case_id id);

/* Returns a label as -k takes it, which is without the "#2" that marks a repeat. */
const char *label_as_kernel_word(const char *label);

#endif
