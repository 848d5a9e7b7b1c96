/* What `reproduce` has found: the papers' figures and graphs, computed afresh. */
#ifndef HSTAR_RESULTS_RECORDS_REPRODUCTION_H
#define HSTAR_RESULTS_RECORDS_REPRODUCTION_H

#include "results/fields.h"

typedef struct {
    const record_origin *origin;
    const char *experiment, *name;
    double published, measured;
    const char *tolerance, *verdict, *reason;
} figure_check;

typedef LIST_OF(figure_check *) figure_check_list;

typedef struct {
    const record_origin *origin;
    double x, measured, published;
} graph_point;

typedef LIST_OF(graph_point *) graph_point_list;

typedef struct {
    const record_origin *origin;
    const char *name;
    graph_point_list points;
} graph_curve;

typedef LIST_OF(graph_curve *) graph_curve_list;

typedef struct {
    const record_origin *origin;
    const char *name, *title, *x, *y, *logarithmic, *paper;
    graph_curve_list curves;
    double n_star;
} graph_record;

typedef LIST_OF(graph_record *) graph_list;

extern const record_type figure_check_type, graph_point_type, graph_curve_type, graph_type;

#endif
