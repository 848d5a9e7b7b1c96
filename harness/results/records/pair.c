#include "results/records/pair.h"

#include <string.h>

#define RECORD lead_change
static const record_field lead_change_fields[] = {
    SCOPE_KEYS,
    {KEY(coarse, "The kernel that leads before it")},
    {KEY(fine, "The kernel that leads after it")},
    {KEY(n_low, "The last size with a sure lead of the first")},
    {KEY(n_high, "The first size with a sure lead of the second")},
    {KEY(h_star, "Interpolated between those two")},
};
const record_type lead_change_type = {TABLE(lead_change_fields)};
#undef RECORD

#define RECORD crossing_record
static const record_field crossing_fields[] = {
    {KEY(coarse, "The kernel that leads before it")},
    {KEY(fine, "The kernel that leads after it")},
    {KEY_AS("n_star", n_star.value, "1/h*")},
    {KEY_AS("n_star_low", n_star.low, "The lower end of its 95% interval")},
    {KEY_AS("n_star_high", n_star.high, "The upper end of its 95% interval")},
};
const record_type crossing_type = {TABLE(crossing_fields)};
#undef RECORD

#define RECORD time_factors
static const record_field time_factors_fields[] = {
    {KEY(iterations, "For the counts")},
    {KEY(instructions, "For the instructions in an iteration, if they were counted or simulated")},
    {KEY(issue, "For the rate at which a core issues them")},
    {KEY(core, "For the core's time in an iteration, in place of those two")},
    {KEY(threads, "For the threads that ran")},
    {KEY(data, "For the time that is lost to data")},
    {KEY(waiting, "For the time that the threads wait")},
    {KEY(rest, "For what lies outside the iterations")},
};
const record_type time_factors_type = {TABLE(time_factors_fields)};
#undef RECORD

#define RECORD speed_reason
static const record_field speed_reason_fields[] = {
    {KEY(faster, "Its label")},
    {KEY(slower, "Its label")},
    {VARIED_KEY},
    {KEY(n, "Of the mesh on which they are compared")},
    {KEY(threads, "The threads that were asked for")},
    {KEY(ratio, "Of their times")},
    {KEY(iterations, "The factor for the counts")},
    {KEY(work, "The factor for the modelled flops in an iteration")},
    {KEY(rate, "The factor for the flop rate")},
    {KEY(rest, "The factor for what lies outside the iterations")},
    {KEY(text, "The factors in a sentence, without those near 1")},
    {OPTIONAL_PART(factors, time_factors_type,
                   "From profile: other factors of the ratio, from each kernel's `time_split`")},
};
const record_type speed_reason_type = {TABLE(speed_reason_fields)};
#undef RECORD

#define RECORD pair_record
static const record_field pair_fields[] = {
    SCOPE_KEYS,
    {KEY(first, "One kernel's label")},
    {KEY(second, "The other's")},
    {KEY(n_first, "The coarsest mesh that both ran"), .absence = AS_BLANK},
    {KEY(n_last, "The finest"), .absence = AS_BLANK},
    {KEY(crossings, "The number of their entries in `crossovers`"), .absence = AS_BLANK},
    {KEY(extrapolated_h_star, "Where they would cross beyond the meshes that ran")},
    {RECORDS(trend_crossings, crossing_type, "Each change of lead in the trend of their ratio")},
    {KEY_AS("n_star", n_star.value,
            "1/h*: the last of the `trend_crossings`, or the end of a level start")},
    {KEY_AS("n_star_low", n_star.low, "The lower end of its 95% interval")},
    {KEY_AS("n_star_high", n_star.high, "The upper end of its 95% interval")},
    {KEY(wide_because_level,
         "Whether that interval is wide because they are level, and not for noise")},
    {KEY(leader, "The last kernel to be surely ahead")},
    {KEY(level_from, "The start of the widest stretch in which neither is ahead")},
    {KEY(level_to, "Its end")},
    {OPTIONAL_PART(reason, speed_reason_type, "Why the winner beyond h* is faster")},
    {KEY(first_entry, "The name under which the first is shown. By normalized iterations, variants "
                      "with equal counts share one.")},
    {KEY(second_entry, "The same for the second")},
    {KEY_AS("redundant", is_redundant,
            "Whether another pair stands for these two entries, or they are one")},
    {KEY(gaining,
         "The kernel that is not the leader, but is heading for the lead beyond `n_last`")},
    {KEY_AS("least_threads_used", threads_used.least,
            "That really ran on the meshes beside h*, or on all if there is none")},
    {KEY_AS("most_threads_used", threads_used.most, "The most of those")},
};
const record_type pair_type = {TABLE(pair_fields)};
#undef RECORD

const char *pair_key(const pair_record *pair) {
    const bool is_in_order = strcmp(pair->first, pair->second) < 0;
    return pool_text("%s %s %zu %s\n%s", point_key(pair->scope.varied), pair->scope.by,
                     pair->scope.threads, is_in_order ? pair->first : pair->second,
                     is_in_order ? pair->second : pair->first);
}

crossing_list pair_stars(const pair_record *pair) {
    if (pair->trend_crossings.count > 0 || !(pair->n_star.value > 0))
        return pair->trend_crossings;
    crossing_record *star = record_new(&crossing_type);
    star->coarse = text_is(pair->leader, pair->first) ? pair->second : pair->first;
    star->fine = pair->leader;
    star->n_star = pair->n_star;
    crossing_list stars = {0};
    LIST_ADD(stars, star);
    return stars;
}
