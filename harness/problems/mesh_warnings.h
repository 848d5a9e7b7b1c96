/* Warns once of what a problem's meshes lose of it, and keeps count of the meshes that do. */
#ifndef HSTAR_PROBLEMS_MESH_WARNINGS_H
#define HSTAR_PROBLEMS_MESH_WARNINGS_H

#include "base/list.h"
#include "problems/sampling/mesh_problem.h"

typedef struct {
    size_t n;
    const char *name; /* with the constants that were replaced */
} checked_mesh;

typedef struct {
    size_t line;
    LIST_OF(checked_mesh) meshes;
} warned_line;

/* All zeros is a start. The lists are in the pool. */
typedef struct {
    LIST_OF(checked_mesh) checked;
    LIST_OF(warned_line) warned;
    bool told_of_balance;
} mesh_warnings;

/* Does nothing for a mesh that was checked before, with the same constants. */
void mesh_warnings_check(mesh_warnings *so_far, const mesh_problem *mesh, problem_file *file,
                         text_list sets);

/* If there were several meshes, this says on which of them each warning holds. */
void mesh_warnings_sum_up(const mesh_warnings *so_far, const char *path);

#endif
