#include "base/table.h"
#include "output/case_words.h"
#include "output/print.h"
#include "results/series.h"

#include <math.h>

static void print_meshes(const result_document *document, const mesh_list meshes, page *to) {
    static const char *const headings[] = {">n",       ">change",  ">mesh error", ">tolerance",
                                           "quickest", ">threads", ">its call",   NULL};
    bool any_noisy = false;
    table rows = table_new(headings);
    FOR_EACH (mesh, meshes) {
        const case_result *best = quickest_result(document->results, mesh->n);
        table_count(&rows, mesh->n);
        const double figures[] = {mesh->change, mesh->mesh_error, best->tolerance};
        for (size_t index = 0; index < COUNT_OF(figures); index++)
            table_text(&rows,
                       isfinite(figures[index]) ? short_of("%.1e", figures[index]).text : "-");
        table_text(&rows, *best->chosen_because
                              ? short_of("%s (%s)", best->id.label, best->kernel).text
                              : best->id.label);
        const size_t threads = result_threads_ran(best);
        table_text(&rows, threads > 0 ? short_of("%zu", threads).text : "-");
        const short_text call = seconds_text(result_measure(best, BY_TIME).value);
        table_text(&rows, short_of("%s%s", call.text, best->noisy ? "*" : "").text);
        any_noisy |= best->noisy;
    }
    table_print(&rows, to);
    page_gap(to);
    if (any_noisy)
        print_noise_footnote(to);
}

static void print_order(const accuracy_record *accuracy, page *to) {
    const double order = accuracy->order;
    const short_text place = position_text(accuracy->worst_at);
    const bool is_exact = text_is(accuracy->source, "exact");
    if (accuracy->settled != SAID_YES)
        page_line(to,
                  "The order is low or has not settled (about %.2g), so hstar cannot tell the "
                  "error%s. It is largest near %s; look there for a point source, a corner or an "
                  "unresolved layer.",
                  order, is_exact ? " of finer meshes" : "", place.text);
    else if (isnan(order))
        page_line(to, "The meshes solve this problem exactly, up to rounding.");
    else if (order < 1.6)
        page_line(to,
                  "The observed order is low, %.2f. The error is largest near %s; look there for a "
                  "corner, a jump or a staircase.",
                  order, place.text);
    else
        page_line(to, "The observed order is %.2f.", order);
    if (accuracy->suggests_fitted == SAID_YES)
        page_line(to, "If the cut edge is curved or lies between mesh lines, edge = fitted in "
                      "[domain] gives it second order.");
}

static void print_advice(const accuracy_record *accuracy, page *to) {
    const accuracy_advice *advice = accuracy->advice;
    if (advice) {
        page_line(to, "For an error of %g, use n = %zu%s, %s and a tolerance of %g:", advice->error,
                  advice->n,
                  advice->extrapolated ? " (extrapolated beyond the meshes that ran)" : "",
                  advice->kernel, advice->tolerance);
        page_unbroken_line(to, "%s", advice->command);
    } else if (*accuracy->reason) {
        page_line(to, "No advice: %s.", accuracy->reason);
    }
    page_gap(to);
}

void print_accuracy(const result_document *document, page *to) {
    const accuracy_record *accuracy = document->accuracy;
    if (!accuracy)
        return;
    print_advice(accuracy, to);
    if (accuracy->settled != UNSAID)
        print_order(accuracy, to);
    page_gap(to);
    print_meshes(document, accuracy->meshes, to);
    if (accuracy->settled != UNSAID)
        page_line(to, "Errors are the largest over the range of u, %s.",
                  text_is(accuracy->source, "exact")
                      ? "against the exact solution"
                      : "estimated from the change to the next mesh");
    FOR_EACH (flux, accuracy->fluxes)
        if (isnan(flux->uncertainty))
            page_line(to, "The flux out of %s is %.7g on the finest mesh, and has not settled.",
                      flux->side, flux->value);
        else if (fabs(flux->value) > 0)
            page_line(to, "The flux out of %s is %.7g +- %.2g%s.", flux->side, flux->value,
                      flux->uncertainty, isnan(flux->order) ? "" : ", extrapolated");
    FOR_EACH (crossover, accuracy->crossovers)
        page_line(to, "%s overtakes %s at an error of about %.1e.", crossover->fine,
                  crossover->coarse, crossover->error);
}
