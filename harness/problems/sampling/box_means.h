/* The boxes of a mesh's nodes, and the means of a problem's fields over them and over their faces.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_BOX_MEANS_H
#define HSTAR_PROBLEMS_SAMPLING_BOX_MEANS_H

#include "problems/sampling/sampler.h"

/* A box along one axis: its cell, or the halves of the intervals on either side of its node. */
typedef struct {
    size_t count;
    double ends[2][2];
} box_pieces;

typedef struct {
    box_pieces along[HSTAR_AXES];
} node_box;

node_box box_of(const sampler *work, hstar_node node);

/* The same box with one axis replaced by a range, such as the link to the next node. */
node_box box_with(node_box own, size_t axis, double from, double to);

/* Its pieces. With `joins`, halves that touch are one, so only a periodic side parts them. */
size_t box_split(const sampler *work, node_box own, bool joins, box pieces[8]);

/* The product of its lengths along the axes whose bits are set. */
double box_size(box of, unsigned axes);

static inline unsigned sampler_axes(const sampler *work) {
    return (1U << work->file->axes) - 1;
}

/*
 * From the middle of each piece, so that a jump along a mesh line is exact. An array by cells gives
 * its exact mean, which is harmonic `along` that axis. A piece in an array's gap takes `here`'s
 * value.
 */
double mean_of_samples(sampler *work, quantity which, hstar_node here, node_box over, size_t along);

/*
 * From pieces that end at every jump. What lies outside the region counts as 0. With an axis, this
 * is the mean over the face at `face` on it, of the harmonic mean along the box's range.
 */
double mean_of_pieces(sampler *work, quantity which, node_box over, size_t along, double face);

/* The harmonic mean of the diffusion along an axis, from a point to another place on that line. */
double diffusion_on_line(sampler *work, size_t axis, position point, double to);

/* A value for a node's equation: at the node, unless its box is cut or has a layer or cells in it.
 */
double mean_in_box(sampler *work, quantity which, hstar_node here);

#endif
