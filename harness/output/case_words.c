#include "output/case_words.h"

short_text case_threads_words(const case_result *result) {
    const size_t ran = result_threads_ran(result);
    if (ran < result->id.threads)
        return short_of("%zu of %zu threads", ran, result->id.threads);
    return threads_text(ran);
}

const char *case_words(const case_result *result) {
    return pool_text("%s at n = %zu, %s", case_curve_name(result->id), result->id.n,
                     case_threads_words(result).text);
}

short_text case_time_words(const case_result *result, double seconds) {
    return short_of("%s%s", seconds_text(seconds).text, result->noisy ? " (noisy)" : "");
}

void print_noise_footnote(page *to) {
    page_line(to, "* Noisy: a wide interval, or too few samples for one.");
}
