#include "analysis/flux_limits.h"

#include "analysis/grid_convergence.h"
#include "analysis/richardson.h"

#include <math.h>

enum { WANTED_MESHES = 5 };

/* The meshes down to this share of the finest n are used, and coarser ones only if those are few.
 */
static const double coarsest_share = 0.24;
/* This share of all that flows may be an error of rounding. */
static const double rounding = 1e-10;
/* A piece whose flux differs wholly is as unlike as one that lies this many mesh widths away. */
static const double widths_for_flux = 4;

static mesh_list finest_meshes(const accuracy_record *accuracy) {
    mesh_list meshes = comparable_meshes(accuracy);
    const double least = coarsest_share * (double)meshes.at[0]->n;
    while (meshes.count > WANTED_MESHES && (double)LIST_LAST(meshes)->n < least)
        meshes.count--;
    return meshes;
}

static double total_flow(const flux_report *flux) {
    double sum = 0;
    FOR_EACH (side, flux->sides)
        sum += fabs(side.value.number);
    FOR_EACH (piece, flux->cut_pieces)
        sum += fabs(piece->flux);
    FOR_EACH (integral, flux->integrals)
        sum += fabs(integral.value.number);
    return sum;
}

/* Pieces are told apart by their centres, and those round one centre by their fluxes. */
static double unlikeness(const cut_flux *one, const cut_flux *other, const mesh_record *coarse,
                         const smoothness_record *problem) {
    double widths = 0;
    FOR_EACH (length, problem->lengths) {
        const size_t axis = length_index;
        double apart = fabs(number_at(one->centre, axis) - number_at(other->centre, axis));
        if (number_at(problem->periodic, axis) > 0)
            apart = fabs(remainder(apart, length));
        widths += apart / length * number_at(coarse->intervals, axis);
    }
    const double flow = fabs(one->flux) + fabs(other->flux);
    return widths + (flow > 0 ? widths_for_flux * fabs(one->flux - other->flux) / flow : 0);
}

static const cut_flux *most_alike(const cut_flux *piece, cut_flux_list among,
                                  const mesh_record *coarse, const smoothness_record *problem) {
    const cut_flux *best = NULL;
    double least = INFINITY;
    FOR_EACH (other, among) {
        const double distance = unlikeness(piece, other, coarse, problem);
        if (distance < least) {
            least = distance;
            best = other;
        }
    }
    return best;
}

/* Returns the same piece on a coarser mesh, or NULL if pieces have merged, split or gone there. */
static const cut_flux *counterpart(const cut_flux *piece, cut_flux_list finest,
                                   const mesh_record *coarse, const smoothness_record *problem) {
    if (coarse->flux.cut_pieces.count != finest.count)
        return NULL;
    const cut_flux *found = most_alike(piece, coarse->flux.cut_pieces, coarse, problem);
    return found && most_alike(found, finest, coarse, problem) == piece ? found : NULL;
}

static piece_estimate *estimate_piece(const accuracy_record *accuracy, mesh_list meshes,
                                      const cut_flux *piece, double noise) {
    sample_list samples = {0};
    LIST_ADD(samples, ((mesh_sample){(double)meshes.at[0]->n, piece->flux}));
    for (size_t index = 1; index < meshes.count; index++) {
        const mesh_record *mesh = meshes.at[index];
        const cut_flux *same =
            counterpart(piece, meshes.at[0]->flux.cut_pieces, mesh, accuracy->smoothness);
        if (!same)
            break;
        LIST_ADD(samples, ((mesh_sample){(double)mesh->n, same->flux}));
    }
    piece_estimate *entry = record_new(&piece_estimate_type);
    FOR_EACH (length, accuracy->smoothness->lengths) {
        const double at = number_at(piece->centre, length_index);
        LIST_ADD(entry->centre, fabs(at) < rounding * length ? 0 : at);
    }
    entry->value = piece->flux;
    entry->matched = samples.count >= WANTED_MESHES || samples.count == meshes.count;
    if (entry->matched) {
        const flux_estimate found = grid_limit(samples, noise, accuracy);
        entry->value = found.value;
        entry->uncertainty = found.uncertainty;
        entry->order = found.order;
    }
    return entry;
}

static flux_estimate *estimate_side(const accuracy_record *accuracy, mesh_list meshes,
                                    const char *side, double noise) {
    sample_list samples = {0};
    FOR_EACH (mesh, meshes) {
        const double flux = value_number(values_get(mesh->flux.sides, side));
        LIST_ADD(samples, ((mesh_sample){(double)mesh->n, flux}));
    }
    flux_estimate *entry = record_new(&flux_estimate_type);
    *entry = grid_limit(samples, noise, accuracy);
    entry->side = side;
    return entry;
}

void flux_limits_add(accuracy_record *accuracy) {
    const mesh_list meshes = finest_meshes(accuracy);
    const flux_report *finest = &meshes.at[0]->flux;
    const double noise = rounding * total_flow(finest);
    FOR_EACH (side, finest->sides)
        LIST_ADD(accuracy->fluxes, estimate_side(accuracy, meshes, side.name, noise));
    FOR_EACH (piece, finest->cut_pieces)
        LIST_ADD(accuracy->cut_fluxes, estimate_piece(accuracy, meshes, piece, noise));
}
