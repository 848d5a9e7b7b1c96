#include "discretize/cut_pieces.h"

#include <math.h>

/* To one of the 26 nodes round it. False if a side is in the way. */
static bool step_round(const hstar_mesh_axis *mesh, hstar_node *node, size_t way) {
    for (size_t axis = 0; axis < HSTAR_AXES; axis++, way /= 3)
        if (way % 3 > 0 && !mesh_step(mesh, node, axis, way % 3 == 2))
            return false;
    return true;
}

bool hstar_take_cut_piece(const hstar_mesh_axis mesh[HSTAR_AXES], double *through_cut, size_t *next,
                          size_t *room, cut_piece *piece) {
    while (*next < mesh_span(mesh) && isnan(through_cut[*next]))
        ++*next;
    if (*next == mesh_span(mesh))
        return false;
    *piece = (cut_piece){.flux = through_cut[*room = *next]};
    through_cut[*next] = NAN;
    size_t count = 1;
    for (size_t done = 0; done < count; done++) {
        const hstar_node own = mesh_node_at(mesh, room[done]);
        for (size_t axis = 0; axis < HSTAR_AXES; axis++)
            piece->centre[axis] += mesh[axis].coordinates
                                       ? mesh[axis].coordinates[own.index[axis]]
                                       : mesh[axis].step * (double)own.index[axis];
        for (size_t way = 1; way < 27; way++) {
            hstar_node other = own;
            if (!step_round(mesh, &other, way) || isnan(through_cut[mesh_place(mesh, other)]))
                continue;
            piece->flux += through_cut[room[count] = mesh_place(mesh, other)];
            through_cut[room[count++]] = NAN;
        }
    }
    for (size_t axis = 0; axis < HSTAR_AXES; axis++)
        piece->centre[axis] /= (double)count;
    return true;
}
