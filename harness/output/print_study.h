/* The answers of a study, in sentences. The terminal and the study's page show the same ones. */
#ifndef HSTAR_OUTPUT_PRINT_STUDY_H
#define HSTAR_OUTPUT_PRINT_STUDY_H

#include "analysis/study.h"
#include "base/page.h"

void print_study_fastest(const node_study *study, page *to);
void print_study_gains(const node_study *study, page *to);
void print_study_scaling(const node_study *study, page *to);
void print_study_limits(const node_study *study, page *to);
void print_study_noise(const node_study *study, page *to);

/* All five, for a terminal. */
void print_study(const node_study *study, page *to);

#endif
