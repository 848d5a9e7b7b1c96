/*
 * Times iterations through the library, for scripts/benchmark. On a mesh that is too large for the
 * caches, `hstar bench` would spend most of its time on reading the problem and checking answers.
 * The same holds under valgrind, so the benchmark counts instructions here too.
 *
 * Usage: library_iterations CLASS N ITERATIONS KERNEL...
 * It prints a line for each kernel: the nanoseconds for an unknown and iteration on one thread, or
 * "unsupported".
 */
#include "hstar/solver.h"
#include "problem_classes.h"

#include <omp.h>
#include <stdio.h>
#include <stdlib.h>

enum { SAMPLES = 2 };

/* Arrays by node. Those that the class does not need are NULL. */
typedef struct {
    size_t n, nodes;
    double *u, *source, *diffusion, *g, *velocity[2];
    bool lacks_memory;
} arrays;

static double *filled(arrays *mesh, double value) {
    double *array = malloc(mesh->nodes * sizeof *array);
    mesh->lacks_memory = mesh->lacks_memory || !array;
    for (size_t at = 0; array && at < mesh->nodes; at++)
        array[at] = value;
    return array;
}

static arrays new_arrays(const problem_class *problem, size_t n) {
    const size_t width = n + 1;
    arrays mesh = {.n = n, .nodes = width * width * (problem->shape.axes == 3 ? width : 1)};
    mesh.u = filled(&mesh, 0);
    mesh.source = filled(&mesh, 1);
    if (problem->g != 0)
        mesh.g = filled(&mesh, problem->g);
    for (size_t axis = X; axis <= Y; axis++)
        if (problem->velocity[axis] != 0)
            mesh.velocity[axis] = filled(&mesh, problem->velocity[axis]);
    if (problem->shape.is_variable && problem->velocity[X] == 0)
        mesh.diffusion = filled(&mesh, 0);
    for (size_t at = 0; mesh.diffusion && at < mesh.nodes; at++) {
        const size_t index[AXES] = {at % width, at / width % width, at / width / width};
        mesh.diffusion[at] =
            smooth_diffusion((double)index[X] / (double)n, (double)index[Y] / (double)n,
                             (double)index[Z] / (double)n);
    }
    return mesh;
}

static void free_arrays(const arrays *mesh) {
    free(mesh->u);
    free(mesh->source);
    free(mesh->diffusion);
    free(mesh->g);
    free(mesh->velocity[X]);
    free(mesh->velocity[Y]);
}

static hstar_solver *new_solver(const problem_class *problem, const arrays *mesh) {
    const size_t n = mesh->n;
    const double h = 1 / (double)n;
    const double hx = h / sqrt(problem->x_coupling);
    const double *diffusion = mesh->diffusion;
    const bool is_3d = problem->shape.axes == 3;
    hstar_solver *solver =
        is_3d ? hstar_solver_new_3d(n, n, n, hx, h, h) : hstar_solver_new(n, n, hx, h);
    hstar_solver_set_threads(solver, 1);
    hstar_solver_set_coefficients_3d(solver, diffusion, diffusion, is_3d ? diffusion : NULL,
                                     mesh->g);
    hstar_solver_set_velocity(solver, mesh->velocity[X], mesh->velocity[Y], NULL);
    if (problem->shape.is_periodic)
        hstar_solver_set_periodic(solver, HSTAR_WEST);
    if (problem->shape.is_insulated)
        hstar_solver_set_insulated(solver, HSTAR_EAST | HSTAR_SOUTH | HSTAR_NORTH);
    return solver;
}

/* Returns the least time of a few calls, or NaN if one fails. */
static double time_call(hstar_solver *solver, const arrays *mesh, size_t count) {
    double least = INFINITY;
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        memset(mesh->u, 0, mesh->nodes * sizeof *mesh->u);
        const double start = omp_get_wtime();
        if (hstar_solver_iterate(solver, mesh->source, mesh->u, count) != HSTAR_OK)
            return NAN;
        least = fmin(least, omp_get_wtime() - start);
    }
    return least;
}

/*
 * A call of one iteration is taken off, and with it the time to load and store the arrays. The
 * benchmark's count of instructions relies on the order of these five calls.
 */
static bool time_kernel(hstar_solver *solver, const arrays *mesh, double unknowns, size_t count) {
    const hstar_status status = hstar_solver_iterate(solver, mesh->source, mesh->u, 1);
    if (status == HSTAR_UNSUPPORTED)
        return puts("unsupported") >= 0;
    const double with_all = time_call(solver, mesh, count);
    const double seconds = with_all - time_call(solver, mesh, 1);
    if (isnan(seconds))
        fprintf(stderr, "%s\n", hstar_solver_message(solver));
    else
        printf("%.4f\n", 1e9 * seconds / unknowns / (double)(count - 1));
    return !isnan(seconds);
}

int main(int argc, char **argv) {
    const problem_class *problem = argc > 4 ? find_class(argv[1]) : NULL;
    const size_t count = problem ? strtoul(argv[3], NULL, 10) : 0;
    if (count < 2) {
        fputs("usage: library_iterations CLASS N ITERATIONS KERNEL...\n", stderr);
        return EXIT_FAILURE;
    }
    const arrays mesh = new_arrays(problem, strtoul(argv[2], NULL, 10));
    const double unknowns = pow((double)mesh.n - 1, (double)problem->shape.axes);
    hstar_solver *solver = new_solver(problem, &mesh);
    bool is_good = !mesh.lacks_memory;
    for (int word = 4; is_good && word < argc; word++) {
        hstar_solver_set_kernel(solver, argv[word]);
        is_good = time_kernel(solver, &mesh, unknowns, count);
    }
    hstar_solver_free(solver);
    free_arrays(&mesh);
    return is_good ? EXIT_SUCCESS : EXIT_FAILURE;
}
