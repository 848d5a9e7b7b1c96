#include "results/thread_usage.h"

void thread_usage_add(thread_usage *usage, const case_result *result) {
    if (!(result_compared(result)->seconds.value > 0))
        return;
    const size_t threads = result_threads_ran(result);
    usage->least = usage->most == 0 ? threads : min_size(usage->least, threads);
    usage->most = max_size(usage->most, threads);
}

short_text thread_usage_text(thread_usage usage, size_t asked) {
    if (usage.most == 0)
        return asked == 1 ? threads_text(asked) : short_of("up to %zu threads", asked);
    const short_text from =
        usage.least < usage.most ? short_of("%zu to ", usage.least) : short_of("%s", "");
    const short_text rest =
        usage.most < asked ? short_of(" of the %zu asked for", asked) : short_of("%s", "");
    return short_of("%s%s%s", from.text, threads_text(usage.most).text, rest.text);
}
