#include "results/records/jump.h"

#define RECORD jump_end
static const record_field jump_end_fields[] = {
    {KEY(n, "Intervals across the region")},
    {VARIED_KEY},
    {KEY(threads_used, "That really ran"), .absence = LEFT_OUT},
};
static const record_type jump_end_type = {TABLE(jump_end_fields)};
#undef RECORD

#define RECORD jump_record
static const record_field jump_fields[] = {
    {KEY(label, "Of the kernel")},
    {KEY(along, "The axis: n, or a name of --vary")},
    {KEY(threads, "The threads that were asked for")},
    {KEY(factor, "By which the time for an unknown changes")},
    {PART(from, jump_end_type, "The case before it")},
    {PART(to, jump_end_type, "The case after it, with the same keys")},
    {KEY(changed, "What accounts for most of it: kernel, iterations, threads_used or cache"),
     .absence = AS_BLANK},
    {KEY(text, "The same in a sentence")},
    {KEY_AS("greatest", is_among_greatest,
            "Whether it is one of the six greatest, which are printed"),
     .absence = LEFT_OUT},
};
const record_type jump_type = {TABLE(jump_fields)};
#undef RECORD
