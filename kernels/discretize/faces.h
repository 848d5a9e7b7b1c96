/* The boxes round the nodes, and what passes through their faces. */
#ifndef HSTAR_DISCRETIZE_FACES_H
#define HSTAR_DISCRETIZE_FACES_H

#include "discretize/equation.h"

/* By index in the grid. About an axis, a width along x is the area of its ring. */
typedef const double *box_widths[HSTAR_AXES];

/* From a node to the near or far end of its box. */
double hstar_box_reach(const hstar_mesh_axis *mesh, size_t index, bool far);

/* Arrays belong to the arena. False if memory ran out. */
bool hstar_lay_widths(box_widths widths, void *arena, const hstar_equation *equation,
                      const hstar_grid *grid);

/* Of a node's face that looks towards a side. */
double hstar_face_area(const hstar_equation *equation, const box_widths widths, size_t side,
                       hstar_node node);

/* Bernoulli's function. It is kept above 0, so that a face couples both ways. */
double hstar_fitting_factor(double peclet);

/*
 * The couplings of the faces after `count` nodes that follow each other along x: `upper` in the
 * first node's equation, and `lower` in the second's. Without a velocity they may be one array.
 */
void hstar_face_couplings(const hstar_equation *equation, const box_widths widths, size_t axis,
                          hstar_node first, size_t count, double *upper, double *lower);

/* The true boundary's area over that of a face of its staircase, from the region round the face. */
double hstar_cut_slope(const hstar_equation *equation, size_t side, hstar_node node);

#endif
