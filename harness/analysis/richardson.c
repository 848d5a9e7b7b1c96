#include "analysis/richardson.h"

#include "analysis/grid_convergence.h"
#include "base/base.h"
#include "base/statistics.h"

#include <math.h>

enum { WANTED_CHANGES = 4 };

/* A change below this is that of rounding. */
static const double rounding = 1e-11;
/* A step of u between neighbours that is below this share of its range is none. */
static const double least_variation = 1e-7;
/* Meshes are used down to this share of the finest n, and coarser ones only if those are few. */
static const double coarsest_share = 0.12;
/* Only changes between meshes whose sizes are about 1 to 2 can be set side by side. */
static const double least_ratio = 1.6, greatest_ratio = 2.5;
/* Errors are steady if the logarithm of each lies this near to one line. */
static const double steady_misfit = 0.1;
/* Beyond this misfit, some meshes round a jump much better than others. */
static const double wide_misfit = 0.4;
static const double steady_safety = 1.1, scatter_safety = 1.3;
/* Scatter makes an observed order uncertain by about this much for each unit of misfit. */
static const double order_per_misfit = 0.25;
/* A staircase is of first order but for its corners, so a widely scattered order counts this much.
 */
static const double staircase_trust = 0.3;
/* An axis refines if its intervals grow at least as this power of n. */
static const double least_refinement = 0.6;

static double size_of(const mesh_record *mesh) {
    return (double)mesh->n;
}

static bool has_exact(const accuracy_record *accuracy) {
    return !isnan(accuracy->meshes.at[0]->exact_error);
}

/* Returns the error against the exact solution, or else the change to the finer mesh. */
static double gap_of(const mesh_record *mesh) {
    return isnan(mesh->exact_error) ? mesh->change : mesh->exact_error;
}

/* Returns the share of a mesh's error that its gap shows, if errors fall at this order. */
static double share_shown(const mesh_record *mesh, double order) {
    return isnan(mesh->exact_error) ? 1 - pow(size_of(mesh) / (double)mesh->finer_n, order) : 1;
}

/* Returns the meshes and the checks that fit the jumps as the finest does, from the finest down. */
static mesh_list all_by_size(const accuracy_record *accuracy) {
    const mesh_list lists[] = {accuracy->meshes, accuracy->checks};
    mesh_list sorted = {0};
    for (size_t index = 0; index < COUNT_OF(lists); index++)
        FOR_EACH (mesh, lists[index]) {
            if (mesh->n % accuracy->smoothness->size_step != 0)
                continue;
            LIST_ADD(sorted, mesh);
            size_t place = sorted.count - 1;
            for (; place > 0 && sorted.at[place - 1]->n < mesh->n; place--)
                sorted.at[place] = sorted.at[place - 1];
            sorted.at[place] = mesh;
        }
    return sorted;
}

mesh_list comparable_meshes(const accuracy_record *accuracy) {
    const mesh_list sorted = all_by_size(accuracy);
    mesh_list distinct = {0};
    FOR_EACH (mesh, sorted)
        if (distinct.count == 0 || LIST_LAST(distinct)->n != mesh->n)
            LIST_ADD(distinct, mesh);
    return distinct;
}

/* Returns the meshes whose gaps tell the order, from the finest down to a share of its size. */
static mesh_list witnesses_of(const accuracy_record *accuracy, double share) {
    const mesh_list sorted = all_by_size(accuracy);
    /* A change spans two meshes, and an exact error only one. */
    const double least =
        (has_exact(accuracy) ? 2 : 1) * share * size_of(LIST_LAST(accuracy->meshes));
    mesh_list found = {0};
    FOR_EACH (mesh, sorted) {
        const double ratio = (double)mesh->finer_n / size_of(mesh);
        const bool is_pair = ratio >= least_ratio && ratio <= greatest_ratio &&
                             mesh->finer_n % accuracy->smoothness->size_step == 0;
        const bool is_wanted = size_of(mesh) >= least || found.count < WANTED_CHANGES;
        const bool is_new = found.count == 0 || LIST_LAST(found)->n != mesh->n;
        if ((has_exact(accuracy) || is_pair) && is_wanted && is_new && !isnan(gap_of(mesh)))
            LIST_ADD(found, mesh);
    }
    return found;
}

/* Returns the error that a mesh's gap implies for the mesh of size n. */
static double implied_error(const mesh_record *mesh, double order, double n) {
    return gap_of(mesh) / share_shown(mesh, order) * pow(size_of(mesh) / n, order);
}

