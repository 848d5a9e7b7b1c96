/* Poisson's equation and the problems in tests/problems/classes, for programs that read no file. */
#ifndef HSTAR_TESTS_PROBLEM_CLASSES_H
#define HSTAR_TESTS_PROBLEM_CLASSES_H

#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { X, Y, Z, AXES };

typedef struct {
    size_t axes;
    bool is_variable;
    bool is_periodic;  /* along x */
    bool is_insulated; /* on every side but the west */
} shape;

typedef struct {
    const char *name;
    shape shape;
    double x_coupling, g, velocity[AXES];
} problem_class;

static const problem_class classes[] = {
    {"poisson", {.axes = 2}, .x_coupling = 1},
    {"rectangle", {.axes = 2}, .x_coupling = 0.25},
    {"helmholtz", {.axes = 2}, .x_coupling = 1, .g = 10},
    {"neumann", {.axes = 2, .is_insulated = true}, .x_coupling = 1},
    {"variable", {.axes = 2, .is_variable = true}, .x_coupling = 1},
    {"periodic", {.axes = 2, .is_variable = true, .is_periodic = true}, .x_coupling = 1},
    {"convection", {.axes = 2, .is_variable = true}, .x_coupling = 1, .velocity = {5, 3}},
    {"poisson-3d", {.axes = 3}, .x_coupling = 1},
    {"variable-3d", {.axes = 3, .is_variable = true}, .x_coupling = 1},
};

/* Returns NULL for an unknown name. */
static inline const problem_class *find_class(const char *name) {
    for (size_t index = 0; index < sizeof classes / sizeof *classes; index++)
        if (strcmp(name, classes[index].name) == 0)
            return &classes[index];
    return NULL;
}

/* Returns the diffusion of the variable classes, whose period along x is 1. */
static inline double smooth_diffusion(double x, double y, double z) {
    return 1 + 0.5 * sin(2 * M_PI * x) * cos(5 * y) * cos(3 * z);
}

#endif
