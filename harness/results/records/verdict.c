#include "results/records/verdict.h"

#define RECORD verdict_range
static const record_field verdict_range_fields[] = {
    {KEY(label, "The kernel to use")},
    {KEY(n_from, "The start of the range")},
    {KEY(n_to, "Its end")},
    {KEY(lead, "Its mean lead over the best of the others, as a ratio")},
    {KEY(greatest_lead, "Its greatest")},
    {KEY(runner_up, "The best of the others there")},
    {KEY(level, "Whether the two are level")},
    {KEY(entry, "The name under which the kernel is shown, as in `pairs`")},
    {KEY(runner_up_entry, "The same for the runner-up")},
    {KEY(runner_up_to, "The finest mesh that the runner-up has a figure for")},
};
const record_type verdict_range_type = {TABLE(verdict_range_fields)};
#undef RECORD

#define RECORD verdict_record
static const record_field verdict_fields[] = {
    SCOPE_KEYS,
    {RECORDS(ranges, verdict_range_type, "By ascending n")},
    {KEY(text, "The same in a sentence")},
    {KEY(remarks, "What a reader must know beside it, in sentences"), .absence = AS_BLANK},
};
const record_type verdict_type = {TABLE(verdict_fields)};
#undef RECORD

#define RECORD count_fit
static const record_field count_fit_fields[] = {
    {KEY(label, "Of the kernel")},
    {VARIED_KEY},
    {KEY(exponent, "Of its iterations against n")},
    {KEY(n_first, "The coarsest mesh of the fit")},
    {KEY(n_last, "The finest")},
};
const record_type count_fit_type = {TABLE(count_fit_fields)};
#undef RECORD

#define RECORD dropped_kernel
static const record_field dropped_fields[] = {
    {KEY(label, "Of the kernel")},
    {VARIED_KEY},
    {KEY(n, "From race: the size that it was left out of"), .absence = LEFT_OUT},
    {KEY(n_last, "The last size that it ran")},
    {KEY(reason, "Why it was given up")},
};
const record_type dropped_type = {TABLE(dropped_fields)};
#undef RECORD
