/* Whether a mesh sees the connected piece of a shape that lies round a given place. */
#ifndef HSTAR_PROBLEMS_SAMPLING_SMALL_PIECES_H
#define HSTAR_PROBLEMS_SAMPLING_SMALL_PIECES_H

#include "problems/sampling/probes.h"

typedef struct {
    const sampler *work;
    size_t side; /* in which the shape lies */
    bool (*holds)(const void *context, position place);
    const void *context;

    /* What a piece needs for the mesh to see it. */
    bool needs_node;
    bool needs_width; /* of a whole interval along each axis */

    /* On cells, these count as nodes too. */
    bool sees_sides;
    bool sees_faces;
} shape;

typedef struct {
    position middle;
    box bounds;       /* a little too large */
    size_t axis;      /* along which it has the fewest intervals */
    double width;     /* along that axis */
    double intervals; /* likewise */
} small_piece;

/*
 * The shape must hold at `start`. This is true only if the whole piece was traced and lacks what
 * it needs. Each look at the shape takes 1 from `budget`, and without any left the answer is false.
 */
bool piece_is_unseen(const shape *of, position start, size_t *budget, small_piece *found);

/* Whether the piece is just the rim of a larger one, most of which lies beyond the sides. */
bool piece_is_rim(const shape *of, small_piece piece);

#endif
