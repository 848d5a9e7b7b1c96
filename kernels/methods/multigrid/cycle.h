/* The cycle of every multigrid, over named operations on a hierarchy of levels. */
#ifndef HSTAR_MULTIGRID_CYCLE_H
#define HSTAR_MULTIGRID_CYCLE_H

#include "parallel/team.h"

enum { MULTIGRID_MOST_SWEEPS = 16, MULTIGRID_MOST_LEVELS = 32 };

typedef enum { CYCLE_V, CYCLE_W, CYCLE_F } cycle_shape;

typedef struct {
    cycle_shape shape;
    size_t pre, post;
    size_t coarse_post; /* on all levels but the finest */
    double omega;
} cycle_settings;

/* The level that an operation works on, which is the finer one of a transfer. */
typedef struct {
    const void *hierarchy;
    size_t depth; /* 0 is the finest */
    const hstar_worker *worker;
} cycle_level;

/* All that a level does between two visits to the next coarser one. */
typedef struct {
    bool interpolates; /* and smooths after that: a cycle ends */
    bool restricts;    /* after smoothing: a cycle begins */
    size_t ended;      /* cycles on this level since it was entered, with any that ends now */
    size_t sweeps;     /* of both */
    double omega;
} cycle_pass;

/* Every worker calls each operation, and none returns before the level is complete. */
typedef struct {
    void (*smooth)(cycle_level on, size_t sweeps, double omega);
    void (*restrict_residual)(cycle_level on); /* and start the correction at 0 */
    void (*interpolate)(cycle_level on);
    /* Optional: stands in for those three, for a layout that can do them in one trip. */
    void (*fused)(cycle_level on, cycle_pass pass);
    void (*solve_coarsest)(cycle_level on, size_t visits);
    /* Optional: the cycles that a level gets on each visit, in place of those of the shape. */
    size_t (*visits)(cycle_level on);
    /* Optional: whether a level is so small that one worker does it and all below it. */
    bool (*is_serial)(cycle_level on);
} cycle_operations;

typedef struct {
    const cycle_operations *operations;
    const void *hierarchy;
    size_t levels;
    cycle_settings settings;
} multigrid_cycle;

/* With a team of `threads`. Operations that fork for themselves take 1. */
void hstar_run_cycles(const multigrid_cycle *cycle, size_t count, size_t threads);

/* The same, called by every worker of a team that is already running. */
void hstar_cycles_in_team(const multigrid_cycle *cycle, size_t count, const hstar_worker *worker);

#endif
