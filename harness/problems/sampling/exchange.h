/* What a boundary condition lets through at one point, for the node that lies behind it. */
#ifndef HSTAR_PROBLEMS_SAMPLING_EXCHANGE_H
#define HSTAR_PROBLEMS_SAMPLING_EXCHANGE_H

#include "problems/sampling/sampler.h"

typedef struct {
    position at;     /* where the condition's values are taken */
    double distance; /* from the node, along the normal; below 0 for a node beyond the edge */
    double diffusion, inner_diffusion; /* at the point, and in series on the way to it */
    double outflow;                    /* the velocity along the normal */
} boundary_point;

/* A sum over the pieces of a boundary. It starts at zero. */
typedef struct {
    double robin, inflow;         /* in the node's equation */
    double own_robin, own_inflow; /* of what diffuses through the boundary itself */
    bool exchanges;               /* some piece is not Dirichlet's */
} exchange_sum;

void exchange_add(sampler *work, exchange_sum *sum, const condition *given, boundary_point point,
                  double area);
hstar_face_condition exchange_total(exchange_sum sum, double area);

double dirichlet_value(sampler *work, const condition *given, position place);

#endif
