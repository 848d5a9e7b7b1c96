/*
 * The Laplacian plus a constant on every 2^depth-th node of a region, with the boundary left where
 * it is.
 */
#ifndef HSTAR_DISCRETIZE_COARSEN_H
#define HSTAR_DISCRETIZE_COARSEN_H

#include "discretize/operator.h"
#include "grid/runs.h"

/* Couplings between unknowns are -1; only the diagonal knows of the boundary. */
typedef struct {
    size_t nx, ny, unknowns;
    const unsigned char *unknown;
    const double *diagonal; /* 0 off the region; NULL if it is 4 + shift throughout */
    double stiffest;        /* a node with a greater diagonal takes less part in transfers */
    double unit;            /* the operator's coupling, by which its right side is to be divided */
    double shift;           /* what a constant g adds to every diagonal */
} coarse_mesh;

static inline coarse_mesh finest_mesh(const hstar_operator *op) {
    return (coarse_mesh){
        op->grid.nx, op->grid.ny, op->grid.unknowns, op->grid.unknown, NULL, INFINITY, 1, 0};
}

/* Arrays belong to the arena. `runs` are the system's, by axis. False if memory ran out. */
bool hstar_coarsen(coarse_mesh *mesh, void *arena, const hstar_operator *op,
                   const hstar_runs runs[2], size_t depth, hstar_team team);

static inline double coarse_diagonal(const coarse_mesh *mesh, size_t at) {
    return mesh->diagonal ? mesh->diagonal[at] : (4 + mesh->shift) * mesh->unknown[at];
}

/* A node on the edge itself must neither take a correction nor pass on its great residual. */
static inline double transfer_weight(const coarse_mesh *mesh, double diagonal) {
    return diagonal > mesh->stiffest ? mesh->stiffest / diagonal : diagonal > 0;
}

static inline hstar_grid coarse_region(const coarse_mesh *mesh) {
    hstar_grid grid = hstar_grid_of(mesh->nx, mesh->ny, 0);
    grid.unknowns = mesh->unknowns;
    grid.unknown = mesh->unknown;
    return grid;
}

#endif
