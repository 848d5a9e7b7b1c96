/* The sums over a row of blocks, as if each stayed whole. */
#ifndef HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_BLOCKS_H
#define HSTAR_METHODS_MULTIGRID_CELLS_WHOLE_BLOCKS_H

/* A block with fewer nodes along an axis has zeros for those that it lacks. Place 0 holds zeros. */
ALWAYS_INLINE void sum_whole_block(const coarsening *work, const size_t places[8], size_t place,
                                   unsigned paired, size_t axes, bool is_double) {
    const block_level *fine = work->fine, *coarse = work->coarse;
    double mass[8], couplings[HSTAR_AXES][8];
    group_sums sums = {0};
    bool is_even = true;
    UNROLLED
    for (size_t node = 0; node < (size_t)1 << axes; node++) {
        const size_t at = places[node];
        const double inverse = real_at(fine->inverse, at, is_double),
                     row_sum = real_at(fine->row_sum, at, is_double);
        mass[node] = 0;
        UNROLLED
        for (size_t axis = 0; axis < axes; axis++)
            couplings[axis][node] = real_at(fine->coupling[axis], at, is_double);
        if (inverse > 0) {
            mass[node] = 1 / inverse;
            add_node(&sums, row_sum);
            is_even &= row_sum * inverse < MOSTLY_ROW_SUM;
            fine->group[at] = (node_index)place;
        }
        if (fine->link_count + fine->extras > 0 && at > 0)
            is_even &= !(fine->link_count && fine->links[fine->links_of[at]].node == at) &&
                       !(fine->extras && fine->extra_place[fine->extras_at[at]] == at);
    }
    /* Pairs along x, then pairs of those along y, and so on. */
    UNROLLED
    for (size_t axis = 0; axis < axes; axis++) {
        const size_t step = (size_t)1 << axis;
        double inner = 0, outer = 0;
        UNROLLED
        for (size_t node = 0; node < (size_t)1 << axes; node += 2 * step) {
            double between = 0;
            UNROLLED
            for (size_t face = node; face < node + step; face++) {
                between += couplings[axis][face];
                outer += couplings[axis][face + step];
            }
            is_even &= sets_can_join(mass[node], mass[node + step], between);
            mass[node] += mass[node + step];
            inner += between;
        }
        sums.inner[axis] = paired & step ? inner : 0;
        set_real(coarse->coupling[axis], place, paired & step ? outer : inner, is_double);
        set_real(work->inner[axis], place, half_resistance(sums.inner[axis]), is_double);
    }
    set_real(coarse->row_sum, place, coarse_row_sum(&sums, axes), is_double);
    work->is_uneven[place] = !is_even;
}

ALWAYS_INLINE void sum_whole_row(const coarsening *work, block_index block, size_t axes,
                                 bool is_double) {
    const block_level *fine = work->fine;
    const node_index *y = fine->first[HSTAR_Y] + block.index[HSTAR_Y],
                     *z = fine->first[HSTAR_Z] + block.index[HSTAR_Z];
    const unsigned across = (y[1] - y[0] - 1) * 2 + (z[1] - z[0] - 1) * 4;
    const size_t start = level_start(fine, *y, *z), coarse_start = place_of(work->coarse, block);
    for (size_t column = 0; column < work->coarse->count[HSTAR_X]; column++) {
        const node_index *x = fine->first[HSTAR_X] + column;
        const unsigned paired = across + (x[1] - x[0] - 1);
        size_t places[8];
        UNROLLED
        for (size_t node = 0; node < (size_t)1 << axes; node++)
            places[node] = node & ~paired ? 0
                                          : start + level_column(fine, *x + node % 2) +
                                                node / 2 % 2 * fine->stride[HSTAR_Y] +
                                                node / 4 * fine->stride[HSTAR_Z];
        sum_whole_block(work, places, coarse_start + level_column(work->coarse, column), paired,
                        axes, is_double);
    }
}

static void sum_whole_blocks(const coarsening *work, block_index first) {
    const bool is_double = work->fine->is_double;
    if (work->fine->axes == 2)
        is_double ? sum_whole_row(work, first, 2, true) : sum_whole_row(work, first, 2, false);
    else
        is_double ? sum_whole_row(work, first, 3, true) : sum_whole_row(work, first, 3, false);
}

#endif
