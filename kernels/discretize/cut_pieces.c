#include "discretize/cut_pieces.h"

#include "discretize/faces.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A share of a box or of a face that is this close to 0 or 1 differs from it only by rounding. */
static const double least_share = 1e-9;

/* The edge only grazes a box of which more than this share is inside. */
static const double grazed_fill = 0.9;

enum { NEIGHBOURHOOD = 27 }; /* a node and those round it */

void hstar_add_cut_patch(cut_patches *patches, cut_patch patch) {
    if (patches->count == patches->capacity) {
        const size_t capacity = 2 * patches->capacity + 64;
        cut_patch *grown = realloc(patches->at, capacity * sizeof *grown);
        if (!grown) {
            patches->is_out_of_memory = true;
            return;
        }
        patches->at = grown;
        patches->capacity = capacity;
    }
    patches->at[patches->count++] = patch;
}

/* A forest of disjoint sets, with two sites for each box: the box itself and its first corner. */
typedef struct {
    const hstar_equation *of;
    size_t axes;
    size_t corners[HSTAR_AXES]; /* along each axis */
    size_t *parent;             /* 1 more than the parent's site, or 0 if no patch has this site */
    bool *is_firm; /* by root: whether its set has more than boxes that the edge only grazes */
} site_forest;

static size_t corner_site(const site_forest *forest, hstar_node corner) {
    size_t place = 0;
    for (size_t axis = HSTAR_AXES; axis-- > 0;)
        place = place * forest->corners[axis] + corner.index[axis] % forest->corners[axis];
    return 2 * place;
}

static size_t box_site(const site_forest *forest, hstar_node node) {
    return corner_site(forest, node) + 1;
}

/* That of a face is its first corner. */
static size_t patch_site(const site_forest *forest, hstar_node node, size_t face) {
    if (face == CUT_EDGE)
        return box_site(forest, node);
    node.index[face / 2] += face % 2;
    return corner_site(forest, node);
}

static size_t root_of(const site_forest *forest, size_t site) {
    size_t *parent = forest->parent;
    if (parent[site] == 0)
        parent[site] = site + 1;
    while (parent[site] != site + 1) {
        parent[site] = parent[parent[site] - 1];
        site = parent[site] - 1;
    }
    return site;
}

static void join(const site_forest *forest, size_t one, size_t other) {
    const size_t first = root_of(forest, one);
    const size_t second = root_of(forest, other);
    forest->parent[max_size(first, second)] = min_size(first, second) + 1;
}

static void join_corners(const site_forest *forest, hstar_node node, size_t face) {
    for (unsigned offsets = 0; offsets < 1U << forest->axes; offsets++) {
        hstar_node corner = node;
        for (size_t axis = 0; axis < forest->axes; axis++)
            corner.index[axis] += axis == face / 2 ? face % 2 : offsets >> axis & 1;
        join(forest, patch_site(forest, node, face), corner_site(forest, corner));
    }
}

static bool is_full(const hstar_equation *of, hstar_node node) {
    return !of->fill || of->fill[mesh_place(of->mesh, node)] > 1 - least_share;
}

/* Where the equation does not tell, the edge is taken to cross each face between two cut boxes. */
static double opening_of(const hstar_equation *of, hstar_node node, size_t side) {
    if (of->opening)
        return of->opening(of->context, side, node);
    hstar_node beyond = node;
    if (!mesh_step(of->mesh, &beyond, side / 2, side % 2))
        return 1;
    if (!equation_has_inside(of, beyond))
        return 0;
    return is_full(of, beyond) ? 1 : 0.5;
}

/* Joins a box to what lies beyond one of its faces, if the edge leads there. */
static void follow_edge(const site_forest *forest, hstar_node node, size_t side) {
    const hstar_equation *of = forest->of;
    hstar_node beyond = node;
    const bool has_box_beyond =
        mesh_step(of->mesh, &beyond, side / 2, side % 2) && equation_has_inside(of, beyond);
    /* Boxes that are joined already need no look at their face, which is costly. */
    if (has_box_beyond && !is_full(of, node) && !is_full(of, beyond) &&
        root_of(forest, box_site(forest, node)) == root_of(forest, box_site(forest, beyond)))
        return;
    const double opening = opening_of(of, node, side);
    if (opening > 1 - least_share)
        return;
    if (has_box_beyond && opening > least_share) {
        join(forest, box_site(forest, node), box_site(forest, beyond));
        return;
    }
    /* The face lies within a wall, whose two surfaces pass through different boxes. */
    if (has_box_beyond && !is_full(of, node) && !is_full(of, beyond))
        return;
    join_corners(forest, node, side);
    join(forest, box_site(forest, node), patch_site(forest, node, side));
}

