/* A C program that solves one problem through hstar/solver.h. */
#ifndef HSTAR_OUTPUT_LIBRARY_PROGRAM_H
#define HSTAR_OUTPUT_LIBRARY_PROGRAM_H

#include "problems/sampling/mesh_problem.h"

#include <stdio.h>

typedef struct {
    const char *kernel_line; /* the statement that chooses the kernel */
    size_t threads;
    double tolerance;
    bool tests_error;
} program_settings;

/* The caller frees it. The arrays that it reads go to `arrays`, unless that is NULL. */
char *library_program(const mesh_problem *mesh, program_settings settings, FILE *arrays);

#endif
