#include "commands/commands.h"
#include "measure/sweep.h"
#include "results/series.h"

/* Counts do not depend on the threads, so the first thread count serves. */
static void add_fits(json_t *document) {
    series_set set = series_collect(document);
    json_t *fits = put_array(document, "fits");
    for (size_t label = 0; label < set.label_count; label++) {
        const series *curve = series_of(&set, label, 0);
        power_fit fit = {0};
        size_t sizes[2] = {0, 0};
        for (size_t index = 0; index < curve->count; index++)
            if (text_is(get_text(curve->results[index], "status"),
                        status_names[STATUS_CONVERGED])) {
                sizes[fit.count > 0] = get_count(curve->results[index], "n");
                power_fit_add(&fit, get_number(curve->results[index], "n"),
                              get_number(curve->results[index], "iterations"));
            }
        if (fit.count < 2)
            continue;
        json_t *entry = append_object(fits);
        put_text(entry, "label", set.labels[label]);
        put_number(entry, "exponent", power_fit_exponent(fit));
        put_count(entry, "n_first", sizes[0]);
        put_count(entry, "n_last", sizes[1]);
    }
    series_free(&set);
}

int run_bench(const options *given) {
    sweep run = sweep_start(given, "bench", &given->sizes);
    sweep_measure_all(&run);
    add_fits(run.document);
    return sweep_finish(&run);
}
