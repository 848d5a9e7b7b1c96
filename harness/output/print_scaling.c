/* What more threads have gained, in sentences. */
#include "analysis/scaling.h"
#include "output/case_words.h"
#include "output/print.h"

static void print_kernel(kernel_scaling own, bool is_weak, page *to) {
    const case_result *widest = own.widest;
    const short_text sizes = is_weak ? short_of("from n = %zu to %zu", own.base->id.n, widest->id.n)
                                     : short_of("at n = %zu", widest->id.n);
    char *text = text_of("%s %s: speed-up %.2f on %s over %zu, efficiency %.0f%%",
                         case_curve_name(widest->id), sizes.text, widest->speedup,
                         threads_text(widest->id.threads).text, own.base->id.threads,
                         100 * widest->efficiency);
    if (result_threads_ran(widest) < widest->id.threads)
        text_append(&text, ", but only %zu ran", result_threads_ran(widest));
    if (own.best != widest && own.best != own.base)
        text_append(&text, "; at best %.2f, on %s", own.best->speedup,
                    case_threads_words(own.best).text);
    page_line(to, "%s%s.", text, widest->noisy || own.base->noisy ? " (noisy)" : "");
    free(text);
}

void print_scaling_answer(const result_document *document, page *to) {
    const scaling_list kernels = scaling_by_kernel(document);
    const bool is_weak = scaling_is_weak(document);
    FOR_EACH (own, kernels)
        print_kernel(own, is_weak, to);
    if (is_weak && kernels.count > 0)
        page_line(to, "This is weak scaling: a speed-up is that for one unknown and iteration.");
}
