/*
 * One step of flexible conjugate gradients (Notay 2000). The preconditioner gave z, and the step is
 * alpha p, with p = z - beta (the p before). It lowers the energy whatever z is.
 * With D⁻¹ A z in place of z in the products, it lowers the scaled residual instead, as in GCR, and
 * so needs no symmetry.
 */
#ifndef HSTAR_KERNEL_KRYLOV_STEP_H
#define HSTAR_KERNEL_KRYLOV_STEP_H

#include "base/extent.h"
#include "parallel/loop.h"

#include <stddef.h>

typedef struct {
    double z_az, z_r, z_q; /* q is A times the p before */
} step_products;

typedef struct {
    double alpha, beta;
    double p_q; /* of the new direction; 0 if there is none */
} step_lengths;

/* What a step did on some nodes: the largest |p|, the sum of r², and the extent of u. */
typedef struct {
    double largest_p, r_r;
    extent u;
} step_summary;

static inline step_summary summaries_join(step_summary one, step_summary other) {
    return (step_summary){other.largest_p > one.largest_p ? other.largest_p : one.largest_p,
                          one.r_r + other.r_r, extent_join(one.u, other.u)};
}

static inline void products_add(step_products *sums, double z, double az, double r, double q) {
    *sums = (step_products){sums->z_az + z * az, sums->z_r + z * r, sums->z_q + z * q};
}

/* Parts are added in order, so that the sum does not depend on the threads. */
static inline step_products products_total(const step_products *parts, size_t count) {
    step_products total = {0};
    for (size_t part = 0; part < count; part++) {
        total.z_az += parts[part].z_az;
        total.z_r += parts[part].z_r;
        total.z_q += parts[part].z_q;
    }
    return total;
}

static inline step_products products_over(const step_products *rows, span part) {
    return products_total(rows + part.first, part.end - part.first);
}

/* The rows of a 3-D mesh are too many for one thread to add up. */
static inline size_t parts_of_rows(size_t rows) {
    return rows < 2 * (size_t)GRAIN_FORKING ? 1 : parts_for(rows);
}

static inline step_products products_of_rows(int threads, const step_products *rows, size_t count) {
    const size_t parts = parts_of_rows(count);
    step_products sums[MOST_PARTS];
    PARALLEL_FOR(parts > 1 ? threads : 1, part, 0, parts, 1,
                 sums[part] = products_over(rows, even_part(count, part, parts)));
    return products_total(sums, parts);
}

static inline step_summary summaries_over(const step_summary *rows, span part) {
    step_summary all = {.u = extent_empty()};
    for (size_t row = part.first; row < part.end; row++)
        all = summaries_join(all, rows[row]);
    return all;
}

static inline step_summary summary_of_rows(int threads, const step_summary *rows, size_t count) {
    const size_t parts = parts_of_rows(count);
    step_summary sums[MOST_PARTS];
    PARALLEL_FOR(parts > 1 ? threads : 1, part, 0, parts, 1,
                 sums[part] = summaries_over(rows, even_part(count, part, parts)));
    return summaries_over(sums, (span){0, parts});
}

/*
 * `p_q` is p·A p of the step before, or 0. There is no step if z lies along that direction, since
 * only rounding is then left of the new one.
 */
static inline step_lengths lengths_of(step_products products, double p_q) {
    const double beta = p_q > 0 ? products.z_q / p_q : 0;
    const double energy = p_q > 0 ? products.z_az - beta * products.z_q : products.z_az;
    if (!(energy > 1e-10 * products.z_az && energy > 0))
        return (step_lengths){0};
    return (step_lengths){products.z_r / energy, beta, energy};
}

#endif