/* A tip of a body may enter a box so slightly that the box's faces do not show it. */
static void join_to_a_neighbour(const site_forest *forest, hstar_node node) {
    for (size_t way = 1; way < NEIGHBOURHOOD; way++) {
        hstar_node other = node;
        bool exists = true;
        for (size_t axis = 0, digits = way; axis < HSTAR_AXES; axis++, digits /= 3)
            if (digits % 3 > 0)
                exists &= mesh_step(forest->of->mesh, &other, axis, digits % 3 == 2);
        if (exists && forest->parent[box_site(forest, other)] != 0 &&
            forest->is_firm[root_of(forest, box_site(forest, other))]) {
            join(forest, box_site(forest, node), box_site(forest, other));
            forest->is_firm[root_of(forest, box_site(forest, node))] = true;
            return;
        }
    }
}

/* The edge misses many of the boxes that it might have passed through. */
static bool is_on_edge(const site_forest *forest, const cut_patch *patch) {
    return patch->face != CUT_EDGE || patch->flux != 0 || !is_full(forest->of, patch->node) ||
           forest->parent[box_site(forest, patch->node)] != 0;
}

static void join_patches(const site_forest *forest, const cut_patches *patches) {
    const cut_patch *end = patches->at + patches->count;
    for (const cut_patch *patch = patches->at; patch < end; patch++) {
        if (patch->face != CUT_EDGE)
            join_corners(forest, patch->node, patch->face);
        else if (is_on_edge(forest, patch))
            for (size_t side = 0; side < 2 * forest->axes; side++)
                follow_edge(forest, patch->node, side);
    }
}

static void join_grazed_boxes(const site_forest *forest, const cut_patches *patches) {
    const hstar_equation *of = forest->of;
    const cut_patch *end = patches->at + patches->count;
    for (const cut_patch *patch = patches->at; patch < end; patch++)
        if (patch->face != CUT_EDGE || of->fill[mesh_place(of->mesh, patch->node)] < grazed_fill)
            forest->is_firm[root_of(forest, patch_site(forest, patch->node, patch->face))] = true;
    for (const cut_patch *patch = patches->at; patch < end; patch++)
        if (patch->face == CUT_EDGE && is_on_edge(forest, patch) &&
            !forest->is_firm[root_of(forest, box_site(forest, patch->node))])
            join_to_a_neighbour(forest, patch->node);
}

/* A patch, with the site that stands for its piece. */
typedef struct {
    size_t root, site;
    cut_patch patch;
} member;

static int compare_sizes(size_t one, size_t other) {
    return (one > other) - (one < other);
}

static int by_piece_and_patch(const void *first, const void *second) {
    const member *one = first;
    const member *other = second;
    if (one->root != other->root)
        return compare_sizes(one->root, other->root);
    if (one->site != other->site)
        return compare_sizes(one->site, other->site);
    return compare_sizes(one->patch.face, other->patch.face);
}

static double node_position(const hstar_mesh_axis *mesh, size_t index) {
    return mesh->coordinates ? mesh->coordinates[index] : mesh->step * (double)index;
}

static double patch_position(const hstar_mesh_axis *mesh, size_t axis, const cut_patch *patch) {
    const size_t index = patch->node.index[axis];
    if (patch->face == CUT_EDGE || patch->face / 2 != axis)
        return node_position(mesh, index);
    const bool is_far = patch->face % 2;
    return node_position(mesh, index) + (is_far ? 1 : -1) * hstar_box_reach(mesh, index, is_far);
}

/* That of a box is the geometric mean of the areas of its faces. */
static double patch_area(const site_forest *forest, const cut_patch *patch) {
    double size = 1;
    for (size_t axis = 0; axis < forest->axes; axis++) {
        const hstar_mesh_axis *mesh = &forest->of->mesh[axis];
        if (patch->face == CUT_EDGE || patch->face / 2 != axis)
            size *= hstar_box_reach(mesh, patch->node.index[axis], false) +
                    hstar_box_reach(mesh, patch->node.index[axis], true);
    }
    return patch->face == CUT_EDGE ? pow(size, 1 - 1 / (double)forest->axes) : size;
}

/* Returns the first index along an axis whose boxes the piece does not pass; or else their count.
 */
static size_t first_gap(const site_forest *forest, size_t axis, const member *first,
                        const member *end, bool *is_passed) {
    const size_t count = forest->corners[axis];
    memset(is_passed, 0, count * sizeof *is_passed);
    for (const member *one = first; one < end; one++)
        if (one->patch.face == CUT_EDGE || one->patch.face / 2 != axis)
            is_passed[one->patch.node.index[axis]] = true;
    size_t gap = 0;
    while (gap < count && is_passed[gap])
        gap++;
    return gap;
}

