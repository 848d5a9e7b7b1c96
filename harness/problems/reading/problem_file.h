/* What a problem file says, before any mesh is chosen. docs/problems.md describes the format. */
#ifndef HSTAR_PROBLEMS_READING_PROBLEM_FILE_H
#define HSTAR_PROBLEMS_READING_PROBLEM_FILE_H

#include "base/options.h"
#include "discretize/equation.h"
#include "problems/reading/field.h"

enum { ALL_SIDES = BOUNDARY_PARTS, SIDES };

typedef enum {
    BY_DERIVATIVE, /* alpha u + beta du/dn = gamma, with n pointing out */
    BY_FLUX,       /* gamma flows in through a unit of area; beta is 1 */
    BY_FILM        /* alpha (gamma - u) does; likewise */
} condition_form;

typedef struct {
    size_t line;
    condition_form form;
    field alpha, beta, gamma;
    field where; /* its line is 0 if the condition takes all that is left */
    bool is_periodic;
} condition;

typedef struct {
    condition *at;
    size_t count;
} condition_list;

typedef struct {
    size_t line;
    double place[HSTAR_AXES], strength;
} point_source;

typedef struct {
    size_t line;
    bool is_other; /* the second of the two words that the key takes */
} either;

typedef struct {
    char *path, *text;
    uint64_t hash;
    size_t axes;
    double box[2 * HSTAR_AXES];
    size_t range_lines[HSTAR_AXES];
    field intervals[HSTAR_AXES]; /* in n */
    field nodes[HSTAR_AXES];     /* in t from 0 to 1, or a vector */
    either centring, geometry, edge;
    bool periodic[HSTAR_AXES];
    field inside, mask;
    field diffusion[HSTAR_AXES], any_diffusion, velocity[HSTAR_AXES], b, g, s;
    point_source *points;
    size_t point_count;
    condition_list sides[SIDES];
    field exact, initial;
    constants named;
} problem_file;

extern const char *const side_names[SIDES];

/* Takes the content over. NULL, with the file and line in `why`, if anything is wrong. */
problem_file *problem_file_parse(const char *path, file_content content, const text_list *sets,
                                 failure *why);

/* The same for the problem of these files, which keep all that is read. */
problem_file *problem_file_read(const char *path, input_files *files, const text_list *sets,
                                failure *why);
void problem_file_free(problem_file *file);

/* Checks the keys against each other, and places the arrays. */
bool problem_file_settle(problem_file *file, failure *why);

/* The intervals along an axis for a given n; NaN or below 2 if the file's rule fails. */
double problem_file_intervals(const problem_file *file, size_t axis, size_t n);

/* Every field that varies over the domain or a side. It stops when `visit` returns false. */
typedef bool field_visitor(void *context, const char *name, field *one);
bool problem_file_visit(problem_file *file, field_visitor *visit, void *context);

/* The conditions that may apply on a side or on the cut edge, in turn. The last has no `where`. */
const condition *problem_file_condition(const problem_file *file, size_t side, size_t turn);

/* Whether all of those are Dirichlet's, and whether any is. */
bool problem_file_fixes(const problem_file *file, size_t side);
bool problem_file_holds_some(const problem_file *file, size_t side);

static inline const field *problem_file_diffusion(const problem_file *file, size_t axis) {
    return file->diffusion[axis].line ? &file->diffusion[axis] : &file->any_diffusion;
}

static inline bool problem_file_is_mixed(const problem_file *file) {
    return !field_is_zero(&file->b);
}

/* Whether a layer of this term between two jumps enters the equations however thin it is. */
static inline bool problem_file_sums_layers(const problem_file *file, const field *term) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        if (term == &file->velocity[axis])
            return false;
    return !problem_file_is_mixed(file);
}

static inline bool problem_file_convects(const problem_file *file) {
    return !field_is_zero(&file->velocity[HSTAR_X]) || !field_is_zero(&file->velocity[HSTAR_Y]) ||
           !field_is_zero(&file->velocity[HSTAR_Z]);
}

static inline bool problem_file_has_cells(const problem_file *file) {
    return file->centring.is_other;
}

static inline bool problem_file_has_region(const problem_file *file) {
    return file->inside.line || file->mask.line;
}

static inline bool is_dirichlet(const condition *side) {
    return field_is_zero(&side->beta) && !side->is_periodic;
}

#endif
