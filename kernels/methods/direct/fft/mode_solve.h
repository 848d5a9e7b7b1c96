/*
 * The Thomas solves, with a mode in each lane. Working the pivots out afresh costs less than
 * reading them. As in coarsest.c they are summed from the row sum and the couplings that are left,
 * so the lowest modes lose no digits, and the last pivot of a singular one is exactly 0.
 */
#ifndef HSTAR_METHODS_DIRECT_FFT_MODE_SOLVE_H
#define HSTAR_METHODS_DIRECT_FFT_MODE_SOLVE_H

#include "discretize/box_form.h"
#include "methods/direct/fft/batch.h"

typedef struct {
    const box_axis *along;
    batch_line lines;
    /* The eigenvalues of the axis that the lanes run along, and of the other. */
    const double *eigenvalue, *inverse_norm, *weight;
    double other_eigenvalue, other_inverse_norm;
    const double *other_weight;
    lanes *room; /* for two values of each mode and unknown */
} mode_job;

ALWAYS_INLINE lanes own_row_sum(const mode_job *job, size_t at, size_t vector) {
    return job->along->row_sum[at] + job->other_eigenvalue * job->other_weight[at] +
           job->weight[at] * lanes_load(job->eigenvalue + vector * WIDTH);
}

/* On a periodic axis, each unknown also gains a coupling to the last. */
ALWAYS_INLINE void solve_vectors(const mode_job *shared, size_t vectors, bool is_periodic) {
    /* It keeps that coupling from becoming subnormal, which some CPUs take slowly. */
    const double floor = 1e-120;
    const mode_job own = *shared, *job = &own;
    const size_t last = job->along->count - 1, kept = is_periodic ? 2 : 1;
    const double *coupling = job->along->coupling;
    lanes passed[FFT_THOMAS_VECTORS], carried[FFT_THOMAS_VECTORS], to_last[FFT_THOMAS_VECTORS],
        last_sum[FFT_THOMAS_VECTORS], last_rhs[FFT_THOMAS_VECTORS];
    UNROLLED
    for (size_t vector = 0; vector < vectors; vector++) {
        passed[vector] = carried[vector] = last_sum[vector] = last_rhs[vector] = lanes_of(0);
        to_last[vector] = lanes_of(is_periodic ? coupling[last] : 0);
    }
    double *line = job->lines.first;
    lanes *shares = job->room;
    for (size_t at = 0; at < last; at++, line += job->lines.step, shares += kept * vectors) {
        const double next = coupling[at];
        UNROLLED
        for (size_t vector = 0; vector < vectors; vector++) {
            __builtin_prefetch(line + FFT_THOMAS_AHEAD * job->lines.step + vector * WIDTH, 1);
            const lanes sum = own_row_sum(job, at, vector) + passed[vector];
            const lanes inverse = 1 / (is_periodic ? sum + (next + to_last[vector]) : sum + next);
            const lanes rhs = job->other_inverse_norm *
                                  lanes_load(job->inverse_norm + vector * WIDTH) *
                                  lanes_load(line + vector * WIDTH) +
                              carried[vector];
            const lanes share = shares[vector] = next * inverse;
            lanes_store(line + vector * WIDTH, rhs * inverse);
            passed[vector] = share * sum;
            carried[vector] = share * rhs;
            if (is_periodic) {
                const lanes far_share = shares[vectors + vector] = to_last[vector] * inverse;
                last_sum[vector] += far_share * sum;
                last_rhs[vector] += far_share * rhs;
                to_last[vector] = next * (far_share + floor);
            }
        }
    }
    UNROLLED
    for (size_t vector = 0; vector < vectors; vector++) {
        const lanes pivot = own_row_sum(job, last, vector) + passed[vector] + last_sum[vector];
        const lanes rhs = job->other_inverse_norm * lanes_load(job->inverse_norm + vector * WIDTH) *
                              lanes_load(line + vector * WIDTH) +
                          carried[vector] + last_rhs[vector];
        last_rhs[vector] = carried[vector] =
            lanes_if_positive(rhs, pivot) / (pivot + (1 - lanes_if_positive(lanes_of(1), pivot)));
        lanes_store(line + vector * WIDTH, carried[vector]);
    }
    for (size_t at = last; at-- > 0;) {
        line -= job->lines.step;
        shares -= kept * vectors;
        UNROLLED
        for (size_t vector = 0; vector < vectors; vector++) {
            const lanes known = is_periodic ? lanes_load(line + vector * WIDTH) +
                                                  shares[vectors + vector] * last_rhs[vector]
                                            : lanes_load(line + vector * WIDTH);
            lanes_store(line + vector * WIDTH,
                        carried[vector] = known + shares[vector] * carried[vector]);
        }
    }
}

/* `count` is a whole number of batches. */
static void solve_modes(mode_job job, size_t count) {
    for (size_t vectors = count / WIDTH; vectors > 0;) {
        const size_t most = job.along->is_periodic ? FFT_THOMAS_VECTORS / 2 : FFT_THOMAS_VECTORS,
                     taken = vectors >= most ? most
                             : vectors >= 4  ? 4
                                             : 2;
        if (job.along->is_periodic)
            taken == 2 ? solve_vectors(&job, 2, true)
                       : solve_vectors(&job, FFT_THOMAS_VECTORS / 2, true);
        else
            taken == 2   ? solve_vectors(&job, 2, false)
            : taken == 4 ? solve_vectors(&job, 4, false)
                         : solve_vectors(&job, FFT_THOMAS_VECTORS, false);
        vectors -= taken;
        job.lines.first += taken * WIDTH;
        job.eigenvalue += taken * WIDTH;
        job.inverse_norm += taken * WIDTH;
    }
}

#endif
