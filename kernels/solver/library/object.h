/* What stands behind the hstar_solver of hstar/solver.h. */
#ifndef HSTAR_SOLVER_LIBRARY_OBJECT_H
#define HSTAR_SOLVER_LIBRARY_OBJECT_H

#include "base/arena.h"
#include "solver/arrays.h"
#include "solver/core.h"
#include "solver/library/matrix.h"

struct hstar_solver {
    array_equation arrays;
    char name[LONGEST_KERNEL_TEXT + 1];
    size_t threads, most_iterations;
    bool tests_error;
    bool has_new_boundary; /* values, since the last call */
    unsigned bad_sides;    /* that the last hstar_solver_set_side got */
    bool took_sides_back;  /* from u, since the last call failed */
    hstar_matrix *matrix;  /* NULL until a product needs it */
    hstar_pool pool;
    solver_core core; /* its equation is an arena, as of the last assembly */
};

static inline void forget_matrix(hstar_solver *solver) {
    hstar_matrix_free(solver->matrix);
    solver->matrix = NULL;
}

/* An operator that changes once is likely to again, so from then on its memory is kept. */
static inline void forget_operator(hstar_solver *solver) {
    solver->pool.keeps |= solver->core.assembly != NULL;
    hstar_core_forget(&solver->core, PHASE_ASSEMBLE);
    forget_matrix(solver);
}

#endif