/* The patches before the index `gap` count as lying a period further on. */
static double mean_position(const site_forest *forest, size_t axis, const member *first,
                            const member *end, size_t gap, double period) {
    double moment = 0;
    double total = 0;
    for (const member *one = first; one < end; one++) {
        const cut_patch *patch = &one->patch;
        const bool is_repeated = one > first && by_piece_and_patch(one - 1, one) == 0;
        const bool is_behind_edge = patch->face != CUT_EDGE && !is_full(forest->of, patch->node) &&
                                    forest->parent[box_site(forest, patch->node)] != 0 &&
                                    root_of(forest, box_site(forest, patch->node)) == one->root;
        if (is_repeated || is_behind_edge)
            continue;
        const size_t index = patch->node.index[axis];
        const bool precedes_gap = index < gap || (index == gap && patch->face == 2 * axis);
        const double area = patch_area(forest, patch);
        moment += area * (patch_position(&forest->of->mesh[axis], axis, patch) +
                          (precedes_gap ? period : 0));
        total += area;
    }
    return moment / total;
}

static double centre_along(const site_forest *forest, size_t axis, const member *first,
                           const member *end, bool *scratch) {
    const hstar_mesh_axis *mesh = &forest->of->mesh[axis];
    if (!mesh->periodic)
        return mean_position(forest, axis, first, end, 0, 0);
    const double start = mesh->faces ? mesh->faces[0] : node_position(mesh, 0);
    const double period = node_position(mesh, mesh->intervals) - node_position(mesh, 0);
    const size_t gap = first_gap(forest, axis, first, end, scratch);
    if (gap == forest->corners[axis])
        return start + period / 2;
    const double centre = mean_position(forest, axis, first, end, gap, period);
    /* A centre on the seam is given at the near side, however it was rounded. */
    const double turns = floor((centre - start) / period + least_share);
    return fmax(start, centre - turns * period);
}

/* Lists the patches piece by piece, and returns their number. */
static size_t list_members(const site_forest *forest, const cut_patches *patches, member *members) {
    size_t count = 0;
    for (const cut_patch *patch = patches->at; patch < patches->at + patches->count; patch++)
        if (is_on_edge(forest, patch)) {
            const size_t site = patch_site(forest, patch->node, patch->face);
            members[count++] = (member){root_of(forest, site), site, *patch};
        }
    qsort(members, count, sizeof *members, by_piece_and_patch);
    return count;
}

static size_t sum_pieces(const site_forest *forest, const member *members, size_t count,
                         bool *scratch, cut_piece *pieces) {
    size_t found = 0;
    const member *end = members;
    for (const member *first = members; first < members + count; first = end) {
        cut_piece piece = {0};
        for (; end < members + count && end->root == first->root; end++)
            piece.flux += end->patch.flux;
        for (size_t axis = 0; axis < forest->axes; axis++)
            piece.centre[axis] = centre_along(forest, axis, first, end, scratch);
        pieces[found++] = piece;
    }
    return found;
}

cut_piece *hstar_cut_pieces(const hstar_equation *equation, cut_patches *patches, size_t *count) {
    const hstar_mesh_axis *mesh = equation->mesh;
    site_forest forest = {equation, mesh[HSTAR_Z].intervals > 0 ? 3 : 2, .corners = {1, 1, 1}};
    size_t sites = 2;
    size_t longest = 1;
    for (size_t axis = 0; axis < forest.axes; axis++) {
        forest.corners[axis] = mesh[axis].intervals + (mesh[axis].periodic ? 0 : 2);
        sites *= forest.corners[axis];
        longest = max_size(longest, forest.corners[axis]);
    }
    forest.parent = calloc(sites + 1, sizeof *forest.parent);
    forest.is_firm = calloc(sites + 1, sizeof *forest.is_firm);
    member *members = malloc((patches->count + 1) * sizeof *members);
    bool *scratch = malloc(longest * sizeof *scratch);
    cut_piece *pieces = NULL;
    if (forest.parent && forest.is_firm && members && scratch && !patches->is_out_of_memory)
        pieces = malloc((patches->count + 1) * sizeof *pieces);
    *count = 0;
    if (pieces && patches->count > 0) {
        join_patches(&forest, patches);
        if (equation->fill)
            join_grazed_boxes(&forest, patches);
        const size_t listed = list_members(&forest, patches, members);
        *count = sum_pieces(&forest, members, listed, scratch, pieces);
    }
    free(scratch);
    free(members);
    free(forest.is_firm);
    free(forest.parent);
    free(patches->at);
    *patches = (cut_patches){0};
    return pieces;
}
