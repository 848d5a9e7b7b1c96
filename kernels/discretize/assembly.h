/*
 * Box integration. Each node owns the box halfway to its neighbours, cut off at the sides. Its
 * equation says that what flows out through the faces is what the source puts in.
 */
#ifndef HSTAR_DISCRETIZE_ASSEMBLY_H
#define HSTAR_DISCRETIZE_ASSEMBLY_H

#include "discretize/boundary_terms.h"
#include "discretize/floating.h"
#include "grid/runs.h"
#include "parallel/team.h"

/* An operator, with all that it takes to form a right side for it. */
typedef struct hstar_assembly {
    hstar_operator op;
    operator_detail detail;
    bool was_tried_as_constant;
    hstar_runs runs;
    hstar_blocks blocks; /* by which its arrays were first touched */
    box_widths width;
    floating_parts floating; /* none if the operator is singular as a whole */
    double source_scale;
    bool has_cut_boxes;  /* so that the operator's volumes are not the products of the widths */
    double volume;       /* of a singular operator's region */
    const double *mixed; /* by the south-west corner of a cell; or NULL */
    hstar_boundary_term *terms;
    const size_t *first_term; /* of each row, and one past the last */
} hstar_assembly;

/*
 * The region and the boundary terms. Unless the equation is Laplace's, the operator is still to be
 * given a form or arrays. An arena, or NULL if memory ran out.
 */
hstar_assembly *hstar_assemble_boundary(const hstar_equation *equation, hstar_team team);

/* Marks the operator singular unless the boundary, or one of these row sums, ties u down. */
void hstar_assembly_find_anchor(hstar_assembly *assembly, const double *row_sums, size_t count);

/* With convection, a source balances by its volume only if no box gains or loses any flow. */
bool hstar_assembly_can_balance(const hstar_assembly *assembly);

/* A row's terms are in the order of their columns. */
static inline size_t assembly_first_term_from(const hstar_assembly *assembly, size_t row,
                                              size_t column) {
    span left = {assembly->first_term[row], assembly->first_term[row + 1]};
    while (left.first < left.end) {
        const size_t middle = left.first + (left.end - left.first) / 2;
        left = assembly->terms[middle].column < column ? (span){middle + 1, left.end}
                                                       : (span){left.first, middle};
    }
    return left.first;
}

/* The volume of a row's boxes, over their width. */
static inline double assembly_row_section(const hstar_assembly *assembly, size_t row) {
    const size_t rows_in_plane = assembly->op.grid.ny + 1;
    return assembly->width[HSTAR_Y][row % rows_in_plane] *
           assembly->width[HSTAR_Z][row / rows_in_plane];
}

#endif
