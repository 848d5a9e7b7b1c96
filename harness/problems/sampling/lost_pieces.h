/* Wires, holes, contacts and patches that a problem file describes, and that a mesh does not see.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_LOST_PIECES_H
#define HSTAR_PROBLEMS_SAMPLING_LOST_PIECES_H

#include "problems/sampling/line_findings.h"

/* The sampler must be lenient, and its mesh assembled. */
void find_lost_pieces_of_region(sampler *work, line_findings *found);
void find_lost_pieces_of_conditions(sampler *work, line_findings *found);

/* Of a coefficient, or of the source. */
void find_lost_patches(sampler *work, const char *name, const field *of, line_findings *found);

#endif
