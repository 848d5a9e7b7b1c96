#include "results/records/conformance.h"

#define RECORD test_outcome
static const record_field test_outcome_fields[] = {
    {KEY(kernel, "Its label")},
    {KEY(test, "Its name")},
    {KEY(runs, "The situations that it tried"), .absence = AS_BLANK},
    {KEY(verdict, "passed, failed or skipped")},
    {KEY(reason, "Why it failed")},
};
const record_type test_outcome_type = {TABLE(test_outcome_fields)};
#undef RECORD
