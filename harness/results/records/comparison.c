#include "results/records/comparison.h"
#include "base/key_set.h"

#define RECORD compared_side
static const record_field compared_side_fields[] = {
    {KEY(status, "Of the case")},
    {KEY(iterations, "Of one solve")},
    {KEY_AS("seconds", seconds.value, "The compared time")},
    {KEY_AS("seconds_low", seconds.low, "The lower end of its 95% interval")},
    {KEY_AS("seconds_high", seconds.high, "The upper end of its 95% interval")},
    {KEY(samples, "Their number"), .absence = AS_BLANK},
};
static const record_type compared_side_type = {TABLE(compared_side_fields)};
#undef RECORD

#define RECORD compared_case
static const record_field compared_case_fields[] = {
    CASE_ID_KEYS,
    {PART(first, compared_side_type, "In the baseline")},
    {PART(second, compared_side_type, "In the other run, with the same keys")},
    {KEY_AS("speedup", speedup.value, "The first time over the second")},
    {KEY_AS("speedup_low", speedup.low, "The lower end of its 95% interval")},
    {KEY_AS("speedup_high", speedup.high, "The upper end of its 95% interval")},
    {KEY(p_value, "Of the rank test on their samples")},
    {KEY(machine_speedup, "The same ratio for `pace_seconds`")},
    {KEY_AS("detectable", judged.detectable, "The measured slowdown that would have been sure"),
     .absence = LEFT_OUT},
    {KEY_AS("verdict", judged.verdict, "faster, slower, same, broken, mended or untimed")},
    {KEY_AS("inconclusive", judged.inconclusive, "Whether noise may hide a much larger slowdown")},
};
const record_type compared_case_type = {TABLE(compared_case_fields)};
#undef RECORD

#define RECORD compared_kernel
static const record_field compared_kernel_fields[] = {
    {KEY(label, "Of the kernel")},
    {KEY(cells, "Its cases that have both times")},
    {KEY(speedup, "Their geometric mean")},
    {KEY_AS("detectable", judged.detectable, "The measured slowdown that would have been sure")},
    {KEY_AS("verdict", judged.verdict, "faster, slower or same")},
    {KEY_AS("inconclusive", judged.inconclusive, "Whether noise may hide a much larger slowdown")},
};
const record_type compared_kernel_type = {TABLE(compared_kernel_fields)};
#undef RECORD

#define RECORD pair_outcome
static const record_field pair_outcome_fields[] = {
    {KEY(leader, "The last kernel to be surely ahead")},
    {KEY(h_star, "Of their last crossing")},
    {KEY_AS("n_star", n_star.value, "1/h*")},
    {KEY_AS("n_star_low", n_star.low, "The lower end of its 95% interval")},
    {KEY_AS("n_star_high", n_star.high, "The upper end of its 95% interval")},
    {KEY(n_low, "That lower end, rounded down"), .absence = AS_BLANK},
    {KEY(n_high, "That upper end, rounded up"), .absence = AS_BLANK},
};
static const record_type pair_outcome_type = {TABLE(pair_outcome_fields)};
#undef RECORD

#define RECORD crossover_move
static const record_field crossover_move_fields[] = {
    SCOPE_KEYS,
    {KEY(pair, "The two labels")},
    {PART(first, pair_outcome_type, "In the baseline")},
    {PART(second, pair_outcome_type, "In the other run, with the same keys")},
    {KEY(moved, "same, finer, coarser, new, gone or reversed")},
};
const record_type crossover_move_type = {TABLE(crossover_move_fields)};
#undef RECORD

#define RECORD comparison_record
static const record_field comparison_fields[] = {
    {KEY(baseline, "Its folder")},
    {KEY(other, "The folder that is compared with it")},
    {KEY(problem, "That both solve")},
    {KEY(complete, "Whether the other run ran to its end")},
    {RECORDS(differences, setup_difference_type, "Between their set-ups")},
    {RECORDS(cells, compared_case_type, "Each case that both have")},
    {KEY(note, "On what was compared"), .absence = LEFT_OUT},
    {KEY(vanished, "The kernels that have a time in the baseline only"), .absence = AS_BLANK},
    {KEY(only_in_baseline, "The number of cases without a match"), .absence = AS_BLANK},
    {KEY(only_in_other, "The same for the other run"), .absence = AS_BLANK},
    {RECORDS(kernels, compared_kernel_type, "Means over the cases of each kernel")},
    {KEY(inconclusive, "Whether the gate is too blind to pass them")},
    {KEY(drift, "How much a time varies between runs, as a fraction")},
    {KEY(threshold, "The value of --fail-if-slower, as a fraction")},
    {KEY(regressions, "The cases and kernels that are surely slower, or have lost their time"),
     .absence = AS_BLANK},
    {RECORDS(crossovers, crossover_move_type, "How each h* has moved")},
};
const record_type comparison_type = {TABLE(comparison_fields)};
#undef RECORD

typedef struct {
    size_t curve; /* the number of its name */
    compared_case *cell;
} sorted_cell;

static int by_curve_threads_and_size(const void *a, const void *b) {
    const sorted_cell *one = a;
    const sorted_cell *other = b;
    const size_t own[] = {one->curve, one->cell->id.threads, one->cell->id.n};
    const size_t theirs[] = {other->curve, other->cell->id.threads, other->cell->id.n};
    for (size_t key = 0; key < COUNT_OF(own); key++)
        if (own[key] != theirs[key])
            return own[key] < theirs[key] ? -1 : 1;
    return 0;
}

compared_curves comparison_curves(compared_case_list cells) {
    bool names_points = false;
    FOR_EACH (cell, cells)
        names_points = names_points || !points_are_same(cells.at[0]->id.varied, cell->id.varied);
    key_set names = {0};
    sorted_cell *sorted = allocate(cells.count, sizeof *sorted);
    FOR_EACH (cell, cells)
        sorted[cell_index] = (sorted_cell){
            key_set_add(&names, names_points ? case_curve_name(cell->id) : cell->id.label), cell};
    qsort(sorted, cells.count, sizeof *sorted, by_curve_threads_and_size);
    compared_curves curves = {0};
    for (const sorted_cell *own = sorted; own < sorted + cells.count; own++) {
        const size_t threads = own->cell->id.threads;
        if (own == sorted || own->curve != own[-1].curve || threads != own[-1].cell->id.threads)
            LIST_ADD(curves, ((compared_curve){names.keys.at[own->curve], .threads = threads}));
        LIST_ADD(LIST_LAST(curves).cells, own->cell);
    }
    free(sorted);
    return curves;
}
