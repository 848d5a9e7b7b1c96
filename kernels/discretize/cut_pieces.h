/*
 * The connected pieces of the cut edge, such as the electrodes of a capacitor. They follow from the
 * shape of the region alone, whatever conditions the edge has.
 *
 * The edge is made of patches: the faces of boxes that lie on it, and the boxes that it passes
 * through. Faces are joined by their corners, and boxes by the faces that the edge crosses.
 */
#ifndef HSTAR_DISCRETIZE_CUT_PIECES_H
#define HSTAR_DISCRETIZE_CUT_PIECES_H

#include "discretize/equation.h"

typedef struct {
    hstar_node node; /* in the region */
    size_t face;     /* the side that it looks towards, or CUT_EDGE for the edge within the box */
    double flux;
} cut_patch;

/* It starts at zero, and a patch may be listed more than once. */
typedef struct {
    cut_patch *at;
    size_t count, capacity;
    bool is_out_of_memory;
} cut_patches;

void hstar_add_cut_patch(cut_patches *patches, cut_patch patch);

/* Along a periodic axis, a piece that goes right round has its centre in the middle. */
typedef struct {
    double flux, centre[HSTAR_AXES];
} cut_piece;

/*
 * Joins the patches that hstar_flux_balance listed, and frees them. The caller frees the pieces.
 * Returns NULL if memory ran out.
 */
cut_piece *hstar_cut_pieces(const hstar_equation *equation, cut_patches *patches, size_t *count);

#endif
