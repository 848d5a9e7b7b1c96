/* Each returns the exit code. */
#ifndef HSTAR_CLI_COMMANDS_COMMANDS_H
#define HSTAR_CLI_COMMANDS_COMMANDS_H

#include "cli/parse.h"

int run_study(const options *given);
int run_list(const options *given);
int run_solve(const options *given);
int run_race(const options *given);
int run_tune(const options *given);
int run_accuracy(const options *given);
int run_export(const options *given);
int run_bench(const options *given);
int run_crossover(const options *given);
int run_plot(const options *given);
int run_machine(const options *given);
int run_profile(const options *given);
int run_heat(const options *given);
int run_reproduce(const options *given);
int run_compare(const options *given);
int run_merge(const options *given);
int run_report(const options *given);
int run_new_kernel(const options *given);
int run_check(const options *given);
int run_iterate(const options *given);

#endif
