#include "results/records/race.h"

#define RECORD race_entrant
static const record_field race_entrant_fields[] = {
    {KEY(label, "Of the kernel")},
    {KEY(threads_used, "That really ran"), .absence = AS_BLANK},
    {KEY(iterations, "Of one solve")},
    {KEY(call_seconds, "A later call")},
    {KEY(first_call_seconds, "A first call")},
    {KEY(pays_from_solves, "From how many solves it beats the winner of a first call")},
    {KEY(level_with_winner, "Whether the winner is not surely ahead of it")},
    {KEY(over_winner, "Its compared time over the winner's")},
    {KEY(noisy, "Whether that time has too few samples, or an interval over 5%")},
    {KEY(level_by_noise, "Whether it is level with the winner although it took over 5% longer")},
};
const record_type race_entrant_type = {TABLE(race_entrant_fields)};
#undef RECORD

#define RECORD race_record
static const record_field race_fields[] = {
    {KEY(n, "Intervals across the region")},
    {KEY(threads, "The threads that were asked for")},
    {VARIED_KEY},
    {KEY(winner, "The quickest kernel")},
    {RECORDS(ranking, race_entrant_type, "Each kernel that has a time, the quickest first")},
    {KEY(first_call_winner, "The quickest kernel in a first call")},
    {KEY(command, "That solves the problem with the winner")},
    {KEY(library_kernel, "The quickest kernel that the library has")},
    {KEY(library_line, "The line of C that chooses it")},
    {KEY(program, "In the last race: a whole program that calls it"), .absence = LEFT_OUT},
    {KEY(program_file, "With -o, the file that holds that program")},
};
const record_type race_type = {TABLE(race_fields)};
#undef RECORD
