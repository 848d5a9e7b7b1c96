/* What a problem file says, before any mesh is chosen. docs/problems.md describes the format. */
#ifndef HSTAR_PROBLEM_FILE_H
#define HSTAR_PROBLEM_FILE_H

#include "problems/field.h"

enum { PROBLEM_FILE_LIMIT = 1 << 20 };

/* The first four are twice the axis, plus 1 for its far end. */
enum { WEST, EAST, SOUTH, NORTH, CUT_EDGE, ALL_SIDES, SIDES };

/* alpha u + beta du/dn = gamma, with n pointing out. */
typedef struct {
    size_t line;
    field alpha, beta, gamma;
} condition;

typedef struct {
    char *path, *text;
    uint64_t hash;
    double box[4];
    size_t range_lines[2];
    field intervals[2]; /* in n */
    field nodes[2];     /* in t from 0 to 1, or a vector */
    field inside, mask;
    field diffusion[2], b, g, s;
    condition sides[SIDES];
    field exact, initial;
} problem_file;

/* Takes the content over. NULL, with the file and line in `why`, if anything is wrong. */
problem_file *problem_file_parse(const char *path, file_content content, failure *why);
problem_file *problem_file_read(const char *path, failure *why);
void problem_file_free(problem_file *file);

/* The condition that applies on a side, or on the cut edge. */
const condition *problem_file_side(const problem_file *file, size_t side);

static inline bool problem_file_is_mixed(const problem_file *file) {
    return !field_is_constant(&file->b) || file->b.constant != 0;
}

static inline bool is_dirichlet(const condition *side) {
    return field_is_constant(&side->beta) && side->beta.constant == 0;
}

#endif
