/* Sums over a box whose pieces end where some fields jump, so that no layer falls between samples.
 */
#ifndef HSTAR_PROBLEMS_SAMPLING_QUADRATURE_H
#define HSTAR_PROBLEMS_SAMPLING_QUADRATURE_H

#include "problems/reading/field.h"

typedef struct {
    double at[3];
} position;

/* The two ends of each axis in turn. */
typedef struct {
    double ends[6];
} box;

enum { MOST_JUMPS = 96, MOST_JUMPING_FIELDS = 24 };

typedef struct {
    const double *domain;
    size_t count;
    const field *of[MOST_JUMPING_FIELDS];
} jumping_fields;

/* It keeps only a field that can jump: an array by cells, or an expression with comparisons. */
void jumping_add(jumping_fields *fields, const field *one);

typedef struct {
    double at;
    expression *level; /* whose zero it is; NULL for the edge of an array's cell */
} jump;

/* In order. Any beyond the limit are left out. */
typedef struct {
    size_t count;
    jump of[MOST_JUMPS];
} jump_list;

/* Adds those on the line through `point` along an axis, from one end to the other. */
void jumps_on_line(const jumping_fields *fields, position point, size_t axis, const double ends[2],
                   jump_list *list);

/* The ends of the pieces between the jumps, with the line's own first and last. Returns the pieces.
 */
size_t jumps_cut(const jump_list *list, const double ends[2], jump cuts[MOST_JUMPS + 2]);

/* Whether a jump meets a box, by its middle line along each axis that it extends along. */
bool jumps_lie_on(const jumping_fields *fields, box within);

/* False only if none of the fields jumps within the box, or close to it. */
bool jumps_may_lie_in(const jumping_fields *fields, box round);

typedef void point_visitor(void *context, position point, double weight);

/*
 * Integrates over the axes whose bits are set in `over`, with weights that add up to the box's size
 * along them. The other axes stay at the box's middle. `followed` has the bit of one along which
 * the visitor goes on. The pieces are cut one axis after another, as by Saye (2015).
 */
void integrate_box(const jumping_fields *fields, box within, unsigned over, unsigned followed,
                   point_visitor *visit, void *context);

/* Closer than this share of a box, two places are one. */
#define SAME_PLACE 1e-7

static inline position box_middle(box of) {
    const double *ends = of.ends;
    return (position){{(ends[0] + ends[1]) / 2, (ends[2] + ends[3]) / 2, (ends[4] + ends[5]) / 2}};
}

static inline position position_with(position point, size_t axis, double value) {
    point.at[axis] = value;
    return point;
}

#endif
