/* A problem as the user named it, from which each mesh of a sweep is built. */
#ifndef HSTAR_SOURCE_H
#define HSTAR_SOURCE_H

#include "base/values.h"
#include "problems/mesh_warnings.h"
#include "problems/sampling/mesh_problem.h"

typedef struct {
    const char *name;
    const hstar_builtin *builtin;
    problem_file *file; /* NULL for a built-in problem, and while its constants are refused */
    text_list sets;     /* NAME=VALUE for the constants that are replaced */
    mesh_problem *mesh; /* the last one built */
    size_t n;
    failure refusal; /* why there is no file, or else no mesh for this n */
    size_t threads;  /* among which its arrays are spread; 0 for one */
    bool is_quiet;   /* it gives no warnings */
    mesh_warnings warnings;
} problem_source;

/* Quits if memory runs out. */
hstar_problem *builtin_problem(const char *name, size_t n);

/*
 * Quits if there is no such problem, or its file is bad. The process keeps the bytes of the problem
 * file and its arrays, and never reads those files again.
 */
problem_source source_open(const char *name, const text_list *sets);

/* Only reads the files, so that all processes that are forked later have the same problem. */
void source_read_ahead(const char *name, const text_list *sets);

/* Frees the bytes that were kept. After this, no constant may change, and nothing can be copied. */
void source_drop_files(void);

/* Writes the files as they were read into a folder. See ARRAY_COPIES_VARIABLE. */
bool source_copy_files(const char *folder, const char *problem_name, failure *why);

/*
 * Parses the file again with other constants, unless it has these already. If they make it invalid,
 * this returns false, and the source has no features and no meshes until it gets others.
 */
bool source_set(problem_source *source, const text_list *sets);

/* By the start of a word, up to any =. */
bool source_has_constant(const problem_source *source, const char *word);

/* After several meshes, it also says on which of them each warning holds. */
void source_close(problem_source *source);

/*
 * Returns a source for another mesh of the same problem, which gives no warnings. It borrows the
 * file, so the caller frees only its `mesh`.
 */
problem_source source_sibling(const problem_source *source);

/* Estimates in floating point, which no n overflows. */
double source_array_bytes(const problem_source *source, size_t n);
double source_arrays(const problem_source *source);
double source_assembly_arrays(const problem_source *source); /* which each first call has again */

/* The features that decide how much memory a kernel needs, without building a mesh. */
unsigned source_features(const problem_source *source);

/* It lasts until another size is asked for. NULL, with a `refusal`, if the problem is not valid. */
const mesh_problem *source_try_mesh(problem_source *source, size_t n);

/* The same, but it quits if the problem is not valid on that mesh. */
const mesh_problem *source_mesh(problem_source *source, size_t n);

/* Returns the last refusal in the pool, after the varied values that led to it. */
const char *source_refusal(const problem_source *source, named_values varied);

#endif
