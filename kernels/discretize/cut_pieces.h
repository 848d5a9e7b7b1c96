/* The connected pieces of the cut edge, such as the electrodes of a capacitor. */
#ifndef HSTAR_DISCRETIZE_CUT_PIECES_H
#define HSTAR_DISCRETIZE_CUT_PIECES_H

#include "grid/grid.h"

typedef struct {
    double flux, centre[HSTAR_AXES];
} cut_piece;

/*
 * Takes the next piece out of the `through_cut` of hstar_flux_balance, from the place `*next` on.
 * `room` is as long as that array. False if none is left.
 */
bool hstar_take_cut_piece(const hstar_mesh_axis mesh[HSTAR_AXES], double *through_cut, size_t *next,
                          size_t *room, cut_piece *piece);

#endif
