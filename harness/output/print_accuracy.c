#include "base/table.h"
#include "output/case_words.h"
#include "output/print.h"
#include "results/series.h"

#include <math.h>

enum { MOST_PIECES = 8 };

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
    const char *which = is_exact ? " of finer meshes" : "";
    if (*accuracy->doubt)
        page_line(to, "hstar cannot tell the error%s, since %s.", which, accuracy->doubt);
    else if (accuracy->smoothness && accuracy->smoothness->has_points &&
             accuracy->settled != SAID_YES)
        page_line(to, "u is infinite at a point source, so hstar cannot tell the error%s.", which);
    else if (accuracy->settled != SAID_YES && isnan(order))
        page_line(to, "The meshes show no order, so hstar cannot tell the error%s.", which);
    else if (accuracy->settled != SAID_YES)
        page_line(to,
                  "The order is low or has not settled (about %.2g), so hstar cannot tell the "
                  "error%s. It is largest near %s; look there for a point source, a corner or an "
                  "unresolved layer.",
                  order, which, place.text);
    else if (isnan(order) && accuracy->smoothness && accuracy->smoothness->off_mesh)
        page_line(to, "The meshes give u to rounding, but a jump or an edge lies between their "
                      "lines. So the fluxes may still be off, and no advice on n covers them.");
    else if (isnan(order))
        page_line(to, "The meshes solve this problem exactly, up to rounding.");
    else if (order < 1.6)
        page_line(to,
                  "The observed order is low, %.2f. The error is largest near %s; look there for a "
                  "corner, a jump or a staircase.",
                  order, place.text);
    else
        page_line(to, "The observed order is %.2f.", order);
    if (accuracy->scatters == SAID_YES)
        page_line(to,
                  "The error may scatter with n, so the estimates take the worst that was seen.");
    if (accuracy->smoothness && accuracy->smoothness->size_step > 1)
        page_line(to,
                  "The jumps and edges lie on mesh lines if n is a multiple of %zu. Other sizes "
                  "may be worse.",
                  accuracy->smoothness->size_step);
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
        if (advice->extrapolated && accuracy->scatters == SAID_YES)
            page_line(to,
                      "That n rests on an uncertain order. To confirm it, run accuracy up to it.");
    } else if (*accuracy->reason) {
        page_line(to, "No advice: %s.", accuracy->reason);
    }
    page_gap(to);
}

static void print_flux(const char *through, double value, double uncertainty, double order,
                       page *to) {
    if (isnan(uncertainty)) {
        page_line(to,
                  "The flux out of %s is %.7g on the finest mesh, and hstar cannot tell its error.",
                  through, value);
        return;
    }
    /* The value is shown to seven digits, and rounding must not take the truth out of the range. */
    const double shown = uncertainty + fabs(strtod(short_of("%.7g", value).text, NULL) - value);
    page_line(to, "The flux out of %s is %.7g +- %.2g%s.", through, value, shown,
              isnan(order) ? "" : ", extrapolated");
}

static void print_fluxes(const accuracy_record *accuracy, page *to) {
    FOR_EACH (flux, accuracy->fluxes)
        if (fabs(flux->value) > 0)
            print_flux(flux->side, flux->value, flux->uncertainty, flux->order, to);
    const piece_estimate_list pieces = accuracy->cut_fluxes;
    for (size_t index = 0; pieces.count > 1 && index < min_size(pieces.count, MOST_PIECES);
         index++) {
        const piece_estimate *piece = pieces.at[index];
        const char *name = pool_text("piece %zu of the cut, centred at %s,", index + 1,
                                     position_text(piece->centre).text);
        if (piece->matched)
            print_flux(name, piece->value, piece->uncertainty, piece->order, to);
        else
            page_line(to,
                      "The flux out of %s is %.7g on the finest mesh. Coarser meshes have other "
                      "pieces, so hstar cannot tell its error.",
                      name, piece->value);
    }
    if (pieces.count > MOST_PIECES)
        page_line(to, "--format json has all %zu pieces of the cut.", pieces.count);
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
                  text_is(accuracy->source, "exact") ? "against the exact solution"
                                                     : "estimated from the changes between meshes");
    print_fluxes(accuracy, to);
    FOR_EACH (crossover, accuracy->crossovers)
        page_line(to, "%s overtakes %s at an error of about %.1e.", crossover->fine,
                  crossover->coarse, crossover->error);
}
