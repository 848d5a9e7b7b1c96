#include "base/table.h"
#include "output/print.h"
#include "results/series.h"

#include <math.h>

static void print_meshes(const result_document *document, const json_t *meshes, page *to) {
    static const char *const headings[] = {">n",       ">change",   ">mesh error", ">tolerance",
                                           "quickest", ">its call", NULL};
    table rows = table_new(headings);
    FOR_EACH_JSON (mesh, meshes) {
        const case_result *best = quickest_result(document->results, get_count(mesh, "n"));
        table_count(&rows, get_count(mesh, "n"));
        const double figures[] = {get_number(mesh, "change"), get_number(mesh, "mesh_error"),
                                  best->tolerance};
        for (size_t index = 0; index < COUNT_OF(figures); index++)
            table_text(&rows,
                       isfinite(figures[index]) ? short_of("%.1e", figures[index]).text : "-");
        table_text(&rows, *best->chosen_because
                              ? short_of("%s (%s)", best->id.label, best->kernel).text
                              : best->id.label);
        table_text(&rows, seconds_text(result_measure(best, BY_TIME).value).text);
    }
    table_print(&rows, to);
    page_gap(to);
}

static void print_order(const json_t *accuracy, page *to) {
    const double order = get_number(accuracy, "order");
    number_list worst = {0};
    FOR_EACH_JSON (x, json_object_get(accuracy, "worst_at"))
        LIST_ADD(worst, json_number_value(x));
    const short_text place = position_text(worst);
    const bool is_exact = text_is(get_text(accuracy, "source"), "exact");
    page_line(to, "Errors are the largest over the range of u, %s.",
              is_exact ? "against the exact solution"
                       : "estimated from the change to the next mesh");
    if (!json_is_true(json_object_get(accuracy, "settled")))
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
    if (json_is_true(json_object_get(accuracy, "suggests_fitted")))
        page_line(to, "If the cut edge is curved or lies between mesh lines, edge = fitted in "
                      "[domain] gives it second order.");
}

void print_accuracy(const result_document *document, page *to) {
    const json_t *accuracy = document->accuracy, *advice = json_object_get(accuracy, "advice");
    print_meshes(document, json_object_get(accuracy, "meshes"), to);
    if (json_object_get(accuracy, "settled"))
        print_order(accuracy, to);
    const char *side = NULL;
    json_t *flux = NULL;
    json_object_foreach (json_object_get(accuracy, "fluxes"), side, flux)
        if (isnan(get_number(flux, "uncertainty")))
            page_line(to, "The flux out of %s is %.7g on the finest mesh, and has not settled.",
                      side, get_number(flux, "value"));
        else if (fabs(get_number(flux, "value")) > 0)
            page_line(to, "The flux out of %s is %.7g +- %.2g%s.", side, get_number(flux, "value"),
                      get_number(flux, "uncertainty"),
                      isnan(get_number(flux, "order")) ? "" : ", extrapolated");
    FOR_EACH_JSON (crossover, json_object_get(accuracy, "crossovers"))
        page_line(to, "%s overtakes %s at an error of about %.1e.", get_text(crossover, "fine"),
                  get_text(crossover, "coarse"), get_number(crossover, "error"));
    page_gap(to);
    if (advice) {
        page_line(to, "For an error of %g, use n = %zu%s, %s and a tolerance of %g:",
                  get_number(advice, "error"), get_count(advice, "n"),
                  json_is_true(json_object_get(advice, "extrapolated"))
                      ? " (extrapolated beyond the meshes that ran)"
                      : "",
                  get_text(advice, "kernel"), get_number(advice, "tolerance"));
        page_line(to, "%s", get_text(advice, "command"));
    } else if (*get_text(accuracy, "reason")) {
        page_line(to, "No advice: %s.", get_text(accuracy, "reason"));
    }
}