/* By least squares over the first few. Meshes that agree by chance tell no order. */
static double observed_order(mesh_list witnesses, size_t count) {
    double order = 1;
    /* The shares depend a little on the order, since the ratios of the sizes differ. */
    for (size_t round = 0; round < 3; round++) {
        power_fit fit = {0};
        for (size_t index = 0; index < count; index++) {
            const mesh_record *mesh = witnesses.at[index];
            if (gap_of(mesh) >= rounding)
                power_fit_add(&fit, size_of(mesh),
                              gap_of(mesh) / share_shown(mesh, fmax(order, LEAST_ORDER)));
        }
        order = -power_fit_exponent(fit);
    }
    return order;
}

/* Returns the order at which the largest gap among the finer meshes falls. */
static double order_of_envelope(mesh_list witnesses) {
    power_fit fit = {0};
    double largest = 0;
    FOR_EACH (mesh, witnesses) {
        largest = fmax(largest, gap_of(mesh));
        /* The finest may be small by chance. */
        if (mesh_index > 0 && largest >= rounding)
            power_fit_add(&fit, size_of(mesh), largest);
    }
    return -power_fit_exponent(fit);
}

/* Returns half the range of the logarithms of the gaps round the line of this order. */
static double misfit_of(mesh_list witnesses, double order) {
    double least = INFINITY;
    double greatest = 0;
    FOR_EACH (mesh, witnesses) {
        least = fmin(least, implied_error(mesh, order, 1));
        greatest = fmax(greatest, implied_error(mesh, order, 1));
    }
    return log(greatest / least) / 2;
}

static bool axis_refines(double growth, double growth_of_n) {
    return growth >= pow(growth_of_n, least_refinement);
}

bool solution_varies_along(const mesh_record *mesh, size_t axis) {
    return number_at(mesh->variation, axis) > least_variation;
}

/* Returns why the changes between these meshes say nothing about their errors, or "". */
static const char *doubt_about(const accuracy_record *accuracy) {
    const mesh_record *finest = LIST_LAST(accuracy->meshes);
    const mesh_record *coarse = accuracy->meshes.at[0];
    FOR_EACH (mesh, accuracy->meshes)
        if (least_ratio * size_of(mesh) <= size_of(finest))
            coarse = mesh;
    bool varies = false;
    FOR_EACH (intervals, finest->intervals) {
        const size_t axis = intervals_index;
        const bool u_varies = solution_varies_along(finest, axis);
        varies |= u_varies;
        if (!u_varies && number_at(accuracy->smoothness->varies, axis) != 1)
            continue;
        if (!axis_refines(intervals / number_at(coarse->intervals, axis),
                          size_of(finest) / size_of(coarse)))
            return pool_text("n%c does not grow in step with n", "xyz"[axis]);
    }
    const number_list place = accuracy->smoothness->unresolved_at;
    if (place.count > 0)
        return pool_text("a feature near (%.3g, %.3g%s) is thinner than the finest mesh",
                         place.at[0], place.at[1],
                         place.count > 2 ? short_of(", %.3g", place.at[2]).text : "");
    if (!varies && !(finest->exact_error < rounding))
        return "u is constant even on the finest mesh, which may miss what drives it";
    return "";
}

/* Parabolas through the nodes are off by less than the cube of the largest step of u. */
static double interpolation_error(const mesh_record *mesh) {
    double largest = rounding;
    FOR_EACH (step, mesh->variation)
        largest = fmax(largest, pow(step, 3));
    return largest;
}

/*
 * Meshes that round a jump to one place agree too, so the checks must confirm it. Without jumps
 * between mesh lines, they may show the error of interpolation.
 */
static bool is_solved_exactly(const accuracy_record *accuracy) {
    const smoothness_record *problem = accuracy->smoothness;
    const bool interpolates = !has_exact(accuracy) && !problem->off_mesh;
    bool has_agreed = false;
    FOR_EACH (mesh, accuracy->meshes) {
        if (mesh->n % problem->size_step != 0 || mesh->finer_n % problem->size_step != 0)
            continue;
        if (gap_of(mesh) >= rounding)
            return false;
        has_agreed |= !isnan(gap_of(mesh));
    }
    FOR_EACH (mesh, accuracy->checks)
        if (gap_of(mesh) >= (interpolates ? interpolation_error(mesh) : rounding))
            return false;
    return has_agreed && (accuracy->checks.count > 0 || !problem->off_mesh);
}

