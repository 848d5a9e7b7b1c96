#include "problems/reading/tabulated.h"

#include "base/base.h"

#include <stdlib.h>
#include <string.h>

/* By node of the mesh. It needs no array while all its samples are equal. */
typedef struct {
    bool has_value;
    double constant, *values;
} column;

typedef struct {
    size_t key; /* BOUNDARY_PARTS times the node's place, plus the side */
    hstar_face_condition given;
} face_entry;

struct tabulated {
    hstar_equation equation;
    const hstar_equation *original; /* NULL once all is kept */
    column diffusion[HSTAR_AXES], velocity[HSTAR_AXES], reaction, mixed;
    face_entry *faces;
    size_t face_count, face_room;
};

/* Keeps the samples while the original is there, and gives them back after that. */
static void exchange(const tabulated *table, column *kept, hstar_node first, size_t count,
                     double *samples) {
    const size_t place = mesh_place(table->equation.mesh, first),
                 nodes = mesh_nodes(table->equation.mesh);
    const double constant = kept->constant;
    for (size_t step = 0; !kept->values && !table->original && step < count; step++)
        samples[step] = constant;
    for (size_t step = 0; !kept->values && table->original && step < count; step++) {
        if (!kept->has_value) {
            *kept = (column){true, samples[step], NULL};
        } else if (samples[step] != kept->constant) {
            kept->values = allocate(nodes, sizeof(double));
            for (size_t at = 0; at < nodes; at++)
                kept->values[at] = kept->constant;
        }
    }
    if (kept->values)
        memcpy(table->original ? kept->values + place : samples,
               table->original ? samples : kept->values + place, count * sizeof(double));
}

static void diffusion(void *context, size_t axis, hstar_node first, size_t count, double *means) {
    tabulated *table = context;
    if (table->original)
        table->original->diffusion(table->original->context, axis, first, count, means);
    exchange(table, &table->diffusion[axis], first, count, means);
}

static void velocity(void *context, size_t axis, hstar_node first, size_t count, double *means) {
    tabulated *table = context;
    if (table->original)
        table->original->velocity(table->original->context, axis, first, count, means);
    exchange(table, &table->velocity[axis], first, count, means);
}

static void reaction(void *context, hstar_node first, size_t count, double *values) {
    tabulated *table = context;
    if (table->original)
        table->original->reaction(table->original->context, first, count, values);
    exchange(table, &table->reaction, first, count, values);
}

static double mixed(void *context, hstar_node corner) {
    tabulated *table = context;
    double value = table->original ? table->original->mixed(table->original->context, corner) : 0;
    exchange(table, &table->mixed, corner, 1, &value);
    return value;
}

static int by_key(const void *one, const void *other) {
    const size_t keys[] = {((const face_entry *)one)->key, ((const face_entry *)other)->key};
    return (keys[0] > keys[1]) - (keys[0] < keys[1]);
}

static hstar_face_condition face_condition(tabulated *table, bool is_cut, size_t side,
                                           hstar_node node) {
    const hstar_equation *from = table->original;
    face_entry entry = {.key = BOUNDARY_PARTS * mesh_place(table->equation.mesh, node) + side};
    if (!from)
        return ((const face_entry *)bsearch(&entry, table->faces, table->face_count, sizeof entry,
                                            by_key))
            ->given;
    entry.given = (is_cut ? from->cut_condition : from->condition)(from->context, side, node);
    if (table->face_count == table->face_room)
        table->faces =
            resize(table->faces, table->face_room = 2 * table->face_room + 64, sizeof entry);
    return (table->faces[table->face_count++] = entry).given;
}

static hstar_face_condition side_condition(void *context, size_t side, hstar_node node) {
    return face_condition(context, false, side, node);
}

static hstar_face_condition cut_condition(void *context, size_t side, hstar_node node) {
    return face_condition(context, true, side, node);
}

tabulated *tabulated_new(const hstar_equation *original, const hstar_equation **equation) {
    tabulated *table = allocate(1, sizeof *table);
    *table = (tabulated){*original, .original = original};
    hstar_equation *own = &table->equation;
    own->context = table;
    own->is_serial = true;
    own->diffusion = diffusion;
    own->velocity = original->velocity ? velocity : NULL;
    own->reaction = original->reaction ? reaction : NULL;
    own->condition = side_condition;
    own->cut_condition = original->cut_condition ? cut_condition : NULL;
    own->opening = NULL;
    own->mixed = original->mixed ? mixed : NULL;
    *equation = own;
    return table;
}

void tabulated_finish(tabulated *table) {
    if (table->faces)
        qsort(table->faces, table->face_count, sizeof *table->faces, by_key);
    table->original = NULL;
    table->equation.is_serial = false;
}

void tabulated_free(tabulated *table) {
    if (!table)
        return;
    for (size_t axis = 0; axis < HSTAR_AXES; axis++) {
        free(table->diffusion[axis].values);
        free(table->velocity[axis].values);
    }
    free(table->reaction.values);
    free(table->mixed.values);
    free(table->faces);
    free(table);
}
