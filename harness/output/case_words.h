/* The words with which a sentence or a label names a case, and marks a noisy time. */
#ifndef HSTAR_OUTPUT_CASE_WORDS_H
#define HSTAR_OUTPUT_CASE_WORDS_H

#include "base/page.h"
#include "results/records/case.h"

/* Returns the threads that really ran, as in "2 threads", or "1 of 2 threads" if fewer did. */
short_text case_threads_words(const case_result *result);

/* Returns all that tells a case from the others, as in "adi/simd, k=10 at n = 64, 2 threads". */
const char *case_words(const case_result *result);

/* Returns one of a result's times as text, with "(noisy)" after it if the result is so. */
short_text case_time_words(const case_result *result, double seconds);

/* Explains the star with which a table marks what rests on a noisy time. */
void print_noise_footnote(page *to);

#endif