/* Sets the orders, and returns a bound on the error of the finest mesh, or NaN. */
static double bound_finest(accuracy_record *accuracy) {
    const smoothness_record *problem = accuracy->smoothness;
    const mesh_list witnesses = witnesses_of(accuracy, coarsest_share);
    double order = observed_order(witnesses, witnesses.count);
    const double misfit = misfit_of(witnesses, fmax(order, LEAST_ORDER));
    const bool scatters_widely = problem->off_mesh && misfit > wide_misfit;
    if (scatters_widely)
        order = order_of_envelope(witnesses_of(accuracy, 0));
    accuracy->order = finite_or_nan(order);
    const size_t needed = problem->off_mesh ? WANTED_CHANGES : 2;
    if (*accuracy->doubt || problem->has_points || witnesses.count < needed ||
        !(order >= LEAST_ORDER))
        return NAN;
    const bool is_steady = misfit <= steady_misfit;
    double assumed = order - order_per_misfit * fmin(misfit, wide_misfit);
    if (is_steady) {
        /* An order that falls as the mesh is refined may fall as much again. */
        const double latest = observed_order(witnesses, max_size(2, witnesses.count / 2 + 1));
        assumed = fmin(order, latest - (order - latest));
    } else if (scatters_widely && problem->only_staircase) {
        assumed = 1 - staircase_trust * (1 - order);
    }
    assumed = fmin(fmax(assumed, LEAST_ORDER), problem->highest_order);
    accuracy->assumed_order = assumed;
    accuracy->scatters = answer_of(!is_steady || problem->off_mesh);
    const double finest = size_of(LIST_LAST(accuracy->meshes));
    if (accuracy->scatters == SAID_NO)
        return steady_safety * implied_error(witnesses.at[0], assumed, finest);
    double largest = 0;
    FOR_EACH (mesh, witnesses)
        largest = fmax(largest, implied_error(mesh, assumed, finest));
    return scatter_safety * largest;
}

/* A mesh's error is at most its change to the next, plus the error of that one. */
static void set_errors(accuracy_record *accuracy, double of_finest) {
    const mesh_list meshes = accuracy->meshes;
    double bound = of_finest;
    LIST_LAST(meshes)->mesh_error = bound;
    for (size_t index = meshes.count - 1; index-- > 0;) {
        bound += steady_safety * meshes.at[index]->change;
        meshes.at[index]->mesh_error = bound;
    }
}

void richardson_add(accuracy_record *accuracy) {
    const mesh_list meshes = accuracy->meshes;
    accuracy->source = has_exact(accuracy) ? "exact" : "richardson";
    accuracy->worst_at = meshes.at[meshes.count - (has_exact(accuracy) ? 1 : 2)]->worst_at;
    accuracy->doubt = doubt_about(accuracy);
    const bool is_exact = !*accuracy->doubt && is_solved_exactly(accuracy);
    const double bound = is_exact ? rounding : bound_finest(accuracy);
    accuracy->settled = answer_of(!isnan(bound));
    accuracy->error_bound = bound;
    if (has_exact(accuracy)) {
        FOR_EACH (mesh, meshes)
            mesh->mesh_error = mesh->exact_error;
    } else {
        set_errors(accuracy, bound);
    }
}

/* Returns the coarsest mesh from which on all are known to reach the error, or their count. */
static size_t first_enough(mesh_list meshes, double error) {
    size_t first = meshes.count;
    while (first > 0 && meshes.at[first - 1]->mesh_error <= error)
        first--;
    return first;
}

double richardson_size_for(const accuracy_record *accuracy, double error) {
    const mesh_list meshes = accuracy->meshes;
    const size_t first = first_enough(meshes, error);
    const double known = first < meshes.count ? size_of(meshes.at[first]) : NAN;
    const double order = accuracy->assumed_order;
    if (first == 0 || isnan(order))
        return known;
    /* Where errors scatter, a size between two that ran may be worse than both. */
    if (accuracy->scatters == SAID_YES && !isnan(known))
        return known;
    if (isnan(known))
        return size_of(LIST_LAST(meshes)) * pow(fmax(1, accuracy->error_bound / error), 1 / order);
    const mesh_record *before = meshes.at[first - 1];
    const double share =
        log(before->mesh_error / error) / log(before->mesh_error / meshes.at[first]->mesh_error);
    if (before->n % accuracy->smoothness->size_step != 0 || !(share > 0))
        return known;
    return size_of(before) * pow(known / size_of(before), share);
}
