/* What a result keeps of a solution: how it converged, its fluxes, and a thumbnail. */
#ifndef HSTAR_RESULTS_RECORDS_SOLUTION_H
#define HSTAR_RESULTS_RECORDS_SOLUTION_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    size_t iteration;
    double error, residual;
} history_row;

typedef LIST_OF(history_row *) history_list;

/* A connected piece of the cut edge. */
typedef struct {
    const record_origin *origin;
    double flux;
    number_list centre;
} cut_flux;

typedef LIST_OF(cut_flux *) cut_flux_list;

/* The fluxes through the boundary, and the integrals that they balance. */
typedef struct {
    named_values sides;
    cut_flux_list cut_pieces;
    named_values integrals;
} flux_report;

/* The lines of a table for a member called `flux`. */
// clang-format off
#define FLUX_KEYS                                                                                  \
    {KEY_AS("fluxes", flux.sides, "What diffuses out through `west`, `east`, `south`, `north`, `bottom`, `top` and `cut`"), .absence = LEFT_OUT}, \
    {MEMBER("cut_fluxes", flux.cut_pieces, "An entry for each connected piece of the cut edge"),   \
     .kind = FIELD_RECORDS, .type = &cut_flux_type, .absence = LEFT_OUT},                          \
    {KEY_AS("integrals", flux.integrals, "Of s, g u and the convection: `source`, `absorbed` and `convected`"), .absence = LEFT_OUT}
// clang-format on

typedef struct {
    const record_origin *origin;
    number_list values;
} pixel_row;

typedef LIST_OF(pixel_row *) pixel_rows;

/* A copy of a solution that is small enough for a result file. */
typedef struct {
    const record_origin *origin;
    number_list x, y;
    double z, t;
    size_t averaged_nodes;
    pixel_rows u, error;
} thumbnail;

extern const record_type history_row_type, cut_flux_type, pixel_row_type, thumbnail_type;

#endif
