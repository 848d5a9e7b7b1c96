#include "measure/searching/starts.h"

#include "kernel/settings.h"
#include "measure/searching/search.h"

#include <math.h>

hstar_values values_from_names(const kernel_choice *choice, named_values names) {
    hstar_values values = choice->given;
    for (size_t index = 0; index < choice_parameter_count(choice); index++) {
        if (!isnan(values.at[index]))
            continue;
        const plain_value value = values_get(names, parameter_key(choice, index).text);
        if (value.kind == VALUE_TEXT)
            values.at[index] =
                hstar_parameter_parse(choice_parameter_at(choice, index), value.text, values.list);
        else
            values.at[index] = value_number(value);
    }
    return values;
}

static bool was_searched(const case_result *result) {
    return result->tuning && text_is(result->status, "converged");
}

/* Returns the result of the choice whose size is nearest to n by ratio, but for `taken`; or NULL.
 */
static const case_result *nearest_result(const sweep *run, size_t n, const kernel_choice *choice,
                                         size_t taken) {
    const case_result *nearest = NULL;
    double least_distance = INFINITY;
    FOR_EACH (result, run->document->results) {
        const double distance = fabs(log((double)result->id.n / (double)n));
        if (distance < least_distance && result->id.n != n && result->id.n != taken &&
            was_searched(result) && text_is(result->id.label, choice->label) &&
            points_are_same(result->id.varied, choice->varied)) {
            nearest = result;
            least_distance = distance;
        }
    }
    return nearest;
}

/* Such a result was recalled from the journal, or measured in an earlier turn for want of memory.
 */
static const case_result *result_of_sibling(const sweep *run, size_t n,
                                            const kernel_choice *choice) {
    for (size_t index = 0; index < run->choice_count; index++) {
        const kernel_choice *other = &run->choices[index];
        if (!choices_share_work(other, choice) || !points_are_same(other->varied, choice->varied))
            continue;
        for (size_t team = 0; team < run->threads.count; team++) {
            const case_result *result =
                document_result(run->document, choice_case(other, n, run->threads.at[team]));
            if (was_searched(result))
                return result;
        }
    }
    return NULL;
}

static hstar_values least_work_of(const case_result *result, const kernel_choice *choice) {
    return values_from_names(choice, result->least_work ? result->least_work->parameters
                                                        : result->parameters);
}

/*
 * A real parameter approaches the nearer end of its range as a power of n. For example, 2 - omega
 * falls as 1/n for SOR, and stays the same for multigrid. Two meshes give the power.
 */
static hstar_values with_reals_extrapolated(const kernel_choice *choice, size_t n,
                                            const case_result *near, const case_result *far) {
    hstar_values values = least_work_of(near, choice);
    const hstar_values far_values = least_work_of(far, choice);
    const double steps =
        log((double)n / (double)near->id.n) / log((double)near->id.n / (double)far->id.n);
    for (size_t index = 0; index < choice_parameter_count(choice); index++) {
        const hstar_parameter *parameter = choice_parameter_at(choice, index);
        if (parameter->kind != HSTAR_REAL || !isnan(choice->given.at[index]))
            continue;
        const double value = values.at[index];
        const double end =
            parameter->max - value < value - parameter->min ? parameter->max : parameter->min;
        const double growth = (value - end) / (far_values.at[index] - end);
        values.at[index] = end + (value - end) * pow(growth, steps);
    }
    return values;
}

/* Whole numbers, such as the length of ADI's cycle or a number of levels, grow as log n. */
static hstar_values with_integers_grown(const kernel_choice *choice, hstar_values values, size_t n,
                                        size_t from_n) {
    const double growth = log((double)n) / log((double)from_n);
    for (size_t index = 0; index < choice_parameter_count(choice); index++) {
        if (choice_parameter_at(choice, index)->kind != HSTAR_INTEGER ||
            !isnan(choice->given.at[index]))
            continue;
        const double grown = growth * values.at[index];
        values.at[index] = growth > 1 ? ceil(grown) : floor(grown);
    }
    return values;
}

starting_values starts_for_work(const sweep *run, size_t n, const kernel_choice *choice) {
    starting_values starts = {0};
    const case_result *sibling = result_of_sibling(run, n, choice);
    if (sibling) {
        starts.at[starts.count++] = least_work_of(sibling, choice);
        starts.finished = sibling->tuning;
        return starts;
    }
    const case_result *near = nearest_result(run, n, choice, n);
    if (!near)
        return starts;
    const case_result *far = nearest_result(run, n, choice, near->id.n);
    const hstar_values first =
        far ? with_reals_extrapolated(choice, n, near, far) : least_work_of(near, choice);
    starts.at[starts.count++] = first;
    starts.at[starts.count++] = with_integers_grown(choice, first, n, near->id.n);
    if (far && (far->id.n > n) != (near->id.n > n))
        starts.at[starts.count++] = with_reals_extrapolated(choice, n, far, near);
    return starts;
}

starting_values starts_for_time(const sweep *run, size_t n, const kernel_choice *choice) {
    starting_values starts = {0};
    const case_result *near = nearest_result(run, n, choice, n);
    if (!near)
        return starts;
    starts.at[starts.count++] = values_from_names(choice, near->parameters);
    const case_result *far = nearest_result(run, n, choice, near->id.n);
    if (far)
        starts.at[starts.count++] = values_from_names(choice, far->parameters);
    return starts;
}
